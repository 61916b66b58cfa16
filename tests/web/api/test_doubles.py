"""Doubles are told of where the selection holds them, and nowhere else."""

import numpy as np
import pytest

from geocat.merge import duplicates

from helpers import table

TWICE = [{"time": f"2020-0{month}-01T00:00:07"} for month in (1, 2, 3)]


@pytest.fixture
def doubled(catalog, write):
    """Events 1 to 3 of 2020 are also 5 to 7. Event 4, of 2019, is alone."""
    own = table(*TWICE, {"time": "2019-06-01T00:00:07"}, agency="KAGSR", Mw=5)
    catalog.import_files([write(own, "a.csv"), write(table(*TWICE, agency="ISC", Mw=5), "b.csv")])
    return catalog


@pytest.mark.parametrize("all_up_to", [20_000, 0], ids=["small", "large"])
def test_the_route_speaks_of_its_selection(doubled, server, monkeypatch, write, all_up_to):
    def found(query=""):
        answer = server.client.get(f"/api/doubles?{query}").json()
        assert answer["exact"]
        return answer["count"], answer["others"]

    monkeypatch.setattr(duplicates, "_ALL_UP_TO", all_up_to)
    assert found() == found("year=2020") == (3, [])
    assert found("year=2019") == found("event_id=4") == found("min_m=8") == (0, [])
    assert found("agency=ISC&start=2020-02") == (2, [2, 3])
    assert found("event_id=1") == (1, [5])
    assert server.client.get("/api/doubles?event_id=99").status_code == 404
    doubled.merge()
    assert found() == found("event_id=5") == (0, [])
    # Both the merged event and the newcomer are told of.
    doubled.import_files(write(table(TWICE[0], agency="SAGSR", Mw=5), "c.csv"))
    assert [found("event_id=1"), found("event_id=8")] == [(1, [8]), (1, [1])]


@pytest.mark.slow
def test_statistics_and_the_review_speak_of_their_selection(doubled, server, cli):
    for year, has_them in ((2019, False), (2020, True)):
        for statistic in ("energy", "counts"):
            assert ("join 3 events" in cli("stats", statistic, "--year", year).err) == has_them
        assert bool(doubled.review(year=year).attrs["warnings"]) == has_them
        assert doubled.doubles(year=year).count == 3 * has_them
        assert ("needs_merge" in server.client.get(f"/api/review?year={year}").json()) == has_them
        unreviewed = server.client.get(f"/api/yearbook/years/{year}/unreviewed").json()
        assert unreviewed["needs_merge"] == has_them


@pytest.mark.slow
def test_only_the_yearbook_of_a_year_with_doubles_warns(doubled):
    for year, has_them in ((2019, False), (2020, True)):
        notes = doubled.yearbook(year, "book", settings={"dpi": 30})
        assert any("duplicates" in text for text in notes) == has_them


def test_a_sample_finds_a_short_list_and_sizes_a_long_one(catalog, write, monkeypatch):
    def quickly():
        return catalog.doubles_among(catalog.query()["event_id"].to_numpy(), quick=True)

    hours = np.datetime64("2020-01-01T00:00:07") + np.arange(1500) * np.timedelta64(7, "h")
    rows = [{"time": str(one)} for one in hours]
    monkeypatch.setattr(duplicates, "_ALL_UP_TO", 0)
    monkeypatch.setattr(duplicates, "_PROBES_QUICK", 400)
    catalog.import_files(write(table(*rows, agency="KAGSR", Mw=5)))
    assert quickly().count == 0
    catalog.import_files(write(table(rows[700], agency="ISC", Mw=5), "b.csv"))
    assert (quickly().count, quickly().exact) == (1, False)
    catalog.import_files(write(table(*rows[:600], agency="SAGSR", Mw=5), "c.csv"))
    assert quickly().count == pytest.approx(601, rel=0.15)
