"""What an import covers: the guess, and what a person states."""

import numpy as np
import pandas as pd
import pytest

from geocat.common.errors import GeocatError
from geocat.model.coverage import Coverage, guessed, parse_years, spans_text, year_spans
from geocat.store.backup import restore
from geocat.store.extents import MOST_PLACES
from geocat.store.undo import InTheWay

from helpers import table

BAIKAL = {"latitude": 53, "longitude": 108}
YAKUTIA = {"latitude": 65, "longitude": 130}


def monthly(*years, **shared):
    times = [f"{year}-{month:02}-15T00:00:00" for year in years for month in range(1, 13)]
    return [{"time": time, "id": f"ev{time[:7]}", "Kp": 10} | shared for time in times]


def shown(catalog):
    return catalog.sources()[["regions", "years", "coverage"]].to_numpy().tolist()


def test_spans_are_joined_and_measured():
    half = np.array([["2004-06-01", "2005-07-02T12"]], "datetime64[us]")
    coverage = Coverage.of([(["a"], year_spans([2003, 2004, 2016])), (["a", None], half)])
    assert coverage.years("a") == [2003, 2004, 2016] and coverage.years(None) == []
    assert coverage.duration_years("a") == 3.5 and coverage.duration_years("b") == 0
    assert coverage.duration_years("a", "2004", pd.Timestamp("2016", tz="UTC")) == 1.5
    times = np.array(["2003", "2017", "2005", "2003", "2005"], "datetime64[us]")
    held = coverage.holds(pd.Series(["a", "a", None, None, "b"]), times)
    assert held.tolist() == [True, False, True, False, False]


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        ("2016-01-04", "2016-12-27", "2016"),
        ("2016-01-04", "2016-06-30", "2016-01-01 – 2016-06-30"),
        ("2016-04-01", "2016-12-27", "2016-04-01 – 2016-12-31"),
    ],
)
def test_only_an_end_that_the_rate_explains_is_filled(first, last, expected):
    times = pd.date_range(first, last, periods=100, tz="UTC")
    events = pd.DataFrame({"time": times, "region": "a", "agency": None})
    assert spans_text(guessed(events, {}).spans("a")) == expected


@pytest.mark.parametrize("text", ["", "2016-2003", "20x6", "2003-", "99999", "2003.5"])
def test_bad_years_are_refused(text):
    with pytest.raises(GeocatError, match="is not a year"):
        parse_years(text)


@pytest.mark.slow
def test_the_published_lists(catalog, public_data):
    names = "baikal/kp_1994-2020.csv", "gsras/eqru_2003-2012_2016.csv", "gsras/eqru_2016_cp1251.csv"
    catalog.import_files([public_data / name for name in names], as_new=True)
    baikal, long, short = before = shown(catalog)
    assert (baikal[0], long[1], short[1]) == ("baikal", "2003–2012, 2016", "2016")
    catalog.merge()
    assert shown(catalog) == before


def test_the_regions_are_guessed_in_three_steps(catalog, write):
    def mixed(year, strays, **shared):
        rows = monthly(year, **BAIKAL, **shared)[:10]
        return write(
            table(*rows[strays:], *(row | YAKUTIA for row in rows[:strays])), f"{year}.csv"
        )

    # YAGSR is a centre of the Arctic too, where these have no event.
    catalog.import_files([mixed(2001, 1, agency="YAGSR"), mixed(2002, 1), mixed(2003, 2)])
    assert catalog.sources()["regions"].tolist() == ["yakutia", "baikal", "baikal, yakutia"]


def test_a_long_list_misses_no_region_at_a_border(catalog, write, sql):
    rng, size = np.random.default_rng(1), MOST_PLACES + 500
    rows = pd.DataFrame({"time": pd.date_range("2016", "2016-12-31", periods=size).round("s")})
    rows = rows.assign(latitude=-30 + rng.random(size), longitude=rng.random(size), Kp=10)
    rows.loc[size - 1, ["latitude", "longitude"]] = -29.51, 0.51
    rows = rows.round({"latitude": 4, "longitude": 4})
    catalog.import_files(write(rows.to_csv(index=False)))
    assert shown(catalog) == [["outside", "2016", "guessed"]]
    sql.execute(
        """INSERT INTO geocat.region (layer, code, rank, geom) VALUES
           ('gsras', 'tiny', 99, ST_Multi(ST_MakeEnvelope(0.509, -29.511, 0.511, -29.509, 4326)))"""
    )
    assert shown(catalog)[0][0] == "tiny, outside"


def test_an_update_covers_its_whole_file_and_a_typed_event_nothing(catalog, write, cli):
    catalog.import_files(write(table(*monthly(2015), agency="KAGSR")))
    later = write(table(*monthly(2015, 2016), agency="KAGSR"), "later.csv")
    for flags in (["--dry-run"], []):
        told = cli("import", later, "--update", *flags).err
        assert "later.csv: covers the years (guessed): 2015–2016" in told
    catalog.decisions.add({"time": "1990-05-05T01:02:03", **BAIKAL}, "from a paper")
    assert [row[:2] for row in shown(catalog)[1:]] == [["kamchatka", "2015–2016"], ["", ""]]


def test_a_statement_outlives_a_replacement_and_can_be_undone(catalog, write):
    catalog.import_files(write(table(*monthly(2016))))
    guess, stated = [["kamchatka", "2016", "guessed"]], [["baikal, outside", "2010–2012", "stated"]]
    first = catalog.describe_source(1, "outside, baikal", range(2010, 2013), 2)
    assert catalog.describe_source(1, rank=2) is None
    (replaced,) = catalog.import_files(write(table(*monthly(2016, 2017))), replace=1)
    assert shown(catalog) == stated and catalog.sources()["rank"][0] == 2
    second = catalog.describe_source(1, years=2011)
    catalog.history.undo(replaced.change)
    assert shown(catalog)[0][1] == "2011"
    with pytest.raises(InTheWay, match="years 2011"):
        catalog.history.undo(first)
    catalog.history.undo(second)
    catalog.remove_source(1)
    with pytest.raises(InTheWay, match="set aside") as refusal:
        catalog.history.undo(first)
    catalog.history.undo(refusal.value.change)
    undone = catalog.history.undo(first)
    assert shown(catalog) == guess and catalog.sources()["rank"].isna().all()
    catalog.history.undo(undone.change)
    assert shown(catalog) == stated and catalog.coverage()["is_stated"].tolist() == [True, True]
    catalog.use_rules("kazakhstan-mw")
    assert shown(catalog) == [["outside", "2010–2012", "years stated"]]


def test_the_command(catalog, write, cli):
    file = write(table(*monthly(2016)))
    for flags in (["--dry-run"], []):
        assert "covers the regions (guessed): kamchatka" in cli("import", file, *flags).err
    assert "baikal" in cli("sources", "describe", 1, "--regions", "baykal", code=1).err
    assert "is not a year" in cli("sources", "describe", 1, "--years", "2016-15", code=1).err
    assert "no source 7" in cli("sources", "describe", 7, code=1).err
    cli("sources", "describe", 1, "--rank", -1, code=1)
    cli("sources", "describe", 1, "--years", "2003-2005,2016", "--rank", 1)
    assert "(stated): 2003–2005, 2016\nrank 1" in cli("sources", "describe", 1).out
    assert cli("sources", "list").column("coverage") == ["years stated"]
    cli("sources", "describe", 1, "--years", "guess", "--rank", 0)
    assert "(guessed): 2016\nno rank" in cli("sources", "describe", 1).out


def test_a_backup_with_no_extents_gets_them(catalog, write, sql, tmp_path):
    catalog.import_files(write(table(*monthly(2015))))
    (replaced,) = catalog.import_files(write(table(*monthly(2016))), replace=1)
    for name in ("source", "source_aside"):
        sql.execute(f"UPDATE geocat.{name} SET extent = NULL, places = NULL")
    catalog.back_up(tmp_path / "old.zip")
    restore(catalog.database, tmp_path / "old.zip", overwrite=True)
    assert shown(catalog) == [["kamchatka", "2016", "guessed"]]
    catalog.history.undo(replaced.change)
    assert shown(catalog) == [["kamchatka", "2015", "guessed"]]
