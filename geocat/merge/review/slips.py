"""The slips that an edit is questioned about, where they were stored all the same, or imported."""

import pandas as pd
from sqlalchemy import Connection, select

from geocat.merge.review.findings import both_solutions, found, solutions
from geocat.merge.slips import distant_pairs, future_dates, high_intensities, moved_out
from geocat.results.unified import Unified
from geocat.store.bulk import copy_out
from geocat.store.query import any_of
from geocat.store.tables import decision, origin, source

_SEVERITY = 5.0  # above the closest pair and a lost decision, since such a value cannot be right


def slips(
    connection: Connection, unified: Unified, origins: pd.DataFrame, joined: pd.DataFrame
) -> list[pd.DataFrame]:
    """`origins` are those that stand, and `joined` those of the events that a person joined."""
    assert unified.stored is not None
    texts = unified.stored.set_index("id")[["intensity", "felt"]]
    corrected = _corrected(connection, origins["id"][origins["report_id"].isin(_mended(unified))])
    rows = origins.join(texts, on="id").join(corrected, on="id")
    imports = copy_out(connection, select(*source.c["id", "imported_at"])).set_index("id")
    stored_at = rows.join(imports, on="file")[["imported_at", "made_at"]].max(axis=1)
    doubts = {
        "future": future_dates(rows, stored_at if len(rows) else None),
        "intensity": high_intensities(rows),
        "outside": moved_out(rows.dropna(subset="latitude_was"), unified.layer),
    }
    parts = []
    for topic, sentences in doubts.items():
        some = rows.loc[sentences.index]
        parts.append(
            found("slip", some, _SEVERITY, list(sentences), topic=topic, origin_id=some["id"])
        )
    pairs = distant_pairs(joined, joined["event_id"]).drop_duplicates("event_id")
    others = {f"other_{name}": pairs[f"{name}_other"] for name in ("latitude", "longitude")}
    others |= {"origin_id": pairs["id"], "other_origin_id": pairs["id_other"]}
    others |= {"other_solution": solutions(pairs, "_other")}
    about = both_solutions(pairs, "_other")
    return [
        *parts,
        found("slip", pairs, _SEVERITY, list(pairs["sentence"]), about, "join", **others),
    ]


def _mended(unified: Unified) -> pd.Series:
    """The reports that may hold a corrected copy."""
    assert unified.stored is not None
    return unified.stored["report_id"][unified.stored["superseded_by"].notna()]


def _corrected(connection: Connection, ids: pd.Series) -> pd.DataFrame:
    """By id, those that are corrected copies: when each was made, and its place in the file."""
    imported = origin.alias()
    query = select(
        origin.c.id,
        decision.c.made_at,
        imported.c.latitude.label("latitude_was"),
        imported.c.longitude.label("longitude_was"),
    ).where(
        origin.c.id == any_of(ids.to_numpy()),
        origin.c.correction == decision.c.id,
        imported.c.event_id == origin.c.event_id,
        imported.c.superseded_by == origin.c.id,
    )
    return copy_out(connection, query).drop_duplicates("id").set_index("id")
