"""`geocat rules`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from geocat.cli.console import print_table, printable, tell
from geocat.cli.diff_output import DiffFlags
from geocat.cli.options import (
    DbOption,
    FormatOption,
    OutputOption,
    WhyOption,
    add_commands,
    catalog_if_any,
    group,
    open_catalog,
)
from geocat.common.messages import tr, trn

if TYPE_CHECKING:
    from geocat.catalog import Catalog
    from geocat.rules import RuleSet

app = group("Rule sets: the formulas that give M.\n\nExample: geocat rules list")
RulesArgument = Annotated[str, Argument(metavar="R", help="A rule set's name, or a rule file.")]


def find_rules(rules: str | None, db: str | None) -> "RuleSet":
    """Checked against the database's regions, if there is a database."""
    from geocat.rules import DEFAULT_RULES, load_rules

    if (catalog := catalog_if_any(db)) is None:
        return load_rules(rules or DEFAULT_RULES)
    with catalog:
        return catalog.rules(rules)


def list_(format: FormatOption = None, db: DbOption = None) -> None:
    """List the built-in rule sets, and the one in use.

    Example: geocat rules list
    """
    import pandas as pd

    from geocat.rules import builtin_names, load_rules
    from geocat.rules.stored import upgrade_notes

    in_use = find_rules(None, db)
    others = [one for one in map(load_rules, builtin_names()) if one.texts != in_use.texts]
    rows = [
        (one.name, one is in_use, one.layer, one.scale, len(one.rules), one.title)
        for one in sorted([in_use, *others], key=lambda one: one.name)
    ]
    print_table(
        pd.DataFrame(rows, columns=["name", "in_use", "layer", "scale", "rules", "title"]), format
    )
    tell(*upgrade_notes(in_use))


def show(
    rules: Annotated[
        str | None, Argument(metavar="[R]", help="The default is the one in use.")
    ] = None,
    db: DbOption = None,
    output: OutputOption = None,
) -> None:
    """Print a rule set's file, to read or to start your own from.

    Example: geocat rules show gsras-2022 > mine.toml
    """
    from geocat.rules import builtin_names, load_rules
    from geocat.rules.loader import write_rules
    from geocat.rules.stored import means_in_use, upgrade_notes

    if rules in builtin_names():
        found = load_rules(rules)
    else:
        found = find_rules(None, db)
        if rules and not means_in_use(rules) and (rules != found.name or Path(rules).exists()):
            found = find_rules(rules, db)
    if output:
        tell(tr("wrote {path}", path=write_rules(found, output)))
    else:
        print(printable(found.texts[""]), end="")
    tell(*upgrade_notes(found))


def check(rules: RulesArgument, db: DbOption = None) -> None:
    """Name each fault of a rule file, with its line.

    Example: geocat rules check mine.toml
    """
    from geocat.regions import builtin_layer
    from geocat.rules import load_rules
    from geocat.rules.advice import rule_notes, rule_warnings

    if (catalog := catalog_if_any(db)) is None:
        found = load_rules(rules)
        layer = builtin_layer(found.layer)
    else:
        with catalog:
            found = catalog.rules(rules)
            layer = catalog.layer(found.layer)
    tell(*rule_notes(found, layer))
    if warnings := rule_warnings(found, layer):
        tell(*_as_warnings(warnings), tr("{name} can be used as it is", name=rules))
        return
    tell(
        trn(
            "{name}: no faults in {n} rule for the layer {layer}",
            "{name}: no faults in {n} rules for the layer {layer}",
            len(found.rules),
            name=rules,
            layer=found.layer,
        )
    )


def _as_warnings(texts: list[str]) -> list[str]:
    return [tr("warning: {text}", text=text) for text in texts]


def use(rules: RulesArgument, db: DbOption = None, message: WhyOption = "") -> None:
    """Derive every stored event's region and M under a rule set, and keep it in use.

    Example: geocat rules use kazakhstan-mlh
    """
    with open_catalog(db, create=True) as catalog:
        _report_switch(catalog, catalog.use_rules(rules, reason=message))


def _report_switch(catalog: "Catalog", in_use: "RuleSet") -> None:
    tell(*_as_warnings(catalog.rule_warnings(in_use)))
    tell(tr("{name} is now in use", name=in_use.name), *catalog.gaps().lines())


def history(format: FormatOption = None, db: DbOption = None) -> None:
    """List every rule set that was ever in use. `rules use before-12` restores one.

    Example: geocat rules history
    """
    with open_catalog(db) as catalog:
        print_table(catalog.rule_history(), format)


def add(
    region: Annotated[str, Argument(help="The region's code.")],
    scale: Annotated[str, Argument(help="The scale that the formula takes.")],
    formula: Annotated[str, Argument(help="Such as '0.47 K - 1.15'.")],
    when: Annotated[str, Option(help="Its limits, such as 'K < 14 and h <= 70'.")] = "",
    sigma: Annotated[float | None, Option(help="The rule's σ.")] = None,
    source: Annotated[str, Option(help="Where the formula was published.")] = "",
    position: Annotated[int, Option(min=1, help="Its number among the region's rules.")] = 1,
    only: Annotated[bool, Option("--only", help="Drop the region's other rules.")] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the rule file, and store nothing.")
    ] = None,
    db: DbOption = None,
    message: WhyOption = "",
) -> None:
    """Give a region a formula, on top of the rule set in use.

    Example: geocat rules add baikal Kp "0.47 K - 1.15" --when "K < 14" -o mine.toml
    """
    from geocat.rules.form import Entry
    from geocat.rules.loader import write_rules
    from geocat.rules.stored import version_of

    with open_catalog(db, create=True) as catalog:
        start = catalog.rules()
        entries = [] if only else catalog.region_rules(region, start)
        entries.insert(position - 1, Entry(scale, formula, when, sigma, source))
        tell(*(f"{n}. {one.formula}  {one.limits}".strip() for n, one in enumerate(entries, 1)))
        made = catalog.with_region_rules(region, entries, start)
        if output:
            tell(tr("wrote {path}", path=write_rules(made, output)))
        else:
            _report_switch(catalog, catalog.use_rules(made, version_of(start), message))


def diff(
    first: Annotated[str, Argument(metavar="A", help="The old rule set; db is the one in use.")],
    second: Annotated[str, Argument(metavar="B", help="The new one.")],
    out: DiffFlags,
    db: DbOption = None,
) -> None:
    """List the stored events whose region, zone or M differ between two rule sets.

    Example: geocat rules diff db gsras-2016 -o changes.csv
    """
    with open_catalog(db) as catalog:
        out.report(catalog.diff_rules(first, second))


add_commands(app, list_, show, check, use, diff, add, history)
