"""Finding the header among a table's first rows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from geocat.errors import GeocatError, listed
from geocat.formats.limits import MOST_COLUMNS
from geocat.formats.table.headings import IGNORED, MAGNITUDE, OTHER, meaning_of
from geocat.formats.table.meanings import is_geocat_table, understand
from geocat.model.encoding import LOST
from geocat.model.lettering import DASHES

SEARCHED_ROWS = 300
NUMBER_START = rf"^[-+({DASHES}]?[.,]?\d"
_NUMBER_START = re.compile(NUMBER_START)
Row = Sequence[str]


class NotACatalogue(GeocatError):
    """A file, sheet or layer in which no catalogue was found."""


@dataclass(frozen=True)
class Header:
    headings: list[str]
    first: int  # the rows that it takes are first..end - 1
    end: int
    score: int
    required: int | None = None  # cells in a row, if fewer than the headings
    rows_may_end_early: bool = True


def find_header(rows: Sequence[Row], named: Mapping[str, str]) -> Header | None:
    """The row, or two rows, that name the most of a catalogue's columns."""
    if any(key.isdecimal() for key in named):
        return _above_first_data_row(rows, named)
    best = None
    for position, row in enumerate(rows):
        if _is_data(row):
            if best:
                break
            continue
        if sum(map(bool, row)) < 2 or len(row) > MOST_COLUMNS:
            continue
        candidates = [(_uncommented(row), position + 1)]
        below = rows[position + 1] if position + 1 < len(rows) else []
        if _continues_header(below, row):
            candidates.insert(0, (_stacked(candidates[0][0], _uncommented(below)), position + 2))
        for headings, end in candidates:
            score = _score(headings, named)
            if score > (best.score if best else 0):
                best = Header(headings, position, end, score)
    return best


def no_header(name: str, rows: Sequence[Row]) -> NotACatalogue:
    """Say why no header was found, and what to do."""
    advice = "name the columns in order, as in --columns date,time,latitude,longitude,depth_km,ML"
    first_data = next((n for n, row in enumerate(rows) if _is_data(row)), len(rows))
    above = [(n, row) for n, row in enumerate(rows[:first_data], 1) if any(row)]
    if not any(map(any, rows)):
        return NotACatalogue(f"{name}: is empty")
    if not above:
        return NotACatalogue(f"{name}: has no header; {advice}")
    line, row = max(above, key=lambda numbered: sum(map(bool, numbered[1])))
    if len(row) > MOST_COLUMNS:
        return NotACatalogue(f"{name}, line {line}: more than {MOST_COLUMNS} columns")
    if sum(LOST in cell or "???" in cell for cell in row) > len(row) / 3:
        return NotACatalogue(
            f"{name}, line {line}: the header is unreadable, because its letters were lost "
            f"when the file was saved in a wrong encoding; {advice}"
        )
    roles = {meaning.role for meaning in understand(row, {})}
    lacking = "latitude and longitude" if roles & {"date", "time", "year"} else "date or time"
    return NotACatalogue(
        f"{name}, line {line}: no catalogue found: there is no {lacking} among the headings "
        f"{listed((repr(cell[:30]) for cell in row if cell), 12)}; "
        f"name a column with --column HEADING=MEANING, or {advice}"
    )


def _is_data(row: Row) -> bool:
    numbers = sum(bool(_NUMBER_START.match(cell)) for cell in row)
    return numbers >= 2 and numbers >= sum(map(bool, row)) / 4


def _uncommented(row: Row) -> list[str]:
    headings = [" ".join(cell.split()) for cell in row]
    if headings and len(headings[0]) > 1:
        headings[0] = headings[0].lstrip("#%! ")
    return headings


def _continues_header(row: Row, above: Row) -> bool:
    """Whether a row is units or sub-headings, and neither data nor a remark."""
    filled = [cell for cell in row if re.search(r"[^\W_]|°", cell)]
    is_remark = len(filled) == 1 and bool(row[0]) and len(row) != len(above)
    has_number = any(_NUMBER_START.match(cell) and not re.match(r"10\^", cell) for cell in row)
    return bool(filled) and not is_remark and not has_number and len(row) <= len(above) + 1


def _stacked(upper: Row, lower: Row) -> list[str]:
    """One heading for each column of a two-row header. An upper cell may span several columns."""
    for row in (lower, upper):
        if is_geocat_table(row):
            return list(row)
    headings, spanning = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        spanning = top or (spanning if bottom else "")
        both = f"{spanning}, {bottom}" if spanning and bottom else spanning or bottom
        top_role = meaning_of(spanning).role
        is_clock_part = bottom.casefold().strip(".") in ("h", "m", "s", "м", "с", "c")
        if top_role in ("time", "date") and (is_clock_part or meaning_of(bottom).role != OTHER):
            # 'Время' over 'ч', 'мин', 'с'; but 'Time' over 'UTC' is one column.
            headings.append(both if meaning_of(bottom).role == "time" == top_role else bottom)
            continue
        # A depth over an unknown unit must not pass for kilometres.
        in_doubt = top and top_role == "depth_km" and meaning_of(top).factor is None
        options = [both] if in_doubt else [both, bottom, top]
        headings.append(next((text for text in options if meaning_of(text).role != OTHER), both))
    return headings


def _score(headings: Row, named: Mapping[str, str]) -> int:
    roles = [meaning.role for meaning in understand(headings, named)]
    has_time = {"date", "time", "year"} & set(roles)
    has_substance = {"latitude", "longitude", MAGNITUDE} & set(roles)
    return sum(role not in (OTHER, IGNORED) for role in roles) if has_time and has_substance else 0


def _above_first_data_row(rows: Sequence[Row], named: Mapping[str, str]) -> Header | None:
    """With columns named by number, the header is whatever stands over the data, if anything."""
    width = max(int(key) for key in named if key.isdecimal())
    data = next((n for n, row in enumerate(rows) if _is_data(row) and len(row) >= width), None)
    if data is None:
        return None
    above = next((n for n in reversed(range(data)) if len(rows[n]) >= width), None)
    if above is None or _is_data(rows[above]):
        headings, first, end = [""] * len(rows[data]), 0, 0
    else:
        headings, first, end = _uncommented(rows[above]), above, above + 1
    numbers = sum(bool(re.fullmatch(r"[-+]?\d[\d.,:/T Z-]*", cell)) for cell in rows[data])
    return Header(headings, first, end, 1 + numbers) if _score(headings, named) else None
