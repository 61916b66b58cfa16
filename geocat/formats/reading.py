"""From files to Bulletins."""

import hashlib
import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from geocat.errors import GeocatError, GeocatWarning, counted
from geocat.files import read_bytes
from geocat.formats.options import ReadOptions
from geocat.formats.table import delimited, workbook
from geocat.formats.table.assemble import assemble
from geocat.formats.table.header import NotACatalogue
from geocat.model.bulletin import Bulletin, Source, joined
from geocat.model.encoding import decode

Files = str | PathLike[str] | Iterable[str | PathLike[str]]
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(files: Files, **options: Any) -> Bulletin:
    """Read one catalogue file or several. Keywords are the fields of `ReadOptions`.

    Bad rows are left out with a GeocatWarning, and listed in the result's `rejects`.
    """
    bulletin = joined(read_each(files, ReadOptions(**options)))
    warn_of_rejects(bulletin)
    return bulletin


def warn_of_rejects(bulletin: Bulletin) -> None:
    if rejects := bulletin.rejects:
        text = f"{counted(len(rejects), 'bad row')} left out; the first is {rejects[0]}"
        warnings.warn(text, GeocatWarning, stacklevel=3)


def read_each(files: Files, options: ReadOptions) -> list[Bulletin]:
    """A Bulletin for each file, and for each sheet that holds a catalogue."""
    paths = [files] if isinstance(files, str | PathLike) else list(files)
    if not paths:
        raise GeocatError("no files were given")
    return [one for path in paths for one in _read_data(read_bytes(Path(path)), str(path), options)]


def _read_data(data: bytes, name: str, options: ReadOptions) -> list[Bulletin]:
    if data.startswith(_WORKBOOK_STARTS):
        return _read_workbook(data, name, options)
    decoded = decode(data, name, options.encoding)
    source = Source(name, "", _digest(decoded.text), notes=[decoded.note] if decoded.note else [])
    return [assemble(delimited.read_grid(decoded.text, source, options.named_columns), options)]


def _read_workbook(data: bytes, name: str, options: ReadOptions) -> list[Bulletin]:
    bulletins, refusals = [], []
    for title, rows in workbook.sheets(data, name):
        source = Source(f"{name}[{title}]", "workbook", _digest(repr(rows)))
        try:
            grid = workbook.read_grid(rows, source, options.named_columns)
            bulletins.append(assemble(grid, options))
        except NotACatalogue as refusal:
            if any(map(any, rows)):
                refusals.append(str(refusal))
    if not bulletins:
        raise NotACatalogue("\n".join(refusals) or f"{name}: is empty")
    bulletins[0].sources[0].notes += [f"skipped {refusal}" for refusal in refusals]
    return bulletins


def _digest(text: str) -> str:
    return hashlib.sha256(text.rstrip().encode()).hexdigest()
