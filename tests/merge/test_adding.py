"""Events that a person types in."""

import pytest

from geocat import GeocatError, GeocatWarning
from geocat.merge.slips import Questioned

from helpers import assert_same_events, table

BAIKAL = {"time": "12.03.2016 07:14:35,4", "lat": "52,1", "lon": 106.4, "Кр": "9,4"}


def test_an_event_is_added_explained_undone_and_added_again(cli, db, catalog):
    settings = [f"{name}={value}" for name, value in BAIKAL.items()]
    command = ["event", "add", "--set", *settings, "agency=bykl", "felt=Иркутск; 3", "-m", "Missed"]
    said = cli(*command).err
    (change,) = catalog.history.changes().query("kind == 'add'").itertuples()
    assert "added event 1: baikal, M 3.0" in said and f"history undo {change.change}`" in said
    text = catalog.explain(1)
    assert f"typed in by {change.author} on " in text and ": Missed\n" in text
    assert "of BAGSR" in text and "felt: Иркутск; 3" in text and "line 1" not in text
    assert catalog.sources()["format"].tolist() == ["typed"] and catalog.check().empty

    catalog.history.undo(change.change)
    assert catalog.query().empty
    assert "added event 2: " in cli(*command).err
    assert "the stored event 2, of 2016-03-12 07:14:35.4 UTC, looks like" in cli(*command).err
    catalog.decisions.correct(2, {"Kp": 11.2}, "a slip")
    assert catalog.explain(2).count("typed in by") == 2
    cli("event", "undo", 1, "-m", "it was right")
    cli("merge", "-m", "typed twice")
    assert catalog.history.changes()["reason"].tolist()[-2:] == ["it was right", "typed twice"]


def test_the_preview_is_what_is_stored(catalog):
    historical = {"time": "1862", "intensity": "X", "name": "Цаганское", "depth": ""}
    for values in (BAIKAL | {"M0_Nm": "1e15", "type": "взрыв?", "depth": 2}, historical):
        shown = catalog.decisions.preview_add(values).table()
        stored = catalog.event(catalog.decisions.add(values, "x")).table()
        assert_same_events(shown, stored, ignore=["event_id"])


def test_what_is_refused_or_questioned_stores_nothing(catalog, write):
    catalog.import_files(write(table({"time": "2020-01-01T00:00:20", "Ks": 12, "agency": "KAGSR"})))
    twin = {"time": "2020-01-01 00:00:05", "lat": 53.2, "lon": 160, "agency": "KAGSR"}
    for values, cause in [
        ({"lat": 52, "lon": 106}, "needs its time"),
        (BAIKAL | {"lon": ""}, "both latitude and longitude"),
        (BAIKAL | {"Кр": 94}, "must be from"),
        (BAIKAL | {"region": "baikal"}, "is derived"),
    ]:
        with pytest.raises(GeocatError, match=cause):
            catalog.decisions.add(values, "x")
    with pytest.raises(GeocatError, match="say why"):
        catalog.decisions.add(BAIKAL, " ")
    for values, doubt in [
        (twin, "stored event 1"),
        (twin | {"time": "2020-01-01"}, "stored event 1"),
        ({"time": "2020-01-01 00:00:05"}, "stored event 1"),
        (BAIKAL | {"time": "2916-03-12"}, "in the future"),
        (BAIKAL | {"intensity": "XIV"}, "intensity of 14"),
    ]:
        with pytest.raises(Questioned, match=doubt):
            catalog.decisions.questioning().add(values, "x")
    assert not catalog.decisions.preview_add(twin | {"lon": 106}).questions
    assert not catalog.decisions.preview_add(twin | {"time": "2020-01-01 00:10:05"}).questions
    with pytest.warns(GeocatWarning, match="the same earthquake"):
        assert catalog.decisions.add(twin, "x") == 2
