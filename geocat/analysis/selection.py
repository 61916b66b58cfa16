"""From filters on the database to `Statistics` and `Sums`."""

from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, FromClause

from geocat.analysis.energy_in_sql import summed
from geocat.analysis.statistics import Statistics, event_columns
from geocat.analysis.sums import Sums
from geocat.common.messages import trn
from geocat.common.remarks import collected
from geocat.merge import duplicates
from geocat.model.event_types import EARTHQUAKE
from geocat.model.times import as_series, decimal_years
from geocat.regions import Layer
from geocat.regions.measures import area_km2
from geocat.rules import RuleSet
from geocat.rules.loader import RulesLike
from geocat.store import query
from geocat.store.filters import Filters, names, period
from geocat.store.reader import HasDatabase, Reader


def statistics_of(
    catalog: HasDatabase, filters: Filters, rules: RulesLike | None, strict: bool
) -> Statistics:
    """The selected events, with what each statistic needs of them."""
    reader, parts = Reader.of(catalog), []
    with collected() as remarks:
        for unified in reader.select_in_parts(filters, rules, strict, for_tables=True):
            parts.append(event_columns(unified))
    events, layer = pd.concat(parts, ignore_index=True), unified.layer
    events, notes = _earthquakes(events.assign(events=1), filters)
    return Statistics(
        events.drop(columns="events"),
        layer,
        _years(reader.years(), filters),
        _regions(layer, filters),
        _areas(layer, filters),
        remarks + notes + duplicates.in_selection(reader, filters, rules, strict).warnings(),
        _period(filters),
    )


def sums_of(
    connection: Connection, event: FromClause, filters: Filters, rules: RuleSet, layer: Layer
) -> Sums:
    """The selected events' energy by region and year, summed in the database."""
    with collected() as remarks:
        table = summed(connection, event, filters, rules, layer)
    # With no filters the sums have met every year, which spares a second pass.
    known = sorted(set(table["year"])) if filters == Filters() else query.years(connection)
    table, notes = _earthquakes(table, filters)
    return Sums(table, layer, _years(known, filters), _regions(layer, filters), remarks + notes)


def _earthquakes(table: pd.DataFrame, filters: Filters) -> tuple[pd.DataFrame, list[str]]:
    """Unless kinds were asked for, only the earthquakes, and notes of the other `events`."""
    if filters.type:
        return table, []
    others = table["event_type"] != EARTHQUAKE
    counts = table[others].groupby("event_type")["events"].sum()
    return table[~others], [
        trn(
            "left out {n} event of the type {kind!r}",
            "left out {n} events of the type {kind!r}",
            count,
            kind=kind,
        )
        for kind, count in counts.sort_values(ascending=False, kind="stable").items()
    ]


def _regions(layer: Layer, filters: Filters) -> list[str]:
    zones = layer.zones[layer.zones["code"].isin(names(filters.zone))]
    return names(filters.region) or list(dict.fromkeys(zones["parent"])) or layer.region_codes


def _years(known: list[int], filters: Filters) -> dict[int, float]:
    """The share of each known year that lies in the filters' period."""
    shares = {}
    for year in known:
        first, after = (
            np.datetime64(one - 1970, "Y").astype("datetime64[us]") for one in (year, year + 1)
        )
        start = max(
            [first, *(period(one)[0] for one in (filters.year, filters.start) if one is not None)]
        )
        end = min(
            [after, *(period(one)[1] for one in (filters.year, filters.end) if one is not None)]
        )
        if end > start:
            shares[year] = float((end - start) / (after - first))
    return shares


def _period(filters: Filters) -> tuple[float, float]:
    """The filters' first and last moments, in decimal years."""

    def moments(given: Any, side: int) -> list[float]:
        instants = [period(one)[side] for one in (filters.year, given) if one is not None]
        return decimal_years(as_series(np.array(instants, "datetime64[us]"))).tolist()

    return max([-np.inf, *moments(filters.start, 0)]), min([np.inf, *moments(filters.end, 1)])


def _areas(layer: Layer, filters: Filters) -> dict[str, float] | None:
    if any(
        one is not None
        for one in (filters.bbox, filters.near, filters.along, filters.within, filters.limit)
    ):
        return {}
    if not filters.zone:
        return None
    zones = layer.zones[layer.zones["code"].isin(names(filters.zone))]
    return {parent: sum(map(area_km2, some.geometry)) for parent, some in zones.groupby("parent")}
