"""How many events `merge` would join to others, found quickly enough to warn of them."""

from dataclasses import dataclass, field, replace
from uuid import UUID

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from geocat.common.messages import trn
from geocat.merge.crowding import CROWD_SECONDS
from geocat.merge.grouping import Verdict, group_reports
from geocat.merge.pairs import Windows
from geocat.postgres.database import Database
from geocat.rules.loader import RulesLike
from geocat.store import journal, near_origins, query, reports, tables
from geocat.store.bulk import Ids
from geocat.store.filters import Filters
from geocat.store.history import write_marks
from geocat.store.reader import Reader

_ALL_UP_TO, _SAMPLE, _SUSPECTS = 20_000, 1000, 100
# How many of a selection's events are looked at: when a person waits for it, and otherwise.
_PROBES_QUICK, _PROBES = 5000, 100_000
_last_joined: dict[frozenset[UUID], pd.DataFrame] = {}


@dataclass(frozen=True)
class Doubles:
    """How many of some events `merge` would join to others. Of two that are both here, one."""

    count: int = 0
    exact: bool = True  # else it is judged from a sample
    others: list[int] = field(default_factory=list)  # events outside that they would be joined to

    def warnings(self) -> list[str]:
        return _worded(self.count, self.exact)


def in_selection(
    reader: Reader, filters: Filters, rules: RulesLike | None = None, strict: bool = False
) -> Doubles:
    """The doubles among the events that pass the filters."""
    with reader.database.one_moment(), reader.database.transaction() as connection:
        _, events, in_all = reports.never_merged(connection, None)
        if not events:
            return Doubles()
        if filters == Filters(sort=filters.sort) and in_all > _PROBES:
            return Doubles(*count_duplicates(connection))  # quicker than listing every id
        with reader.reading(rules, strict) as (_, event, _, layer):
            ids = query.matching(connection, event, layer, filters)
        return among(connection, ids)


def among(connection: Connection, ids: Ids, quick: bool = False) -> Doubles:
    """The doubles among these events. `quick` takes a smaller sample of a large selection."""
    waiting, events, in_all = reports.never_merged(connection, None)
    if not events or not len(ids):
        return Doubles()
    if in_all <= _ALL_UP_TO:
        return _counted(_all_joined(connection, waiting), ids)
    windows = Windows(**reports.last_windows(connection))
    suspects = _suspects(connection, ids, waiting, windows, _PROBES_QUICK if quick else _PROBES)
    # The closest are the likeliest, so a few doubles among many chance neighbours are not missed.
    closest, rest = suspects[:_SUSPECTS], suspects[_SUSPECTS:]
    some = rest.sample(min(len(rest), _SUSPECTS), random_state=0)
    weights = pd.concat([closest, some * rest.sum() / some.sum()])
    exact = len(ids) <= (_PROBES_QUICK if quick else _PROBES) and len(weights) == len(suspects)
    if weights.empty:
        return Doubles(exact=exact)
    own = select(tables.origin.c.id).where(tables.origin.c.event_id == query.any_of(weights.index))
    reach = CROWD_SECONDS + max(_reaches(windows))
    around = reports.events_around(connection, np.array(connection.scalars(own).all()), reach)
    joined = _joined(connection, reports.origins_to_group(connection, around), waiting)
    if exact:
        return _counted(joined[joined["group"].isin(joined["group"].reindex(weights.index))], ids)
    shares = _selected_shares(joined, ids).reindex(weights.index, fill_value=0)
    return Doubles(int(np.ceil((shares * weights).sum().round(6))), exact=False)


def _all_joined(connection: Connection, waiting: list[int]) -> pd.DataFrame:
    """`_joined` of the whole catalogue. It is kept until the next write, as screens ask often."""
    marks = frozenset(write_marks(connection))
    if (joined := _last_joined.get(marks)) is None:
        joined = _joined(connection, reports.origins_to_group(connection), waiting)
        _last_joined.clear()
        _last_joined[marks] = joined
    return joined


def _suspects(
    connection: Connection, ids: Ids, waiting: list[int], windows: Windows, most: int
) -> pd.Series:
    """Those of the events that have a near neighbour, closest first; and each one's weight."""
    limits = waiting, _reaches(windows), max(windows.km, windows.early_km, windows.historical_km)
    probes = ids if len(ids) <= most else np.random.default_rng(0).choice(ids, most, replace=False)
    gaps = near_origins.gaps(connection, "event_id", probes, *limits)
    found = gaps[gaps.index.isin(probes)].to_frame().assign(weight=len(ids) / len(probes))
    # A sample would miss a short list beside a long one, so short lists are gone through whole.
    if len(ids) > most and (small := near_origins.smallest_imports(connection, waiting, most)):
        gaps = near_origins.gaps(connection, "source", small, *limits)
        known = gaps[np.isin(gaps.index, ids)].to_frame().assign(weight=1.0)
        found = pd.concat([known, found[~found.index.isin(known.index)]])
    return found.sort_values("gap", kind="stable")["weight"]


def _reaches(windows: Windows) -> tuple[float, float, float]:
    """The longest gaps within a pair: before 1900, before 1964, and since."""
    historical = replace(windows, seconds=windows.historical_seconds, km=windows.historical_km)
    early = replace(windows, seconds=windows.early_seconds, km=windows.early_km)
    return historical.reach_seconds, early.reach_seconds, windows.reach_seconds


def _counted(joined: pd.DataFrame, ids: Ids) -> Doubles:
    shares = _selected_shares(joined, ids)
    touched = joined.index[joined["group"].isin(joined["group"][shares.index])]
    return Doubles(round(shares.sum()), True, touched.difference(shares.index).tolist())


def _selected_shares(joined: pd.DataFrame, ids: Ids) -> pd.Series:
    """Each selected event's share of the events that go, by its id."""
    groups = joined.assign(chosen=np.isin(joined.index, ids)).groupby("group")["chosen"]
    chosen = groups.transform("sum")
    shares = ((groups.transform("size") - 1) / chosen).clip(upper=1)
    return shares[np.isin(joined.index, ids)]


def warnings(database: Database, sources: list[int] | None = None) -> list[str]:
    """A warning if these imports, or any, seem to repeat events and were never merged."""
    with database.transaction(snapshot=True) as connection:
        return _worded(*count_duplicates(connection, sources))


def _worded(count: int, exact: bool) -> list[str]:
    if exact:
        text = trn(
            "warning: there seem to be duplicates; `geocat merge` would join {n} event to others",
            "warning: there seem to be duplicates; `geocat merge` would join {n} events to others",
            count,
        )
    else:
        text = trn(
            "warning: there seem to be duplicates; "
            "`geocat merge` would join about {n} event to others",
            "warning: there seem to be duplicates; "
            "`geocat merge` would join about {n} events to others",
            count,
        )
    return [text] * bool(count)


def count_duplicates(connection: Connection, sources: list[int] | None = None) -> tuple[int, bool]:
    """The count for these imports, or any, that were never merged; and whether it is exact."""
    waiting, events, in_all = reports.never_merged(connection, sources)
    if not events:
        return 0, True
    if in_all <= _ALL_UP_TO:
        origins = reports.origins_to_group(connection)
        return round(_shares(connection, origins, waiting).sum()), True
    reach = Windows(**reports.last_windows(connection)).reach_seconds
    sample = reports.sample_of(connection, waiting, 1 + events // _SAMPLE, reach)
    suspects = sample[sample["accompanied"]]
    if suspects.empty:
        return 0, False
    tried = suspects.sample(min(len(suspects), _SUSPECTS), random_state=0)
    around = reports.events_around(connection, tried["id"].to_numpy(), CROWD_SECONDS + reach)
    shares = _shares(connection, reports.origins_to_group(connection, around), waiting)
    share = shares.reindex(tried["event_id"], fill_value=0).mean()
    return int(np.ceil(share * len(suspects) / len(sample) * events)), False


def _shares(connection: Connection, origins: pd.DataFrame, waiting: list[int]) -> pd.Series:
    """When n events become one, n - 1 go. Each waiting event's share of those, by its id."""
    events = _joined(connection, origins, waiting)
    joined = events.groupby("group")["waits"]
    shares = (joined.transform("size") - 1) / joined.transform("sum")
    return shares[events["waits"]].clip(upper=1)


def _joined(connection: Connection, origins: pd.DataFrame, waiting: list[int]) -> pd.DataFrame:
    """By id, the events that would be joined with or as one that `waits`; each has its `group`."""
    verdicts = [Verdict(*pair) for pair in journal.groupings(connection)]
    windows = Windows(**reports.last_windows(connection))
    group = group_reports(origins.assign(automatic=True), windows, verdicts)
    events = (
        origins.assign(group=origins["report_id"].map(group), waits=origins["file"].isin(waiting))
        .groupby("event_id")
        .agg(group=("group", "min"), waits=("waits", "any"))
    )
    joined = events.groupby("group")["waits"]
    return events[(joined.transform("size") > 1) & joined.transform("any")]
