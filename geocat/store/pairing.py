"""Finding the events of an import again in its corrected copy."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, select

from geocat.model.bulletin import Bulletin
from geocat.store.bulk import copy_out
from geocat.store.solutions import IS_IMPORTED
from geocat.store.tables import origin

# Ways to find an event again in a corrected file, the surest first. An id alone is not one:
# ids are often row numbers, which shift when a row is added.
_SAME_EVENT = (
    ["time", "latitude", "longitude", "depth_km", "agency", "source_id"],
    ["time", "latitude", "longitude", "agency"],
    ["time", "latitude", "longitude"],
    ["time", "source_id"],
    ["latitude", "longitude", "source_id"],
)
_NEAR_SECONDS, _NEAR_DEGREES = 120, 1.0
_MOST_HOURS_SHIFTED, _SHIFTED_DEGREES = 24, 0.5


def earlier_ids(connection: Connection, source_id: int, bulletin: Bulletin) -> pd.DataFrame:
    """For each of the bulletin's events, its `event_id` and `report_id` in an import, or 0."""
    keys = _SAME_EVENT[0]
    stored = select(*origin.c[(*keys, "event_id", "report_id")]).order_by(origin.c.id)
    stored = stored.where(origin.c.source == source_id, origin.c.preferred)
    old = copy_out(connection, stored.where(IS_IMPORTED))
    new = bulletin.preferred_origins().assign(source_id=bulletin.events["source_id"])[keys]
    partner = np.full(len(new), -1)

    def unmatched() -> tuple[pd.DataFrame, pd.DataFrame]:
        return new[partner < 0].rename_axis("new").reset_index(), old.drop(
            partner[partner >= 0]
        ).rename_axis("old").reset_index()

    for key in _SAME_EVENT:
        sides = unmatched()
        if len(key) < 4 and "source_id" in key:
            sides = sides[0].dropna(subset=key), sides[1].dropna(subset=key)
        # Equal rows pair up in order, so a repeated row keeps both of its ids.
        left, right = (
            side.assign(nth=side.groupby(key, dropna=False).cumcount()) for side in sides
        )
        pairs = left.merge(right, on=[*key, "nth"])
        partner[pairs["new"]] = pairs["old"]
    # The file may have been mended as the stored event was.
    left, right = unmatched()
    corrected = copy_out(connection, stored.where(~IS_IMPORTED)).merge(right[["report_id", "old"]])
    pairs = left.merge(corrected, on=_SAME_EVENT[2]).drop_duplicates("old").drop_duplicates("new")
    partner[pairs["new"]] = pairs["old"]
    _pair_by_nearness(*unmatched(), partner)
    _pair_by_clock(*unmatched(), partner)
    # What is left may have had its date mended.
    place = ["latitude", "longitude", "depth_km"]
    left, right = (
        side.dropna(subset=place[:2]).drop_duplicates(place, keep=False) for side in unmatched()
    )
    pairs = left.merge(right, on=place)
    same_clock = (
        pairs["time_x"].dt.floor("min") - pairs["time_y"].dt.floor("min")
    ).dt.seconds % 3600 == 0
    partner[pairs["new"][same_clock]] = pairs["old"][same_clock]
    return old[["event_id", "report_id"]].reindex(partner, fill_value=0).reset_index(drop=True)


def _pair_by_nearness(new: pd.DataFrame, old: pd.DataFrame, partner: NDArray[np.int64]) -> None:
    """Relocated events: the nearest in time, if it is close in place or at the very same time."""
    pairs = pd.merge_asof(
        new.sort_values("time"),
        old.assign(old_time=old["time"]).sort_values("time"),
        on="time",
        direction="nearest",
        tolerance=pd.Timedelta(seconds=_NEAR_SECONDS),
    ).dropna(subset="old")
    apart = _degrees_apart(pairs)
    pairs["gap"] = (pairs["time"] - pairs["old_time"]).abs()
    same_instant = (pairs["gap"] == pd.Timedelta(0)) & (
        pairs["time"] != pairs["time"].dt.floor("h")
    )
    pairs = pairs[~(apart > _NEAR_DEGREES) | same_instant].sort_values("gap").drop_duplicates("old")
    partner[pairs["new"]] = pairs["old"].astype(int)


def _pair_by_clock(new: pd.DataFrame, old: pd.DataFrame, partner: NDArray[np.int64]) -> None:
    """Events moved by whole hours, as when a local time is mended, and perhaps a little in place.

    The minutes and seconds must be the very same, and single the event out.
    """
    sides = [side.assign(clock=side["time"] - side["time"].dt.floor("h")) for side in (new, old)]
    left, right = (side[side["time"] != side["time"].dt.floor("min")] for side in sides)
    pairs = left.merge(right, on="clock")
    hours = (pairs["time_x"] - pairs["time_y"]).abs() / pd.Timedelta(hours=1)
    pairs = pairs[(hours <= _MOST_HOURS_SHIFTED) & (_degrees_apart(pairs) <= _SHIFTED_DEGREES)]
    pairs = pairs[~pairs["new"].duplicated(keep=False) & ~pairs["old"].duplicated(keep=False)]
    partner[pairs["new"]] = pairs["old"]


def _degrees_apart(pairs: pd.DataFrame) -> pd.Series:
    east = (pairs["longitude_x"] - pairs["longitude_y"] + 180) % 360 - 180
    return np.hypot(
        pairs["latitude_x"] - pairs["latitude_y"], east * np.cos(np.radians(pairs["latitude_x"]))
    )
