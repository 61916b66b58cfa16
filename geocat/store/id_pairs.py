"""Pairing the rows of two versions of a list by their ids, and telling whether those are ids."""

from functools import cached_property

import numpy as np
import pandas as pd

from geocat.store.content_pairs import ContentPairs
from geocat.store.likeness import (
    NEAR_KM,
    NEAR_TIME,
    Integers,
    Marks,
    is_single,
    km_apart,
    near_pairs,
    time_apart,
)

_LARGEST_STEP = 10  # the usual one between row numbers, when rows were deleted


def are_row_numbers(ids: pd.Series) -> bool:
    """Small whole numbers that lie close together, in any order and with any restarts.

    >>> are_row_numbers(pd.Series(["104", "101", "100", "101a"]))
    True
    >>> are_row_numbers(pd.Series(["610093212", "610093213"]))
    False
    """
    ids = ids.dropna()
    plain = ids[ids.str.fullmatch(r"[0-9]{1,9}(\.0?)?")]
    if len(plain) <= len(ids) / 2:
        return False
    numbers = np.sort(plain.astype("float64").unique())
    return bool(numbers[-1] < 1000 or (numbers[0] < 100_000 and _are_close(np.diff(numbers))))


def are_serial(ids: pd.Series) -> bool:
    """Labels that count, and so may be given out afresh when a row is added.

    >>> are_serial(pd.Series(["2016-001", "2016-002", "2017-001", "2017-003"]))
    True
    >>> are_serial(pd.Series(["us10004u1y", "us20005iis"]))
    False
    """
    # The counter stands last, as in 2016-012, or first, as in 12/2016.
    ids = ids.dropna()
    for counter in (r"^(?:.*[^0-9])?([0-9]{1,15})[^0-9]*$", r"^[^0-9]*([0-9]{1,15}).*$"):
        sample = ids[ids.str.fullmatch(counter)]
        numbers = sample.str.replace(counter, r"\1", regex=True).astype("float64")
        stems = sample.str.replace(r"[0-9]+", "", regex=True)
        steps = np.diff(np.sort(numbers.unique()))
        is_counter = len(steps) >= len(ids) ** 0.5 / 2 and _are_close(steps)
        if is_counter and stems.nunique() <= len(sample) / 2:
            return True
    return False


def _are_close(steps: np.ndarray) -> bool:
    return len(steps) > 0 and bool(np.median(steps) <= _LARGEST_STEP)


class IdPairs:
    """The rows that share an id, and what their content says of that."""

    def __init__(self, new: pd.DataFrame, old: pd.DataFrame, content: ContentPairs) -> None:
        self._content, self._ids = content, (new["source_id"], old["source_id"])
        codes = pd.factorize(pd.concat(self._ids))[0]
        agencies = pd.factorize(pd.concat([new["agency"], old["agency"]]), use_na_sentinel=False)[0]
        self._new_codes, self._old_codes = np.split(codes, [len(new)])
        self.partner = np.full(len(new), -1)  # the old row of each new one
        # An id that is repeated in a file names a row only together with its agency, if at all.
        for keys in (codes * (agencies.max() + 1) + agencies, codes):
            ours, theirs = np.split(np.where(codes < 0, -1, keys), [len(new)])
            single = np.flatnonzero(is_single(theirs) & (theirs >= 0))
            found = pd.Index(theirs[single]).get_indexer(pd.Index(ours))
            rows = (found >= 0) & is_single(ours)
            self.partner[rows] = single[found[rows]]

    @cached_property
    def differs(self) -> Marks:
        """By new row: its content pairs it with a row that has another id."""
        partner = self._content.partner
        theirs = self._old_codes[partner]
        return (partner >= 0) & (self._new_codes >= 0) & (theirs >= 0) & (self._new_codes != theirs)

    @cached_property
    def is_moved(self) -> Marks:
        """By new row: the old row with its id is not near it, nor paired with it by content."""
        content, rows = self._content, np.arange(len(self.partner))
        gaps = content.new["time"].to_numpy() - content.old["time"].to_numpy()[self.partner]
        is_far = time_apart(gaps, content.shifts) > NEAR_TIME
        is_far |= km_apart(content.new, content.old, rows, self.partner) > NEAR_KM
        return (self.partner >= 0) & is_far & (content.partner != self.partner)

    @cached_property
    def is_disproved(self) -> Marks:
        """By new row: its id points to one row, and it or that row is plainly another's."""
        content = self._content
        return self._crossed(content.is_sure & self.differs)

    @cached_property
    def is_doubtful(self) -> Marks:
        """By new row: it is moved, and it or its old row is near a row that wants a partner."""
        content = self._content
        is_settled = (self.partner >= 0) & ~self.is_moved
        old_left = content.old.drop(self.partner[is_settled])
        near = near_pairs(content.new[~is_settled], old_left, content.shifts)
        is_near = content.new.index.isin(near["new"]) | np.isin(self.partner, near["old"])
        return (self.is_moved & is_near) | self._crossed(self.differs)

    @cached_property
    def are_serial(self) -> bool:
        return any(map(are_serial, self._ids))

    @cached_property
    def are_row_numbers(self) -> bool:
        return any(map(are_row_numbers, self._ids))

    def are_renumbered(self) -> bool:
        """The content shows that serial labels have passed from row to row, or are a new list's."""
        moved, doubtful = self.is_moved.sum(), self.is_doubtful.sum()
        is_shown = (
            self.is_disproved.any()
            or doubtful > max(2, moved / 2)
            or moved > max(2, (self.partner >= 0).sum() / 2)
        )
        return bool(is_shown) and self.are_serial

    def are_of_another_scheme(self) -> bool:
        """Most of the rows that are found by their content have another id."""
        partner = self._content.partner
        named = (partner >= 0) & (self._new_codes >= 0) & (self._old_codes[partner] >= 0)
        is_shown = self.differs.sum() > 2 or (self.differs & self._content.is_sure).any()
        return bool(is_shown and self.differs.sum() > named.sum() / 2)

    def combined(self) -> Integers:
        """Pairs by id, and by content where no id speaks against it."""
        by_content, partner = self._content.partner, self.partner.copy()
        partner[self.is_disproved] = -1
        is_unsafe = self.is_doubtful | self._may_have_changed_places()
        if is_unsafe.any() and self.are_serial:
            partner[is_unsafe] = -1
        is_free = (partner < 0) & ~np.isin(by_content, partner[partner >= 0])
        is_allowed = ~self.differs | (self.is_disproved & self._content.is_sure)
        return np.where(is_free & is_allowed, by_content, partner)

    def _may_have_changed_places(self) -> Marks:
        """Shocks seconds apart may be relocated into the other order, and numbered in that."""
        content = self._content
        rows = np.flatnonzero((self.partner >= 0) & (self.partner != content.partner))
        near = near_pairs(
            content.new.take(rows), content.old.take(self.partner[rows]), content.shifts
        )
        ours = near["new"].to_numpy()
        rivals = near[near["km"] < km_apart(content.new, content.old, ours, self.partner[ours])]
        return content.new.index.isin(rivals["new"]) | np.isin(self.partner, rivals["old"])

    def _crossed(self, rows: Marks) -> Marks:
        """The pairs by id that have a row in common with these pairs by content."""
        is_claimed = np.isin(self.partner, self._content.partner[rows])
        return (self.partner >= 0) & (rows | is_claimed)
