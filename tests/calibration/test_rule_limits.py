"""A written rule keeps the selection's limits, and M that falls is warned of."""

from pathlib import Path

import pytest

import geocat
from geocat.regions import builtin_layer
from geocat.rules import builtin_names, load_rules
from geocat.rules.advice import rule_warnings
from geocat.rules.loader import RuleTexts

from helpers import table

FIT = ("calibrate", "--x", "ML", "--y", "Mw", "--write-rule", "fit.toml")
USUAL = {"depth_km": 100, "agency": "KAGSR", "event_type": "earthquake"}


def pairs():
    return [
        USUAL | {"time": f"2015-06-{n + 1:02}", "ML": 3 + n / 2, "Mw": 3.4 + n / 2 + n % 2 / 10}
        for n in range(6)
    ]


def test_the_rule_applies_only_within_the_selection(cli, db, write):
    cli("import", write(table(*pairs())))
    limits = [
        "--min-depth",
        "60",
        "--max-depth",
        "300",
        "--start",
        "2014",
        "--end",
        "2016",
        "--agency",
        "KRSC",
    ]
    assert "cannot" not in cli(*FIT, *limits).err
    inside = [{}, {"depth_km": 60}, {"time": "2016-12-31T23:59"}, {"time": "2014-01-01"}]
    outside = [
        *({"depth_km": depth} for depth in (59, 301, None)),
        *({"time": time} for time in ("2013-12-31", "2017-01-01")),
        {"agency": "SAGSR"},
        {"event_type": "explosion"},
        {"latitude": 46, "longitude": 151},
    ]
    usual = USUAL | {"time": "2015-01-01", "ML": 4}
    events = geocat.unify(write(table(*(usual | one for one in inside + outside))), "fit.toml")
    is_fitted = events["m_rule"].fillna("").str.startswith("calibrated")
    assert is_fitted.tolist() == [True] * len(inside) + [False] * len(outside)

    said = cli(*FIT, "--bbox", "150,40,170,60", "--start", "2015-03", "--min-m", 3).err
    for text in ("cannot express --min-m, --bbox", "only whole years", "a limit on M cuts"):
        assert text in said and text in Path("fit.toml").read_text()
    assert "events with no depth" in cli(*FIT, "--max-depth", 200, "--type", "all").err
    assert "event_type" not in Path("fit.toml").read_text()


def test_a_fit_that_starts_below_the_rule_before_it_is_warned_of(cli, write):
    rows = ({"MLH": 4.1 + n / 2, "Mw": 4.7 + n * 0.4} for n in range(6))
    fit = ["--x", "MLH", "--y", "Mw", "--rules", "kazakhstan-mw", "--write-rule", "fit.toml"]
    said = cli("calibrate", write(table(*rows)), *fit).err
    for text in (said, cli("rules", "check", "fit.toml").err):
        assert "M falls as MLH rises" in text
        assert "gives 4.94 for 4.09, and then '0.8000 * MLH + 1.4200'" in text
        assert "gives 4.70 for 4.1" in text


STEP = '{{ m = "ML", when = "ML <= 4{}" {}}}, {{ m = "ML - 1", when = "ML > 4{}" {}}}'.format


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ('{ m = "6 * ML - ML^2", when = "1 <= ML <= 5" }', "gives 9.00 for 3, and 5.00 for 5"),
        ('{ m = "6 * ML - ML^2", when = "1 <= ML <= 3" }', None),
        ('{ m = "30 - lg(M0_Nm)" }', "as lg M0 rises"),
        (STEP("", "", "", ""), "gives 3.01 for 4.01"),
        (STEP(" and h > 70", "", " and h < 80", ""), "gives 3.01 for 4.01"),
        (STEP(" and h > 70", "", " and h <= 70", ""), None),
        (STEP(" and year <= 2016", "", " and year >= 2016", ""), "gives 3.01 for 4.01"),
        (STEP(" and year < 2016", "", " and year >= 2016", ""), None),
        (STEP("", ', region = "baikal"', "", ""), "gives 3.01 for 4.01"),
        (STEP("", ', region = "baikal"', "", ', region = "arctic"'), None),
        (STEP("", ', agency = "ISC"', "", ""), "gives 3.01 for 4.01"),
        (STEP("", ', agency = "ISC"', "", ', agency = "GFZ"'), None),
    ],
)
def test_a_fall_is_found_only_where_one_event_could_meet_it(rules, expected):
    text = f'layer = "gsras"\n[[section]]\nrules = [{rules}]'
    found = rule_warnings(load_rules(RuleTexts({"a.toml": text})), builtin_layer("gsras"))
    assert [expected in one for one in found] == [True] * bool(expected)


def test_the_falls_of_built_in_sets_are_told_but_are_no_faults(cli):
    for rules in map(load_rules, builtin_names()):
        assert rule_warnings(rules, builtin_layer(rules.layer)) == []
    said = cli("rules", "check", "gsras-2022").err
    assert said.count("gives 5.56 for 14, and then") == 1 and "no faults" in said


def test_the_hmtk_export_says_that_it_rounds(cli, write):
    for row, is_rounded in (({"Ks": 10.6}, False), ({"Ks": 10.5}, True)):
        said = cli("unify", write(table(row)), "--to", "hmtk", "-o", f"{is_rounded}.csv").err
        assert ("takes M from 3.95" in said) == is_rounded
