"""Which magnitudes came through a curved conversion, which bends the recurrence graph."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geocat.model.scales import MOMENT
from geocat.rules import RuleSet
from geocat.rules.expression import evaluate
from geocat.rules.ruleset import Rule

_MOST_SHARE = 0.1  # of the fitted events
_INPUTS = np.arange(3.0, 16)  # magnitudes and classes


def from_curve(labels: pd.Series, rules: RuleSet) -> NDArray[np.bool_]:
    """For each `m_rule`, whether any of its steps is curved."""
    every = [rule for one in (rules, *rules.inner_sets()) for rule in one.rules]
    curved = {rule.label for rule in every if _is_curved(rule)}
    if not curved:
        return np.zeros(len(labels), bool)
    found = [one for one in labels.dropna().unique() if curved & set(one.split("; "))]
    return labels.isin(found).to_numpy()


def _is_curved(rule: Rule) -> bool:
    inputs = 10 ** (_INPUTS + 8) if rule.scale == MOMENT else _INPUTS
    m = evaluate(rule.formula.expression, inputs, np.full(len(inputs), 10.0))
    return bool((np.abs(np.diff(m, 2)) > 1e-6).any())


def bends_b(events: pd.DataFrame) -> bool:
    """Whether enough of these fitted events came through a curve to change their b."""
    return "from_curve" in events and bool(events["from_curve"].mean() > _MOST_SHARE)
