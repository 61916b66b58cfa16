"""CSV and JSON."""

from pathlib import Path

from geocat.formats import plain_tables
from geocat.formats.writers.export import Export, with_shapes_as_text


def write_csv(export: Export, path: Path) -> None:
    with path.open("wb") as file:
        plain_tables.write_csv(map(with_shapes_as_text, export.tables()), file)


def write_json(export: Export, path: Path) -> None:
    with path.open("wb") as file:
        plain_tables.write_json(map(with_shapes_as_text, export.tables()), file)
