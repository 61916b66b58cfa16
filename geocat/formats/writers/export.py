"""What a writer is given."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from geocat.errors import GeocatError
from geocat.model.classes import Classes
from geocat.model.columns import RESERVED

if TYPE_CHECKING:
    from geocat.unified import Unified

_PLAIN_NUMBER = r"-?(0|[1-9]\d{0,8})(\.\d{1,6})?"


@dataclass
class Export:
    """Parts of one table, read once. Each is events, or a plain table with perhaps a `geometry`."""

    parts: Iterable["Unified | pd.DataFrame"]
    classes: Classes = field(default_factory=Classes)
    origins: bool = False
    rows: int = 0  # handed out so far
    losses: Counter[str] = field(default_factory=Counter)

    def tables(self) -> Iterator[pd.DataFrame]:
        for part in self.parts:
            if not isinstance(part, pd.DataFrame):
                part = part.origin_table() if self.origins else part.table(self.classes)
            self.rows += len(part)
            yield part

    def table(self) -> pd.DataFrame:
        return pd.concat(self.tables(), ignore_index=True)

    def events(self, format_name: str) -> Iterator["Unified"]:
        for part in self.parts:
            if self.origins or isinstance(part, pd.DataFrame):
                raise GeocatError(f"{format_name} holds only events; choose a table or GIS format")
            self.rows += len(part)
            yield part

    def lose(self, what: str, count: int) -> None:
        if count:
            self.losses[what] += int(count)

    def leave_out(self, events: "Unified", format_name: str, early: bool = True) -> np.ndarray:
        """The events that a format with a place and a calendar date can hold."""
        unplaced = events.origins["latitude"].isna().to_numpy()
        too_early = early & (events.origins["time"].dt.year < 1).to_numpy() & ~unplaced
        self.lose(f"events left out, as {format_name} needs a location", unplaced.sum())
        self.lose(f"events left out, as {format_name} cannot hold a BC date", too_early.sum())
        self.rows -= int((unplaced | too_early).sum())
        return ~(unplaced | too_early)

    def notes(self) -> list[str]:
        return [f"{what}: {count}" for what, count in self.losses.items()]


def shapes_of(table: pd.DataFrame) -> np.ndarray:
    """The table's geometry, or else points from its latitude and longitude."""
    if "geometry" in table:
        return table["geometry"].to_numpy()
    if not {"latitude", "longitude"} <= set(table):
        raise GeocatError("a GIS format needs a geometry column, or latitude and longitude")
    points = shapely.points(table["longitude"].astype(float), table["latitude"].astype(float))
    points[table["latitude"].isna()] = None
    return points


def without_shapes(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(table.drop(columns="geometry", errors="ignore"))


def with_shapes_as_text(table: pd.DataFrame) -> pd.DataFrame:
    if "geometry" not in table:
        return table
    text = shapely.to_wkt(table["geometry"].to_numpy(), rounding_precision=-1)
    return without_shapes(table).assign(geometry=pd.array(text, "str"))


def with_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """A file's own columns are kept as text; those that hold only plain numbers become numbers."""
    numbers = {
        name: cells.astype(float)
        for name, cells in table.items()
        if name not in RESERVED
        and cells.dtype == "str"
        and cells.notna().any()
        and cells.dropna().str.fullmatch(_PLAIN_NUMBER).all()
    }
    return pd.DataFrame({**table, **numbers}, index=table.index)
