"""Slips of the pen, lost decisions, and the keys of findings."""

from pathlib import Path

import pytest

from geocat import Catalog
from geocat.common.messages import speaking
from geocat.merge.review import renew_keys

from helpers import CASES, table

TYPO = CASES / "choosing/typo_class.csv"


def test_a_mistyped_class_is_found_even_alone(cli, db):
    cli("import", TYPO)
    found = {row["kind"]: row["detail"] for row in cli("review").rows}
    assert found == {
        "size": "M 7.9, but the largest in north_caucasus since 1900 is 7.0",
        "conflict": "NOGSR gives Kp 18.2 beside MPVA 3.9: 4.0 apart in magnitude",
    }
    cli("event", "set-type", 1, "false", "-m", "noise")
    assert "nothing needs review" in cli("review").err


def test_which_values_are_doubted(catalog, write):
    caucasus = {"latitude": 43.5, "longitude": 44.95}
    cases = {
        "saturated": ({"Mw": 8.8, "mb": 6.4}, None),
        "not saturated": ({"Mw": 7.4, "mb": 4.4}, "conflict"),
        "Mw never saturates": ({"Mw": 6.1, "MS": 8.6}, "conflict"),
        "agreeing class": ({"Ks": 12.1, "ML": 5.3}, None),
        "dyne-cm for N-m": ({"lgM0_Nm": 22, "ML": 4}, "conflict"),
        "shallow blast": ({"event_type": "quarry blast", "depth_km": 1}, None),
        "deep blast": ({"event_type": "quarry blast", "depth_km": 120}, "conflict"),
        "within the margin": (caucasus | {"Mw": 7.3}, None),
        "past it": (caucasus | {"Mw": 7.4}, "size"),
        "before the records": (caucasus | {"Mw": 7.8, "time": "1668-01-14T00:00:01"}, None),
        "in no region": ({"latitude": -30, "Mw": 10}, "size"),
    }
    rows = [
        {"id": name, "time": f"2020-01-{day:02}T00:00:01"} | row
        for day, (name, (row, _)) in enumerate(cases.items(), 1)
    ]
    catalog.import_files(write(table(*rows)))
    found = catalog.review(["conflict", "size"])
    assert set(zip(found["source_id"], found["kind"], strict=True)) == {
        (name, kind) for name, (_, kind) in cases.items() if kind
    }


@pytest.mark.parametrize("merged", [False, True])
def test_keys_do_not_depend_on_ids(catalog, new_database, write, merged):
    files = [
        TYPO,
        write(table({"agency": "KAGSR", "Mw": 5}), "a.csv"),
        write(table({"agency": "ISC", "Mw": 5, "latitude": 55, "depth_km": 200}), "b.csv"),
    ]
    keys = []
    with Catalog(new_database()) as other:
        for one, order in ((catalog, files), (other, files[::-1])):
            one.import_files(order)
            if merged:
                one.merge()
            keys.append(sorted(one.review()["key"]))
    assert keys[0] == keys[1] and len(set(keys[0])) == 3 + merged


def test_a_decision_that_no_longer_applies(cli, db, write):
    cli("import", write(table({"Ks": 9})))
    cli("event", "set-type", 1, "false", "-m", "noise")
    cli("sources", "remove", 1)
    (row,) = cli("review").rows
    assert (row["kind"], row["key"]) == ("decision", "decision:1") and "noise" in row["detail"]
    cli("event", "undo", 1)
    assert "nothing needs review" in cli("review").err


def test_a_corrected_slip_needs_no_review(cli, db):
    cli("import", TYPO)
    cli("event", "correct", 1, "--set", "Kp=8.2", "-m", "a slip")
    assert "nothing needs review" in cli("review").err
    cli("event", "undo", 1)
    assert cli("review").column("kind") == ["size", "conflict"]


@pytest.mark.slow
def test_only_the_prose_changes_with_the_language(catalog, write):
    rows = (
        {"agency": "KAGSR", "Mw": 5},
        {"agency": "ISC", "Mw": 5, "latitude": 55, "depth_km": 200},
        {"time": "2001-01-01T00:00:01", "event_type": "quarry blast", "depth_km": 120},
    )
    catalog.import_files([TYPO, *(write(table(row), f"{n}.csv") for n, row in enumerate(rows))])
    catalog.merge()
    english = catalog.review()
    with speaking("ru"):
        russian = catalog.review(map="review.html")
    assert russian.drop(columns="detail").equals(english.drop(columns="detail"))
    assert len(russian) == 5 and russian["detail"].str.contains("[а-я]{3}").all()
    assert "карьерный взрыв на глубине 120 км" in set(russian["detail"])
    assert "quarry blast at a depth" in Path("review.html").read_text("utf-8")  # as `lang` says


def numbered(*more):
    """Too large an M, values in conflict and a repeated line. «№» counts the rows."""
    rows = [
        *more,
        "2020-02-01 10:00:01;43,5;44,95;10;18,2;3,9",
        "2020-03-01 10:00:01;43,1;45,5;10;9;4",
        "2020-03-01 10:00:02;43,1;45,5;10;9;4",
    ]
    lines = [f"{number};{row}" for number, row in enumerate(rows, 9)]
    return "\n".join(["№;time;latitude;longitude;depth_km;Kp;MPVA", *lines])


# As commit e380bf8 gave them for `numbered()`, with «№» in them.
RELEASED_KEYS = ["size:9e27029928aa1858", "repeat:7d412aeb0110c71b", "conflict:727594e1b72e8378"]
INSERTED = "2020-01-01 10:00:01;43;44;10;8;3,5"


def test_a_dismissal_outlives_renumbering(catalog, write):
    catalog.import_files(write(numbered()))
    keys = list(catalog.review()["key"])
    for key in keys:
        catalog.dismissals.dismiss(key, "checked")
    catalog.import_files(write(numbered(INSERTED)), replace=1)
    catalog.purge_source(1)
    assert catalog.review().empty
    dismissed = catalog.review(dismissed=True)
    assert list(dismissed["key"]) == keys and list(dismissed["source_id"]) == ["10", "11", "10"]
    catalog.dismissals.restore(keys[1])
    assert list(catalog.review()["kind"]) == ["repeat"]


def test_so_does_one_under_a_released_key(catalog, write, sql):
    catalog.import_files(write(numbered()))
    for key in RELEASED_KEYS:
        catalog.dismissals.dismiss(key, "checked")
    sql.execute("UPDATE geocat.change SET marks_after = NULL")  # as an upgrade leaves it
    assert catalog.review().empty
    catalog.import_files(write(numbered(INSERTED)), replace=1)
    assert list(catalog.review(dismissed=True)["key"]) == RELEASED_KEYS
    catalog.dismissals.restore(RELEASED_KEYS[0])
    renew_keys(catalog)
    catalog.purge_source(1)
    assert list(catalog.review()["kind"]) == ["size"]
