"""Finding where M falls as the input rises, within one rule or at the step between two."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocat.common.messages import tr
from geocat.model.scales import MOMENT, plausible_range
from geocat.regions import Layer
from geocat.rules.expression import Floats
from geocat.rules.loader import builtin_names, load_rules
from geocat.rules.reachability import holds_for, places_of
from geocat.rules.ruleset import Rule, RuleSet

LEAST_FALL = 0.05  # half of the step in which M is shown
# The search of a huge set ends after so many trials of a rule, and so many cases of a scale.
_MOST_TRIALS, _MOST_CASES = 20_000, 20_000


@dataclass(frozen=True)
class Point:
    """The M of one input, and the rule that gives it. A moment is lg of N·m."""

    x: float
    m: float
    rule: Rule


@dataclass(frozen=True)
class Fall:
    scale: str
    start: Point
    end: Point

    def text(self) -> str:
        first, second = self.start.rule, self.end.rule
        facts = {
            "scale": "lg M0" if self.scale == MOMENT else self.scale,
            **{"x1": self.start.x, "m1": self.start.m, "x2": self.end.x, "m2": self.end.m},
            **{"place": first.place_text(), "formula": first.formula.text},
        }
        if first is second:
            return tr(
                "{place}: M falls as {scale} rises: {formula!r} gives {m1:.2f} for {x1:g}, and "
                "{m2:.2f} for {x2:g}",
                **facts,
            )
        return tr(
            "{place}: M falls as {scale} rises: {formula!r} gives {m1:.2f} for {x1:g}, and then "
            "{other!r} ({other_place}) gives {m2:.2f} for {x2:g}",
            other=second.formula.text,
            other_place=second.place_text(),
            **facts,
        )

    def is_built_in(self) -> bool:
        """Whether one built-in set has both rules, so that the fall is not the user's doing."""
        both = {_wording(self.start.rule), _wording(self.end.rule)}
        return any(both <= set(map(_wording, load_rules(name).rules)) for name in builtin_names())


def _wording(rule: Rule) -> tuple[object, ...]:
    return rule.formula.expression, rule.scale, rule.condition.x, rule.condition.h


def falls(rules: RuleSet, layer: Layer) -> list[Fall]:
    """For an event with one reported value, in any place, year and depth; once for two rules."""
    found: dict[tuple[object, ...], Fall] = {}
    every, trials = _all_rules(rules), 0
    for scale in dict.fromkeys(rule.scale for rule in every if not rule.via):
        low, high = np.log10(plausible_range(scale)) if scale == MOMENT else plausible_range(scale)
        x = np.arange(round(low * 100), round(high * 100) + 1) / 100
        fed = [rule for rule in every if rule.via or rule.scale == scale]
        for present, agency, depth in _cases(fed, rules, layer):
            if (trials := trials + len(present)) > _MOST_TRIALS:
                return list(found.values())
            m, by = _m_of(rules, 10**x if scale == MOMENT else x, present, agency, depth)
            for ends in _descents(m):
                start, end = (Point(float(x[n]), float(m[n]), by[n]) for n in ends)
                key = start.rule.place, end.rule.place, scale
                found.setdefault(key, Fall(scale, start, end))
    return list(found.values())


def _all_sets(rules: RuleSet) -> list[RuleSet]:
    inner = (one for via in rules.inner_sets() for one in _all_sets(via))
    return list(dict.fromkeys([rules, *inner]))


def _all_rules(rules: RuleSet) -> list[Rule]:
    return [rule for one in _all_sets(rules) for rule in one.rules]


def _cases(
    fed: Sequence[Rule], rules: RuleSet, layer: Layer
) -> Iterator[tuple[set[int], str, float]]:
    """The ids of the rules that hold together, with an agency and a depth at which they do."""

    def distinct(values: Iterable[Any], holds: Callable[[Rule, Any], Any]) -> list[tuple[Any, Any]]:
        first: dict[tuple[bool, ...], Any] = {}
        for value in dict.fromkeys(values):
            first.setdefault(tuple(bool(holds(rule, value)) for rule in fed), value)
        return [(value, np.array(mask)) for mask, value in first.items()]

    def among(key: str) -> list[tuple[Any, Any]]:
        named = ["", *(name for rule in fed for name in getattr(rule, key))]
        return distinct(named, lambda rule, one: one in (getattr(rule, key) or [one]))

    def around(key: str, usual: float, step: float) -> list[tuple[Any, Any]]:
        spans = {id(rule): getattr(rule.condition, key) for rule in fed}
        ends = {end for one in spans.values() for end in (one.low, one.high) if np.isfinite(end)}
        values = [usual, *(end + way for end in sorted(ends) for way in (-step, 0, step))]
        return distinct(
            values, lambda rule, one: spans[id(rule)].low <= one <= spans[id(rule)].high
        )

    # A home agency's values meet the rules in another order.
    homes = [one.home[0] for one in _all_sets(rules) if one.home]
    agencies = among("agencies")
    agencies += [(home, np.array([home in (r.agencies or [home]) for r in fed])) for home in homes]
    places = distinct(places_of(layer), lambda rule, place: holds_for(rule, *place))
    cases = product(
        agencies, around("h", 10, 1), places, among("event_types"), around("year", 2000, 1)
    )
    seen = set()
    for case in islice(cases, _MOST_CASES):
        (agency, _), (depth, _) = case[:2]
        mask = np.logical_and.reduce([mask for _, mask in case])
        if (key := (mask.tobytes(), agency in rules.home)) not in seen:
            seen.add(key)
            yield {id(fed[n]) for n in np.flatnonzero(mask).tolist()}, agency, depth


def _m_of(
    rules: RuleSet, x: Floats, present: set[int], agency: str, depth: float
) -> tuple[Floats, NDArray[np.object_]]:
    """M for each input, and the rule to answer for it."""
    m, by = np.full(len(x), np.nan), np.empty(len(x), object)
    inner: dict[RuleSet, tuple[Floats, NDArray[np.object_]]] = {}
    for attempt in rules.attempts():
        rule = attempt.rule
        if id(rule) not in present or agency not in (attempt.agencies or [agency]):
            continue
        if rule.via and rule.via not in inner:
            inner[rule.via] = _m_of(rule.via, x, present, agency, depth)
        result = rule.result(inner[rule.via][0] if rule.via else x, depth)
        taken = np.isnan(m) & ~np.isnan(result)
        m[taken] = result[taken]
        only_passes_on = rule.via and rule.formula.expression == "x"
        by[taken] = inner[rule.via][1][taken] if rule.via and only_passes_on else rule
    return m, by


def _descents(m: Floats) -> Iterator[tuple[int, int]]:
    """The first and last positions of each stretch over which M goes down."""
    known = np.flatnonzero(~np.isnan(m))
    turns = np.flatnonzero(np.diff(np.r_[False, np.diff(m[known]) < 0, False]))
    for start, end in known[turns].reshape(-1, 2):
        if m[start] - m[end] >= LEAST_FALL:
            yield start, end
