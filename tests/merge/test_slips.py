"""A slip is questioned before it is stored, and found by review if it was."""

import os
import pty
import subprocess
import sys

import pandas as pd
import pytest

from geocat import GeocatWarning
from geocat.merge.slips import Questioned, high_intensities

from helpers import table

TOMORROW = f"{pd.Timestamp.now('UTC') + pd.Timedelta(days=1):%Y-%m-%d %H:%M:%S}"


def slips(catalog):
    return [key.split(":")[0] for key in catalog.review("slip")["key"]]


def test_which_intensities_are_doubted():
    right = ["5-6", "XII", "11–12", "IX-X", "6,5", "7 (MSK-64)", "V EMS-98", "4 (35 км)", "ощут."]
    wrong = ["13", "12-13", "XIII", "ХIV", "xiii", "13 баллов", "56", "12,5", "XII–XIII", "13б"]
    rows = pd.DataFrame({"intensity": right + wrong, "felt": None}, right + wrong, dtype="str")
    assert list(high_intensities(rows).index) == wrong
    felt = ["Ключи (120 км) 4–5 баллов, 14 домов, в 1952 г.", "Ключи (12 км) – 45 баллов"]
    rows = pd.DataFrame({"intensity": None, "felt": felt}, dtype="str")
    assert high_intensities(rows).to_dict() == {
        1: "an intensity of 45 is given, but the scale ends at 12"
    }


@pytest.mark.slow
def test_each_slip_is_questioned_then_stored_found_and_dismissed(catalog, write):
    rows = [{"time": f"{year}-01-01T00:00:01", "Ks": 9} for year in range(2001, 2006)]
    rows += [{"time": "2006-01-01T00:00:01"}, {"time": "2006-01-01T00:00:09", "longitude": 106}]
    catalog.import_files(write(table(*rows)))
    edits = [
        ("future", "in the future", lambda one: one.correct(1, {"time": TOMORROW}, "x")),
        ("intensity", "of 13", lambda one: one.correct(2, {"intensity": "13 баллов"}, "x")),
        ("outside", "out of every region", lambda one: one.correct(3, {"lat": -53}, "x")),
        ("join", ": 1 year$", lambda one: one.join([4, 5], "x")),
        ("join", r": 35\d\d km$", lambda one: one.join([6, 7], "x")),
    ]
    for number, (topic, says, edit) in enumerate(edits, 1):
        with pytest.raises(Questioned, match=says):
            edit(catalog.decisions.questioning())
        with pytest.warns(GeocatWarning, match=says):
            assert edit(catalog.decisions) == number
        assert slips(catalog) == [topic]
        catalog.dismissals.dismiss(catalog.review("slip")["key"].item(), "it is right")
    # What was confirmed once is not asked about again with another value.
    catalog.decisions.questioning().correct(3, {"lat": -54, "intensity": "5-6"}, "x")
    assert len(catalog.review("slip", dismissed=True)) == 4 and slips(catalog) == ["outside"]


def test_imported_slips_are_found_even_after_their_date_has_come(catalog, write, sql):
    rows = {"time": TOMORROW}, {"intensity": "XIII"}, {"time": "2010-01-01", "intensity": "VI"}
    catalog.import_files(write(table(*rows)), columns={"intensity": "intensity"})
    assert sorted(slips(catalog)) == ["future", "intensity"]
    sql.execute("UPDATE geocat.source SET imported_at = '2019-12-31'")
    assert "2020-01-01 00:00:00 UTC was in the future" in "".join(catalog.review("slip")["detail"])


def test_a_decision_hides_only_what_it_answers(catalog, write):
    rival = {"latitude": 55, "depth_km": 200, "Mw": 6.1, "event_type": "explosion"}
    weak = {"time": "2020-03-01T00:00:01", "Mw": 4}
    lone = {"time": "2020-06-01T00:00:01", "Mw": 6}
    catalog.import_files(write(table({"Mw": 5}, lone, agency="KAGSR"), "a.csv"))
    catalog.import_files(write(table(rival, weak, agency="ISC"), "b.csv"))
    decisions = catalog.decisions

    def kinds():
        return set(catalog.review()["kind"]) - {"conflict"}

    decisions.join([1, 3], "one")
    assert kinds() == {"depth", "magnitude", "type", "one centre"}
    typed = [decisions.set_type(one, "earthquake", "x") for one in (1, 2)]
    assert kinds() == {"depth", "magnitude", "one centre"}
    decisions.undo(typed[0])
    decisions.prefer(1, "x", agency="KAGSR")
    decisions.prefer(2, "x", agency="KAGSR")
    assert kinds() == {"type", "one centre"}


def test_marking_one_blast_leaves_the_rest_of_its_quarry(catalog, write):
    rows = [{"time": f"2020-01-0{day}T02:00:01"} for day in range(1, 9)]
    catalog.import_files(write(table(*rows, depth_km=1, Ks=6)))
    catalog.decisions.set_type(1, "quarry blast", "confirmed")
    assert sorted(catalog.review("blast")["event_id"]) == [2, 3, 4, 5, 6, 7, 8]


@pytest.mark.slow
def test_a_terminal_asks_and_a_script_is_warned(cli, db, catalog, write):
    catalog.import_files(write(table({"Ks": 9})))

    def on_terminal(grade, answer, *flags):
        ours, theirs = pty.openpty()
        os.write(ours, answer.encode())
        command = ["event", "correct", "1", "--set", f"intensity={grade}", "-m", "x", *flags]
        run = subprocess.run(
            [sys.executable, "-m", "geocat", *command], stdin=theirs, stderr=theirs
        )
        said = os.read(ours, 10_000).decode()
        os.close(ours), os.close(theirs)
        return run.returncode, said.count("[y/N]"), said.count("the scale ends at 12")

    assert on_terminal(13, "\n") == (1, 1, 1) and catalog.decisions.journal().empty
    assert on_terminal(13, "да\n") == (0, 1, 1)
    assert on_terminal(14, "", "--yes") == (0, 0, 1)
    said = cli("event", "correct", 1, "--set", "intensity=15", "-m", "x").err
    assert "warning: an intensity of 15" in said and catalog.query()["intensity"].item() == "15"
