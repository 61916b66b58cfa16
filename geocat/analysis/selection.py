"""From filters on the database to `Statistics`."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geocat.analysis.statistics import Statistics, event_columns
from geocat.errors import counted
from geocat.model.event_types import EARTHQUAKE
from geocat.regions import Layer
from geocat.regions.measures import area_km2
from geocat.rules.loader import RulesLike
from geocat.store.filters import Filters, names, period

if TYPE_CHECKING:
    from geocat.catalog import Catalog


def statistics_of(
    catalog: "Catalog", filters: Filters, rules: RulesLike | None, strict: bool
) -> Statistics:
    parts = []
    for unified in catalog.select_in_parts(filters, rules, strict):
        parts.append(event_columns(unified))
    events, layer = pd.concat(parts, ignore_index=True), unified.layer
    notes = []
    if not filters.type:
        others = events["event_type"][events["event_type"] != EARTHQUAKE].value_counts()
        notes = [
            f"left out {counted(count, 'event')} of the type {kind!r}"
            for kind, count in others.items()
        ]
        events = events[events["event_type"] == EARTHQUAKE]
    notes += catalog.duplicate_warnings()
    zones = layer.zones[layer.zones["code"].isin(names(filters.zone))]
    regions = names(filters.region) or list(dict.fromkeys(zones["parent"])) or layer.region_codes
    statistics = Statistics(events, layer, _years(catalog.years(), filters), regions, notes=notes)
    return replace(statistics, areas=_areas(layer, filters))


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
