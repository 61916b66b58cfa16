"""`geocat history`, and the commands that set an import aside."""

import re

import pytest

from geocat.common.messages import speaking

from helpers import table


@pytest.mark.slow
def test_a_removal_is_listed_undone_made_again_and_purged(cli, db, write, monkeypatch):
    cli("import", write(table({"Ks": 9}, {"Ks": 10, "time": "2019-05-05"})))
    cli("import", write(table({"Ks": 11, "time": "2015-05-05"}), "old.csv"))
    before = cli("query").out
    said = cli("sources", "remove", 1, "-m", "wrong file").err
    removal = re.search(r"set aside; `geocat history undo (\d+)`", said)[1]
    row = cli("history").rows[-1]
    assert list(row) == ["change", "time", "author", "kind", "reason", "summary", "undone_by"]
    assert (row["change"], row["kind"], row["reason"]) == (removal, "remove", "wrong file")
    assert cli("history", "--year", 2019).column("kind") == ["import", "remove"]
    assert cli("history", "--event", 3).column("kind") == ["import"]
    assert cli("sources", "list", "--set-aside").column("change") == [removal]

    monkeypatch.setenv("GEOCAT_DB", "elsewhere")
    words = ["history", "undo", removal, "--dry-run"]
    for place in (0, 1, 2, 4):
        tried = cli(*words[:place], "--db", db, *words[place:])
        assert tried.column("event_id") == ["1", "2"] and "nothing was changed" in tried.err
    assert cli("--db", db, "history").out == cli("history", "--db", db).out
    monkeypatch.setenv("GEOCAT_DB", db)
    assert "whole change" in cli("history", "--year", 2019, "undo", removal, code=1).err
    assert len(cli("query").rows) == 1

    cli("history", "undo", removal, "-m", "it was right")
    cli("history", "undo", removal, code=1)
    assert cli("query").out == before
    *_, removed, undo = cli("history").rows
    assert (removed["undone_by"], undo["reason"]) == (undo["change"], "it was right")
    cli("sources", "purge", 1, code=1)
    cli("history", "undo", undo["change"])
    assert "2 events" in cli("sources", "purge", 1, "-m", "no room").err
    assert cli("sources", "list", "--set-aside").rows == []
    assert cli("history").rows[-1]["reason"] == "no room"


def test_a_switch_of_rules_has_its_reason_and_data_stays_english(cli, db):
    cli("rules", "use", "kazakhstan-mw", "-m", "for the report")
    data = cli("history")
    assert (data.rows[-1]["kind"], data.rows[-1]["reason"]) == ("rules", "for the report")
    with speaking("ru"):
        assert cli("history").out == data.out
        assert "смена правил" in cli("history", "--format", "table").out
