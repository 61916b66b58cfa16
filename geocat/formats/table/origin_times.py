"""Origin times from a table's date and time columns."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import nan
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geocat.errors import GeocatError
from geocat.formats.options import ReadOptions
from geocat.formats.table import dates
from geocat.formats.table.dates import Written
from geocat.formats.table.grid import Grid, Mask, as_mask, by_distinct_value
from geocat.formats.table.headings import LOCAL_TIME, Meaning
from geocat.formats.table.numbers import (
    Parsed,
    is_nothing,
    marked_number,
    parse_numbers,
    read_numbers,
)
from geocat.model import times
from geocat.model.times import PRECISIONS, Floats, Instants
from geocat.threads import mapped

Parts = dict[str, Floats]  # by the fields of Written
_ISO = r"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,20})?Z?$"
_ISO_SPANS = ((0, 4), (5, 7), (8, 10), (11, 13), (14, 16), (17, 40))
_CLOCK_PARTS = PRECISIONS[3:]
_SERIAL_ZERO = np.datetime64("1899-12-30", "us")
_LAST_SERIAL, _LAST_YEAR = 80_000, 2200


def read_times(
    grid: Grid, meanings: Sequence[Meaning], at: Mapping[str, int], options: ReadOptions
) -> tuple[pd.Series, pd.Series]:
    """Each row's time in UTC and its precision. `at` gives the column of each role."""
    used = [role for role in ("date", "time", *PRECISIONS) if role in at]
    parts = {name: np.full(len(grid), nan) for name in Written._fields}
    blame: dict[str, int] = {}
    for role in used:
        column = at[role]
        if role in ("date", "time") or (role == "year" and "month" not in at):
            is_clock = role == "time" and ("date" in at or "day" in at)
            given = _cell_parts(grid, column, is_clock)
            _settle_order(grid, column, given, options.date_order or meanings[column].date_order)
        else:
            given = {role: _part(grid, column, role)}
        _merge(grid, column, parts, given)
        blame |= {name: column for name, values in given.items() if not np.isnan(values).all()}

    composed = times.compose(parts)
    for name, rows, cause in composed.faults:
        grid.fault(rows, blame.get(name, at[used[0]]), cause)
    grid.note(composed.ignored, "parts of the time after a missing one were left out")
    precision = pd.Series(composed.precision, dtype="str")
    timed = precision.isin(_CLOCK_PARTS).to_numpy()
    instants = composed.instants - times.seconds_span(np.nan_to_num(parts["offset"]) * timed)

    zoned = next((at[role] for role in reversed(used) if meanings[at[role]].zone), None)
    zone = options.timezone or (meanings[zoned].zone if zoned is not None else "")
    plain = timed & np.isnan(parts["offset"])
    if zone == LOCAL_TIME and zoned is not None and plain.any():
        cause = "the heading says that this is local time; give its zone, as in --timezone +3"
        raise grid.refusal(plain, zoned, f"{cause} or --timezone Asia/Almaty")
    if zone and plain.any():
        instants[plain] = _to_utc(instants[plain], zone)
        cause = f"clocks changed in {zone}, so this time is not one moment; add its UTC offset"
        grid.fault(plain & np.isnat(instants), blame["hour"], cause)
    if "time_precision" in at:
        stated = pd.Series(grid.columns[at["time_precision"]], dtype="str").str.lower()
        precision = stated.where(stated.isin(PRECISIONS), precision)
    return times.as_series(instants), precision


def _part(grid: Grid, column: int, role: str) -> Floats:
    def unusual(cell: str) -> Parsed | None:
        number = None
        if role == "month":
            number = dates.month_number(cell)
        elif role == "year" and (written := dates.parse_date(cell)) and np.isnan(written.month):
            number = written.year
        return marked_number(cell) if number is None else (number, nan, 0)

    if role == "year":  # a spreadsheet may have grouped the digits: 1,475
        grouped = r"^([12])[ ,.\x{a0}\x{202f}](\d{3})$"
        grid.columns[column] = pc.replace_substring_regex(grid.columns[column], grouped, r"\1\2")
    values = read_numbers(grid, column, unusual).values
    short, full = (values >= 0) & (values < 100), (values < 0) | (values >= 100)
    if role == "year" and grid.survey.ask("century", lambda a, b: a > 0 and not b, short, full):
        grid.refuse_in_doubt(short, column, "the century is not given; write years in full")
    return values


def _merge(grid: Grid, column: int, parts: Parts, given: Parts) -> None:
    if "hour" in given and not all(np.isnan(parts[name]).all() for name in _CLOCK_PARTS):
        # A spreadsheet writes a date alone as midnight, and the clock has a column of its own.
        midnight = np.nansum([parts[name] for name in _CLOCK_PARTS], axis=0) == 0
        for name in _CLOCK_PARTS:
            parts[name][midnight & ~np.isnan(given["hour"])] = nan
    for name, values in given.items():
        if np.isnan(parts[name]).all():
            parts[name] = values
            continue
        if name in PRECISIONS:
            differs = np.abs(parts[name] - values) >= 1
            grid.fault(differs, column, f"another column gives a different {name}")
        parts[name] = np.where(np.isnan(values), parts[name], values)


def _cell_parts(grid: Grid, column: int, is_clock: bool) -> Parts:
    cells = grid.columns[column]
    parts = {name: np.full(len(cells), nan) for name in Written._fields}
    done = as_mask(pc.match_substring_regex(cells, _ISO))
    # Slicing is several times quicker than a regular expression's groups.
    iso = cells.filter(done)
    digits = pc.ascii_rtrim(iso, "Z").cast(pa.large_binary())
    numbers = mapped(lambda span: pc.binary_slice(digits, *span).cast(pa.float64()), _ISO_SPANS)
    for name, values in zip(PRECISIONS, numbers, strict=True):
        parts[name][done] = values
    parts["offset"][done] = np.where(as_mask(pc.ends_with(iso, "Z")), 0, nan)
    if done.all():
        return parts

    done |= _numeric_parts(grid, column, is_clock, parts)
    short = as_mask(pc.match_substring_regex(cells, dates.SHORT_YEAR)) & (not is_clock)
    grid.fault(short, column, "the century is not given; write the year in full")

    def parse(cell: str) -> Written | None:
        if is_nothing(cell) or cell == "-999":
            return Written()
        return (dates.parse_clock(cell) if is_clock else None) or dates.parse_date(cell)

    results, positions = by_distinct_value(cells.filter(~done), parse)
    table = np.array([result or Written() for result in results]).reshape(-1, len(parts))
    for name, values in zip(parts, table.T, strict=True):
        parts[name][~done] = values[positions]
    bad = np.zeros(len(cells), bool)
    bad[~done] = np.array([result is None for result in results], bool)[positions]
    grid.fault(bad, column, "not a time of day" if is_clock else "not a date")
    return parts


def _numeric_parts(grid: Grid, column: int, is_clock: bool, parts: Parts) -> Mask:
    """Read spreadsheet serials, decimal years and Unix times. Returns the rows that were such."""
    cells = grid.columns[column]
    numeric = as_mask(pc.match_substring_regex(cells, r"^\d+([.,]\d+)?([eE]-\d+)?$"))
    numbers = np.full(len(cells), nan)
    numbers[numeric] = parse_numbers(cells.filter(numeric)).values
    fractional = numbers % 1 > 0
    instants = np.full(len(cells), np.datetime64("NaT", "us"))
    if is_clock:
        serial = as_mask(pc.match_substring_regex(cells, r"^0$|^0[.,]|[eE]")) & (numbers < 1)
        has_day = np.zeros(len(cells), bool)
    else:
        sure_serials = (numbers > times.LATEST_YEAR) & (numbers < _LAST_SERIAL)
        has_serials = grid.survey.anywhere(("serials", column), sure_serials, numeric)
        serial = has_serials & (numbers < _LAST_SERIAL) & (fractional | (numbers > _LAST_YEAR))
        doubtful = has_serials & ~serial & (numbers <= _LAST_YEAR)
        grid.fault(doubtful, column, "may be a year or a spreadsheet's day number; write a date")
        in_year = ~serial & fractional & (numbers >= 100) & (numbers < _LAST_YEAR)
        # 1911.01 may be January 1911; a decimal year has more digits.
        long = numeric & as_mask(pc.match_substring_regex(cells, r"[.,]\d{3}"))
        in_year &= grid.survey.anywhere(("decimal years", column), long, in_year)
        instants[in_year] = times.from_decimal_years(numbers[in_year])
        for digits, per_second in ((10, 1), (13, 1000)):
            unix = (numbers >= 10 ** (digits - 1)) & (numbers < 1.9 * 10 ** (digits - 1))
            instants[unix] = np.datetime64(0, "us") + times.seconds_span(numbers[unix] / per_second)
        has_day = ~np.isnat(instants) | serial
    day_seconds = np.round(numbers[serial] * 86400, 3)
    instants[serial] = _SERIAL_ZERO + times.seconds_span(day_seconds)

    done = ~np.isnat(instants)
    # A whole serial is midnight if others in the column have a time, and else just a day.
    timed = is_clock or grid.survey.anywhere(("timed", column), serial & fractional, serial)
    has_clock = done & (timed | ~serial)
    for name, values in times.decompose(instants).items():
        rows = has_clock if name in _CLOCK_PARTS else has_day
        parts[name][rows] = values[rows]
    return done


def _settle_order(grid: Grid, column: int, parts: Parts, stated: str | None) -> None:
    """Decide from the whole column whether 01/02/2020 starts with its day or its month."""
    first, second = parts["day"], parts["month"]
    for style in (dates.OPEN, dates.DOTTED):
        rows = parts["order"] == style
        evidence = rows if style == dates.DOTTED else parts["order"] > 0
        day_first = evidence & (first > 12) & (second <= 12)
        month_first = evidence & (second > 12) & (first <= 12)
        unclear = rows & (first != second) & (first <= 12) & (second <= 12)
        judge, counts = partial(_order_shown, style), (day_first, month_first, unclear)
        order = stated or grid.survey.ask(("order", column, style), judge, *counts, matters=rows)
        if order is None and rows.any():
            grid.refuse_in_doubt(
                unclear if unclear.any() else rows,
                column,
                "the column does not show whether the day or the month comes first; "
                "say which with --date-order dmy or --date-order mdy",
            )
        if order == "mdy":
            first[rows], second[rows] = second[rows], first[rows]


def _order_shown(style: int, day_first: int, month_first: int, unclear: int) -> str | None:
    # One slip among many dates is a bad row; more than that is a column in two orders.
    clear = max(day_first, month_first) > 9 * min(day_first, month_first)
    dotted_default = style == dates.DOTTED and not month_first
    if (unclear or (day_first and month_first)) and not (clear or dotted_default):
        return None
    return "mdy" if month_first > day_first else "dmy"


def _to_utc(local: Instants, zone: str) -> Instants:
    offset = dates.utc_offset(f"+{zone}" if zone[0].isdigit() else zone)
    if offset is not None:
        return local - np.timedelta64(int(offset), "s")
    try:
        rules = ZoneInfo(zone)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise GeocatError(
            f"unknown time zone {zone!r}; give an offset such as +3, or a name such as Asia/Almaty"
        ) from error
    placed = pd.Series(local).dt.tz_localize(rules, ambiguous="NaT", nonexistent="NaT")
    return times.as_instants(placed.dt.tz_convert("UTC"))
