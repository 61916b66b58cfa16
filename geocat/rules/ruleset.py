"""A rule set in its parsed form."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocat.common.messages import tr
from geocat.model.scales import PUBLISHED
from geocat.rules.expression import evaluate
from geocat.rules.formula import Condition, Formula
from geocat.rules.priority import Priority

MEASURED, CONVERTED, PUBLISHED_BASIS, FALLBACK = "measured", "converted", "published", "fallback"
# A result that rests on another takes the weaker basis of the two.
BASES = (MEASURED, PUBLISHED_BASIS, CONVERTED, FALLBACK)


@dataclass(frozen=True)
class Rule:
    """One way to get M. An empty tuple of regions, zones, agencies or types means any."""

    section: str
    formula: Formula
    condition: Condition
    regions: tuple[str, ...]
    zones: tuple[str, ...]
    agencies: tuple[str, ...]
    event_types: tuple[str, ...]
    sigma: float | None
    fallback: bool
    via: "RuleSet | None"  # its M is the input, in place of a reported value
    cite: str
    note: str
    place: str  # file and line
    section_line: int = 0  # where its section starts in that file

    @property
    def scale(self) -> str:
        return self.formula.scale

    @property
    def basis(self) -> str:
        if self.fallback:
            return FALLBACK
        if self.formula.expression != "x":
            return CONVERTED
        return PUBLISHED_BASIS if self.takes_own_m else MEASURED

    @property
    def takes_own_m(self) -> bool:
        """Whether, of untyped values, it takes only the file's own M."""
        return self.scale == PUBLISHED and not self.fallback and not self.via

    @property
    def label(self) -> str:
        """What the column `m_rule` shows."""
        agencies = f" [{', '.join(self.agencies)}]" if self.agencies else ""
        return f"{self.section}{agencies}: {self.formula.text}"

    def place_text(self) -> str:
        """`place` in the language of messages."""
        file, _, line = self.place.rpartition(", line ")
        return tr("{file}, line {line}", file=file, line=line)

    def result(self, x: ArrayLike, h: ArrayLike) -> NDArray[np.float64]:
        """M for these inputs and depths; NaN where the condition or the formula fails."""
        return np.where(self.condition.holds(x, h), evaluate(self.formula.expression, x, h), np.nan)


@dataclass(frozen=True)
class Attempt:
    """A rule, tried on the values of some agencies; an empty tuple means any."""

    rule: Rule
    agencies: tuple[str, ...]
    at_home: bool = False


@dataclass(frozen=True, eq=False)
class RuleSet:
    """Rules in order of preference: the first that applies gives M."""

    name: str
    title: str
    layer: str
    scale: str  # what its M is an estimate of
    cite: str
    rules: tuple[Rule, ...]
    priorities: tuple[Priority, ...]
    # The text of this file, under "", and of each file that it refers to, under that reference.
    texts: dict[str, str]
    own_priorities: int = 0  # how many of `priorities` the file itself gives
    home: tuple[str, ...] = ()  # the agencies whose values are tried first
    # Stored under schema 0005 or earlier, and so still choosing among values as it did then.
    is_upgraded: bool = False
    # Read for another layer than its own, and so without the rules that name a region or zone.
    is_borrowed: bool = False
    borrows: tuple[str, ...] = ()  # the names of such sets that it refers to
    also_needs: tuple[str, ...] = ()  # outlines that only `replaces` or a replaced rule names

    def attempts(self) -> list[Attempt]:
        """Every rule but the fallbacks on the home agencies' values, then all on everyone's."""
        first = []
        for rule in self.rules if self.home else ():
            agencies = tuple(one for one in rule.agencies or self.home if one in self.home)
            if agencies and not rule.fallback:
                first.append(Attempt(rule, () if rule.via else agencies, at_home=True))
        return first + [Attempt(rule, rule.agencies) for rule in self.rules]

    def strict(self) -> "RuleSet":
        """The same set without its fallback rules."""
        inner = {via: via.strict() for via in self.inner_sets()}
        kept = [
            replace(rule, via=inner[rule.via] if rule.via else None)
            for rule in self.rules
            if not rule.fallback
        ]
        return replace(self, rules=tuple(kept))

    def needs(self) -> list[str]:
        """The outlines that the rules name, as 'region baikal' or 'zone tuva'."""
        own = {f"region {code}" for rule in self.rules for code in rule.regions}
        own |= {f"zone {code}" for rule in self.rules for code in rule.zones}
        for priority in self.priorities[: self.own_priorities]:
            own |= {
                *map("region {}".format, priority.regions),
                *map("zone {}".format, priority.zones),
            }
        return sorted(own.union(self.also_needs, *(via.needs() for via in self.inner_sets())))

    def inner_sets(self) -> list["RuleSet"]:
        return list(dict.fromkeys(rule.via for rule in self.rules if rule.via))
