"""From a Grid of cells to a Bulletin."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from geocat.errors import GeocatError, listed
from geocat.formats.options import ReadOptions
from geocat.formats.table import words
from geocat.formats.table.grid import Grid
from geocat.formats.table.headings import OTHER, Meaning, meaning_of
from geocat.formats.table.magnitudes import attach_companions, read_magnitudes
from geocat.formats.table.meanings import described, is_geocat_table, named_positions, understand
from geocat.formats.table.origin_times import read_times
from geocat.formats.table.places import read_places
from geocat.model.agencies import agency_code
from geocat.model.bulletin import EVENT_COLUMNS, ORIGIN_COLUMNS, Bulletin, typed_frame
from geocat.model.columns import RESERVED, free_name
from geocat.model.event_types import EARTHQUAKE
from geocat.model.event_types import OTHER as OTHER_EVENT


def assemble(grid: Grid, options: ReadOptions) -> Bulletin:
    """Read every column. Rows with a fault are left out, and listed in the source's `rejects`."""
    meanings = _meanings(grid, options)
    companions = attach_companions(meanings)
    at = {meaning.role: column for column, meaning in enumerate(meanings)}
    grid.source.columns = [(grid.title(n), described(one)) for n, one in enumerate(meanings)]

    time, precision = read_times(grid, meanings, at, options)
    agency = _agency(grid, at, options)
    origins = read_places(grid, meanings, at, options) | {
        "event": np.arange(len(grid)),
        "preferred": True,
        "time": time,
        "time_precision": precision,
        "agency": agency,
        "line": grid.lines,
        "source_row": grid.texts,
    }
    magnitudes = read_magnitudes(grid, meanings, companions, agency, options)

    guarded = is_geocat_table(grid.headings)
    events = {
        role: words.texts(grid.columns[at[role]], guarded) for role in EVENT_COLUMNS if role in at
    }
    kept = [column for column, meaning in enumerate(meanings) if meaning.role == OTHER]
    types = words.event_types(grid.columns[at["event_type"]]) if "event_type" in at else None
    if types is not None and grid.survey.anywhere("unknown event type", types.isna()):
        strange = listed(map(repr, events["event_type"][types.isna()].unique()))
        grid.note(types.isna().to_numpy(), f"unknown event type {strange} became {OTHER_EVENT!r}")
        kept.append(at["event_type"])
    events["event_type"] = EARTHQUAKE if types is None else types.fillna(OTHER_EVENT)

    bulletin = Bulletin(
        typed_frame(EVENT_COLUMNS, events, len(grid)),
        typed_frame(ORIGIN_COLUMNS, origins, len(grid)),
        magnitudes,
        _extras(grid, kept, guarded),
        [grid.source],
    )
    grid.source.rejects += grid.rejects()
    grid.source.rejects_start = "\n".join(filter(None, [grid.source.preamble, grid.source.header]))
    if grid.survey.in_parts:
        return bulletin.keep(~np.isin(np.arange(len(grid)), list(grid.faults)))
    return bulletin.without_rejected(grid.faults)


def _meanings(grid: Grid, options: ReadOptions) -> list[Meaning]:
    named = options.named_columns
    for key, meaning in named.items():
        if not named_positions(grid.headings, {key: meaning}):
            raise GeocatError(
                f"{grid.source.name}: there is no column {key!r}; "
                f"its columns are {listed(map(repr, grid.headings), 30)}"
            )
    meanings = understand(grid.headings, named)
    roles = [meaning.role for meaning in meanings]
    for column, (role, heading) in enumerate(zip(roles, grid.headings, strict=True)):
        if role == "type":
            found = words.role_of_type_column(grid.columns[column], grid.survey, column)
            meanings[column] = Meaning() if found == "event_type" in roles else Meaning(found)
        rival = meaning_of(heading).role
        if role == OTHER and rival in ("latitude", "longitude", "depth_km") and rival in roles:
            grid.source.notes.append(
                f"{rival} was taken from column {roles.index(rival) + 1}, not {column + 1} "
                f"({heading!r}); --column {column + 1}={rival} changes that"
            )
    return meanings


def _agency(grid: Grid, at: Mapping[str, int], options: ReadOptions) -> pd.Series:
    """Each row's agency. --agency fills in where the file names none."""
    default = agency_code(options.agency or "")
    if default is None and "ISC-GEM Global Instrumental" in grid.source.preamble:
        default = "ISC-GEM"
    if "agency" not in at:
        return pd.Series(default, index=pd.RangeIndex(len(grid)), dtype="str")
    written = words.agencies(grid.columns[at["agency"]])
    return written.fillna(default) if default else written


def _extras(grid: Grid, columns: Sequence[int], guarded: bool) -> pd.DataFrame:
    extras: dict[str, pd.Series] = {}
    for column in columns:
        cells = words.texts(grid.columns[column], guarded)
        has_title = grid.title(column) == grid.headings[column]
        if has_title or grid.survey.anywhere(("filled", column), cells.notna()):
            extras[free_name(grid.title(column), [*RESERVED, *extras])] = cells
    return pd.DataFrame(extras, index=pd.RangeIndex(len(grid)))
