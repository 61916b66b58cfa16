"""Finding the events of an import again in its corrected copy."""

from dataclasses import replace

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, func, select

from geocat.model.bulletin import Bulletin
from geocat.store.bulk import copy_out
from geocat.store.content_pairs import WORDS, ContentPairs
from geocat.store.id_pairs import IdPairs
from geocat.store.likeness import Integers
from geocat.store.solutions import IS_IMPORTED
from geocat.store.tables import magnitude, origin

_COLUMNS = ("time", "latitude", "longitude", "depth_km", "source_id", *WORDS)


def earlier_ids(connection: Connection, source_id: int, bulletin: Bulletin) -> pd.DataFrame:
    """For each of the bulletin's events, its `event_id` and `report_id` in an import, or 0."""
    own = (origin.c.source == source_id) & origin.c.preferred
    old = stored_rows(connection, own & IS_IMPORTED)
    corrected = stored_rows(connection, own & ~IS_IMPORTED)
    positions = old[["report_id"]].reset_index(names="old")
    corrected = corrected.merge(positions).drop_duplicates("old", keep="last").set_index("old")
    partner = paired(file_rows(bulletin), old, corrected)
    return old[["event_id", "report_id"]].reindex(partner, fill_value=0).reset_index(drop=True)


def paired(new: pd.DataFrame, old: pd.DataFrame, corrected: pd.DataFrame | None = None) -> Integers:
    """For each new row, the position of the old row that is the same event, or -1 if in doubt.

    The frames are as `file_rows` gives. `corrected` has old rows as an editor changed them,
    labelled by their positions.
    """
    if new.empty or old.empty:
        return np.full(len(new), -1)
    content = ContentPairs(new, old, corrected)
    ids = IdPairs(new, old, content)
    if ids.are_row_numbers or ids.are_of_another_scheme() or ids.are_renumbered():
        return content.partner
    return ids.combined()


def file_rows(bulletin: Bulletin) -> pd.DataFrame:
    """What pairing compares, for each event. Its magnitude is the largest on any scale."""
    origins, magnitudes = bulletin.origins, bulletin.magnitudes
    largest = np.full(len(origins), np.nan)
    np.fmax.at(largest, magnitudes["origin"].to_numpy(), magnitudes["value"].to_numpy())
    sized = replace(bulletin, origins=origins.assign(magnitude=largest))
    rows = pd.concat([sized.preferred_origins(), bulletin.events], axis=1)
    return rows[[*_COLUMNS, "magnitude"]]


def stored_rows(connection: Connection, which: ColumnElement[bool]) -> pd.DataFrame:
    """The same of stored origins, with their `event_id` and `report_id`."""
    largest = select(func.max(magnitude.c.value)).where(magnitude.c.origin_id == origin.c.id)
    query = select(
        *origin.c[(*_COLUMNS, "event_id", "report_id")],
        largest.scalar_subquery().label("magnitude"),
    )
    return copy_out(connection, query.where(which).order_by(origin.c.id))
