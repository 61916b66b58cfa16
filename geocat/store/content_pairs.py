"""Pairing the rows of two versions of a list by what they say, whatever their ids."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geocat.store.likeness import (
    DAY,
    EPICENTRE,
    HOUR,
    MINUTE,
    SECOND,
    VALUES,
    Floats,
    Integers,
    Marks,
    comparable,
    hashes,
    is_single,
    near_pairs,
    resolution,
    share_as_alike,
    usual_interval,
)
from geocat.store.time_shifts import ZONE_SHIFTS, time_shifts

# They tell apart rows with equal numbers, as a historical list has.
WORDS = ("agency", "name", "intensity", "event_type")
_MOST_CHANCE = 1e-3
_MOST_MAGNITUDE_CHANGE = 0.7


class ContentPairs:
    """The rules are applied in order, the surest first, each to the rows that are left."""

    def __init__(
        self, new: pd.DataFrame, old: pd.DataFrame, corrected: pd.DataFrame | None = None
    ) -> None:
        self.old = comparable(old).assign(words=hashes(old, WORDS))
        self.new = _with_axes_as(self.old, comparable(new).assign(words=hashes(new, WORDS)))
        self.shifts = time_shifts(self.new, self.old)
        self.partner = np.full(len(new), -1)  # the old row of each new one

        self._identical()
        self._equal_in(["time", *EPICENTRE])
        # The rows that are plainly an old one, and can therefore speak for or against the ids.
        self.is_sure = (self.partner >= 0) & is_single(hashes(self.new, ["time", *VALUES]))
        self.is_sure &= ~np.isin(
            self.partner, np.flatnonzero(~is_single(hashes(self.old, ["time", *VALUES])))
        )
        self._one_value_changed()
        if corrected is not None:
            self._as_corrected(comparable(corrected).set_axis(corrected.index))
        self._relocated()
        self._time_mended()
        self._relocated_and_hour_mended()

    def _identical(self) -> None:
        """Repeated rows pair in order, so that each keeps its id."""
        for shift in self.shifts:
            for names in (["time", *VALUES, "words"], ["time", *VALUES]):
                new, old = self._left()
                if "words" not in names:
                    new = new[_is_definite(new)]
                left, right = _keyed(new, "new", names, shift), _keyed(old, "old", names)
                for side in (left, right):
                    groups = side.groupby("key", sort=False)["key"]
                    side["nth"] = groups.cumcount()
                    # With other words, only the order tells which is which: none may be missing.
                    side["of"] = 0 if "words" in names else groups.transform("size")
                self._take(left.merge(right))

    def _one_value_changed(self) -> None:
        for changed in VALUES:
            self._equal_in(["time", *(name for name in VALUES if name != changed)])

    def _as_corrected(self, corrected: pd.DataFrame) -> None:
        """The file was mended as the stored event had been."""
        new, old = self._left()
        corrected = corrected[corrected.index.isin(old.index)]
        self._take(_singled_out(new[_is_definite(new)], corrected, ["time", *EPICENTRE]))

    def _relocated(self) -> None:
        new, old = self._left()
        self._take_beyond_chance(near_pairs(new, old, self.shifts), tries=len(self.shifts))

    def _time_mended(self) -> None:
        """All else is equal, and the times differ as by a slip of the pen."""
        new, old = self._left()
        pairs = _singled_out(new.dropna(subset=list(EPICENTRE)), old, VALUES)
        ours = self.new["time"].to_numpy()[pairs["new"]]
        theirs = self.old["time"].to_numpy()[pairs["old"]]
        chance = np.fmin.reduce([_chance_of_slip(ours - shift, theirs) for shift in self.shifts])
        pairs, chance = pairs[~np.isnan(chance)], chance[~np.isnan(chance)]
        self._take(pairs[chance * self._chance_of_equal(VALUES, pairs) < _MOST_CHANCE])

    def _relocated_and_hour_mended(self) -> None:
        """The minutes and seconds are the very same, and the list is sparse there."""
        new, old = self._left()
        if new.empty or old.empty:
            return
        is_sparse = usual_interval(self.old["time"].to_numpy()) > HOUR
        hours = [shift for shift in ZONE_SHIFTS if shift % HOUR == 0]
        new = new[resolution(new["time"].to_numpy()) <= SECOND]
        pairs = near_pairs(new, old[is_sparse[old.index]], hours, reach=0)
        self._take_beyond_chance(pairs[pairs["km"] <= 50], tries=len(hours))

    def _left(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        free = np.ones(len(self.old), bool)
        free[self.partner[self.partner >= 0]] = False
        return self.new[self.partner < 0], self.old[free]

    def _take(self, pairs: pd.DataFrame) -> None:
        self.partner[pairs["new"]] = pairs["old"]

    def _equal_in(self, names: Sequence[str]) -> None:
        for shift in self.shifts:
            new, old = self._left()
            pairs = _singled_out(new[_is_definite(new)], old, names, shift)
            if self._chance_of_equal(names, pairs) < _MOST_CHANCE:
                self._take(pairs)

    def _chance_of_equal(self, names: Sequence[str], pairs: pd.DataFrame) -> float:
        """What share of these pairs chance would give, by how often old rows agree so."""
        if pairs.empty:
            return 0
        distinct = ~pd.Index(hashes(self.old, ["time", *VALUES, "words"])).duplicated()
        sizes = pd.Series(hashes(self.old, names)[distinct]).value_counts(sort=False).to_numpy()
        agreeing = (sizes * (sizes - 1)).sum() / distinct.sum() ** 2
        added, deleted = (len(side) - len(pairs) + 1 for side in self._left())
        return float(agreeing * added * deleted / len(pairs))

    def _take_beyond_chance(self, pairs: pd.DataFrame, tries: int) -> None:
        """Take the near pairs with no rival, which unrelated events would hardly make."""
        pairs = pairs[is_single(pairs["new"].to_numpy()) & is_single(pairs["old"].to_numpy())]
        if pairs.empty:
            return
        ours, theirs, gap = (pairs[name].to_numpy() for name in ("new", "old", "gap"))
        times = self.old["time"].to_numpy()
        unit = np.minimum(resolution(self.new["time"].to_numpy()[ours]), resolution(times[theirs]))
        interval = usual_interval(times)[theirs]
        window = (2 * gap + unit) * tries * share_as_alike(self.new, self.old, pairs)
        # A day of aftershocks gives chance many tries, so the limit holds for the whole day.
        is_rare = window < _MOST_CHANCE * interval * np.minimum(interval / DAY, 1)
        sizes = self.new["magnitude"].to_numpy()[ours] - self.old["magnitude"].to_numpy()[theirs]
        is_same_instant = (gap == 0) & (unit <= SECOND)
        is_other = (np.abs(sizes) > _MOST_MAGNITUDE_CHANGE) & ~is_same_instant
        self._take(pairs[is_rare & ~is_other])


def _with_axes_as(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The new rows, with latitude and longitude swapped if the old ones had them so."""
    swapped = new.assign(latitude=new["longitude"], longitude=new["latitude"])
    known = pd.Index(hashes(old.dropna(subset=list(EPICENTRE)), EPICENTRE)).unique()
    as_given, as_swapped = (
        (known.get_indexer(pd.Index(hashes(rows, EPICENTRE))) >= 0).sum() for rows in (new, swapped)
    )
    return swapped if as_swapped > max(as_given, len(new) / 2) else new


def _is_definite(rows: pd.DataFrame) -> Marks:
    """A bare date with no place could be any event."""
    return rows["latitude"].notna().to_numpy() | (rows["time"].to_numpy() % DAY != 0)


def _keyed(rows: pd.DataFrame, side: str, names: Sequence[str], shift: int = 0) -> pd.DataFrame:
    return pd.DataFrame({side: rows.index, "key": hashes(rows, names) - shift})


def _singled_out(
    new: pd.DataFrame, old: pd.DataFrame, names: Sequence[str], shift: int = 0
) -> pd.DataFrame:
    """The pairs that are equal in these columns, as no third row is."""
    left, right = _keyed(new, "new", names, shift), _keyed(old, "old", names)
    return left.drop_duplicates("key", keep=False).merge(right.drop_duplicates("key", keep=False))


def _chance_of_slip(ours: Integers, theirs: Integers) -> Floats:
    """How often unrelated times are so alike; NaN if no slip turns the one into the other."""
    unit = np.minimum(resolution(ours), resolution(theirs))
    gap = np.abs(ours - theirs)
    differing = (_fields(ours) != _fields(theirs)).sum(axis=0)
    is_other_date = (gap % HOUR == 0) & (unit < HOUR)
    is_other_zone = np.isin(gap, ZONE_SHIFTS) & (unit <= DAY)
    is_one_field = ((differing == 1) | (gap <= MINUTE)) & (unit <= DAY)
    is_slip = is_other_date | is_other_zone | is_one_field
    return np.where(is_slip, np.minimum(unit / (15 * MINUTE), 1), np.nan)


def _fields(times: Integers) -> Integers:
    """Year, month, day, hour, minute and second, a row for each."""
    months = times.view("datetime64[us]").astype("datetime64[M]")
    rest = times - months.astype("datetime64[us]").view(np.int64)
    clock = rest % DAY // HOUR, rest % HOUR // MINUTE, rest % MINUTE
    return np.array([*np.divmod(months.view(np.int64), 12), rest // DAY, *clock])
