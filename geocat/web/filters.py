"""The filters of `query`, as parameters of a request. None of them can name a file."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

import shapely
from fastapi import Depends, Query
from pydantic import BaseModel, Field, FiniteFloat

from geocat.analysis.selection_words import Selection
from geocat.catalog import Catalog
from geocat.common.errors import GeocatError, unknown
from geocat.common.messages import marked, tr
from geocat.model.event_types import EARTHQUAKE
from geocat.rules import builtin_names
from geocat.store.filters import Filters

_LONGEST_SHAPE, _LONGEST_LINE_DEG = 50_000, 1000
Word = Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")]
Shape = Annotated[str, Field(max_length=_LONGEST_SHAPE)]


class FilterParameters(BaseModel):
    """Each has the meaning of the flag of the same name. Lists may also be joined by commas."""

    region: list[Word] = []
    zone: list[Word] = []
    year: int | None = Field(None, ge=-4000, le=9999)
    start: Word | None = Field(None, description="A year, a date or a time, UTC")
    end: Word | None = Field(None, description="Included: 2016-12 runs to the end of December")
    min_m: FiniteFloat | None = None
    max_m: FiniteFloat | None = None
    min_depth: FiniteFloat | None = None
    max_depth: FiniteFloat | None = None
    agency: list[Word] = []
    type: list[Word] = Field([], description="Event types, or 'all'")
    source: int | None = Field(None, ge=0, lt=2**31)
    bbox: Word | None = Field(None, description="west,south,east,north; it may cross 180°")
    near: Word | None = Field(None, description="latitude,longitude; needs radius_km")
    along: Shape | None = Field(None, description="A line as WKT; needs radius_km")
    radius_km: FiniteFloat | None = None
    within: Shape | None = Field(None, description="A polygon as WKT")
    mainshocks: bool = Field(
        False, description="Only single events and mainshocks; 409 unless /api/clusters is current"
    )
    sort: list[Word] = Field([], description="Such as -m,time")

    def filters(self) -> Filters:
        given = {name: getattr(self, name) for name in FilterParameters.model_fields}
        given = {name: value for name, value in given.items() if value != []}
        parsed: dict[str, Any] = {
            "bbox": numbers(self.bbox, "bbox", 4),
            "near": numbers(self.near, "near", 2),
            "along": _shape(self.along, "along"),
            "within": _shape(self.within, "within"),
        }
        return Filters(**(given | parsed))


class QueryParameters(FilterParameters):
    """All that `query` takes to choose events. A route adds its own parameters in a subclass."""

    limit: int | None = Field(None, ge=0, lt=2**31, description="Only the first so many events")
    rules: Word | None = Field(None, description="A built-in rule set, for this request alone")
    strict: bool = Field(False, description="Leave out the fallback rules")

    def filters(self) -> Filters:
        return replace(super().filters(), limit=self.limit)

    def under(self) -> dict[str, Any]:
        """The keywords `rules` and `strict`."""
        return {"rules": rules_named(self.rules), "strict": self.strict}

    def selection(self, catalog: Catalog, only_earthquakes: bool = False) -> Selection:
        """`only_earthquakes` is for a result that has no other kind unless `type` is given."""
        filters, rules = self.filters(), catalog.rules(rules_named(self.rules))
        if only_earthquakes:
            filters = replace(filters, type=filters.type or EARTHQUAKE)
        return Selection(filters, catalog.layer(rules.layer), rules.name, self.strict)

    def keywords(self) -> dict[str, Any]:
        """For `Catalog.query` and its like."""
        given = {name: one for name, one in vars(self.filters()).items() if one is not None}
        return given | self.under()


def numbers(text: str | None, name: str, count: int) -> list[float] | None:
    """A parameter that holds so many numbers."""
    if text is None:
        return None
    try:
        found = [float(word) for word in text.split(",")]
    except ValueError:
        found = []
    if len(found) != count or not all(abs(number) <= 1e6 for number in found):
        cause = tr("{name} must be {count} numbers, joined by commas", name=name, count=count)
        raise GeocatError(cause)
    return found


def class_starts(text: str | None) -> list[float] | None:
    """The parameter `classes`."""
    return None if text is None else numbers(text, "classes", text.count(",") + 1)


def _shape(text: str | None, name: str) -> shapely.Geometry | None:
    if text is None:
        return None
    shape = None
    if text.isascii() and text.count("(") < 1000:
        with suppress(NotImplementedError):  # curves
            shape = shapely.from_wkt(text, on_invalid="ignore")
    if shape is None or not _is_plain(shape):
        raise GeocatError(tr("{name} must be a shape in WKT", name=name))
    if name == "along" and not shape.length <= _LONGEST_LINE_DEG:
        raise GeocatError(tr("the line is longer than {most} degrees", most=_LONGEST_LINE_DEG))
    return shape


def _is_plain(shape: shapely.Geometry) -> bool:
    """No part of it is empty, or has parts of its own."""
    parts = shapely.get_parts(shape)
    return len(parts) > 0 and not any(one.is_empty or hasattr(one, "geoms") for one in parts)


def rules_named(name: str | None) -> str | None:
    """A built-in set's name, or None for the set in use. `Catalog` would also take a path."""
    if name not in (None, "db", *builtin_names()):
        raise GeocatError(unknown(marked("rule set"), name, ["db", *builtin_names()]))
    return None if name == "db" else name


def _chosen(parameters: Annotated[FilterParameters, Query()]) -> Filters:
    return parameters.filters()


Chosen = Annotated[Filters, Depends(_chosen)]
