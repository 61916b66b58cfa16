"""How one event got its M, rule by rule, in words."""

import numpy as np
import pandas as pd

from geocat.errors import counted
from geocat.model.classes import shown
from geocat.rules.expression import uses
from geocat.rules.in_numpy import Trial, trials
from geocat.rules.ruleset import Rule, RuleSet


def rule_lines(event: pd.DataFrame, magnitudes: pd.DataFrame, rules: RuleSet) -> list[str]:
    """Each rule tried on the one row of `event`, and what came of it."""
    lines: list[str] = []
    explained: set[RuleSet] = set()
    elsewhere = 0
    for trial in trials(event, magnitudes, rules):
        rule = trial.rule
        if not len(trial.in_place):
            elsewhere += 1
            continue
        if rule.via and rule.via not in explained:
            explained.add(rule.via)
            lines.append(f"{rule.scale} under {rule.via.name}:")
            lines += [f"    {line}" for line in rule_lines(event, magnitudes, rule.via)]
        condition = f", when {rule.condition.text}" if rule.condition.text else ""
        if np.isfinite(trial.m).any():
            lines.append(f"APPLIED      {rule.label}{condition}")
            lines += [f"{'':13}{line}" for line in _working(trial, event.iloc[0], rules)]
        else:
            cause = _why_passed_over(trial, event.iloc[0], magnitudes)
            lines.append(f"passed over  {rule.label}{condition} — {cause}")
    if elsewhere:
        lines.insert(0, f"passed over  {counted(elsewhere, 'rule')} for other regions or zones")
    return lines


def _why_passed_over(trial: Trial, event: pd.Series, magnitudes: pd.DataFrame) -> str:
    rule, depth = trial.rule, event["depth_km"]
    if not len(trial.of_type):
        return f"it is for {rule.event_types[0]}, and the event's type is {event['event_type']}"
    if trial.inputs.empty:
        if rule.via:
            return f"{rule.via.name} gives no {rule.scale}"
        if rule.agencies and (magnitudes["scale"] == rule.scale).any():
            return f"no {rule.scale} from {' or '.join(rule.agencies)}"
        return f"no {rule.scale} reported"
    value = trial.inputs["value"].iloc[0]
    if not rule.condition.x.holds(value):
        return f"{rule.scale} is {value:.6g}"
    if not rule.condition.holds(value, depth):
        return "the depth is unknown, so shallow" if np.isnan(depth) else f"h is {depth:g} km"
    if not uses(rule.formula.expression, "h"):
        return f"the formula has no value at {rule.scale} = {value:.6g}"
    if np.isnan(depth):
        return "the formula needs a depth"
    return f"the formula has no value at {rule.scale} = {value:.6g}, h = {depth:g} km"


def _working(trial: Trial, event: pd.Series, rules: RuleSet) -> list[str]:
    rule, taken, m = trial.rule, trial.inputs.iloc[0], trial.m[0]
    steps = [
        rules.scale,
        rule.formula.text,
        rule.formula.with_values(taken["value"], event["depth_km"]),
    ]
    arithmetic = " = ".join(dict.fromkeys([*steps, f"{m:.6g}"]))
    lines = [_input_text(rule, taken), f"{arithmetic}, shown as {shown(m):.1f} ({rule.basis})"]
    if np.isnan(event["depth_km"]) and rule.condition.h.high < np.inf:
        lines.append("the depth is unknown, and counts as shallow")
    if rule.sigma is not None:
        lines.append(f"σ of the rule: {rule.sigma:g}")
    return [*lines, *filter(None, [rule.note, rule.cite]), f"({rule.place})"]


def _input_text(rule: Rule, taken: pd.Series) -> str:
    sigma = f" ± {taken['sigma']:.3g}" if pd.notna(taken["sigma"]) else ""
    text = f"input: {rule.scale} {taken['value']:.6g}{sigma}"
    if rule.via:
        return f"{text}, from {rule.via.name}"
    remarks = [
        f"from {taken['agency']}" if pd.notna(taken["agency"]) else "",
        f"reported as {taken['scale']}, which is {rule.scale} in this region"
        if taken["scale"] != rule.scale
        else "",
        "macroseismic" if taken["macroseismic"] else "",
    ]
    return ", ".join(filter(None, [text, *remarks]))
