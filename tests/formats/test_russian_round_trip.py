"""A table that geocat wrote in Russian reads back to the same values."""

import pytest

from geocat import Catalog
from geocat.common.messages import speaking
from geocat.model.event_types import EVENT_TYPES

from helpers import assert_same_events, table

ROWS = [
    {"id": "1.10", "time": "2016-02-07T00:50:12.345", "Kp": 12.5, "Регион": "=1+1", "M": -0.5},
    {"id": "007", "time": "1883-11-14", "M0_Nm": 1.25e17, "felt": "Иркутск; 4 балла"},
    {"id": "3", "time": "1475", "Mw": 6.5, "Mw_sigma": 0.25, "depth_fixed": True},
    {"id": "4", "time": "-0250-03-01T10:00:00", "longitude": -175.125, "intensity": "5-6"},
    {"id": "5", "type": "suspected explosion", "depth_error_km": 2.5, "level": "low"},
    *({"id": kind, "type": kind, "latitude": 1 + n} for n, kind in enumerate(EVENT_TYPES)),
]


def assert_reads_back(cli, catalog, other, name):
    cli("query", "--lang", "ru", "-o", name)
    with Catalog(other) as second:
        second.import_files(name)
        assert_same_events(catalog.query(), second.query(), ignore=["event_id"])


@pytest.mark.parametrize("name", ["ru.csv", "ru.xlsx"])
def test_awkward_values(cli, catalog, new_database, write, name):
    catalog.import_files(write(table(*ROWS)))
    assert_reads_back(cli, catalog, new_database(), name)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ru.csv", "ru.xlsx"])
def test_a_published_list(cli, catalog, new_database, public_data, name):
    catalog.import_files(public_data / "gsras/eqru_2016_cp1251.csv")
    assert_reads_back(cli, catalog, new_database(), name)


def test_the_history_and_a_lost_decision_are_worded(catalog, write):
    catalog.import_files(write(table({"id": 1, "Kp": 9}, depth_km=10.5)))
    catalog.decisions.correct(1, {"depth_km": 7.5}, "опечатка")
    with speaking("ru"):
        assert "глубина, км 10,5 → 7,5" in catalog.history.changes()["summary"].iloc[-1]
        with pytest.warns(match=r"01\.01\.2020.*теперь в файле глубина, км 12,5"):
            catalog.import_files(write(table({"id": 1, "Kp": 9}, depth_km=12.5)), replace=1)
