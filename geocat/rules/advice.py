"""Likely mistakes in a rule set that loads. They are warnings, so that old files stay usable."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from geocat.common.messages import tr
from geocat.model.scales import PLAIN_CLASS
from geocat.regions import Layer
from geocat.rules.falls import falls
from geocat.rules.reachability import line_of, why_never_applies
from geocat.rules.ruleset import Rule, RuleSet

_MOST = 20


def rule_warnings(rules: RuleSet, layer: Layer) -> list[str]:
    """A line for each rule that stands too late, each fall of M, and each set of another layer."""
    borrowed = [
        tr(
            "{rules} is for another layer, so only its rules that name no region or zone are used",
            rules=name,
        )
        for name in dict.fromkeys(rules.borrows)
    ]
    falling = (fall.text() for fall in falls(rules, layer) if not fall.is_built_in())
    late = dict.fromkeys(islice(_too_late(rules, layer), _MOST))
    return [*late, *islice(falling, _MOST), *borrowed]


def rule_notes(rules: RuleSet, layer: Layer) -> list[str]:
    """The falls of M that a built-in set has too. Its sources are followed, so they stay."""
    by_formulas: dict[tuple[str, str], str] = {}
    for fall in falls(rules, layer):
        formulas = fall.start.rule.formula.text, fall.end.rule.formula.text
        if formulas not in by_formulas and fall.is_built_in():
            by_formulas[formulas] = tr("as in the built-in rules: {text}", text=fall.text())
    return list(by_formulas.values())


def _too_late(rules: RuleSet, layer: Layer) -> Iterator[str]:
    by_file: dict[str, list[Rule]] = {}
    for rule in rules.rules:  # to hide the rules of its base is what a file is for
        earlier = by_file.setdefault(rule.place.rpartition(", line ")[0], [])
        if warning := _warning(rule, earlier, bool(rules.home), layer):
            yield warning
        earlier.append(rule)
    for via in rules.inner_sets():
        yield from _too_late(via, layer)


def why_hidden(
    rule: Rule,
    earlier: Sequence[Rule],
    has_home: bool,
    layer: Layer,
    name_of: Callable[[Rule], str] = line_of,
) -> str | None:
    """Like `why_never_applies`, but the fallbacks, and the rules for a plain K's class, count."""
    alike = [
        replace(other, fallback=rule.fallback, formula=replace(other.formula, scale=rule.scale))
        for other in _rivals(rule, earlier, has_home, layer)
    ]
    return why_never_applies(rule, alike, layer, name_of)


def _rivals(rule: Rule, earlier: Sequence[Rule], has_home: bool, layer: Layer) -> list[Rule]:
    # The values of an agency that a rule names are tried before any fallback.
    fallbacks_count = rule.fallback or not (has_home and rule.agencies)
    scales = {rule.scale, _class_meant(rule, layer)}
    return [
        other
        for other in earlier
        if other.scale in scales and other.via is rule.via and _overlap(rule, other)
        if fallbacks_count or not other.fallback
        if not (rule.fallback and other.takes_own_m)  # it leaves the other untyped values
    ]


def _warning(rule: Rule, earlier: Sequence[Rule], has_home: bool, layer: Layer) -> str | None:
    rivals = _rivals(rule, earlier, has_home, layer)
    after_fallback = not rule.fallback and any(other.fallback for other in rivals)
    if not after_fallback and all(other.scale == rule.scale for other in rivals):
        return None  # the loader has checked it
    cause = why_hidden(rule, earlier, has_home, layer)
    facts = {"place": rule.place_text(), "formula": rule.formula.text}
    facts["line"] = str(_where_it_belongs(rule, earlier, rivals))
    if cause and after_fallback and has_home:
        return tr(
            "{place}: {formula!r} can never apply, except to a home agency's value, as the "
            "fallback rules come first; move it above the section at line {line}",
            **facts,
        )
    if cause:
        return tr(
            "{place}: {formula!r} can never apply: {cause}; move it above the section at line "
            "{line}",
            cause=cause,
            **facts,
        )
    if after_fallback:
        return tr(
            "{place}: {formula!r} comes after the fallback rules, which take its events first; "
            "move it above the section at line {line}",
            **facts,
        )
    return None


def _where_it_belongs(rule: Rule, earlier: Sequence[Rule], rivals: Sequence[Rule]) -> int:
    """A place's rule belongs before those for everywhere, and any before the fallbacks."""
    is_placed = rule.regions or rule.zones
    later = [one for one in earlier if one.fallback or (is_placed and not one.regions + one.zones)]
    of_its_class = [one for one in rivals if one.scale != rule.scale]
    return min(one.section_line for one in (*later, *of_its_class))


def _class_meant(rule: Rule, layer: Layer) -> str:
    """The class that a plain K counts as in all of the rule's regions, or else its own scale."""
    if rule.scale != PLAIN_CLASS or not rule.regions:
        return rule.scale
    classes = set(
        layer.regions["energy_class"][layer.regions["code"].isin(rule.regions)].fillna("")
    )
    return classes.pop() if len(classes) == 1 else rule.scale


def _overlap(rule: Rule, other: Rule) -> bool:
    names = (
        (getattr(rule, key), getattr(other, key))
        for key in ("regions", "zones", "agencies", "event_types")
    )
    limits = (
        (getattr(rule.condition, key), getattr(other.condition, key)) for key in ("x", "h", "year")
    )
    return all(not a or not b or set(a) & set(b) for a, b in names) and all(
        max(a.low, b.low) <= min(a.high, b.high) for a, b in limits
    )
