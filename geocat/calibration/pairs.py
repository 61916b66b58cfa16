"""Pairs of reported values on two scales. A converted value is never one of a pair."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from geocat.calibration.orthogonal import Errors
from geocat.common.errors import GeocatError, unknown
from geocat.common.messages import marked, tr, trn
from geocat.formats.inputs import inputs
from geocat.formats.table.headings import MAGNITUDE, SIGMA, meaning_of
from geocat.formats.table.numbers import is_nothing, marked_number
from geocat.formats.table.small import filled_rows, small_tables
from geocat.model.agencies import agency_code
from geocat.model.event_types import EARTHQUAKE
from geocat.model.scales import MOMENT, PLAIN_CLASS, SCALES, plausible_range
from geocat.results.unified import Unified
from geocat.rules import in_numpy


@dataclass(frozen=True)
class Axis:
    """One side of the pairs. A moment is taken as lg of N·m."""

    scale: str
    agency: str | None = None

    @classmethod
    def of(cls, written: str, agency: str | None) -> "Axis":
        meaning = meaning_of(written)
        if meaning.role != MAGNITUDE:
            raise GeocatError(unknown(marked("scale"), written, SCALES))
        return cls(meaning.scale, agency_code(agency or meaning.agency))

    def __str__(self) -> str:
        name = "lg M0" if self.scale == MOMENT else self.scale
        return f"{name} ({self.agency})" if self.agency else name

    def reported(self, unified: Unified) -> pd.DataFrame:
        """Each event's preferred instrumental magnitude on this axis, indexed by event."""
        ranked = unified.ranked_magnitudes
        regional = unified.subjects["energy_class"].array.take(ranked["event"].to_numpy())
        fits = (ranked["scale"] == self.scale) | (
            (ranked["scale"] == PLAIN_CLASS) & (regional == self.scale)
        )
        if self.agency:
            fits &= ranked["agency"] == self.agency
        return in_numpy.best_of_each_event(ranked[fits & ~ranked["macroseismic"]])

    def plotted(self, values: pd.Series) -> pd.Series:
        return np.log10(values).round(12) if self.scale == MOMENT else values

    def sigmas(self, unified: Unified) -> pd.Series:
        """The σ of what is `plotted`, indexed by event."""
        best = self.reported(unified)
        return best["sigma"] / (best["value"] * np.log(10) if self.scale == MOMENT else 1)


def errors_of(
    sigmas: pd.DataFrame, x: Axis, y: Axis, variance_ratio: float
) -> tuple[Errors, list[str]]:
    """The columns `x` and `y` with their gaps filled, and what filled them. A σ of 0 is a gap."""
    known = sigmas[["x", "y"]].astype(float).where(lambda table: table > 0)
    usual = known.median()
    if usual.isna().all():
        raise GeocatError(
            tr("no value of {x} or {y} has a σ, so there is nothing to weight by", x=x, y=y)
        )
    usual = usual.fillna(
        {"x": usual["y"] / variance_ratio**0.5, "y": usual["x"] * variance_ratio**0.5}
    )
    notes = [
        tr(
            "values of {scale} with no σ: {n}; they are weighted as σ {sigma:.3g}",
            scale=axis,
            n=known[name].isna().sum(),
            sigma=usual[name],
        )
        for name, axis in (("x", x), ("y", y))
        if known[name].isna().any()
    ]
    filled = known.fillna(usual)
    return (filled["x"].to_numpy(), filled["y"].to_numpy()), notes


def event_pairs(
    unified: Unified, x: Axis, y: Axis, any_type: bool
) -> tuple[pd.DataFrame, list[str]]:
    """`x` and `y` for each event that has both, indexed by event; and what was left out."""
    pairs = pd.DataFrame(
        {name: axis.plotted(axis.reported(unified)["value"]) for name, axis in (("x", x), ("y", y))}
    ).dropna()
    notes = [
        trn(
            "left out {n} event without instrumental values of both {x} and {y}",
            "left out {n} events without instrumental values of both {x} and {y}",
            len(unified) - len(pairs),
            x=x,
            y=y,
        )
    ]
    others = (unified.bulletin.events["event_type"][pairs.index] != EARTHQUAKE) & (not any_type)
    if others.any():
        notes.append(
            trn(
                "left out {n} event that are not earthquakes",
                "left out {n} events that are not earthquakes",
                others.sum(),
            )
        )
    return pairs[~others].sort_index(), notes


def bare_pairs(path: str | PathLike[str], x: Axis, y: Axis) -> pd.DataFrame | None:
    """From a table that has the two scales but no times or places; None if it has not.

    `x_sigma` and `y_sigma` follow `x` and `y`.
    """

    def positions(row: list[str]) -> list[int]:
        scales = [
            meaning_of(cell).scale if meaning_of(cell).role == MAGNITUDE else "" for cell in row
        ]
        return [scales.index(axis.scale) for axis in (x, y) if axis.scale in scales]

    found = []
    for file in inputs(Path(path)):
        for name, rows in small_tables(file, lambda row: len(set(positions(row))) == 2):
            headings = rows[0][1]
            for line, row in filled_rows(name, rows):
                cells = [(headings[n], row[n]) for n in positions(headings)]
                if not any(is_nothing(cell) or cell == "-999" for _, cell in cells):
                    place = tr("{name}, line {line}", name=name, line=line)
                    values = [_value(*pair, place) for pair in cells]
                    found.append([*values, *(_sigma(headings, row, axis) for axis in (x, y))])
    return pd.DataFrame(found, columns=["x", "y", "x_sigma", "y_sigma"]) if found else None


def _sigma(headings: list[str], row: list[str], axis: Axis) -> float:
    """From a column such as ML_sigma. A moment's is taken only in the logarithm."""
    for meaning, cell in zip(map(meaning_of, headings), row, strict=False):
        is_its_own = meaning.role == SIGMA and meaning.scale == axis.scale
        if is_its_own and (axis.scale != MOMENT or meaning.logarithm):
            return number[0] if (number := marked_number(cell)) else np.nan
    return np.nan


def _value(heading: str, cell: str, place: str) -> float:
    meaning, number = meaning_of(heading), marked_number(cell)
    value = number[0] if number else np.nan
    if meaning.scale == MOMENT:
        if meaning.factor is None:
            raise GeocatError(
                tr("{place}: the moment has no unit; head its column M0_Nm or lgM0_Nm", place=place)
            )
        value = (
            (10 ** min(value, 40) if meaning.logarithm else value)
            * meaning.factor
            * 10.0**meaning.power
        )
    low, high = plausible_range(meaning.scale)
    if not low <= value <= high:
        raise GeocatError(
            tr(
                "{place}, column {heading!r}: {cell!r} is not a value of {scale}",
                place=place,
                heading=heading,
                cell=cell,
                scale=meaning.scale,
            )
        )
    return float(np.log10(value)) if meaning.scale == MOMENT else value
