"""Pairs of solutions that `merge` leaves to a person."""

from typing import Any

import numpy as np
import pandas as pd

from geocat.common.messages import marked, tr
from geocat.merge.crowding import doubtful
from geocat.merge.grouping import in_canonical_order
from geocat.merge.pairs import Windows, scored_pairs
from geocat.merge.review.findings import both_solutions, found, solutions, who


def neighbours(
    origins: pd.DataFrame, windows: Windows, apart: set[tuple[int, int]]
) -> list[pd.DataFrame]:
    """Repeated lines, pairs that chance may explain, and events that were nearly joined."""
    ordered = in_canonical_order(origins.dropna(subset="latitude"))
    pairs = scored_pairs(ordered, windows, limit=1.5)
    pairs = pairs.assign(doubtful=doubtful(ordered, pairs))
    pairs = pairs.sort_values(["doubtful", "cost", "a", "b"], ascending=[False, True, True, True])
    pairs = pairs.join(ordered, on="a").join(ordered.add_suffix("_other"), on="b")
    pairs = pairs[
        np.array(
            [
                pair not in apart
                for pair in zip(pairs["report_id"], pairs["report_id_other"], strict=True)
            ],
            bool,
        )
    ]
    same_list = (pairs["source"] == pairs["source_other"]) & (
        pairs["bulletin"] | (pairs["agency"].fillna("") == pairs["agency_other"].fillna(""))
    )
    near = ~same_list & (pairs["event_id"] != pairs["event_id_other"])
    parts = []
    for kind, rows in (("repeat", pairs[pairs["repeat"]]), ("near miss", pairs[near])):
        both = np.sort(rows[["event_id", "event_id_other"]].to_numpy(), axis=1)
        rows = rows[~pd.DataFrame(both).duplicated().to_numpy()]
        details = [_how_far_apart(row) for row in rows.itertuples()]
        others = {
            f"other_{name}": rows[f"{name}_other"] for name in ("event_id", "latitude", "longitude")
        }
        others |= {"origin_id": rows["id"], "other_origin_id": rows["id_other"]}
        others |= {"other_solution": solutions(rows, "_other")}
        severity = 1.5 / np.maximum(rows["cost"], 0.5)
        # A pair keeps its key when the crowd around it grows or is filtered away.
        topic = kind if kind == "repeat" else "pair"
        about = both_solutions(rows, "_other")
        table = found(kind, rows, severity, details, about, topic, **others)
        parts.append(table.assign(kind=table["kind"].mask(rows["doubtful"], "doubtful")))
    return parts


def _how_far_apart(pair: Any) -> str:
    text = tr(
        marked("{first} and {second} are {km:.0f} km apart, and vaguely dated")
        if pair.undated
        else marked("{first} and {second} are {seconds:.1f} s and {km:.0f} km apart"),
        first=who(pair.agency, pair.source_id),
        second=who(pair.agency_other, pair.source_id_other),
        seconds=pair.seconds,
        km=pair.km,
    )
    if pair.doubtful:
        return tr("{distance}, which chance may explain in so dense a sequence", distance=text)
    return text
