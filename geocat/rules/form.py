"""Giving one region its rules, without writing TOML.

The result is an ordinary rule file that extends the given set. If that is such a file already, it
is rewritten, so that any number of edits make one file over one base.
"""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby, takewhile
from typing import Any

from geocat.common.errors import GeocatError, unknown
from geocat.common.messages import marked, tr
from geocat.model.event_types import EXPLOSIONS, types_meant_by
from geocat.model.scales import MOMENT, PUBLISHED, known_scale
from geocat.regions import Layer, builtin_layer
from geocat.rules.advice import why_hidden
from geocat.rules.formula import Condition, Formula, parse_condition, parse_formula
from geocat.rules.loader import as_files, inner_texts, is_builtin, load_rules, parse_rules
from geocat.rules.parser import FORMAT, Layers
from geocat.rules.ruleset import Rule, RuleSet
from geocat.rules.toml_lines import references, written
from geocat.rules.typed import INPUTS, typed_formula, typed_limits

_EDITED = "-edited"
_TOP_KEYS = {"format", "name", "extends", "replaces", "section"}
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


@dataclass(frozen=True)
class Entry:
    """One rule of a region, as a person types it: `Entry("Kp", "0,47·K − 1,15", "K < 14")`."""

    scale: str  # a moment is M0_Nm or M0_dyncm
    formula: str
    limits: str = ""  # of the scale, the depth h and the year
    sigma: float | None = None
    source: str = ""
    zones: tuple[str, ...] = ()
    agencies: tuple[str, ...] = ()
    event_types: tuple[str, ...] = ()
    fallback: bool = False
    note: str = ""
    via: str = ""  # the name of a set that already gives some rule its input
    section: str = ""  # for the column m_rule; the default is the region or the zones

    def parsed(self, result: str = PUBLISHED) -> tuple[Formula, Condition]:
        """As geocat reads it. `result` is the scale that the set gives."""
        formula = parse_formula(typed_formula(self.formula, self.input_name(), result))
        if limits := typed_limits(self.limits, self.input_name()):
            return formula, parse_condition(limits, formula.scale, Condition())
        return formula, Condition()

    def input_name(self) -> str:
        name = self.scale if self.scale in INPUTS else known_scale(self.scale)
        if name is None or name not in INPUTS:
            raise GeocatError(unknown(marked("scale"), self.scale, INPUTS))
        return name


def region_rules(rules: RuleSet, layer: Layer, region: str) -> list[Entry]:
    """The rules that name the region or its zones, in order.

    Rules for everywhere that come before them are listed too, so that the order can be kept.
    """
    if region not in layer.region_codes:
        raise GeocatError(unknown(marked("region"), region, layer.region_codes))
    zones = _zones_of(layer, region)
    here = [
        rule
        for rule in rules.rules
        if region in (rule.regions or [region]) and (not rule.zones or zones & set(rule.zones))
    ]
    leading = list(takewhile(lambda rule: _is_placed(rule) or not rule.fallback, here))
    last = max((n for n, rule in enumerate(leading) if _is_placed(rule)), default=-1)
    return [_entry(rule, zones) for n, rule in enumerate(here) if n <= last or _is_placed(rule)]


def with_region_rules(
    rules: RuleSet, region: str, entries: Sequence[Entry], layers: Layers = builtin_layer
) -> RuleSet:
    """The set with these in place of `region_rules`. `write_rules` saves it.

    >>> own = [Entry("Kp", "0,47·K − 1,15", sigma=0.2)]
    >>> with_region_rules(load_rules("gsras-2022"), "baikal", own).rules[0].label
    'baikal: 0.47 * Kp - 1.15'
    """
    layer = layers(rules.layer)
    top, texts, base = _opened(rules, layers)
    inherited = region_rules(base, layer, region)
    tidy = []
    for number, entry in enumerate(entries, 1):
        with _as_rule(number):
            tidy.append(_checked(entry, rules, _zones_of(layer, region)))
    sections = [one for one in top.get("section", []) if one["region"] != region]
    replaced = [code for code in top.get("replaces", []) if code != region]
    if not _are_same(tidy, inherited, base.scale):
        vias = {via.name: via for via in rules.inner_sets()}
        named = {one.via: _refer(vias[one.via], f"{one.via}.via", texts) for one in tidy if one.via}
        sections += _sections(region, tidy, named)
        replaced += [region] * bool(inherited)
    if not sections and not replaced:
        return base
    sections.sort(key=lambda one: one["region"])
    text = _text(top | {"replaces": sorted(replaced), "section": sections})
    used = {reference for reference, _ in references(text)}
    texts = {"": text} | {key: one for key, one in texts.items() if key.split("\n")[0] in used}
    if any(one["region"] == region for one in sections):
        _refuse_unreached(parse_rules(texts, top["name"], layers), region, len(tidy), layer)
    return load_rules(as_files(texts, file_name(top["name"])), layers)


def file_name(name: str) -> str:
    """For the set of this name."""
    return re.sub(r"[/\\\n]", "-", name) + ".toml"


def _opened(rules: RuleSet, layers: Layers) -> tuple[dict[str, Any], dict[str, str], RuleSet]:
    """The file to write into, the texts that it refers to, and the set that it extends."""
    top = tomllib.loads(rules.texts[""] + "\n")
    if _is_form(top, rules.texts[""]):
        texts, name = inner_texts(rules.texts, top["extends"]), top["name"].removesuffix(_EDITED)
        return top, dict(rules.texts), parse_rules(texts, name, layers)
    texts = {}
    name = rules.name.removesuffix(_EDITED) + _EDITED
    return {"format": FORMAT, "name": name, "extends": _refer(rules, "base", texts)}, texts, rules


def _is_form(top: dict[str, Any], text: str) -> bool:
    """Whether rewriting the file would lose nothing, not even a comment."""
    return (
        {"name", "extends"} <= top.keys() <= _TOP_KEYS
        and isinstance(top.get("replaces", []), list)
        and all(isinstance(one.get("region"), str) for one in top.get("section", []))
        and _text(top).split() == text.split()
    )


def _refer(inner: RuleSet, otherwise: str, texts: dict[str, str]) -> str:
    """Add a set to the texts, and give its reference."""
    reference = inner.name if is_builtin(inner.name, inner.texts) else file_name(otherwise)
    texts |= {f"{reference}\n{key}": text for key, text in inner.texts.items()}
    return reference


def _zones_of(layer: Layer, region: str) -> set[str]:
    return set(layer.zones["code"][layer.zones["parent"] == region])


def _is_placed(rule: Rule) -> bool:
    return bool(rule.regions or rule.zones)


def _entry(rule: Rule, zones: set[str]) -> Entry:
    moment = "M0_dyncm" if "M0_dyncm" in rule.formula.text else "M0_Nm"
    implied = EXPLOSIONS[1:] if EXPLOSIONS[0] in rule.event_types else ()
    return Entry(
        scale=moment if rule.scale == MOMENT else rule.scale,
        formula=rule.formula.text,
        limits=rule.condition.text,
        sigma=rule.sigma,
        source=rule.cite,
        zones=tuple(code for code in rule.zones if code in zones),
        agencies=rule.agencies,
        event_types=tuple(kind for kind in rule.event_types if kind not in implied),
        fallback=rule.fallback,
        note=rule.note,
        via=rule.via.name if rule.via else "",
        section="" if rule.section == ", ".join(rule.zones or rule.regions) else rule.section,
    )


@contextmanager
def _as_rule(number: int) -> Iterator[None]:
    try:
        yield
    except GeocatError as error:
        raise GeocatError(tr("rule {n}: {cause}", n=number, cause=error)) from error


def _checked(entry: Entry, rules: RuleSet, zones: set[str]) -> Entry:
    texts = (entry.source, entry.note, entry.section, *entry.agencies)
    if _NOT_TEXT.search("".join([entry.formula, entry.limits, *texts])):
        raise GeocatError(tr("a NUL character cannot be stored"))
    if entry.sigma is not None and not 0 <= entry.sigma < 10:
        raise GeocatError(tr("σ must be from 0 to 10"))
    if strange := [code for code in entry.zones if code not in zones]:
        raise GeocatError(unknown(marked("zone"), strange[0], sorted(zones)))
    if entry.via not in ("", *(vias := [via.name for via in rules.inner_sets()])):
        raise GeocatError(unknown(marked("rule set"), entry.via, vias))
    for kind in entry.event_types:
        types_meant_by(kind)
    return _in_file_notation(entry, rules.scale)


def _in_file_notation(entry: Entry, result: str) -> Entry:
    formula, condition = entry.parsed(result)
    return replace(
        entry,
        scale=entry.input_name(),
        formula=formula.text,
        limits=condition.text,
        source=entry.source.strip(),
        zones=_names(entry.zones),
        agencies=_names(entry.agencies),
        event_types=_names(entry.event_types),
    )


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _are_same(tidy: list[Entry], inherited: list[Entry], result: str) -> bool:
    try:
        return tidy == [_in_file_notation(entry, result) for entry in inherited]
    except GeocatError:  # a file may say what the form cannot, such as a moment in two units
        return False


def _sections(region: str, entries: list[Entry], vias: dict[str, str]) -> Iterator[dict[str, Any]]:
    for name, some in groupby(entries, lambda entry: entry.section):
        rules = [
            {
                "m": entry.formula,
                "when": entry.limits,
                "zone": entry.zones,
                "agency": entry.agencies,
                "event_type": entry.event_types,
                "sigma": None if entry.sigma is None else float(entry.sigma),
                "fallback": entry.fallback or None,
                "via": vias.get(entry.via),
                "cite": entry.source,
                "note": entry.note,
            }
            for entry in some
        ]
        yield {"name": name, "region": region, "rules": rules}


def _text(top: dict[str, Any]) -> str:
    def pairs(table: dict[str, Any]) -> list[str]:
        return [
            f"{key} = {written(value)}"
            for key, value in table.items()
            if key not in ("section", "rules") and value not in (None, "", (), [])
        ]

    lines = pairs(top)
    for section in top.get("section", []):
        rules = [f"  {{ {', '.join(pairs(rule))} }}," for rule in section["rules"]]
        lines += ["", "[[section]]", *pairs(section), "rules = [", *rules, "]"]
    return "\n".join(lines) + "\n"


def _refuse_unreached(rules: RuleSet, region: str, count: int, layer: Layer) -> None:
    """The loader would too, but by lines of a file that the person has not seen."""
    own = [rule for rule in rules.rules if rule.regions == (region,)][:count]
    names = {rule.place: tr("rule {n}", n=number) for number, rule in enumerate(own, 1)}
    for position, rule in enumerate(own):
        cause = why_hidden(
            rule, own[:position], bool(rules.home), layer, lambda one: names[one.place]
        )
        if cause:
            raise GeocatError(tr("rule {n} can never apply: {cause}", n=position + 1, cause=cause))
