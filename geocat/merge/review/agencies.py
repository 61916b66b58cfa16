"""Where agencies disagree about an event, or only one has seen it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geocat.common.messages import marked, tr
from geocat.merge.review.findings import both_solutions, found, solutions, who
from geocat.regions.measures import distance_km

_APART_KM, _APART_DEPTH_KM, _APART_MAGNITUDE = 100, 100, 1.0
_STRONG_M = 5.5
# The disagreements that each kind of decision answers.
_SETTLES = {
    "prefer": ("place", "depth", "no depth", "magnitude"),
    "set-type": ("type",),
    "join": ("place",),
}

Decided = Sequence[tuple[str, list[int], list[int]]]  # kind, reports and others


def disagreements(origins: pd.DataFrame, decided: Decided = ()) -> list[pd.DataFrame]:
    """The solution furthest from the preferred one, unless a decision has answered that."""
    main = origins[origins["shown"]].set_index("event_id")
    others = origins[~origins["shown"]].join(main.add_suffix("_main"), on="event_id")
    km = distance_km(
        *others[["longitude", "latitude", "longitude_main", "latitude_main"]].to_numpy(float).T
    )
    unlike = np.maximum(others["low"] - others["high_main"], others["low_main"] - others["high"])
    measures = {
        "place": (
            km / _APART_KM,
            _APART_KM,
            marked("{other} is {gap:.0f} km from the preferred {main}"),
        ),
        "depth": (
            (others["depth_km"] - others["depth_km_main"]).abs() / _APART_DEPTH_KM,
            _APART_DEPTH_KM,
            marked("{other} differs by {gap:.0f} km in depth from the preferred {main}"),
        ),
        "no depth": (
            1.0 * (others["depth_km"].notna() & others["depth_km_main"].isna()),
            1,
            marked("{other} gives a depth of {depth:g} km, and the preferred {main} gives none"),
        ),
        "magnitude": (
            unlike / _APART_MAGNITUDE,
            _APART_MAGNITUDE,
            marked("{other} differs by {gap:.1f} in magnitude from the preferred {main}"),
        ),
        "type": (
            2.0 * (others["event_type"] != others["event_type_main"]),
            1,
            marked("{other} gives another event type than the preferred {main}"),
        ),
    }
    parts = []
    for kind, (severity, threshold, words) in measures.items():
        rows = (
            others.assign(severity=severity)[~_is_settled(kind, others, origins, decided)]
            .query("severity >= 1")
            .sort_values("severity", ascending=False)
        )
        if kind == "no depth":  # all are as severe, and the key must not follow the imports' order
            rows = rows.sort_values(["agency", "time", "depth_km", "latitude", "longitude"])
        rows = rows.drop_duplicates("event_id")
        details = [
            tr(
                words,
                other=who(row.agency, row.source_id),
                gap=row.severity * threshold,
                depth=row.depth_km,
                main=who(row.agency_main, row.source_id_main),
            )
            for row in rows.itertuples()
        ]
        parts.append(
            found(
                kind,
                rows,
                rows["severity"],
                details,
                both_solutions(rows, "_main"),
                other_latitude=rows["latitude"],
                other_longitude=rows["longitude"],
                origin_id=rows["id"],
                other_origin_id=rows["id_main"],
                other_solution=solutions(rows, "_main"),
            )
        )
    return parts


def _is_settled(
    kind: str, others: pd.DataFrame, origins: pd.DataFrame, decided: Decided
) -> pd.Series:
    answers = [(what, some) for what, some, _ in decided if kind in _SETTLES.get(what, ())]
    chosen = [report for what, some in answers if what != "join" for report in some]
    # A join says nothing of a solution that a merge brought later.
    joined = [report for what, some in answers if what == "join" for report in some]
    by_join = others["report_id"].isin(joined) & others["report_id_main"].isin(joined)
    return by_join | others["event_id"].isin(origins["event_id"][origins["report_id"].isin(chosen)])


def seen_once(in_doubt: pd.DataFrame, origins: pd.DataFrame, quakes: pd.DataFrame) -> pd.DataFrame:
    """A strong event with one solution, though another list has weaker ones nearby that year."""

    def cells(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(
            year=table["time"].dt.year,
            x=table["longitude"] // 5,
            y=table["latitude"] // 5,
            who=table["agency"].fillna(table["source"].astype(str)),
        )

    lone = cells(in_doubt[~in_doubt["event_id"].duplicated(keep=False)])
    lone = lone[lone["event_id"].map(quakes["m"]) >= _STRONG_M]
    watchers = (
        cells(origins)
        .groupby(["year", "x", "y", "who", "source"])["high"]
        .min()
        .rename("weakest")
        .reset_index()
    )
    rows = lone.merge(watchers, on=["year", "x", "y"], suffixes=("", "_other"))
    is_rival = (rows["who"] != rows["who_other"]) & ~(
        (rows["source"] == rows["source_other"]) & rows["source"].isin(_compiled(lone, in_doubt))
    )
    rows = rows[is_rival & (rows["weakest"] <= rows["high"])].drop_duplicates("event_id")
    details = [
        tr(
            "only {solution} has it; another list is here too",
            solution=who(row.agency, row.source_id),
        )
        for row in rows.itertuples()
    ]
    return found("one centre", rows, 1 + rows["event_id"].map(quakes["m"]) - _STRONG_M, details)


def _compiled(lone: pd.DataFrame, origins: pd.DataFrame) -> pd.Index:
    """Files that, like a yearbook's list, keep just one agency's solution of each strong event."""
    alone = lone["source"].value_counts()
    is_second = origins.duplicated(["source", "event_id"])
    doubled = origins["source"][is_second].value_counts().reindex(alone.index, fill_value=0)
    return alone.index[(alone >= 5) & (doubled < alone / 10)]
