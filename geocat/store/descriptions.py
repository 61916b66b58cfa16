"""What a person states of an import: its regions, its years and its rank."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import Connection, select, update

from geocat.common.errors import GeocatError, unknown
from geocat.common.messages import marked, tr
from geocat.model.coverage import Region, parse_years
from geocat.regions import Layer
from geocat.store.bulk import copy_out
from geocat.store.coverage import OUTSIDE
from geocat.store.derivation import derive
from geocat.store.history import OpenChange, recording
from geocat.store.regions import stored_layer
from geocat.store.set_aside import description_of
from geocat.store.sources import name_of
from geocat.store.tables import origin, source

GUESS = "guess"  # in place of regions or years, it takes back what was stated
LAST_RANK = 1000
Regions = str | Iterable[Region] | None
Years = str | int | Iterable[int] | None


def describe(
    connection: Connection,
    source_id: int,
    regions: Regions = None,
    years: Years = None,
    rank: int | None = None,
    reason: str = "",
) -> int | None:
    """What is None stays as it is. Returns the number of the change, if anything changed."""
    with recording(connection, "describe", reason) as change:
        name = name_of(connection, source_id)
        old = description_of(connection, source_id)
        stated, layer = dict(old["stated"]), stored_layer(connection)
        said: dict[str, Any] = {}
        if regions is not None:
            said["regions"] = None if _is_guess(regions) else _codes(regions, layer)
            by_layer = stated.get("regions", {}) | {layer.name: said["regions"]}
            stated["regions"] = {key: codes for key, codes in by_layer.items() if codes}
        if years is not None:
            stated["years"] = said["years"] = None if _is_guess(years) else parse_years(years)
        if rank is not None:
            if rank not in range(LAST_RANK + 1):
                raise GeocatError(
                    tr(
                        "the rank must be a whole number from 1 (the best) to {last}, or 0",
                        last=LAST_RANK,
                    )
                )
            said["rank"] = int(rank) or None
        new = {
            "stated": {key: value for key, value in stated.items() if value},
            "rank": said.get("rank", old["rank"]),
        }
        if new == old:
            return None
        change.facts |= {"name": name, "said": said}
        set_description(connection, change, source_id, new)
    return change.id


def set_description(
    connection: Connection, change: OpenChange, source_id: int, new: dict[str, Any]
) -> None:
    old = description_of(connection, source_id)
    change.facts["described"] = source_id
    change.columns["earlier"] = {"description": old}
    connection.execute(update(source).where(source.c.id == source_id).values(new))
    if new["rank"] != old["rank"]:
        # A rank matters only where an event has more than one report.
        other = origin.alias()
        joined = select(other.c.event_id).where(other.c.report_id != other.c.event_id)
        theirs = select(origin.c.event_id).where(
            origin.c.source == source_id, origin.c.event_id.in_(joined)
        )
        derive(connection, copy_out(connection, theirs)["event_id"].to_numpy())


def _is_guess(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == GUESS


def _codes(given: str | Iterable[Region], layer: Layer) -> list[Region]:
    if isinstance(given, str):
        # A region's name may have a comma in it.
        parts = [given] if layer.codes_of(given) else given.split(",")
        given = [part.strip() for part in parts if part.strip()]
    chosen: set[Region] = set()
    for written in given:
        named = [one for one in layer.codes_of(written or OUTSIDE) if one in layer.region_codes]
        if written is None or (written == OUTSIDE and not named):
            chosen.add(None)
        elif named:
            chosen.add(named[0])
        else:
            raise GeocatError(unknown(marked("region"), written, [*layer.region_codes, OUTSIDE]))
    if not chosen:
        raise GeocatError(tr("name at least one region, or go back to the guess"))
    return sorted(chosen, key=lambda code: (code is None, code))
