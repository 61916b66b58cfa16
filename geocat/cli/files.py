"""Commands that start from files."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from geocat.cli.console import refuse_overwriting, tell
from geocat.cli.event_output import OutputFlags
from geocat.cli.options import (
    DbOption,
    LangOption,
    ReadFlags,
    RulesOption,
    StrictOption,
    numbers,
    open_catalog,
)

FilesArgument = Annotated[list[Path], Argument(metavar="FILE...", help="Catalogue files.")]


def demo(
    output: Annotated[Path, Option("--output", "-o", help="The folder.")] = Path("geocat-demo"),
) -> None:
    """Take two real tables from file to map, in a database of their own.

    Example: geocat demo -o geocat-demo
    """
    from geocat import demo

    for line in demo.run(output):
        tell(line)
    database = shlex.quote(str(output / "demo-db"))
    tell(f"To see how an event got its M: geocat explain 49 --rules kazakhstan-mw --db {database}")


def unify(
    files: FilesArgument,
    reading: ReadFlags,
    out: OutputFlags,
    rules: RulesOption = None,
    strict: StrictOption = False,
    map: Annotated[Path | None, Option(help="Also draw a map, into this file.")] = None,
    lang: LangOption = "en",
) -> None:
    """Give each event of some files its region and M, with no database.

    Example: geocat unify quakes.csv --rules gsras-2016 -o unified.csv --map quakes.html
    """
    from geocat.formats import read_each
    from geocat.model.bulletin import joined
    from geocat.model.event_types import EARTHQUAKE
    from geocat.rules import DEFAULT_RULES, load_rules
    from geocat.standalone import labelled_frame, unify_bulletin
    from geocat.summary import source_lines

    refuse_overwriting(files, out.output, map)
    rule_set = load_rules(rules or DEFAULT_RULES)
    bulletins = read_each(files, reading.options())
    unified = unify_bulletin(joined(bulletins), rule_set, strict)
    out.emit(unified)
    for bulletin in bulletins:
        tell(*source_lines(bulletin.sources[0], len(bulletin), "unified"))
    tell(*(f"{rule_set.name}: {line}" for line in unified.gaps().lines()))
    if map:
        from geocat.maps import make_map

        classes = numbers(out.classes, "--classes")
        events = labelled_frame(unified, classes)
        earthquakes = events[events["event_type"] == EARTHQUAKE]
        make_map(earthquakes, map, regions=unified.layer, lang=lang, classes=classes)
        tell(f"wrote {map}")


def import_(files: FilesArgument, reading: ReadFlags, db: DbOption = None) -> None:
    """Load files into the database, and give each event its region and M.

    Example: geocat import quakes.csv --agency KAGSR
    """
    from geocat.formats import read_each
    from geocat.summary import source_lines

    bulletins = read_each(files, reading.options())
    with open_catalog(db) as catalog:
        results = catalog.store(bulletins)
    for result in results:
        if result.repeated:
            tell(f"{result.source.name}: already imported as source {result.id}; nothing changed")
        else:
            tell(*source_lines(result.source, result.events, f"loaded as source {result.id}"))
            tell(*(f"{result.source.name}: {line}" for line in result.gaps.lines()))
