"""Region and M: answers known on paper, a separate implementation, and real catalogues."""

import io

import numpy as np
import pandas as pd
import pytest

import geocat
from geocat.model.classes import Classes, shown
from geocat.rules import builtin_names

from helpers import DATA, assert_same_events, random_table, table

CASES = DATA / "magnitude_cases.csv"
KURILS, BAIKAL = {"latitude": 46, "longitude": 151}, {"latitude": 53, "longitude": 108}
SOCHI, PACIFIC = {"latitude": 43.6, "longitude": 39.7}, {"latitude": 0, "longitude": -150}


@pytest.mark.parametrize("edition", ["2016", "2022"])
@pytest.mark.parametrize("path", ["postgis", "unify"])
def test_reference_cases(cli, db, edition, path):
    if path == "postgis":
        cli("import", CASES)
    command = ["query"] if path == "postgis" else ["unify", CASES]
    result = pd.read_csv(io.StringIO(cli(*command, "--rules", f"gsras-{edition}", "--strict").out))
    assert len(result) == 1500
    assert result["region"].equals(result["expected_region"])
    assert result["zone"].equals(result["expected_zone"])
    np.testing.assert_allclose(result["m_exact"], result[f"expected_{edition}"], atol=5.1e-5)


@pytest.mark.parametrize("rules", builtin_names())
def test_postgis_and_numpy_agree(catalog, write, rules):
    path = write(random_table(seed=builtin_names().index(rules), count=4000))
    catalog.import_files(path)
    catalog.use_rules(rules)
    for strict in (False, True):
        in_memory = geocat.unify(path, rules, strict)
        assert 100 < in_memory["m"].count() < len(in_memory)
        assert_same_events(catalog.query(strict=strict), in_memory)


def test_the_view_shows_what_query_does(catalog, sql, write):
    catalog.import_files(write(random_table(seed=9, count=1500)))
    cursor = sql.execute("SELECT * FROM geocat.catalog ORDER BY time")
    view = pd.DataFrame(cursor.fetchall(), columns=[column.name for column in cursor.description])
    view = view.rename(columns={"M_published": "M", "MLh_local": "MLh"})
    queried = catalog.query()
    shared = [name for name in view if name in queried]
    assert shared[:19] == list(queried)[:19] and len(shared) == 41
    assert_same_events(view[shared].astype(queried[shared].dtypes), queried[shared])


@pytest.mark.parametrize(
    ("rules", "row", "m", "basis"),
    [
        ("gsras-2022", {"Ks": 12.1}, 5.0, "converted"),
        ("gsras-2022", {"Kc": 8.7, **KURILS}, 3.8, "converted"),
        ("gsras-2022", {"K": 12.1}, 5.0, "converted"),
        ("gsras-2022", {"K": 12.1, **KURILS}, 5.5, "converted"),
        ("gsras-2022", {"K": 14.0, "Ks": 12.1}, 5.0, "converted"),
        ("gsras-2022", {"K": 12.1, **PACIFIC}, None, None),
        ("gsras-2022", {"M0, dyn·cm": 1e25, **KURILS}, 6.0, "converted"),
        ("gsras-2022", {"Mw": 6.1, "M": 5.0}, 6.1, "measured"),
        ("gsras-2022", {"M": 5.0, "mb": 6.0}, 5.0, "published"),
        ("gsras-2022", {"MS": 5, "agency": "MOS", "depth_km": 100, **PACIFIC}, 5.6, "converted"),
        ("gsras-2022", {"MS": 5, "agency": "MOS", "depth_km": None, **PACIFIC}, 5.0, "measured"),
        ("gsras-2022", {"Kp": 13.9, **BAIKAL}, 5.5, "fallback"),
        ("gsras-2016", {"Kp": 13.9, **BAIKAL}, 5.5, "converted"),
        ("gsras-2016", {"Kp": 15.7, **BAIKAL}, 7.0, "fallback"),
        ("gsras-2016", {"MLH": 5, "depth_km": 100, **PACIFIC}, 5.8, "fallback"),
        ("gsras-2022", {"lgM0_Nm": 18, **PACIFIC}, 5.9, "fallback"),
        ("gsras-2022", {"mb": 5, **PACIFIC}, 4.3, "fallback"),
        ("gsras-2022", {"MSH": 6, "depth_km": 100, **PACIFIC}, 5.8, "fallback"),
        ("gsras-2022", {"MSH": 5, "depth_km": 0, **PACIFIC}, None, None),
        ("kazakhstan-mlh", {"mb": 5}, 4.8, "converted"),
        ("kazakhstan-mlh", {"MPVA": 5, "K": 10}, 4.3, "converted"),
        ("kazakhstan-mlh", {"K": 10, **PACIFIC}, 3.6, "converted"),
        ("kazakhstan-mlh", {"Kp": 14, "Mw": 5.9}, 5.9, "fallback"),
        ("kazakhstan-mw", {"MLH": 6}, 6.1, "converted"),
        ("kazakhstan-mw", {"lgM0_Nm": 18, "MLH": 7}, 5.9, "converted"),
        ("kazakhstan-mw", {"lgM0_Nm": 18, "Mw": 6.2}, 6.2, "measured"),
        ("kazakhstan-mw", {"MLH": 8.3}, 8.4, "fallback"),
        ("kazakhstan-mw", {"MLH": 3.4, "Kp": 12}, None, None),
        ("kazakhstan-mw", {"Mw (GCMT)": 6.2, "Mw": 6.5, "agency": "SOME"}, 6.2, "measured"),
        ("caucasus-mw", {"ML": 4.0, **SOCHI}, 4.2, "converted"),
        ("caucasus-mw", {"ML": 5.0, **SOCHI}, 4.8, "fallback"),
        ("caucasus-mw", {"ML": 3.0}, None, None),
    ],
)
def test_answers_on_paper(write, rules, row, m, basis):
    (event,) = (
        geocat.unify(write(table(row)), rules)[["m", "m_basis"]].replace({np.nan: None}).values
    )
    assert tuple(event) == (m, basis)


def test_of_rival_values_the_own_agency_wins_then_the_order_then_the_code_then_the_larger(write):
    rivals = "time,lat,lon,agency" + ",AUTHOR,TYPE,MAG" * 2
    pairs = ["ISC,Mw,7,XXX,Mw,5", "AAA,Mw,7,ISC,Mw,5", "BBB,Mw,7,AAA,Mw,5", "AAA,Mw,4,AAA,Mw,5"]
    rows = [f"2020-01-01,53,160,XXX,{pair}" for pair in pairs]
    assert geocat.unify(write("\n".join([rivals, *rows])))["m"].tolist() == [5, 5, 5, 5]


def test_sigma_joins_the_rule_and_the_input(write):
    rows = {"ML": 3, "ML_sigma": 0.24}, {"ML": 3}, {"ML": 5, "ML_sigma": 0.2}, {"ML": 5}
    result = geocat.unify(write(table(*rows, **SOCHI)), "caucasus-mw")
    np.testing.assert_allclose(result["m_sigma"], [0.3, 0.18, 0.15, np.nan])


def test_an_event_with_no_m_says_why(write):
    result = geocat.unify(write(table({}, {"Md": 2}, {"Kc": 9}, {"Ks": 9})), strict=True)
    reasons = ["no magnitude reported", "only unknown scales", "no rule applies", ""]
    assert result["m_reason"].fillna("").tolist() == reasons


def test_rounding_and_classes_are_the_same_in_sql(sql):
    exact = np.arange(-300, 950) / 100 - 1e-15
    query = "SELECT geocat.shown(m), geocat.m_class(geocat.shown(m)) FROM unnest(%s::float8[]) m"
    expected = list(zip(shown(exact), Classes().label(exact), strict=True))
    assert sql.execute(query, [exact.tolist()]).fetchall() == expected
    labels = ["below 2.0", "2.0–3.0", "2.0–3.0", "3.1–4.0", "7.1 and above", "no M"]
    assert Classes().label([1.94, 1.95, 3.04, 3.05, 7.05, np.nan]).tolist() == labels


def test_gs_ras_events_fall_in_their_published_regions(catalog, public_data):
    catalog.import_files(public_data / "gsras/eqru_2003-2012_2016.csv")
    events = catalog.query()
    assert len(events) == 5103
    assert (events["region"] == events["published_region"]).sum() >= 5088


def test_emca(catalog, public_data):
    catalog.use_rules("kazakhstan-mlh")
    catalog.import_files(public_data / "emca/emca_central_asia.csv")
    events = catalog.query().set_index("source_id")
    assert events["m"].count() == len(events) == 33620
    assert events["time"].dt.year["1"] == -2000
    assert events.loc["698", "time_precision"] == "month"
    assert events.loc["24708", "time"] == pd.Timestamp("2006-09-13T14:11:00Z")
    as_mw = catalog.query(rules="kazakhstan-mw")
    assert as_mw["m"].count() == 16029
    assert as_mw["m"].notna().equals(as_mw["MLH"] >= 3.5)
