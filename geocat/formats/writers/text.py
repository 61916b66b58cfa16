"""CSV and JSON."""

import codecs
from pathlib import Path

import pandas as pd

from geocat.formats import plain_tables
from geocat.formats.russian_tables import with_russian_times
from geocat.formats.writers.export import Export, with_shapes_as_text


def write_csv(export: Export, path: Path) -> None:
    if export.lang == "ru":
        write_excel_csv(export, path)
        return
    with path.open("wb") as file:
        plain_tables.write_csv(map(with_shapes_as_text, export.tables()), file)


def write_excel_csv(export: Export, path: Path) -> None:
    """As Excel expects under Russian settings: a BOM, semicolons and decimal commas."""

    def as_text(table: pd.DataFrame) -> pd.DataFrame:
        table = plain_tables.with_decimal_commas(export.worded(table))
        if export.lang == "ru":
            table = with_russian_times(table)
        return table.set_axis(export.headings(table), axis="columns")

    with path.open("wb") as file:
        file.write(codecs.BOM_UTF8)
        plain_tables.write_csv(map(as_text, export.tables()), file, ";")


def write_json(export: Export, path: Path) -> None:
    with path.open("wb") as file:
        plain_tables.write_json(map(with_shapes_as_text, export.tables()), file)
