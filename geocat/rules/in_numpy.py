"""Applying a rule set to columns in memory. `in_sql` is its twin, and must give the same."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geocat.model import columns
from geocat.model.scales import MAGNITUDES, PLAIN_CLASS, REGIONAL_CLASSES, SCALES
from geocat.rules.expression import evaluate, slope
from geocat.rules.priority import fitting_priority, in_place
from geocat.rules.ruleset import BASES, Rule, RuleSet

Rows = NDArray[np.intp]
OWN_RANK = -1


@dataclass
class Trial:
    """One rule tried on the events that still had no M, and how far each got."""

    rule: Rule
    in_place: Rows
    of_type: Rows
    inputs: pd.DataFrame  # of those, the ones with an input, indexed by event
    m: NDArray[np.float64]  # for each input; NaN where the rule does not apply


def ranked(events: pd.DataFrame, magnitudes: pd.DataFrame, rules: RuleSet) -> pd.DataFrame:
    """Magnitudes with a `rank` for their agency: the lower, the more it is preferred.

    `events` has region, zone and agency; `magnitudes` has `event`, a position in it.
    """
    event = magnitudes["event"].to_numpy()
    largest = np.full(len(events), -np.inf)
    counts = magnitudes["scale"].isin(MAGNITUDES).to_numpy()
    np.maximum.at(largest, event[counts], magnitudes["value"].to_numpy()[counts])
    fitting = fitting_priority(
        rules.priorities, events[["region", "zone"]].astype("category"), largest
    )[event]

    position, codes = pd.factorize(magnitudes["agency"].fillna(""), sort=True)
    ranks = np.empty((len(rules.priorities), len(codes)), int)
    for row, priority in enumerate(rules.priorities):
        order = list(dict.fromkeys([*priority.agencies, *filter(None, codes), ""]))
        ranks[row] = [order.index(code) for code in codes]
    own = are_own(magnitudes, events["agency"])
    return magnitudes.assign(rank=np.where(own, OWN_RANK, ranks[fitting, position]))


def are_own(magnitudes: pd.DataFrame, agency_of_event: pd.Series) -> NDArray[np.bool_]:
    """Which magnitudes come from the agency that located their event."""
    located_by = agency_of_event.fillna("").array.take(magnitudes["event"].to_numpy())
    return np.asarray(magnitudes["agency"].fillna("").array == located_by)


def best_of_each_event(magnitudes: pd.DataFrame) -> pd.DataFrame:
    """The preferred row of ranked magnitudes for each event, indexed by event."""
    event = magnitudes["event"].to_numpy()
    if not (np.diff(event) > 0).all():
        keys = (
            magnitudes["sigma"],
            -magnitudes["value"],
            magnitudes["scale"] == PLAIN_CLASS,
            magnitudes["rank"],
            event,
        )
        magnitudes = magnitudes.iloc[np.lexsort(keys)].drop_duplicates("event")
    return magnitudes.set_index("event")


def trials(events: pd.DataFrame, magnitudes: pd.DataFrame, rules: RuleSet) -> Iterator[Trial]:
    """Try each rule in turn, until every event has an M."""
    depth = events["depth_km"].to_numpy(float)
    inputs = _Inputs(events, magnitudes)
    places = events[["region", "zone"]].astype("category")
    waiting = np.ones(len(events), bool)
    for rule in rules.rules:
        if not waiting.any():
            return
        placed = waiting & in_place(places, rule.regions, rule.zones)
        typed = placed
        if rule.event_types:
            typed = placed & events["event_type"].isin(rule.event_types).to_numpy()
        taken = inputs.of(rule)
        taken = taken[typed[taken.index]]
        m = rule.result(taken["value"], depth[taken.index])
        waiting[taken.index[~np.isnan(m)]] = False
        yield Trial(rule, np.flatnonzero(placed), np.flatnonzero(typed), taken, m)


def unified(events: pd.DataFrame, magnitudes: pd.DataFrame, rules: RuleSet) -> pd.DataFrame:
    """m_exact, m_sigma, m_basis, m_rule, m_scale, m_input and m_reason for each event.

    `events` has region, zone, energy_class, depth_km, agency and event_type, on a plain index.
    `magnitudes` comes from `ranked`.
    """
    depth = events["depth_km"].to_numpy(float)
    numbers = {name: np.full(len(events), np.nan) for name in ("m_exact", "m_sigma", "m_input")}
    words = {name: _Words(len(events)) for name in ("m_basis", "m_rule", "m_scale", "m_reason")}
    present = set(magnitudes["scale"].unique())
    present |= set(REGIONAL_CLASSES if PLAIN_CLASS in present else ())
    fed = tuple(rule for rule in rules.rules if rule.via or rule.scale in present)
    for trial in trials(events, magnitudes, replace(rules, rules=fed)):
        rule, applies = trial.rule, ~np.isnan(trial.m)
        taken = trial.inputs[applies]
        rows = taken.index.to_numpy()
        gradient = evaluate(slope(rule.formula.expression), taken["value"], depth[rows])
        carried = np.abs(gradient * taken["sigma"].to_numpy(float))
        result = {
            "m_exact": trial.m[applies],
            "m_sigma": carried
            if rule.sigma is None
            else np.hypot(rule.sigma, np.nan_to_num(carried)),
            "m_basis": rule.basis,
            "m_rule": rule.label,
            "m_scale": rule.scale,
            "m_input": taken["value"],
        }
        if rule.via:
            weaker = {basis: max(basis, rule.basis, key=BASES.index) for basis in BASES}
            result |= {
                "m_basis": taken["m_basis"].map(weaker),
                "m_rule": f"{rule.label}; " + taken["m_rule"],
                "m_scale": taken["m_scale"],
                "m_input": taken["m_input"],
            }
        for name, values in result.items():
            (numbers | words)[name][rows] = values

    event, reason = magnitudes["event"].to_numpy(), words["m_reason"]
    no_m = np.isnan(numbers["m_exact"])
    reason[no_m] = columns.NO_MAGNITUDE
    reason[event[no_m[event]]] = columns.UNKNOWN_SCALES
    reason[event[no_m[event] & magnitudes["scale"].isin(SCALES).to_numpy()]] = columns.NO_RULE
    return pd.DataFrame(numbers | {name: one.array() for name, one in words.items()}, copy=False)


class _Words:
    """A text column that is filled by numbering its few distinct values."""

    def __init__(self, rows: int) -> None:
        self.codes = np.full(rows, -1)
        self.distinct: list[str] = []

    def __setitem__(self, rows: NDArray[Any], words: str | pd.Series) -> None:
        codes, distinct = (0, [words]) if isinstance(words, str) else pd.factorize(words)
        self.codes[rows] = len(self.distinct) + codes
        self.distinct += list(distinct)

    def array(self) -> Any:
        return pd.array(self.distinct, "str").take(self.codes, allow_fill=True)


class _Inputs:
    """The value that each event offers to a rule, found once for rules that ask the same."""

    def __init__(self, events: pd.DataFrame, magnitudes: pd.DataFrame) -> None:
        self.events, self.magnitudes = events, magnitudes
        self.scales = magnitudes["scale"].astype("category")
        self.regional = events["energy_class"].astype("category").array.take(magnitudes["event"])
        self.found: dict[object, pd.DataFrame] = {}

    def of(self, rule: Rule) -> pd.DataFrame:
        key = rule.via or (rule.scale, rule.agencies)
        if key not in self.found:
            self.found[key] = self._derived(rule.via) if rule.via else self._reported(rule)
        return self.found[key]

    def _reported(self, rule: Rule) -> pd.DataFrame:
        as_regional = (self.scales == PLAIN_CLASS) & (self.regional == rule.scale)
        offered = self.magnitudes[(self.scales == rule.scale) | as_regional]
        if rule.agencies:
            offered = offered[offered["agency"].isin(rule.agencies)]
        return best_of_each_event(offered)

    def _derived(self, via: RuleSet) -> pd.DataFrame:
        inner = unified(self.events, self.magnitudes, via).dropna(subset="m_exact")
        return inner.rename(columns={"m_exact": "value", "m_sigma": "sigma"})
