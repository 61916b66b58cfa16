"""`geocat sources`."""

from typing import Annotated

from typer import Argument, Option

from geocat.cli.console import print_table, tell
from geocat.cli.coverage_output import coverage_lines
from geocat.cli.options import DbOption, FormatOption, WhyOption, add_commands, group, open_catalog
from geocat.common.messages import tr, trn
from geocat.common.remarks import collected

app = group("The files that were imported.\n\nExample: geocat sources list")


def list_(
    format: FormatOption = None,
    db: DbOption = None,
    set_aside: Annotated[
        bool, Option("--set-aside", help="List those that were replaced or removed instead.")
    ] = False,
) -> None:
    """List the imports.

    Example: geocat sources list
    """
    with open_catalog(db) as catalog:
        if set_aside:
            print_table(catalog.set_aside(), format)
        else:
            print_table(catalog.sources().drop(columns=["digest", "merged_with"]), format)


def describe(
    id: Annotated[int, Argument(help="From `sources list`.")],
    regions: Annotated[
        str | None,
        Option(help="The regions that it covers, with commas; `guess` goes back to the guess."),
    ] = None,
    years: Annotated[
        str | None,
        Option(help="The years that it covers, like 2003-2012,2016; or `guess`."),
    ] = None,
    rank: Annotated[
        int | None,
        Option(help="Of one agency's solutions, that of rank 1 wins over 2; 0 is no rank."),
    ] = None,
    message: WhyOption = "",
    db: DbOption = None,
) -> None:
    """State the regions and years that an import covers, or its rank. With no options, show them.

    Example: geocat sources describe 2 --regions baikal --years 1994-2020
    """
    with open_catalog(db) as catalog:
        change = catalog.describe_source(id, regions, years, rank, message)
        covered = catalog.importer.covered([id])[id]
    rank_line = tr("rank {rank}", rank=covered.rank) if covered.rank else tr("no rank")
    print(*coverage_lines(covered), rank_line, sep="\n")
    if change:
        tell(tr("this is change {n}; `geocat history undo {n}` takes it back", n=change))
    elif (regions, years, rank) != (None, None, None):
        tell(tr("it was so already; nothing changed"))


def remove(
    id: Annotated[int, Argument(help="From `sources list`.")],
    db: DbOption = None,
    message: WhyOption = "",
) -> None:
    """Take an import out of the catalogue. It is set aside, and can be brought back.

    Example: geocat sources remove 2
    """
    with open_catalog(db) as catalog, collected() as caught:
        events = catalog.remove_source(id, message)
        aside = catalog.set_aside()
    change = aside.loc[aside["id"] == id, "change"].max()
    tell(
        trn(
            "removed source {id}, with {n} event",
            "removed source {id}, with {n} events",
            events,
            id=id,
        )
    )
    tell(tr("it is set aside; `geocat history undo {change}` brings it back", change=change))
    tell(*(tr("warning: {text}", text=text) for text in caught))


def purge(
    id: Annotated[int, Argument(help="From `sources list --set-aside`.")],
    message: WhyOption = "",
    db: DbOption = None,
) -> None:
    """Delete the versions of an import that were set aside. This cannot be undone.

    Example: geocat sources purge 2
    """
    with open_catalog(db) as catalog:
        events = catalog.purge_source(id, message)
    tell(
        trn(
            "deleted for good what was set aside of source {id}: {n} event",
            "deleted for good what was set aside of source {id}: {n} events",
            events,
            id=id,
        )
    )


add_commands(app, list_, describe, remove, purge)
