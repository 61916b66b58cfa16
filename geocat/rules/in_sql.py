"""A rule set as one SELECT over geocat's tables. `in_numpy` is its twin, and must give the same.

A spatial join gives each event its region and zone. One CASE then finds the first rule that each
magnitude can feed, and each event keeps its earliest.
"""

import math
from collections.abc import Callable, Iterable

from psycopg.sql import Literal

from geocat.model import columns
from geocat.model.scales import MAGNITUDES, PLAIN_CLASS, SCALES
from geocat.model.times import PRECISIONS
from geocat.regions.layer import BORDER_MARGIN
from geocat.rules.expression import slope, to_sql
from geocat.rules.priority import Priority
from geocat.rules.ruleset import BASES, Rule, RuleSet

COLUMNS = (
    *("event_id", "origin_id", "event_type", "region", "zone", "agency_order"),
    *("m_exact", "m_sigma", "m_basis", "m_rule", "m_scale", "m_input", "m_reason"),
)

_STATEMENT = """
WITH subject AS MATERIALIZED (
    -- The origins that may be preferred. A file's own choice stands until it has been merged.
    SELECT origin.id AS origin_id, event_id, agency, depth_km AS h, event_type,
           geocat.probe(geom) AS probe, source, line, preferred, time, time_precision, latitude,
           longitude
    FROM geocat.origin JOIN geocat.source ON source.id = origin.source
    WHERE event_id {wanted} AND (preferred OR merged_with IS NOT NULL OR report_id = ANY (
        ARRAY(SELECT reports[1] FROM geocat.decision WHERE kind = 'prefer' AND undone_at IS NULL)))
), outline AS MATERIALIZED (
    SELECT code, parent, rank, energy_class, ST_Buffer(geom, {margin}, 'join=mitre') AS geom
    FROM {regions} WHERE layer = {layer}
), in_region AS MATERIALIZED (
    SELECT DISTINCT ON (origin_id) origin_id, code AS region, rank, energy_class, probe
    FROM outline, LATERAL (
        SELECT origin_id, probe FROM subject WHERE ST_Intersects(geom, probe) OFFSET 0
    ) AS hit
    WHERE parent IS NULL
    ORDER BY origin_id, rank, code COLLATE "C"
), in_zone AS (
    SELECT DISTINCT ON (origin_id) origin_id, code AS zone
    FROM outline, LATERAL (
        SELECT origin_id FROM in_region
        WHERE region = parent AND ST_Intersects(geom, probe) OFFSET 0
    ) AS hit
    WHERE parent IS NOT NULL
    ORDER BY origin_id, rank, code COLLATE "C"
), reported AS MATERIALIZED (
    SELECT event_id, scale, value AS x, sigma, magnitude.agency
    FROM geocat.origin JOIN geocat.magnitude ON origin_id = origin.id
    WHERE event_id {wanted}
), summary AS (
    SELECT event_id, max(x) FILTER (WHERE scale = ANY ({magnitudes})) AS largest,
           bool_or(scale = ANY ({scales})) AS has_known_scale
    FROM reported GROUP BY event_id
), solution AS MATERIALIZED (
    SELECT event_id, origin_id, event_type, agency, h, region, zone, rank, energy_class,
           has_known_scale, {agency_order} AS agency_order,
           count(*) OVER (PARTITION BY event_id) > 1 AS contested
    FROM subject
    LEFT JOIN in_region USING (origin_id)
    LEFT JOIN in_zone USING (origin_id)
    LEFT JOIN summary USING (event_id)
), decided AS MATERIALIZED (
    SELECT decision.id, kind, origin.event_id, origin.id AS origin_id, decision.event_type,
           origin.id = decision.origin_id AS is_named
    FROM geocat.decision, unnest(reports) AS report, LATERAL (
        SELECT id, event_id, agency FROM geocat.origin
        WHERE (event_id = report AND report_id = report)
           OR (report_id = report AND report_id <> event_id) OFFSET 0
    ) AS origin
    WHERE undone_at IS NULL AND (
        kind = 'set-type' OR kind = 'prefer' AND origin.agency IS NOT DISTINCT FROM decision.agency)
), winner AS (
    -- Each origin is ranked by the order of the place that it gives. `choice.why_preferred`
    -- puts these steps in words.
    SELECT DISTINCT ON (solution.event_id) solution.*
    FROM solution
    JOIN (SELECT origin_id, source, line, preferred, time, time_precision, latitude, longitude
          FROM subject) AS origin USING (origin_id)
    JOIN geocat.source ON source.id = origin.source
    LEFT JOIN decided ON decided.origin_id = origin.origin_id AND kind = 'prefer'
    WHERE contested
    ORDER BY solution.event_id, decided.id DESC NULLS LAST, is_named DESC, latitude IS NULL,
             coalesce(array_position({first_agencies}, agency),
                      1000 + array_position({later_agencies}, agency)),
             rank, NOT preferred, agency COLLATE "C",
             array_position({precisions}, time_precision) DESC,
             time, latitude, longitude, h, digest COLLATE "C", line, origin.origin_id
), placed AS MATERIALIZED (
    SELECT event_id, origin_id, coalesce(typed.event_type, chosen.event_type) AS event_type,
           agency AS own_agency, h, region, zone, energy_class, has_known_scale, agency_order
    FROM (SELECT * FROM solution WHERE NOT contested UNION ALL SELECT * FROM winner) AS chosen
    LEFT JOIN (
        SELECT DISTINCT ON (event_id) event_id, event_type FROM decided WHERE kind = 'set-type'
        ORDER BY event_id, id DESC
    ) AS typed USING (event_id)
), offered AS MATERIALIZED (
    -- `ahead` lists the agencies of the preferred values on the same scale.
    SELECT event_id, event_type, h, region, zone, taken.scale, x, sigma, agency,
           array_agg(coalesce(agency, '')) OVER (
               PARTITION BY event_id, taken.scale COLLATE "C"
               ORDER BY agency IS DISTINCT FROM own_agency,
                        array_position({agencies}, agency), agency COLLATE "C",
                        reported.scale = {plain_class}, x DESC, sigma
               ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
           ) AS ahead
    FROM placed JOIN reported USING (event_id),
    LATERAL (
        SELECT reported.scale
        UNION ALL SELECT energy_class WHERE reported.scale = {plain_class}
    ) AS taken (scale)
){choices}
SELECT event_id, origin_id, event_type, region, zone, agency_order,
       m_exact, m_sigma, m_basis, m_rule, m_scale, m_input,
       CASE WHEN m_exact IS NOT NULL THEN NULL
            WHEN has_known_scale THEN {no_rule}
            WHEN NOT has_known_scale THEN {unknown_scales}
            ELSE {no_magnitude} END AS m_reason
FROM placed LEFT JOIN {chosen} USING (event_id)
"""

_CHOICE = """, {name} AS MATERIALIZED (
    SELECT event_id, {m_exact} AS m_exact, {m_sigma} AS m_sigma, {m_basis} AS m_basis,
           {m_rule} AS m_rule, coalesce(inner_scale, scale) AS m_scale,
           coalesce(inner_input, x) AS m_input
    FROM (
        SELECT DISTINCT ON (event_id) * FROM ({candidates}) AS candidate
        WHERE rule IS NOT NULL ORDER BY event_id, rule
    ) AS earliest
)"""
_REPORTED = """
        SELECT event_id, h, x, sigma, scale, {rule} AS rule, NULL::text AS inner_basis,
               NULL::text AS inner_rule, NULL::text AS inner_scale, NULL::float8 AS inner_input
        FROM offered"""
_DERIVED = """
        SELECT event_id, h, x, m_sigma, NULL, {rule}, m_basis, m_rule, m_scale, m_input
        FROM (SELECT *, m_exact AS x FROM {inner} JOIN placed USING (event_id)) AS derived"""


def unify_statement(rules: RuleSet, wanted: str, regions: str = "geocat.region") -> str:
    """A SELECT of COLUMNS for the events whose id passes `wanted`, such as '= ANY ($1)'."""
    choices: list[str] = []
    chosen = _add_choice(rules, choices)

    def agencies_by_order(part: Callable[[Priority], Iterable[str]]) -> str:
        arrays = [(str(n), _array(part(one))) for n, one in enumerate(rules.priorities)]
        return _case("agency_order", arrays, "text[]")

    fits = [
        _all(
            *_place_tests(priority.regions, priority.zones),
            *([] if priority.above is None else [f"largest > {to_sql(float(priority.above))}"]),
        )
        for priority in rules.priorities
    ]
    return _STATEMENT.format(
        wanted=wanted,
        regions=regions,
        margin=BORDER_MARGIN,
        layer=_text(rules.layer),
        magnitudes=_array(MAGNITUDES),
        scales=_array(SCALES),
        plain_class=_text(PLAIN_CLASS),
        agency_order=_case("", [(test, str(n)) for n, test in enumerate(fits)], "smallint"),
        agencies=agencies_by_order(lambda priority: priority.agencies),
        first_agencies=agencies_by_order(lambda priority: priority.first),
        later_agencies=agencies_by_order(lambda priority: priority.then),
        precisions=_array(PRECISIONS),
        choices="".join(choices),
        chosen=chosen,
        no_rule=_text(columns.NO_RULE),
        unknown_scales=_text(columns.UNKNOWN_SCALES),
        no_magnitude=_text(columns.NO_MAGNITUDE),
    )


def _add_choice(rules: RuleSet, choices: list[str]) -> str:
    """Append the step that applies `rules`, after those that it rests on. Returns its name."""
    numbered = [(str(number), rule) for number, rule in enumerate(rules.rules)]

    def first_applying(some: Iterable[tuple[str, Rule]]) -> str:
        return _case("", [(_applies(rule), number) for number, rule in some], "int")

    direct = [(number, rule) for number, rule in numbered if not rule.via]
    by_scale = [
        (_text(scale), first_applying(pair for pair in direct if pair[1].scale == scale))
        for scale in dict.fromkeys(rule.scale for _, rule in direct)
    ]
    candidates = [_REPORTED.format(rule=_case("scale", by_scale, "int"))]
    for via in rules.inner_sets():
        rule = first_applying(pair for pair in numbered if pair[1].via is via)
        candidates.append(_DERIVED.format(rule=rule, inner=_add_choice(via, choices)))
    results = [(number, _results(rule)) for number, rule in numbered]
    types = {"m_exact": "float8", "m_sigma": "float8", "m_basis": "text", "m_rule": "text"}
    cases = {
        column: _case("rule", [(number, result[column]) for number, result in results], kind)
        for column, kind in types.items()
    }
    name = f"chosen_{len(choices)}"
    choices.append(_CHOICE.format(name=name, candidates=" UNION ALL".join(candidates), **cases))
    return name


def _applies(rule: Rule) -> str:
    tests = _place_tests(rule.regions, rule.zones)
    if rule.event_types:
        tests.append(f"event_type = ANY ({_array(rule.event_types)})")
    if rule.agencies:
        agencies = _array(rule.agencies)
        tests += [f"agency = ANY ({agencies})", f"(ahead && {agencies}) IS NOT TRUE"]
    elif not rule.via:
        tests.append("ahead IS NULL")
    for value, interval in (("x", rule.condition.x), ("coalesce(h, 0)", rule.condition.h)):
        limits = ((">=", interval.low), ("<=", interval.high))
        tests += [f"{value} {sign} {to_sql(end)}" for sign, end in limits if math.isfinite(end)]
    return _all(*tests, f"{to_sql(rule.formula.expression)} IS NOT NULL")


def _results(rule: Rule) -> dict[str, str]:
    expression = rule.formula.expression
    sigma = f"abs({to_sql(slope(expression))} * sigma)"
    if rule.sigma is not None:
        sigma = f"sqrt({to_sql(float(rule.sigma))} ^ 2 + coalesce({sigma}, 0) ^ 2)"
    basis, label = _text(rule.basis), _text(rule.label)
    if rule.via:
        weaker = _array(BASES[BASES.index(rule.basis) :])
        basis = f"CASE WHEN inner_basis = ANY ({weaker}) THEN inner_basis ELSE {basis} END"
        label = f"{label} || '; ' || inner_rule"
    return {"m_exact": to_sql(expression), "m_sigma": sigma, "m_basis": basis, "m_rule": label}


def _place_tests(regions: tuple[str, ...], zones: tuple[str, ...]) -> list[str]:
    limits = (("region", regions), ("zone", zones))
    return [f"{column} = ANY ({_array(codes)})" for column, codes in limits if codes]


def _all(*tests: str) -> str:
    return " AND ".join(tests) or "true"


def _case(subject: str, branches: list[tuple[str, str]], kind: str) -> str:
    whens = "".join(f"\n            WHEN {test} THEN {result}" for test, result in branches)
    return f"(CASE {subject}{whens} END)::{kind}" if branches else f"NULL::{kind}"


def _text(value: str) -> str:
    return Literal(value).as_string()


def _array(values: Iterable[str]) -> str:
    return f"ARRAY[{', '.join(map(_text, values))}]::text[]"
