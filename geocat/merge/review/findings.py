"""The rows that every check gives."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any

import pandas as pd

from geocat.common.messages import tr
from geocat.model.times import as_instants

KEY_PATTERN = "[a-z-]{1,20}:[0-9a-f]{16}|decision:[0-9]{1,10}"
_LOST_DECISION = 3.0  # the severity of the closest pair


def found(
    kind: str,
    rows: pd.DataFrame,
    severity: Any,
    details: Sequence[str],
    about: Sequence[str] | None = None,
    topic: str | None = None,
    **more: Any,
) -> pd.DataFrame:
    """A finding for each row. Its key is made of `topic` and `about`: the kind and the solution.

    A key holds no id of the database, so it is the same after a merge, a restore or a new import.
    Nor does it hold a file's id, which may be a row number. A finding about two solutions gives
    the second as `other_solution`.
    """
    own = solutions(rows)
    about = own if about is None else about
    table = {
        "kind": kind,
        "severity": severity,
        "event_id": rows["event_id"],
        "detail": list(details),
        "key": keys(topic or kind, about),
        "about": list(about),
        "solution": own,
    }
    return pd.DataFrame(table | more, index=rows.index)


def keys(topic: str, about: Sequence[str]) -> list[str]:
    prefix = topic.replace(" ", "-")
    return [f"{prefix}:{sha256(one.encode()).hexdigest()[:16]}" for one in about]


def solutions(rows: pd.DataFrame, suffix: str = "") -> list[str]:
    """What each row's solution says, as text. A former key had the file's id at its end."""
    times = as_instants(rows[f"time{suffix}"]).astype("int64").tolist()
    place = rows[[f"{name}{suffix}" for name in ("latitude", "longitude", "depth_km")]]
    agencies = rows[f"agency{suffix}"].fillna("")
    return [
        f"{time} {y:.5f} {x:.5f} {depth:.3f} {agency} "
        for time, (y, x, depth), agency in zip(
            times, place.to_numpy(float).tolist(), agencies.tolist(), strict=True
        )
    ]


def both_solutions(rows: pd.DataFrame, suffix: str) -> list[str]:
    """The same text whichever of the two comes first."""
    return list(map(in_any_order, solutions(rows), solutions(rows, suffix)))


def in_any_order(first: str, second: str) -> str:
    return " and ".join(sorted((first, second)))


def who(agency: Any, source_id: Any) -> str:
    words = [agency if pd.notna(agency) else "", f"id {source_id}" if pd.notna(source_id) else ""]
    return " ".join(filter(None, words)) or tr("a solution")


def lost_decisions(orphans: pd.DataFrame) -> pd.DataFrame:
    """The rows of `journal.orphaned` as findings. Their events may be gone, and pass any filter."""
    keys = [f"decision:{number}" for number in orphans["decision"]]
    precision = pd.Series("second", orphans.index, "str").where(orphans["time"].notna())
    return orphans.assign(
        kind="decision", severity=_LOST_DECISION, time_precision=precision, key=keys
    )
