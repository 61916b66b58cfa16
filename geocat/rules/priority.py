"""The order of agencies, which settles several values on one scale."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True)
class Priority:
    """An order of agencies and where it holds. The first that fits an event is used."""

    agencies: tuple[str, ...]
    regions: tuple[str, ...] = ()
    zones: tuple[str, ...] = ()
    above: float | None = None  # the event's largest reported magnitude


@cache
def _orders() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("priorities.toml").read_text(encoding="utf-8"))


def layer_priorities(layer: str, named_by_rules: dict[str, list[str]]) -> tuple[Priority, ...]:
    """The orders for a layer. The last one holds anywhere."""
    orders = _orders().get(layer, _orders()["other"])
    priorities = []
    entries: list[dict[str, Any]] = [*orders.get("first", []), {}]
    for entry in entries:
        regions = tuple(entry.get("region", ()))
        own = entry.get("agencies")
        if own is None:
            own = [agency for region in regions for agency in named_by_rules.get(region, [])]
        agencies = tuple(dict.fromkeys([*own, *orders["then"]]))
        priorities.append(
            Priority(agencies, regions, tuple(entry.get("zone", ())), entry.get("above"))
        )
    return tuple(priorities)


def in_place(
    places: pd.DataFrame, regions: Sequence[str], zones: Sequence[str]
) -> NDArray[np.bool_]:
    """Which rows lie in one of the regions and one of the zones; none listed means any."""
    inside = np.ones(len(places), bool)
    for column, codes in (("region", regions), ("zone", zones)):
        if codes:
            inside &= places[column].isin(codes).to_numpy()
    return inside


def fitting_priority(
    priorities: Sequence[Priority], places: pd.DataFrame, largest: NDArray[np.float64]
) -> NDArray[np.intp]:
    """For each event, the position of the first priority that fits."""
    fits = [
        in_place(places, priority.regions, priority.zones)
        & (priority.above is None or largest > priority.above)
        for priority in priorities
    ]
    return np.argmax(fits, axis=0)
