"""Telling a corrected copy of an earlier import from a new file, and how each was read."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, text

from geocat.common.files import shown_name
from geocat.common.messages import tr
from geocat.formats.options import as_flags
from geocat.model.bulletin import Bulletin, Source
from geocat.model.lettering import skeleton
from geocat.model.times import as_instants
from geocat.store.bulk import timestamp_text

_SAMPLE = 300


def sample_of(bulletin: Bulletin) -> pd.DataFrame:
    """Evenly spaced events, for `original_of`."""
    preferred = np.flatnonzero(bulletin.origins["preferred"])
    rows = preferred[:: max(1, len(preferred) // _SAMPLE)]
    return bulletin.origins[["time", "latitude", "longitude", "agency"]].take(rows)


def likely_original(connection: Connection, bulletin: Bulletin) -> tuple[int, str] | None:
    (new,) = bulletin.sources
    return original_of(connection, new, sample_of(bulletin), len(bulletin))


def original_of(
    connection: Connection, new: Source, sample: pd.DataFrame, events: int
) -> tuple[int, str] | None:
    """An earlier import of the same layout or name that shares most of its events with this."""
    found = connection.execute(
        text("""
            SELECT source.id, source.name, source.format, source.header, source.events,
                   count(DISTINCT n) AS same_time,
                   count(DISTINCT n) FILTER (WHERE latitude = y AND longitude = x) AS same
            FROM unnest(CAST(:t AS timestamptz[]), CAST(:y AS float8[]), CAST(:x AS float8[]),
                        CAST(:a AS text[])) WITH ORDINALITY AS sample (t, y, x, a, n)
            JOIN geocat.origin ON origin.time = t AND coalesce(origin.agency, '') = a
            JOIN geocat.source ON source.id = origin.source
            WHERE digest <> :digest
            GROUP BY source.id ORDER BY same DESC, source.id
        """),
        {
            "digest": new.digest,
            "t": [timestamp_text(instant) for instant in as_instants(sample["time"])],
            "y": sample["latitude"].tolist(),
            "x": sample["longitude"].tolist(),
            "a": sample["agency"].fillna("").tolist(),
        },
    )
    for old in found:
        same_name = PurePath(old.name).name == PurePath(new.name).name
        same_layout = (old.format, skeleton(old.header)) == (new.format, skeleton(new.header))
        matches = old.same_time if same_name else old.same if same_layout else 0
        if matches / len(sample) * events >= max(events, old.events) / 2:
            return old.id, shown_name(old.name)
    return None


def lacking_options(old: Mapping[str, Any] | None, new: Mapping[str, Any]) -> list[str]:
    """A warning for each option that an import was read with and its replacement is not.

    >>> lacking_options({"timezone": "+7", "agency": "A"}, {"agency": "A"})
    ['the earlier import was read with --timezone +7, and this file without it']
    """
    now = _each_option(new)
    return [
        tr(
            "the earlier import was read with {old}, and this file with {new}",
            old=words,
            new=now[key],
        )
        if key in now
        else tr("the earlier import was read with {old}, and this file without it", old=words)
        for key, words in _each_option(old or {}).items()
        if now.get(key) != words
    ]


def _each_option(options: Mapping[str, Any]) -> dict[tuple[str, str], str]:
    """Each in words, by its name and, for a column's meaning, the column."""
    plain = {
        (name, ""): as_flags({name: value}) for name, value in options.items() if name != "columns"
    }
    return plain | {
        ("columns", key): as_flags({"columns": {key: meaning}})
        for key, meaning in options.get("columns", {}).items()
    }
