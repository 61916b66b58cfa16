"""Finding rules that can never give an M."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from geocat.common.messages import tr
from geocat.model.scales import MOMENT, plausible_range
from geocat.regions import Layer
from geocat.rules.formula import Interval
from geocat.rules.ruleset import Rule

_DEPTHS = np.array([-10, 0, 1, 5, 10, 33, 100, 300, 800.0])


def line_of(rule: Rule) -> str:
    return rule.place_text().rpartition(", ")[2]


def why_never_applies(
    rule: Rule, earlier: Sequence[Rule], layer: Layer, name_of: Callable[[Rule], str] = line_of
) -> str | None:
    """The cause, or None if some event can reach the rule.

    Conditions are intervals, so it is enough to try values on both sides of every limit.
    """
    places = [place for place in places_of(layer) if holds_for(rule, *place)]
    if not places:
        return tr("its zone is not in its region")
    if rule.condition.year.low > rule.condition.year.high:
        return tr("no year meets {condition!r}", condition=rule.condition.text)
    rivals = [
        other
        for other in earlier
        # A fallback rule hides no other kind of rule, since --strict leaves it out.
        if (other.scale, other.via) == (rule.scale, rule.via) and other.fallback <= rule.fallback
        if other.takes_own_m <= rule.takes_own_m
    ]
    low, high = plausible_range(rule.scale)
    spread = np.geomspace(low, high, 25) if rule.scale == MOMENT else np.linspace(low, high, 31)
    if _is_plainly_reached(rule, rivals, places[0], spread):
        return None
    inputs = _samples(spread, [other.condition.x for other in (rule, *rivals)])
    depths = _samples(_DEPTHS, [other.condition.h for other in (rule, *rivals)])
    x, h = np.meshgrid(inputs, [*depths, np.nan])
    if not rule.condition.holds(x, h).any():
        return tr(
            "no {scale} and depth meet {condition!r}",
            scale=rule.scale,
            condition=rule.condition.text,
        )
    gives = np.isfinite(rule.result(x, h))
    if not gives.any():
        return tr("the formula has no value wherever its condition holds")

    hiders: dict[str, None] = {}
    tried: set[tuple[int, ...]] = set()
    cases = product(places, rule.agencies or [""], rule.event_types or [""], _years(rule, rivals))
    for place, agency, kind, year in cases:
        present = _rivals_in(rivals, year, *place, agency, kind)
        if (same := tuple(map(id, present))) in tried:
            continue
        tried.add(same)
        left = gives.copy()
        for other in present:
            fits = other.condition.h.holds(np.nan_to_num(h[:, :1])) & other.condition.x.holds(
                inputs
            )
            cells = np.flatnonzero(left & fits)
            taken = cells[np.isfinite(other.result(x.ravel()[cells], h.ravel()[cells]))]
            if len(taken):
                left.ravel()[taken] = False
                hiders[name_of(other)] = None
                if not left.any():
                    break
        else:
            return None
    return tr("earlier rules take every event that it could ({lines})", lines=", ".join(hiders))


def _is_plainly_reached(
    rule: Rule, rivals: Sequence[Rule], place: tuple[str, str], spread: NDArray[np.float64]
) -> bool:
    """Whether one of a few trial events meets no rival's condition, as is so for most rules."""
    own = rule.condition
    x, h = np.meshgrid(_samples(spread, [own.x]), _samples(_DEPTHS, [own.h]))
    gives = np.isfinite(rule.result(x, h))
    x, h = x[gives, None], h[gives, None]
    case = (*place, (*rule.agencies, "")[0], (*rule.event_types, "")[0])
    for year in {own.year.low, own.year.high}:
        conditions = (other.condition for other in _rivals_in(rivals, year, *case))
        limits = [(one.x.low, one.x.high, one.h.low, one.h.high) for one in conditions]
        low, high, top, bottom = np.reshape(limits, (-1, 4)).T
        if not ((low <= x) & (x <= high) & (top <= h) & (h <= bottom)).any(axis=1).all():
            return True
    return False


def _rivals_in(rivals: Sequence[Rule], year: float, *values: str) -> list[Rule]:
    return [
        other
        for other in rivals
        if other.condition.year.low <= year <= other.condition.year.high
        and holds_for(other, *values)
    ]


def _years(rule: Rule, rivals: Sequence[Rule]) -> list[float]:
    """A year from each stretch into which the rivals cut the rule's years."""
    spans = [one.condition.year for one in (rule, *rivals)]
    starts = {start for span in spans for start in (span.low, span.high + 1) if start < np.inf}
    return [year for year in sorted(starts) if rule.condition.year.holds(year)]


def places_of(layer: Layer) -> list[tuple[str, str]]:
    zones = zip(layer.zones["parent"], layer.zones["code"], strict=True)
    return [("", ""), *((code, "") for code in layer.region_codes), *zones]


def holds_for(rule: Rule, *values: str) -> bool:
    """Whether the rule takes this region and zone and, if they are given, agency and type."""
    limits = (rule.regions, rule.zones, rule.agencies, rule.event_types)
    return all(not some or value in some for some, value in zip(limits, values, strict=False))


def _samples(spread: NDArray[np.float64], intervals: list[Interval]) -> NDArray[np.float64]:
    limits = np.array([end for interval in intervals for end in (interval.low, interval.high)])
    limits = limits[np.isfinite(limits)]
    values = np.concatenate(
        [spread, limits, *(np.nextafter(limits, way) for way in (-np.inf, np.inf))]
    )
    return np.unique(values[(values >= spread[0]) & (values <= spread[-1])])
