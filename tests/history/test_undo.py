"""Each kind of change is listed, can be undone, and can be made again."""

import psycopg
import pytest

from geocat import GeocatError, GeocatWarning
from geocat.common.files import acting_as
from geocat.common.messages import speaking
from geocat.store.undo import InTheWay

from helpers import CASES, FEED, KURILS, days, table


def state(catalog):
    standing = catalog.decisions.journal().query("undone_at.isna()").drop(columns="undo_reason")
    tables = catalog.query(type="all"), catalog.query(type="all", origins=True), catalog.sources()
    tables += catalog.regions(), standing, catalog.review(dismissed=True)
    return [one.to_csv(index=False) for one in tables], catalog.rules().name, catalog.merge_state()


def finding(catalog):
    return catalog.review(["size"])["key"][0]


@pytest.fixture
def lists(catalog, write):
    """Changes 1 to 5. Events 1 and 2 are merged, 3 is alone, and 6 waits for a merge with it."""
    write(KURILS, "kurils.csv")
    place = {"longitude": 156, "latitude": 49.5, "Ks": 12}
    rows = [{"id": f"k{n}", "time": f"2020-0{n}-01T10:00:30", "mb": 5} for n in (1, 2, 3)]
    write(table(*rows, agency="KAGSR", **place), "a.csv")
    write(table(rows[0] | {"depth_km": 20}, rows[1], agency="KAGSR", **place), "mended.csv")
    write(table(rows[1] | {"mb": 5.5}, agency="KAGSR", **place), "later.csv")
    write(table({"time": "2019-01-01", "MS": 9.5}), "new.csv")
    catalog.import_files("a.csv")
    catalog.import_files(write(table(*rows[:2], agency="ISC", **place), "b.csv"))
    catalog.merge()
    catalog.import_files(write(table(rows[2], agency="GCMT", **place), "c.csv"))
    catalog.decisions.correct(1, {"Ks": 12.5}, "Checked", agency="KAGSR")
    return catalog


WRITES = {
    "import": lambda catalog: catalog.import_files("new.csv"),
    "update": lambda catalog: catalog.import_files("later.csv", update=True),
    "replace": lambda catalog: catalog.import_files("mended.csv", replace=1),
    "remove": lambda catalog: catalog.remove_source(1),
    "merge": lambda catalog: catalog.merge(),
    "decision join": lambda catalog: catalog.decisions.join([3, 6], "One"),
    "decision split": lambda catalog: catalog.decisions.split(2, "Two", agency="ISC"),
    "decision prefer": lambda catalog: catalog.decisions.prefer(1, "Better", agency="ISC"),
    "decision type": lambda catalog: catalog.decisions.set_type(1, "false", "Noise"),
    "decision correct": lambda catalog: catalog.decisions.correct(1, {"depth_km": 3}, "Seen"),
    "undo": lambda catalog: catalog.decisions.undo(1),
    "borders": lambda catalog: catalog.editor.apply("kurils.csv", "Wider", take_overlap=True),
    "rules": lambda catalog: catalog.use_rules("kazakhstan-mw"),
}


@pytest.mark.filterwarnings("ignore::geocat.GeocatWarning")
@pytest.mark.parametrize(
    "name",
    [
        name if name in ("replace", "merge") else pytest.param(name, marks=pytest.mark.slow)
        for name in WRITES
    ],
)
def test_a_change_is_undone_and_made_again(lists, name):
    before = state(lists)
    with acting_as("Анна"):
        WRITES[name](lists)
    after, last = state(lists), lists.history.changes().iloc[-1]
    assert after != before
    assert (last["change"], last["kind"], last["author"]) == (6, name.split()[0], "Анна")

    tried = lists.history.undo(6, dry_run=True)
    assert state(lists) == after and tried.change is None and len(tried.differences)
    assert lists.history.undo(6, "By mistake").change == 7 and state(lists) == before
    with pytest.raises(GeocatError, match="undone already"):
        lists.history.undo(6)
    lists.history.undo(7)
    assert state(lists) == after and lists.history.changes()["undone_by"].count() <= 2
    lists.history.undo(6)
    assert state(lists) == before and lists.check().empty


def test_the_summaries_and_the_filters(lists):
    lists.import_files("new.csv", reason="From the archive")
    lists.merge(), lists.merge(), lists.use_rules("gsras-2016"), lists.use_rules("gsras-2016")
    lists.dismissals.dismiss(key := finding(lists), "True", 7)
    lists.dismissals.restore(key)
    changes = lists.history.changes()
    assert changes["summary"].tolist()[:6] == [
        "source 1 (a.csv): 3 events imported",
        "source 2 (b.csv): 2 events imported",
        "5 events → 3; 2 reports moved to another event",
        "source 3 (c.csv): 1 event imported",
        "decision 1: event 1, Ks 12 → 12.5",
        "source 4 (new.csv): 1 event imported",
    ]
    assert changes["kind"].tolist()[6:] == ["merge", "rules", "dismissal", "undo"]
    assert changes["reason"][5] == "From the archive" and changes["undone_by"][8] == 10

    def numbers(**chosen):
        return [one for one in lists.history.changes(**chosen)["change"] if one != 8]

    assert numbers(year=2019) == numbers(event=7) == [6, 9, 10] and not numbers(year=1999)
    assert numbers(event=1) == numbers(event=4) == [1, 2, 3, 5]
    assert numbers(limit=2, before=5) == [3, 4]
    with pytest.raises(GeocatError, match="no event 99"):
        numbers(event=99)
    with speaking("ru"):
        assert "отменено изменение 9" in lists.history.changes()["summary"][9]


def test_a_later_change_that_stands_in_the_way_is_named(lists):
    def in_the_way_of(change):
        before = state(lists)
        with pytest.raises(InTheWay, match=f"change {change} cannot be undone") as refusal:
            lists.history.undo(change)
        assert state(lists) == before
        return refusal.value.change

    assert in_the_way_of(1) == 5
    lists.history.undo(5)
    assert in_the_way_of(1) == 3
    lists.history.undo(3)
    lists.history.undo(1)
    assert lists.query()["event_id"].tolist() == [4, 5, 6]

    lists.import_files("a.csv")
    assert in_the_way_of(8) == 9
    assert lists.purge_source(1) == 3 and lists.set_aside().empty
    assert in_the_way_of(8) == 10
    with pytest.raises(GeocatError, match="cannot be undone"):
        lists.history.undo(10)
    with pytest.raises(GeocatError, match="nothing of source 2 is set aside"):
        lists.purge_source(2)


def test_an_update_rests_on_the_events_that_it_found_unchanged(catalog, write):
    catalog.import_files(FEED[1])
    catalog.import_files(FEED[2], update=True)
    catalog.import_files(write(FEED[2].read_text().replace("6.5", "6.6")), update=True)
    with pytest.raises(InTheWay, match="later change 3"):
        catalog.history.undo(2)
    assert catalog.history.changes(event=1)["change"].tolist() == [1, 3]


@pytest.mark.filterwarnings("ignore::geocat.GeocatWarning")
@pytest.mark.parametrize("replaced_since", [False, True])
def test_undoing_a_join_regroups_no_other_event(catalog, write, replaced_since):
    catalog.import_files(write(days(1, 2, 3, agency="A"), "a.csv"))
    catalog.import_files(write(days(3, 4, agency="B"), "b.csv"))
    catalog.merge()
    catalog.decisions.correct(3, {"time": "2020-01-20 00:00:10"}, "A later one", agency="B")
    decision = catalog.decisions.join([1, 2], "One")
    if replaced_since:
        catalog.import_files(write(days(1, 2, 3, agency="A", mb=5.1), "a.csv"), replace=1)
    catalog.decisions.undo(decision)
    assert sorted(catalog.query(origins=True)["event_id"]) == [1, 2, 3, 3, 3, 5]


def test_a_border_edit_is_undone_beside_a_later_one_elsewhere(lists, sql):
    before = lists.regions().set_index("code")
    lists.editor.apply("kurils.csv", "Wider", take_overlap=True)
    sql.execute("UPDATE geocat.regions SET name_en = 'Taurida' WHERE code = 'crimea'")
    assert lists.history.changes()["reason"].tolist()[5:] == ["Wider", "edited in SQL"]
    assert 6 in lists.history.changes(event=1)["change"].tolist()
    lists.history.undo(6)
    before.loc["crimea", "name_en"] = "Taurida"
    assert lists.regions().set_index("code").equals(before)

    sql.execute("UPDATE geocat.regions SET name_ru = 'Таврида' WHERE code = 'crimea'")
    with pytest.raises(InTheWay, match="later change 9"):
        lists.history.undo(7)


def test_an_editor_in_sql_is_recorded_but_cannot_write_the_history(lists, db):
    with psycopg.connect(db, user="geocat_editor", autocommit=True) as editor:
        editor.execute("UPDATE geocat.regions SET name_en = 'Taurida' WHERE code = 'crimea'")
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            editor.execute("SELECT geocat.begin_change('import', 'someone', '')")
    assert lists.history.changes()["author"].tolist()[5:] == ["geocat_editor"]


def test_rules_come_back_after_their_file_is_gone(catalog, write):
    catalog.import_files(write(days(1)))
    own = write(catalog.rules("gsras-2016").texts[""].replace('"gsras-2016"', '"own"'), "own.toml")
    catalog.use_rules(own)
    own.unlink()
    catalog.use_rules("kazakhstan-mw")
    with pytest.raises(InTheWay, match="later change 3"):
        catalog.history.undo(2)
    catalog.history.undo(3)
    assert catalog.rules().name == "own"


def test_a_dry_run_lists_what_would_change(catalog, write):
    catalog.import_files(CASES / "mending" / "sequence_old.csv")
    catalog.decisions.set_type(2, "false", "Noise")
    mended = (CASES / "mending" / "sequence_new.csv").read_text().replace("5.0", "5.2")
    with pytest.warns(GeocatWarning):
        catalog.import_files(write(mended), replace=1)
    rows = catalog.history.undo(3, dry_run=True).differences.query("field != 'm'")
    assert rows.to_numpy().tolist()[0] == [1, "mb", "5.2", "5"]
    assert [(one.event_id, bool(one.old), bool(one.new)) for one in rows[1:].itertuples()] == [
        (2, False, True),
        (4, True, False),
    ]
    assert catalog.history.latest()[0] == 3


def test_a_purge_gives_the_room_back(catalog, sql, write):
    def room():
        return sql.execute("SELECT pg_relation_size('geocat.origin_aside')").fetchone()[0]

    catalog.import_files(write(days(1, 2)))
    catalog.import_files(write(days(1, 2, 3)), replace=1)
    assert room() and catalog.set_aside()[["id", "events", "change"]].values.tolist() == [[1, 2, 2]]
    catalog.purge_source(1)
    assert not room() and len(catalog.query()) == 3
