"""The columns in memory follow the history, and are always what a fresh reading gives."""

import numpy as np
import pandas as pd
import pytest

from geocat.common.errors import GeocatError
from geocat.store import changed_events, tables
from geocat.store.derivation import derive
from geocat.store.event_columns import EventColumns
from geocat.store.filters import Filters
from geocat.store.history import recording

from helpers import KURILS, table

pytestmark = pytest.mark.filterwarnings("ignore::geocat.common.errors.GeocatWarning")
NUMBERS = ("event_id", "origin_id", "time", "latitude", "longitude", "depth_km", "m_exact", "m")


@pytest.fixture
def follow(catalog, monkeypatch):
    """Holds the kept columns equal to fresh ones, and tells whether all events were read for it."""
    read, whole = EventColumns.read, []

    def watched(connection, event, only=None):
        whole.append(only is None)
        return read(connection, event, only)

    def spread(columns):
        labels = columns.labels.iloc[columns.group].reset_index(drop=True)
        return labels.assign(**{name: getattr(columns, name) for name in NUMBERS})

    def check():
        whole.clear()
        kept = catalog.browser.select(Filters()).columns
        with catalog.database.transaction() as connection:
            fresh = read(connection, tables.event)
        pd.testing.assert_frame_equal(spread(kept), spread(fresh), check_exact=True)
        assert len(kept.labels) == len(fresh.labels)
        return any(whole)

    monkeypatch.setattr(EventColumns, "read", staticmethod(watched))
    return check


def crowded(random, agency, count=12):
    """Many share their second, so that the order falls to the ids."""
    rows = [
        {
            "id": f"{agency}{n}",
            "time": f"2020-01-01T0{random.integers(4)}:00:07",
            "latitude": 45 + n * 0.9,
            "longitude": 153 + n * 0.6,
            "Mw": round(random.uniform(4, 5), 1),
        }
        for n in random.choice(16, count, replace=False)
    ]
    return table(*rows, agency=agency)


def test_only_a_write_that_names_its_events_spares_the_full_reading(
    catalog, follow, write, sql, monkeypatch
):
    def correct(event=1, **values):
        catalog.decisions.correct(event, values, "checked")

    assert follow()
    catalog.import_files(write(crowded(np.random.default_rng(0), "KAGSR")))
    assert not follow()
    correct(time="2019-05-05T05:05:05", latitude=52, longitude=107)
    correct(2, depth_km=33)
    assert not follow()
    for before, after in ((True, False), (False, True), (True, True), (False, False)):
        if before:
            correct(3, depth_km=40 + after)
        sql.execute("UPDATE geocat.event SET m_exact = m_exact + 1 WHERE event_id = 7")
        if after:
            correct(4, depth_km=50 + before)
        assert follow()
    catalog.editor.apply(write(KURILS, "kurils.csv"), "wider", take_overlap=True)
    assert follow()
    catalog.use_rules("gsras-2016")
    correct(5, depth_km=1)
    assert follow()
    monkeypatch.setattr(changed_events, "_MOST_EVENTS", 5)
    catalog.remove_source(1)
    assert follow()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_work_leaves_nothing_stale(catalog, follow, write, sql, seed):
    random, agencies = np.random.default_rng(seed), ["KAGSR", "SAGSR", "ISC"]

    def events(count=1):
        return random.choice(
            catalog.browser.select(Filters()).columns.event_id, count, False
        ).tolist()

    def store(**how):
        catalog.import_files(write(crowded(random, random.choice(agencies))), **how)

    def source():
        return int(random.choice(catalog.sources()["id"]))

    def correct():
        values = {
            "time": f"2020-01-01T0{random.integers(6)}:00:07",
            "latitude": 40 + random.random(),
        }
        catalog.decisions.correct(*events(), values, "checked")

    steps = {
        "import": lambda: store(as_new=True),
        "update": lambda: store(update=True),
        "replace": lambda: store(replace=source()),
        "remove": lambda: len(catalog.sources()) > 1 and catalog.remove_source(source()),
        "correct": correct,
        "kind": lambda: catalog.decisions.set_type(*events(), "explosion", "a quarry"),
        "join": lambda: catalog.decisions.join(events(2), "one shock"),
        "merge": catalog.merge,
        "undo": lambda: catalog.history.undo(catalog.history.latest()[0]),
        "sql": lambda: sql.execute("UPDATE geocat.origin SET depth_km = depth_km + 1"),
    }
    store()
    store(as_new=True)
    follow()
    spared = set()
    for name in random.permutation(list(steps) * 3):
        try:
            steps[name]()
        except GeocatError:
            continue
        if not follow():
            spared.add(name)
    assert spared >= {"import", "correct", "join", "merge", "undo"} and "sql" not in spared


def test_an_edit_in_sql_amid_a_change_is_not_missed(catalog, write, sql):
    catalog.import_files(write(table({}, {"time": "2021-01-01"}, Mw=5)))
    catalog.browser.select(Filters())
    with catalog.database.transaction() as connection, recording(connection, "repair") as change:
        sql.execute("UPDATE geocat.origin SET depth_km = 77 WHERE event_id = 2")
        derive(connection, np.array([1]))
        change.facts["events"] = 1
    assert catalog.browser.select(Filters()).columns.depth_km.tolist() == [10, 77]
