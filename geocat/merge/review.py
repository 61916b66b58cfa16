"""What needs a person. Each finding's severity is how many times it exceeds its threshold."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geocat.errors import GeocatError, unknown
from geocat.merge.grouping import in_canonical_order
from geocat.merge.pairs import Windows, scored_pairs
from geocat.model.classes import shown
from geocat.model.event_types import EARTHQUAKE
from geocat.regions.measures import distance_km
from geocat.standalone import labelled_frame
from geocat.store import journal, reports
from geocat.store.filters import Filters
from geocat.unified import Unified

if TYPE_CHECKING:
    from geocat.catalog import Catalog

KINDS = ("place", "depth", "magnitude", "type", "near miss", "repeat", "one centre", "blast")
_APART_KM, _APART_DEPTH_KM, _APART_MAGNITUDE = 100, 100, 1.0
_STRONG_M = 5.5
_BLAST_DEPTH_KM, _BLAST_M, _BLAST_DAYS, _BLAST_SHARE, _BLAST_CELL_DEG = 5, 3.5, 8, 0.9, 0.1
_WORKING_HOURS = (7, 19)


def review(
    catalog: "Catalog",
    kinds: list[str],
    path: str | PathLike[str] | None,
    lang: str,
    limit: int | None,
    filters: Filters,
) -> pd.DataFrame:
    for kind in set(kinds) - set(KINDS):
        raise GeocatError(unknown("kind", kind, KINDS))
    with catalog.database.one_moment(), catalog.database.transaction() as connection:
        unified = catalog.select(filters)
        origins = reports.origins_to_group(connection, unified.derived["event_id"].to_numpy())
        decided = [(one.kind, one.reports, one.others) for one in journal.standing(connection)]
        table = _findings(unified, origins, Windows(**reports.last_windows(connection)), decided)
    table = table[table["kind"].isin(kinds or KINDS)][:limit].reset_index(drop=True)
    if path:
        from geocat.maps import make_map

        events = labelled_frame(unified, None)
        events["name"] = events["event_id"].map(table.groupby("event_id")["detail"].agg("\n".join))
        ends = (
            table[["longitude", "latitude", "other_longitude", "other_latitude"]]
            .dropna()
            .to_numpy(float)
        )
        make_map(events.dropna(subset="name"), path, regions=unified.layer, lang=lang, links=ends)
    return table


def _findings(
    unified: Unified,
    origins: pd.DataFrame,
    windows: Windows,
    decided: Sequence[tuple[str, list[int], list[int]]],
) -> pd.DataFrame:
    """Worst first. `origins` are those of the same events, from `reports.origins_to_group`."""
    events = unified.origins.assign(
        event_id=unified.derived["event_id"],
        m=shown(unified.derived["m_exact"]),
        event_type=unified.bulletin.events["event_type"],
    ).set_index("event_id")

    def settled(*kinds: str) -> pd.Series:
        named = [report for kind, some, _ in decided if kind in kinds for report in some]
        return origins["event_id"][origins["report_id"].isin(named)]

    typed = events.index.isin(settled("set-type"))
    quakes = events[(events["event_type"] == EARTHQUAKE) & ~typed]
    in_doubt = origins[~origins["event_id"].isin(settled("prefer", "join", "set-type"))]
    real = origins[origins["event_id"].isin(events.index[events["event_type"] != "not existing"])]
    apart = {
        pair
        for kind, some, others in decided
        if kind == "split"
        for a in some
        for b in others
        for pair in ((a, b), (b, a))
    }
    parts = [
        *_disagreements(in_doubt),
        *_neighbours(real, windows, apart),
        _seen_once(in_doubt, origins, quakes),
        _blasts(quakes),
    ]
    columns = [
        "kind",
        "severity",
        "event_id",
        "other_event_id",
        "detail",
        "other_latitude",
        "other_longitude",
    ]
    table = pd.concat(parts, ignore_index=True).reindex(columns=columns)
    table = table.astype(
        {"event_id": int, "other_event_id": "Int64", "detail": "str", "severity": float}
    )
    table["severity"] = table["severity"].round(2)
    about = events[["time", "time_precision", "latitude", "longitude", "depth_km", "m"]]
    about = about.assign(source_id=unified.bulletin.events["source_id"].array)
    table = table.join(about, on="event_id")
    order = [*columns[:4], *about.columns, *columns[4:]]
    return table.sort_values(["severity", "event_id"], ascending=[False, True], ignore_index=True)[
        order
    ]


def _found(
    kind: str, rows: pd.DataFrame, severity: Any, details: Sequence[str], **more: Any
) -> pd.DataFrame:
    table = {
        "kind": kind,
        "severity": severity,
        "event_id": rows["event_id"],
        "detail": list(details),
    }
    return pd.DataFrame(table | more, index=rows.index)


def _who(agency: Any, source_id: Any) -> str:
    words = [agency if pd.notna(agency) else "", f"id {source_id}" if pd.notna(source_id) else ""]
    return " ".join(filter(None, words)) or "a solution"


def _disagreements(origins: pd.DataFrame) -> list[pd.DataFrame]:
    """The solution furthest from the preferred one."""
    main = origins[origins["shown"]].set_index("event_id")
    others = origins[~origins["shown"]].join(main.add_suffix("_main"), on="event_id")
    km = distance_km(
        *others[["longitude", "latitude", "longitude_main", "latitude_main"]].to_numpy(float).T
    )
    unlike = np.maximum(others["low"] - others["high_main"], others["low_main"] - others["high"])
    measures = {
        "place": (km / _APART_KM, _APART_KM, "is {:.0f} km from"),
        "depth": (
            (others["depth_km"] - others["depth_km_main"]).abs() / _APART_DEPTH_KM,
            _APART_DEPTH_KM,
            "differs by {:.0f} km in depth from",
        ),
        "magnitude": (
            unlike / _APART_MAGNITUDE,
            _APART_MAGNITUDE,
            "differs by {:.1f} in magnitude from",
        ),
        "type": (
            2.0 * (others["event_type"] != others["event_type_main"]),
            1,
            "gives another event type than",
        ),
    }
    found = []
    for kind, (severity, threshold, words) in measures.items():
        rows = (
            others.assign(severity=severity)
            .query("severity >= 1")
            .sort_values("severity", ascending=False)
        )
        rows = rows.drop_duplicates("event_id")
        details = [
            f"{_who(row.agency, row.source_id)} {words.format(row.severity * threshold)} "
            f"the preferred {_who(row.agency_main, row.source_id_main)}"
            for row in rows.itertuples()
        ]
        found.append(
            _found(
                kind,
                rows,
                rows["severity"],
                details,
                other_latitude=rows["latitude"],
                other_longitude=rows["longitude"],
            )
        )
    return found


def _neighbours(
    origins: pd.DataFrame, windows: Windows, apart: set[tuple[int, int]]
) -> list[pd.DataFrame]:
    """Repeated lines, and events that were nearly joined."""
    ordered = in_canonical_order(origins.dropna(subset="latitude"))
    pairs = scored_pairs(ordered, windows, limit=1.5).sort_values("cost")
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
    found = []
    for kind, rows in (("repeat", pairs[pairs["repeat"]]), ("near miss", pairs[near])):
        both = np.sort(rows[["event_id", "event_id_other"]].to_numpy(), axis=1)
        rows = rows[~pd.DataFrame(both).duplicated().to_numpy()]
        details = [
            f"{_who(row.agency, row.source_id)} and "
            f"{_who(row.agency_other, row.source_id_other)} are "
            + (
                f"{row.km:.0f} km apart, and vaguely dated"
                if row.undated
                else f"{row.seconds:.1f} s and {row.km:.0f} km apart"
            )
            for row in rows.itertuples()
        ]
        others = {
            f"other_{name}": rows[f"{name}_other"] for name in ("event_id", "latitude", "longitude")
        }
        found.append(_found(kind, rows, 1.5 / np.maximum(rows["cost"], 0.5), details, **others))
    return found


def _seen_once(in_doubt: pd.DataFrame, origins: pd.DataFrame, quakes: pd.DataFrame) -> pd.DataFrame:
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
        .groupby(["year", "x", "y", "who"])["high"]
        .min()
        .rename("weakest")
        .reset_index()
    )
    rows = lone.merge(watchers, on=["year", "x", "y"], suffixes=("", "_other"))
    rows = rows[
        (rows["who"] != rows["who_other"]) & (rows["weakest"] <= rows["high"])
    ].drop_duplicates("event_id")
    details = [
        f"only {_who(row.agency, row.source_id)} has it; another list is here too"
        for row in rows.itertuples()
    ]
    return _found("one centre", rows, 1 + rows["event_id"].map(quakes["m"]) - _STRONG_M, details)


def _blasts(quakes: pd.DataFrame) -> pd.DataFrame:
    small = quakes[~(quakes["depth_km"] > _BLAST_DEPTH_KM) & ~(quakes["m"] > _BLAST_M)]
    small = (
        small[small["time_precision"].isin(["hour", "minute", "second"])]
        .dropna(subset="latitude")
        .reset_index()
    )
    local = small["time"] + pd.to_timedelta(small["longitude"] / 15, unit="h")  # solar time
    first, last = _WORKING_HOURS
    small = small.assign(day=local.dt.floor("D"), daytime=local.dt.hour.between(first, last - 1))
    found = []
    # On four shifted grids, so that no cell's edge cuts every copy of a cluster in two.
    for east, north in ((0, 0), (0.5, 0), (0, 0.5), (0.5, 0.5)):
        y = np.floor(small["latitude"] / _BLAST_CELL_DEG + north)
        x = np.floor(small["longitude"] / _BLAST_CELL_DEG / 2 + east)
        cell = small.groupby([x, y])
        rows = small.assign(
            days=cell["day"].transform("nunique"), share=cell["daytime"].transform("mean")
        )
        found.append(
            rows[(rows["days"] >= _BLAST_DAYS) & (rows["share"] >= _BLAST_SHARE) & rows["daytime"]]
        )
    rows = pd.concat(found).sort_values("days", ascending=False).drop_duplicates("event_id")
    details = [
        f"small, shallow events here on {row.days} days, {row.share:.0%} in working hours"
        for row in rows.itertuples()
    ]
    return _found("blast", rows, rows["share"] / _BLAST_SHARE, details)
