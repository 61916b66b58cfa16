"""A region's rules by form, earlier sets, rules that stand too late, and sets of another layer."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import geocat
from geocat.common.errors import GeocatError
from geocat.common.messages import speaking
from geocat.regions import builtin_layer
from geocat.rules import builtin_names, load_rules
from geocat.rules.advice import rule_warnings
from geocat.rules.form import Entry, region_rules, with_region_rules
from geocat.rules.loader import RuleTexts, write_rules
from geocat.rules.stored import RulesChanged
from geocat.rules.typed import for_typing

from helpers import CASES, table

CORNERS, EVENT = (CASES / "editing" / f"kyrgyz_{name}.csv" for name in ("corners", "event"))
GSRAS = builtin_layer("gsras")
MINE = """# My own remarks
extends = "gsras-2022"
[[section]]
region = ["baikal", "yakutia"]
rules = [{ m = "MLH + 0.1", via = "kazakhstan-mlh" }, { m = "Kp / 3" }]
"""


@pytest.mark.parametrize(
    "typed",
    [
        *("0.47·K − 1.15", "0,47*K-1,15", "0,47 x K - 1,15", "0,47хК–1,15", "0.47x-1.15"),
        *("М = 0,47 Кр − 1,15", "0.47×Kp—1.15", "0,47*х-1,15", "0.47k - 1.15"),
    ],
)
def test_a_formula_is_read_however_it_is_typed(typed):
    formula, limits = Entry("Kp", typed, "8,5 ≤ К < 14 и h <= 70 км; год = 2022").parsed()
    assert formula.text == "0.47 * Kp - 1.15"
    assert limits.text == "8.5 <= Kp < 14 and h <= 70 and year == 2022"


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (Entry("Kp", "0.47 ML"), "rule 2: the chosen scale is Kp, but ML is typed"),
        (Entry("Kp", "0.47 Кс"), "but Kc is typed"),
        (Entry("Kp", "K = 1.8 x + 4"), "must give M"),
        (Entry("Kp", "0.47 x x - 1"), "cannot be read"),
        (Entry("Kp", "0, 47 K"), "is not allowed"),
        (Entry("Kp", ""), "type a formula"),
        (Entry("M0", "lg M0"), "unknown scale"),
        (Entry("Kp", "K", "8-14"), "comparisons"),
        (Entry("Kp", "K", sigma=float("nan")), "σ must be"),
        (Entry("Kp", "K", source="\0"), "NUL"),
        (Entry("Kp", "K", zones=("tuva",)), "unknown zone"),
        (Entry("Kp", "K", via="/etc/mine.toml"), "unknown rule set"),
        (Entry("Kp", "K", "K > 14; K < 9"), "rule 2 can never apply"),
        (Entry("K", "K / 2"), "take every event that it could (rule 1)"),
        (Entry("Kp", "K / 2"), "take every event that it could (rule 1)"),
    ],
)
def test_a_faulty_rule_is_refused_by_its_number(entry, cause):
    with pytest.raises(GeocatError) as refusal:
        with_region_rules(load_rules("gsras-2022"), "baikal", [Entry("Kp", "K / 3"), entry])
    assert cause in str(refusal.value)


@pytest.mark.slow
@pytest.mark.parametrize("name", builtin_names())
def test_the_form_keeps_each_built_in_regions_rules_and_their_order(name):
    def applying(rules, region):
        zones = set(layer.zones["code"][layer.zones["parent"] == region])
        here = (
            (
                one.formula.expression,
                one.scale,
                replace(one.condition, text=""),
                one.agencies,
                one.zones,
                one.event_types,
                one.sigma,
                one.fallback,
                one.cite,
                one.note,
            )
            for one in rules.rules
            if region in (one.regions or [region]) and set(one.zones) <= zones
        )
        return list(dict.fromkeys(here))

    start = load_rules(name)
    layer = builtin_layer(start.layer)
    for region in layer.region_codes:
        with speaking("ru"):
            shown = [
                replace(one, formula=for_typing(one.formula), limits=for_typing(one.limits))
                for one in region_rules(start, layer, region)
            ]
        assert with_region_rules(start, region, shown) is start
        made = with_region_rules(start, region, [Entry("MLV", "x + 1", "h > 500"), *shown])
        assert applying(made, region)[1:] == applying(start, region)


@pytest.mark.slow
def test_many_edits_of_an_uploaded_set_make_one_file_over_it(tmp_path):
    start = rules = load_rules(RuleTexts({"mine.toml": MINE}))
    source = "А. \"Б\" \\ \n\x7f ]] # extends = 'base.toml'"
    for n in range(20):
        region = ("baikal", "crimea")[n % 2]
        kept = [one for one in region_rules(rules, GSRAS, region) if one.via]
        rules = with_region_rules(
            rules, region, [Entry("Kp", f"K / {n + 2}", source=source), *kept]
        )
        rules = load_rules(write_rules(rules, tmp_path / "saved" / "mine.toml"))
    assert sorted(path.name for path in (tmp_path / "saved").iterdir()) == [
        "mine-1.toml",
        "mine.toml",
    ]
    assert (tmp_path / "saved" / "mine-1.toml").read_text() == MINE
    assert tomllib.loads(rules.texts[""])["section"][0]["rules"][0]["cite"] == source
    assert [one.formula for one in region_rules(rules, GSRAS, "baikal")] == ["Kp / 20", "MLH + 0.1"]
    assert [one.formula for one in region_rules(rules, GSRAS, "yakutia")][:2] == [
        "MLH + 0.1",
        "Kp / 3",
    ]
    for region in ("baikal", "crimea"):
        rules = with_region_rules(rules, region, region_rules(start, GSRAS, region))
    assert (rules.name, rules.texts) == (start.name, start.texts)


@pytest.mark.slow
def test_a_new_region_gets_its_formula_and_every_set_can_be_restored(cli, catalog):
    catalog.editor.apply(CORNERS, "a new region", add=True)
    catalog.import_files(EVENT)
    cli("rules", "add", "kyrgyzstan", "Kp", "0,47·K − 1,15", "--source", "Каталог, 1", "-m", "new")
    assert catalog.query()["m"].tolist() == [4.5]
    assert "kyrgyzstan: 0.47 * Kp - 1.15" in (said := catalog.explain(1)) and "Каталог, 1" in said
    cli("rules", "show", "-o", "saved.toml")
    assert geocat.unify(EVENT, "saved.toml", regions=CORNERS)["m"].tolist() == [4.5]

    seen = catalog.history.latest()[0]
    catalog.use_rules(
        catalog.with_region_rules("kyrgyzstan", [Entry("Kp", "K/2")]), previewed_at=seen
    )
    with pytest.raises(RulesChanged):
        catalog.use_rules("gsras-2016", previewed_at=seen)
    sets = cli("rules", "history")
    assert sets.column("reason")[1] == "new"
    for name, m in zip(sets.column("rules")[1::-1], (4.5, 4.4), strict=True):
        cli("rules", "use", name)
        assert catalog.query()["m"].tolist() == [m]
    assert catalog.query(rules=catalog.rule_history()["rules"][2])["m"].tolist() == [6]
    assert "replaced no rule set" in cli("rules", "use", "before-999", code=1).err
    emptied = catalog.with_region_rules("crimea", [])
    assert "region crimea" in emptied.needs()  # its base would not open without the region


def test_check_warns_of_a_section_after_the_fallback_and_says_where_it_belongs(cli, write):
    text = load_rules("gsras-2022").texts[""]
    section = '[[section]]\nregion = "arctic"\nrules = [{ m = "0.47 * Kp - 1.15" }]\n'
    said = cli("rules", "check", write(text + section, "late.toml")).err
    lines = text.splitlines(keepends=True)
    line = lines.index('name = "bulletin"\n')
    assert f"line {len(lines) + 3}: '0.47 * Kp - 1.15' can never apply" in said
    assert f"above the section at line {line}\n" in said and "no faults" not in said
    lines.insert(line - 1, section)
    assert "no faults" in cli("rules", "check", write("".join(lines), "moved.toml")).err

    def warnings(added):
        return rule_warnings(load_rules(RuleTexts({"a.toml": text + added})), GSRAS)

    assert "comes after the fallback" in warnings(section.replace("Kp", "MSH"))[0]
    assert "can never apply" in warnings(section.replace("arctic", "baikal").replace("Kp", "K"))[0]
    assert warnings(section + 'agency = "KRNET"') == []  # which makes it a home agency


def test_a_set_for_another_layer_takes_the_rules_that_name_no_region(cli, catalog, write):
    catalog.editor.apply(CORNERS, "a new layer", layer="mine", add=True)
    catalog.import_files(write(table({"Kp": 12}, {"ML": 3}, latitude=42, longitude=75)))
    top = 'layer = "mine"\n{}\n[[section]]\nregion = "kyrgyzstan"\nrules = [{{ {} }}]'.format
    extending = write(top('extends = "gsras-2022"', 'm = "ML + 1"'), "a.toml")
    through = write(top("", 'm = "MLH", via = "kazakhstan-mlh"'), "b.toml")
    assert "only its rules that name no region" in cli("rules", "check", extending).err
    for path, wanted in ((extending, [4.4, 4.0]), (through, [4.5, 0])):
        assert geocat.unify(EVENT, path, regions=catalog.layer("mine"))["m"][0] == wanted[0]
        assert geocat.unify(EVENT, path, regions=CORNERS)["m"][0] == wanted[0]
        catalog.use_rules(path)
        Path(path).unlink()
        assert catalog.query().sort_values("event_id")["m"].fillna(0).tolist() == wanted
        assert catalog.rules().needs() == ["region kyrgyzstan"]
