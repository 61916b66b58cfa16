"""Rule sets: reading them from TOML, and applying them in NumPy or SQL."""

from geocat.rules.loader import DEFAULT_RULES, builtin_names, load_rules, parse_rules
from geocat.rules.ruleset import Rule, RuleSet

__all__ = ["DEFAULT_RULES", "Rule", "RuleSet", "builtin_names", "load_rules", "parse_rules"]
