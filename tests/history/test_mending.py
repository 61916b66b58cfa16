"""Mended files cost nobody their work."""

import zipfile

import pytest

from geocat import Catalog, GeocatError, GeocatWarning
from geocat.store import backup

from helpers import DATA, FEED, MENDING, days


def test_another_agency_id_is_another_earthquake(catalog):
    catalog.import_files(MENDING / "sequence_old.csv")
    catalog.decisions.set_type(2, "false", "Noise")
    with pytest.warns(GeocatWarning, match="decision 1 .* event 2"):
        catalog.import_files(MENDING / "sequence_new.csv", replace=1)
    events = catalog.query(type="all").set_index("source_id")
    assert events["event_id"].to_dict() == {"k1": 1, "k3": 4, "k4": 3}
    assert set(events["event_type"]) == {"earthquake"}
    assert catalog.review(["decision"])["event_id"].tolist() == [2]

    catalog.history.undo(3)
    assert catalog.query(type="false")["source_id"].tolist() == ["k2"]
    assert catalog.review(["decision"]).empty
    with pytest.raises(GeocatError, match="no event 4"):
        catalog.event(4)


def test_replacing_an_update_keeps_a_corrected_event_that_it_left_alone(catalog):
    catalog.import_files(FEED[1])
    catalog.import_files(FEED[2], update=True)
    catalog.decisions.correct(1, {"depth_km": 33}, "Checked")
    (result,) = catalog.import_files(FEED[3], replace=2)
    assert (result.kept, result.dropped) == (2, 0)
    events = catalog.query()
    assert events[["event_id", "depth_km", "mb"]].to_numpy().tolist() == [
        [1, 33, 6.5],
        [2, 10, 4.8],
    ]
    assert "Checked" in catalog.explain(1) and catalog.check().empty


def test_a_feed_may_go_back_to_what_it_said(catalog):
    catalog.import_files(FEED[1])
    for number, mb in ((2, 4.7), (3, 4.8), (2, 4.7), (1, 4.6)):
        (result,) = catalog.import_files(FEED[number], update=True)
        assert not result.repeated and catalog.query()["mb"].tolist() == [6.5, mb]
    assert catalog.import_files(FEED[1], update=True)[0].repeated
    assert catalog.import_files(FEED[3])[0].repeated
    assert catalog.history.changes()["kind"].tolist() == ["import", *["update"] * 4]


def test_a_merge_is_due_after_a_merged_list_gains_rows(cli, catalog, write):
    catalog.import_files(write(days(1, 2, 3, agency="KAGSR"), "a.csv"))
    catalog.import_files(write(days(1, 2, 3, 4, 5, agency="ISC"), "b.csv"))
    catalog.merge()
    longer = write(days(1, 2, 3, 4, 5, agency="KAGSR"), "a.csv")
    assert "would join 2 events" in cli("import", longer, "--replace", 1).err
    assert catalog.merge_state().waiting_imports == 1
    catalog.history.undo(4)
    assert catalog.merge_state().waiting_imports == 0
    with pytest.warns(GeocatWarning, match="would join 2 events"):
        catalog.import_files(longer, replace=1)
    catalog.merge()
    assert len(catalog.query()) == 5 and not catalog.duplicate_warnings()


def test_a_retired_id_works_for_as_long_as_the_event_that_took_it_in(catalog, write):
    for agency in ("A", "B", "C"):
        catalog.import_files(write(days(1, agency=agency), f"{agency}.csv"))
    catalog.merge()
    for source in (2, 1):
        catalog.remove_source(source)
        catalog.purge_source(source)
        assert [catalog.record(one).event_id for one in (1, 2, 3)] == [1, 1, 1]
    catalog.remove_source(3)
    for one in (1, 2, 3):
        with pytest.raises(GeocatError, match="no event"):
            catalog.event(one)


def test_an_id_that_outlived_its_report_stays_with_its_earthquake(catalog, write):
    catalog.import_files(write(days(1, agency="A"), "a.csv"))
    catalog.import_files(write(days(9, agency="B"), "b.csv"))
    catalog.import_files(write(days(1, agency="C"), "c.csv"))
    catalog.merge()
    catalog.remove_source(1)
    catalog.decisions.join([1, 2], "By mistake")
    catalog.decisions.split(1, "Two shocks", agency="B")
    assert catalog.query().set_index("agency")["event_id"].to_dict() == {"C": 1, "B": 2}


def test_an_id_does_not_follow_a_report_that_was_split_off(catalog, write):
    for agency in ("A", "B"):
        catalog.import_files(write(days(1, agency=agency), f"{agency}.csv"))
    catalog.merge()
    catalog.decisions.split(1, "Two shocks", agency="B")
    with pytest.warns(GeocatWarning):
        catalog.remove_source(1)
    with pytest.raises(GeocatError, match="no event 1"):
        catalog.event(1)


def test_an_interrupted_restore_rewinds_no_counter(catalog, write, monkeypatch):
    catalog.import_files(write(days(1), "a.csv"))
    catalog.back_up("old.backup")
    catalog.import_files(write(days(2, 3), "b.csv"))

    def interrupt(connection):
        raise KeyboardInterrupt

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(backup, "install_defaults", interrupt)
        backup.restore(catalog.database, "old.backup", overwrite=True)
    catalog.import_files(write(days(4), "c.csv"))
    assert catalog.query()["event_id"].tolist() == [1, 2, 3, 4]

    backup.restore(catalog.database, "old.backup", overwrite=True)
    catalog.import_files(write(days(5), "d.csv"))
    assert catalog.query()["event_id"].tolist() == [1, 5]


def test_an_older_backup_leaves_no_row_of_the_former_catalogue(catalog, sql, write, new_database):
    old = DATA / "schema-0004.backup"
    catalog.import_files(write(days(1, 2, 3, 4)))
    catalog.import_files(write(days(1, 2, 3)), replace=1)
    catalog.decisions.correct(1, {"depth_km": 5}, "Checked")
    catalog.decisions.join([2, 3], "One")
    catalog.dismissals.dismiss("size:0123456789abcdef", "Harmless")
    catalog.decluster()
    (identity,) = sql.execute("TABLE geocat.identity").fetchall()
    backup.restore(catalog.database, old, overwrite=True)

    assert sql.execute("TABLE geocat.identity").fetchall() not in ([], [identity])
    with Catalog(new_database()) as fresh:
        backup.restore(fresh.database, old)
        fresh.back_up("fresh.backup")
    catalog.back_up("forced.backup")
    with zipfile.ZipFile("fresh.backup") as first, zipfile.ZipFile("forced.backup") as second:
        rows = [
            {name: one.read(name).count(b"\n") for name in one.namelist()}
            for one in (first, second)
        ]
    assert rows[0] == rows[1] and rows[1]["cluster_member.tsv"] == 0


def test_a_catalogue_whose_imports_are_all_set_aside_is_not_overwritten_unasked(catalog, write):
    catalog.back_up("empty.backup")
    catalog.import_files(write(days(1)))
    catalog.remove_source(1)
    with pytest.raises(GeocatError, match="--force"):
        backup.restore(catalog.database, "empty.backup")
