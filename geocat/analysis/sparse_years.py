"""The empty years of sparse lists, such as historical ones, which were most likely quiet.

The guess of coverage leaves out every empty year. A step of completeness says that large events
were on record then, so under it these years count; else their rate would be many times too high.
"""

import numpy as np
from sqlalchemy import Connection, func, select

from geocat.analysis.doubts import SPARSE_A_YEAR
from geocat.analysis.spans import Covered, Spans, in_any
from geocat.model.coverage import years_of
from geocat.model.times import EARLIEST_YEAR
from geocat.regions import Layer
from geocat.rules import RuleSet
from geocat.store.coverage import covered_by
from geocat.store.tables import origin


def sparse_years(
    connection: Connection, layer: Layer, rules: RuleSet, source: int | None
) -> Covered:
    """By region. Years that a person has stated stay as they are."""
    found: dict[str | None, Spans] = {}
    for number, one in covered_by(connection, layer, rules, source).items():
        if one.years_stated or len(one.spans) < 2:
            continue
        yearly = _yearly_events(connection, number)
        starts, ends = years_of(one.spans).T
        is_sparse = [yearly.get(year, 0) <= SPARSE_A_YEAR for year in ends[:-1] - 1]
        gaps = np.column_stack([ends[:-1], starts[1:]])[is_sparse].tolist()
        if is_sparse[0]:
            gaps.append((EARLIEST_YEAR, starts[0] + 1))
        for region in one.regions if gaps else ():
            found[region] = in_any([found.get(region, Spans()), Spans.of(gaps)])
    return found


def _yearly_events(connection: Connection, source: int) -> dict[int, int]:
    year = func.date_part("year", origin.c.time).label("year")
    query = select(year, func.count()).where(origin.c.source == source, origin.c.preferred)
    rows = connection.execute(query.group_by(year))
    return {int(one) + (one < 0): count for one, count in rows}  # PostgreSQL has no year 0
