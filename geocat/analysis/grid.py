"""A grid of values, as a table, a GIS layer, a raster or a map."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geocat.analysis import grid_options as why
from geocat.analysis.grid_options import REASONS, VALUES, GridOptions, value_named
from geocat.analysis.lattice import Floats, Lattice
from geocat.common.errors import GeocatError
from geocat.common.language import Language
from geocat.common.messages import tr
from geocat.formats.writers import Export, format_of, write
from geocat.regions import Layer
from geocat.results.unified import with_points

_WITHOUT_CELLS = ("csv", "csv-excel", "json", "xlsx", "kml")
_GEOTIFF = ("tif", "tiff", "geotiff", "gtiff")


def is_geotiff(path: str | PathLike[str] | None, to: str | None) -> bool:
    return (to or Path(path or "").suffix[1:]).lower() in _GEOTIFF


@dataclass
class Grid:
    """`Catalog.grid(...)`. The table has a row for each node, eastwards from the south-west."""

    table: pd.DataFrame
    notes: list[str]  # what was left out, and what to beware of
    lattice: Lattice
    options: GridOptions
    years: float  # over which A10 is a rate, at the median node; the column `years` has each one's
    events: pd.DataFrame = field(repr=False)
    layer: Layer = field(repr=False)

    def frame(self) -> gpd.GeoDataFrame:
        """The table with each cell's polygon, or each node's point."""
        if self.options.by_cell:
            return gpd.GeoDataFrame(self.table, geometry=self.lattice.cells(), crs=4326)
        return with_points(self.table)

    def array(self, value: str) -> Floats:
        """One column as rows from south to north, with NaN where there is no value."""
        if (name := value_named(value)) not in self.table:
            raise GeocatError(tr("a radius and nearest events are for a grid by node, not by cell"))
        return self.table[name].to_numpy(float, na_value=np.nan).reshape(self.lattice.shape)

    def reasons(self, value: str | None = None) -> np.ndarray:
        """Like `array`: 0 where nothing is lacking, and else a place in REASONS, from 1."""
        codes = pd.Index(REASONS).get_indexer(self.table["remark"]).reshape(self.lattice.shape) + 1
        if value is None:
            return codes
        if total := {"density": "events", "energy_km2": "energy_j"}.get(value_named(value)):
            lacks = np.isnan(self.array(total))  # else the remark may be of the fit
            codes = np.where(lacks, codes, REASONS.index(why.NO_AREA) + 1)
        return np.where(np.isnan(self.array(value)), codes, 0)

    def export(self, format_name: str) -> Export:
        """For a writer of tables or layers."""
        table = self.table if format_name in _WITHOUT_CELLS else self.frame()
        return Export([table], layer="grid")

    def save(self, path: str | PathLike[str], to: str | None = None) -> list[str]:
        """Write a table, a GIS layer or a GeoTIFF. Returns what the format could not hold.

        A GeoTIFF has a band for the `value` that was asked for, or else for each; then `reason`.
        """
        if not is_geotiff(path, to):
            return write(self.export(format_of(Path(path), to)), path, to)
        from geocat.formats.writers.geotiff import write_geotiff

        only = self.options.shown if self.options.value else None
        bands = {name: self.array(name) for name in VALUES if name in self.table}
        bands = {only: bands[only]} if only else bands
        about = {f"reason_{number}": text for number, text in enumerate(REASONS, 1)}
        about |= {"energy_method": self.options.method, "years": f"{self.years:g}"}
        if selection := self.events.attrs.get("selection"):
            about["selection"] = selection.text(Language("en"))
        steps = self.lattice.longitude_step, self.lattice.latitude_step
        bands["reason"] = self.reasons(only)
        write_geotiff(Path(path), bands, self.lattice.box[:2], steps, about)
        return []

    def plot(
        self, path: str | PathLike[str], lang: str = "en", dpi: int = 300, value: str | None = None
    ) -> None:
        """Draw the map of a value, in the format that the file's extension names."""
        from geocat.common.figures import house_style, save_figure
        from geocat.maps.grid_map import grid_map

        with house_style():
            figure = grid_map(self, value_named(value or self.options.shown), Language(lang))
            save_figure(figure, path, dpi)
