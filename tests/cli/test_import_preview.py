"""What `import` keeps, foretells and tells of a mended file."""

import pandas as pd
import pytest

import geocat
from geocat.formats import reading

from helpers import CASES, DATA

HEADER = "id,time,latitude,longitude,depth,Ks\n"
ROWS = [f"a{n},2020-03-1{n} 10:0{n}:05,53.{n},160.{n},3{n},11.{n}\n" for n in range(1, 6)]
LIST = HEADER + "".join(ROWS)


def test_every_way_of_reading_keeps_its_options(write, monkeypatch):
    path, mapping = write(LIST), write('agency = "X"', "how.toml")
    sheets = CASES / "reading/explosions_sheet.xlsx"
    for given in (path, sheets, pd.read_csv(path), DATA / "made_up.isf"):
        assert geocat.read(given, mapping=mapping).sources[-1].options == {"agency": "X"}
    monkeypatch.setattr(reading, "PART_BYTES", 120)
    (large,) = reading.open_each(path, reading.ReadOptions(timezone="+7"))
    assert isinstance(large, reading.LargeTable) and large.sources[0].options == {"timezone": "+7"}


@pytest.mark.slow
def test_a_dry_run_foretells_what_a_replacement_stores(cli, catalog, write):
    assert "`geocat history undo " in cli("import", write(LIST), "--timezone", "+7").err
    catalog.decisions.set_type(5, "explosion", "a quarry")
    before, changes = catalog.query(), len(catalog.history.changes())
    new = "a9,2020-04-01 01:02:03,50,150,10,9\n"
    mended = write(HEADER + "".join(ROWS[:4]).replace(",32,", ",77,") + new)

    dry = cli("import", mended, "--replace", 1, "--dry-run")
    assert dry.out == cli("import", mended, "--dry-run").out
    for told in (
        "4 kept their event_id, 1 new, 1 gone",
        "time would change in 4 events:\n  event 1: 2020-03-11 03:01:05 → 2020-03-11 10:01:05",
        "depth_km would change in 1 event:\n  event 2: 32",
        "1 event would be removed:\n  event 5: 2020-03-15",
        "1 event would be added:\n  event 6: 2020-04-01",
        "read with --timezone +7, and this file without it",
        "a quarry",
    ):
        assert told in dry.err
    preview = catalog.importer.preview(mended, replace=1, timezone="+7")
    assert preview.counts == {"removed": 1, "added": 1, "depth_km": 1}
    assert list(preview.losses.decisions) == [1] and not preview.losses.is_most
    assert catalog.query().equals(before) and len(catalog.history.changes()) == changes

    done = cli("import", mended, "--replace", 1, "--timezone", "+7", "-m", "from the network")
    last = catalog.history.changes().iloc[-1]
    assert last["reason"] == "from the network" and f"undo {last['change']}`" in done.err
    assert catalog.query()["event_id"].tolist() == [1, 2, 3, 4, 6]


def test_a_copy_is_known_whatever_agency_and_zone_were_typed(cli, db, write):
    cli("import", write(LIST), "--agency", "ASGSR", "--timezone", "Asia/Almaty")
    mended = write(LIST.replace("11.2", "11.7"), "mended.csv")
    for flags in ([], ["--agency", "B", "--timezone", "Asia/Almaty"], ["--timezone", "+5:30"]):
        assert "corrected copy of source 1" in cli("import", mended, *flags, code=1).err
    cli("import", write(LIST.replace("2020-03-1", "2020-03-2"), "later.csv"))

    # An agency that a file names itself counts, even if it was typed as well.
    for agency in "AB":
        own = LIST.replace("2020", "2021").replace("\n", f",{agency}GSR\n")
        own = own.replace(f"Ks,{agency}GSR", "Ks,agency")
        cli("import", write(own, f"{agency}.csv"), "--agency", f"{agency}GSR")


@pytest.mark.slow
def test_a_replacement_says_that_a_merge_is_due(cli, db, write):
    cli("import", write(HEADER + "".join(ROWS[:3]), "a.csv"), "--agency", "A")
    other = LIST.replace(":05,", ":06,").replace("160.", "160.0").replace(",53.", ",53.0")
    cli("import", write(other, "b.csv"), "--agency", "B")
    cli("merge")
    longer = write(LIST, "a.csv"), "b.csv", "--agency", "A", "--replace", 1
    assert "a merge would be due" in cli("import", *longer, "--dry-run").err
    told = cli("import", *longer).err
    assert "a merge is due" in told and "b.csv: is left out" in told
