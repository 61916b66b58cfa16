"""Excel workbooks, with real numbers and dates."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import XlsxFileError

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.formats.plain_tables import cell_texts
from geocat.formats.writers.export import CUT_TO_MILLISECONDS, Export
from geocat.model.times import as_instants, iso_text

_MOST_ROWS, _LONGEST_TEXT = 1_048_575, 32_767
# Excel's calendar starts in 1900, and has a 29 February in that year.
_FIRST_DATE, _SERIAL_ZERO = np.datetime64("1900-03-01", "us"), np.datetime64("1899-12-30", "us")
_TIME_FORMAT = "yyyy-mm-dd hh:mm:ss.0"
_RUSSIAN_TIME_FORMAT = r"dd\.mm\.yyyy hh:mm:ss.0"


def write_xlsx(export: Export, path: Path) -> None:
    table = export.worded(export.table())
    table = table.set_axis(export.headings(table), axis="columns")
    if export.lang == "ru":
        times = dict.fromkeys(table.select_dtypes("datetimetz"), _RUSSIAN_TIME_FORMAT)
        write_sheets({"Каталог": table}, path, export, times)
    else:
        write_sheets({"catalogue": table}, path, export)


def write_sheets(
    sheets: Mapping[str, pd.DataFrame],
    path: Path,
    export: Export,
    patterns: Mapping[str, str] | None = None,
) -> None:
    """`patterns` are Excel's number formats, by the column's name."""
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as book:
            for title, table in sheets.items():
                _write_sheet(book, book.add_worksheet(title), table, export, patterns or {})
    except XlsxFileError as error:
        raise OSError(str(error)) from error


def _write_sheet(
    book: Any, sheet: Any, table: pd.DataFrame, export: Export, patterns: Mapping[str, str]
) -> None:
    if len(table) > _MOST_ROWS:
        raise GeocatError(
            tr(
                "a sheet holds {most} rows, and there are {rows}; use CSV",
                most=_MOST_ROWS,
                rows=len(table),
            )
        )
    bold, columns, styles = book.add_format({"bold": True}), [], []
    for number, (name, values) in enumerate(table.items()):
        is_time = isinstance(values.dtype, pd.DatetimeTZDtype)
        pattern = _TIME_FORMAT if is_time else "0.0" if name in ("m", "M расчётная") else None
        pattern = patterns.get(name, pattern)
        styles.append(book.add_format({"num_format": pattern}) if pattern else None)
        columns.append(_times(values, export) if is_time else _cells(values, export))
        longest = max(map(len, cell_texts(values.head(200)).to_pylist()), default=0)
        widest = 12 if pd.api.types.is_numeric_dtype(values) else 40
        sheet.set_column(number, number, max(len(name) + 3, min(longest + 1, widest)))
        sheet.write_string(0, number, name, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
    for row, cells in enumerate(zip(*columns, strict=True), 1):
        for number, cell in enumerate(cells):
            # By type, since `write` would turn '=1+1' into a formula and an address into a link.
            if isinstance(cell, str):
                sheet.write_string(row, number, cell)
            elif isinstance(cell, bool):
                sheet.write_boolean(row, number, cell)
            elif cell is not None:
                sheet.write_number(row, number, cell, styles[number])


def _cells(values: pd.Series, export: Export) -> list[Any]:
    if pd.api.types.is_numeric_dtype(values):
        return values.astype(object).where(np.isfinite(values.astype(float)), None).tolist()
    texts = cell_texts(values).to_pylist()
    cut = sum(len(text) > _LONGEST_TEXT for text in texts)
    export.lose(tr("texts cut to Excel's {most} characters", most=_LONGEST_TEXT), cut)
    return [text[:_LONGEST_TEXT] or None for text in texts]


def _times(values: pd.Series, export: Export) -> list[Any]:
    instants = as_instants(values)
    early = instants < _FIRST_DATE
    export.lose(tr("dates before March 1900 written as text, as Excel has none"), early.sum())
    # Excel would round, and could move an event into the next year.
    whole = instants.astype("datetime64[ms]")
    export.lose(tr(CUT_TO_MILLISECONDS), ((whole < instants) & ~early).sum())
    cells = ((whole - _SERIAL_ZERO) / np.timedelta64(1, "D")).astype(object)
    cells[early] = iso_text(values[early]).to_numpy()
    cells[np.isnat(instants)] = None
    return cells.tolist()
