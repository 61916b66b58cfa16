"""`geocat sources`."""

from typing import Annotated

from typer import Argument, Option

from geocat.cli.console import print_table, tell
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


add_commands(app, list_, remove, purge)
