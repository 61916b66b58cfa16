"""The other keys that a finding may have been dismissed under.

A merge can pass an event to another solution. And keys once held each solution's id in its file,
which a mended file may have changed since; the earlier ids are among the origins set aside.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import ARRAY, Connection, DateTime, Text, any_, cast, literal, select, union

from geocat.merge.review.findings import in_any_order, keys, solutions
from geocat.store import tables
from geocat.store.bulk import copy_out, timestamp_text

# Their keys are made of the preferred solution, which a merge may pass to another agency.
_OF_WHOLE_EVENTS = ("blast", "size")


def as_dismissed(
    findings: pd.DataFrame,
    origins: pd.DataFrame,
    known: pd.Index,
    connection: Connection | None = None,
) -> pd.Series:
    """Each finding's key; or the one among `known` that it was dismissed under.

    The keys that held a file's id are found only with a `connection`.
    """
    unsettled = findings[~findings["key"].isin(known)]
    if known.isin(findings["key"]).all() or unsettled.empty:
        return findings["key"]
    whole = unsettled.loc[unsettled["kind"].isin(_OF_WHOLE_EVENTS), ["event_id", "key"]]
    theirs = origins[origins["standing"] & origins["event_id"].isin(whole["event_id"])]
    said = solutions(theirs)
    rivals = whole.join(pd.Series(said, theirs["event_id"], "str", "solution"), "event_id", "inner")
    forms = pd.concat([unsettled, rivals.assign(about=rivals["solution"])])
    forms = forms.reindex(columns=["key", "about", "solution", "other_solution"])
    forms = forms.dropna(subset="solution")
    ids: dict[str, list[str]] = defaultdict(lambda: [""])  # a present key has none
    if connection is not None:
        named = {*forms["solution"], *forms["other_solution"].dropna()}
        for text, own_id in _ids_in_files(connection, named):
            ids[text].append(own_id)
    standing = set(known)
    former = {
        one.Index: key
        for one in forms.itertuples()
        for key in sorted(keys(one.key.partition(":")[0], _texts(one, ids)))
        if key in standing
    }
    return pd.Series(former, findings.index, "str").fillna(findings["key"])


def _texts(finding: Any, ids: dict[str, list[str]]) -> list[str]:
    """What its key was made of, under each id that its solutions have had."""
    first = [finding.solution + one for one in ids[finding.solution]]
    if pd.isna(finding.other_solution):
        return [one + finding.about.removeprefix(finding.solution) for one in first]
    second = [finding.other_solution + one for one in ids[finding.other_solution]]
    return [in_any_order(*pair) for pair in product(first, second)]


def _ids_in_files(connection: Connection, wanted: Iterable[str]) -> Iterable[tuple[str, str]]:
    """The text of a solution, with an id that it has or had."""
    instants = {np.datetime64(int(text.partition(" ")[0]), "us") for text in wanted}
    written = literal([timestamp_text(one) for one in instants], ARRAY(Text))
    times = any_(cast(written, ARRAY(DateTime(timezone=True))))
    names = ("time", "latitude", "longitude", "depth_km", "agency", "source_id")
    both = union(
        *(
            select(*table.c[names]).where(table.c.time == times, table.c.source_id.is_not(None))
            for table in (tables.origin, tables.origin_aside)
        )
    )
    rows = copy_out(connection, select(both.subquery()))
    return zip(solutions(rows), rows["source_id"], strict=True)
