"""Sending events, or any table, to the screen or to a file."""

import shutil
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from geocat.cli.console import EVENT_OVERVIEW, print_table, tell
from geocat.cli.options import FormatOption, OutputOption, numbers
from geocat.errors import GeocatError, counted

if TYPE_CHECKING:
    from geocat.unified import Unified


@dataclass
class OutputFlags:
    output: OutputOption = None
    to: Annotated[
        str | None,
        Option(
            metavar="FORMAT",
            help="csv, json, xlsx, geojson, gpkg, shp, parquet, kml, quakeml, hmtk, zmap or fdsn. "
            "The default follows the output's extension.",
        ),
    ] = None
    format: FormatOption = None

    def emit_events(
        self, parts: Iterable["Unified"], classes: str | None, origins: bool = False
    ) -> None:
        from geocat.model.classes import Classes

        grades = Classes.of(numbers(classes, "--classes"))
        self.emit(parts, () if origins else EVENT_OVERVIEW, classes=grades, origins=origins)

    def emit(self, parts: Iterable[Any], overview: tuple[str, ...] = (), **settings: Any) -> None:
        from geocat.formats.writers import Export, format_of, write
        from geocat.formats.writers.export import with_shapes_as_text

        export = Export(parts, **settings)
        if self.output and str(self.output) != "-":
            to = self.to or (self.format if self.format != "table" else None)
            notes = write(export, self.output, to)
            tell(f"wrote {counted(export.rows, 'row')} to {self.output}", *notes)
        elif self.to is None:
            print_table(map(with_shapes_as_text, export.tables()), self.format, overview)
        elif format_of(None, self.to) == "shp":
            raise GeocatError("a Shapefile is several files, so it needs -o")
        else:
            with tempfile.TemporaryDirectory() as folder:
                tell(*write(export, Path(folder, "events"), self.to))
                with Path(folder, "events").open("rb") as file:
                    shutil.copyfileobj(file, sys.stdout.buffer)
                sys.stdout.buffer.flush()
