"""How alike the rows of two lists of events are, and how easily chance makes them so.

A list is a frame made by `comparable`. Rows are named by their labels, which are positions.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geocat.model.times import as_instants

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Marks = NDArray[np.bool_]

SECOND = 1_000_000
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86400 * SECOND
EPICENTRE = ("latitude", "longitude")
VALUES = (*EPICENTRE, "depth_km", "magnitude")
# As far as a relocation is taken to move an event.
NEAR_TIME, NEAR_KM = 10 * SECOND, 100

_KM_IN_A_DEGREE = 111.2
_MOST_CANDIDATES = 4  # of one row: more are a crowd, and would make the work quadratic
_NEIGHBOURS = np.array([*range(-8, 0), *range(1, 9)])
_ROWS_AT_ONCE = 50_000


def comparable(rows: pd.DataFrame) -> pd.DataFrame:
    """Times as microseconds, and values rounded so that equal ones are equal bit for bit."""
    values = {name: rows[name].to_numpy(float) for name in VALUES}
    values["longitude"] = 180 - (180 - values["longitude"]) % 360
    return pd.DataFrame(
        {name: np.where(np.isnan(one), np.nan, one.round(6) + 0) for name, one in values.items()}
        | {"time": as_instants(rows["time"]).view(np.int64)}
    )


def hashes(rows: pd.DataFrame, names: Sequence[str]) -> Integers:
    """One number for these columns. Time is only added, so a shift can be subtracted."""
    others = rows[[name for name in names if name != "time"]]
    hashed = pd.util.hash_pandas_object(others, index=False).to_numpy().view(np.int64)
    return hashed + rows["time"].to_numpy() if "time" in names else hashed


def is_single(values: NDArray[np.generic]) -> Marks:
    return ~pd.Index(values).duplicated(keep=False)


def resolution(times: Integers) -> Integers:
    """The largest unit that each time may have been rounded to."""
    units = np.full(len(times), SECOND // 10)
    for unit in (SECOND, MINUTE, HOUR, DAY):
        units[times % unit == 0] = unit
    for period, days in (("M", 30), ("Y", 365)):
        instants = times.view("datetime64[us]")
        units[instants == instants.astype(f"datetime64[{period}]")] = days * DAY
    return units


def km_apart(new: pd.DataFrame, old: pd.DataFrame, ours: Integers, theirs: Integers) -> Floats:
    """Roughly, between the rows at these positions; NaN if either has no epicentre."""
    y1, x1 = (new[name].to_numpy()[ours] for name in EPICENTRE)
    y2, x2 = (old[name].to_numpy()[theirs] for name in EPICENTRE)
    east = ((x1 - x2 + 180) % 360 - 180) * np.cos(np.radians((y1 + y2) / 2))
    return np.asarray(np.hypot(y1 - y2, east) * _KM_IN_A_DEGREE)


def time_apart(gaps: Integers, shifts: Sequence[int]) -> Integers:
    """What is left of each difference of times after the shift that suits it best."""
    left = np.abs(gaps - shifts[0])
    for shift in shifts[1:]:
        left = np.minimum(left, np.abs(gaps - shift))
    return left


def near_pairs(
    new: pd.DataFrame, old: pd.DataFrame, shifts: Sequence[int], reach: int = NEAR_TIME
) -> pd.DataFrame:
    """The rows near each other under each shift: `new`, `old`, `shift`, `gap` and `km`.

    Rows at the very same instant are near wherever they are.
    """
    new_order, old_order = (np.argsort(side["time"].to_numpy()) for side in (new, old))
    new_times, old_times = new["time"].to_numpy()[new_order], old["time"].to_numpy()[old_order]
    found = []
    for shift in shifts:
        first = np.searchsorted(old_times, new_times - shift - reach)
        counts = np.searchsorted(old_times, new_times - shift + reach, "right") - first
        rows, nth = np.nonzero(
            (counts[:, None] > np.arange(_MOST_CANDIDATES)) & (counts <= _MOST_CANDIDATES)[:, None]
        )
        gap = np.abs(new_times[rows] - shift - old_times[first[rows] + nth])
        ours, theirs = new_order[rows], old_order[first[rows] + nth]
        km = km_apart(new, old, ours, theirs)
        near = ~(km > NEAR_KM) | (gap == 0)
        found.append([one[near] for one in (ours, theirs, np.full(len(gap), shift), gap, km)])
    ours, theirs, under, gap, km = map(np.concatenate, zip(*found, strict=True))
    labels = {"new": new.index.to_numpy()[ours], "old": old.index.to_numpy()[theirs]}
    return pd.DataFrame(labels | {"shift": under, "gap": gap, "km": km})


def usual_interval(times: Integers) -> Floats:
    """The time between events round each row: the shorter of the close and the wider average."""
    order = np.argsort(times)
    ordered, places = times[order], np.arange(len(times))
    intervals = np.full(len(times), np.inf if len(times) > 1 else DAY, float)
    for width in (2, 8) if len(times) > 1 else ():
        # Each side on its own, or a sequence's first and last events would seem to be alone.
        for other in (np.maximum(places - width, 0), np.minimum(places + width, len(times) - 1)):
            steps = np.abs(other - places)
            mean = np.abs(ordered[other] - ordered) / np.maximum(steps, 1)
            intervals[order] = np.minimum(intervals[order], np.where(steps > 0, mean, np.inf))
    return intervals


def share_as_alike(new: pd.DataFrame, old: pd.DataFrame, pairs: pd.DataFrame) -> Floats:
    """What share of the events round each old row are as like the new row as it is.

    It is judged by epicentre, depth and magnitude. A value that is missing tells nothing.
    """
    order = np.argsort(old["time"].to_numpy())
    rank = np.argsort(order)
    shares = np.ones(len(pairs))
    for start in range(0, len(pairs), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        ours, theirs, km = (pairs[name].to_numpy()[part, None] for name in ("new", "old", "km"))
        places = rank[theirs] + _NEIGHBOURS
        exists = (places >= 0) & (places < len(old))
        others = order[places.clip(0, len(old) - 1)]
        count = exists.sum(axis=1)
        for name in ("depth_km", "magnitude"):
            value, values = new[name].to_numpy()[ours], old[name].to_numpy()
            further = np.abs(values[others] - value) > np.abs(values[theirs] - value) + 1e-6
            shares[part] *= 1 - (further & exists).sum(axis=1) / (count + 1)
        # The density of epicentres is that inside the circle which holds the third nearest.
        apart = np.sort(np.where(exists, km_apart(new, old, ours, others), np.nan), axis=1)
        radius, inside = np.maximum(apart[:, 2], 1), (np.maximum(km[:, 0], 1)) ** 2
        counted = (apart <= km).sum(axis=1) + np.fmin(3 * inside / radius**2, 3)
        shares[part] *= np.where(np.isnan(km[:, 0]), 1, np.minimum(counted / (count + 1), 1))
    return shares
