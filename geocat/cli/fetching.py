"""The command that imports from another agency's service."""

import os
import sys
from getpass import getpass
from typing import Annotated, Literal

from typer import Argument, Option

from geocat.cli.console import tell
from geocat.cli.import_output import counts_line, undo_lines, warning_lines
from geocat.cli.options import DbOption, FilterFlags, open_catalog
from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.common.remarks import collected


def fetch(
    service: Annotated[
        str,
        Argument(metavar="SERVICE", help="USGS, ISC, EMSC, GEOFON, or any service's address."),
    ],
    filters: FilterFlags,
    update: Annotated[
        bool, Option("--update", help="Also take the revisions of events fetched before.")
    ] = False,
    user: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Sign in. The password is asked for, or taken from GEOCAT_FETCH_PASSWORD.",
        ),
    ] = None,
    depth_unit: Annotated[Literal["km", "m"] | None, Option(help="The unit of depth.")] = None,
    db: DbOption = None,
) -> None:
    """Import from an FDSN event service. --min-m and --max-m test the service's own magnitude.

    Example: geocat fetch USGS --year 2016 --region kamchatka --min-m 4.5
    """
    from geocat.fetching.services import Service
    from geocat.results.summary import source_lines

    name, given = Service.of(service).name, filters.given()
    password = _password(user) if user else None
    with open_catalog(db, create=True) as catalog, collected():  # all is printed below
        result = catalog.fetch(
            service, update=update, user=user, password=password, depth_unit=depth_unit, **given
        )
        duplicates = [] if result.repeated else catalog.duplicate_warnings([result.id])
    if result.events or result.source.rejects:
        tell(*source_lines(result.source, result.events, "taken"))
    if not result.events:
        tell(tr("{name}: has no events for these filters, so nothing changed", name=name))
    elif result.repeated:
        tell(tr("{name}: all these events are stored already, so nothing changed", name=name))
    else:
        tell(
            tr("{name}: is source {id}", name=name, id=result.id),
            counts_line(result, is_replacement=False),
            *(f"{name}: {line}" for line in result.gaps.lines()),
        )
    tell(*warning_lines(result), *undo_lines([result]), *duplicates)


def _password(user: str) -> str:
    if password := os.environ.get("GEOCAT_FETCH_PASSWORD"):
        return password
    if not sys.stdin.isatty():
        raise GeocatError(tr("--user needs a terminal, or a password in GEOCAT_FETCH_PASSWORD"))
    return getpass(tr("Password of {user} at the service: ", user=user))
