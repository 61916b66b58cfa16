"""Grouping reports into events: people's decisions first, then the closest pairs."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product

import pandas as pd

from geocat.merge.pairs import Windows, scored_pairs


@dataclass(frozen=True)
class Verdict:
    """A person's word that `reports` are one event, and that `others` are not that event."""

    reports: Sequence[int]
    others: Sequence[int] = ()


@dataclass
class _Group:
    members: list[int]
    # A list, such as one agency's file, has one entry for an earthquake: here is this one's.
    entries: dict[Hashable, int] = field(default_factory=dict)
    barred: set[int] = field(default_factory=set)


class _Groups(dict[int, _Group]):
    """Each report's group, made when first asked for."""

    def __missing__(self, report: int) -> _Group:
        self[report] = _Group([report])
        return self[report]

    def join(self, first: int, second: int) -> None:
        kept, gone = sorted((self[first], self[second]), key=lambda group: -len(group.members))
        if kept is not gone and kept.barred.isdisjoint(gone.members):
            kept.members += gone.members
            kept.entries |= gone.entries
            kept.barred |= gone.barred
            self.update(dict.fromkeys(gone.members, kept))


def in_canonical_order(origins: pd.DataFrame) -> pd.DataFrame:
    """Sorted by content alone, so that ties fall the same way in any order of import."""
    keys = ["time", "latitude", "longitude", "depth_km", "agency", "source", "line"]
    return origins.sort_values(keys, ignore_index=True)


def group_reports(
    origins: pd.DataFrame, windows: Windows, verdicts: Sequence[Verdict] = ()
) -> pd.Series:
    """For each report, the lowest report id of its event. `verdicts` come newest first.

    `origins` has the columns that `scored_pairs` needs, with `source` numbered by content; and
    `depth_km`, `line`, `bulletin` (its file has its own grouping) and `automatic` (it may be
    joined).
    """
    groups, present = _Groups(), origins["report_id"].unique()
    candidates = in_canonical_order(origins[origins["automatic"]].dropna(subset="latitude"))
    pairs = scored_pairs(candidates, windows)
    pairs = pairs[~pairs["undated"]].sort_values(["cost", "a", "b"])
    report = candidates["report_id"].to_numpy()
    edges = list(zip(report[pairs["a"]].tolist(), report[pairs["b"]].tolist(), strict=True))

    twins = _Groups()
    for (first, second), repeat in zip(edges, pairs["repeat"], strict=True):
        if repeat:
            twins.join(first, second)
    involved = candidates[candidates["report_id"].isin([*report[pairs["a"]], *report[pairs["b"]]])]
    columns = (involved[name].tolist() for name in ("report_id", "source", "bulletin"))
    for own, source, bulletin, agency in zip(
        *columns, involved["agency"].fillna("").tolist(), strict=True
    ):
        entry = own if bulletin or own not in twins else twins[own].members[0]
        groups[own].entries[source if bulletin else (source, agency)] = entry

    _obey(groups, verdicts, set(present.tolist()) if verdicts else set())
    close = {*edges, *((second, first) for first, second in edges)}
    for (first, second), repeat in zip(edges, pairs["repeat"], strict=True):
        # A repeated line joins its twin only through another agency; alone, it is for a person.
        if not repeat and _may_join(groups[first], groups[second], close):
            groups.join(first, second)
    return pd.Series(
        [min(groups[one].members) if one in groups else one for one in present.tolist()],
        present,
        int,
    )


def _obey(groups: _Groups, verdicts: Sequence[Verdict], present: set[int]) -> None:
    """A verdict gives way wherever a newer one has said otherwise."""
    for verdict in verdicts:
        reports, others = (
            [one for one in some if one in present] for some in (verdict.reports, verdict.others)
        )
        for first, second in product(reports, others):
            if groups[first] is not groups[second]:
                groups[first].barred.add(second)
                groups[second].barred.add(first)
        for first, second in combinations(reports, 2):
            groups.join(first, second)


def _may_join(first: _Group, second: _Group, close: set[tuple[int, int]]) -> bool:
    if first is second or any(
        second.entries.get(key, entry) != entry for key, entry in first.entries.items()
    ):
        return False
    # Most of each must be near the other, or one stray solution could chain two events together.
    near = sum(pair in close for pair in product(first.members, second.members))
    return 2 * near >= len(first.members) * len(second.members)
