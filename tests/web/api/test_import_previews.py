"""Replacing, updating and removing through the server: kept options, previews, confirmations."""

import pytest

from helpers import CASES

HEADER = "id,time,latitude,longitude,depth,Ks\n"
ROWS = [f"a{n},2020-03-1{n} 10:0{n}:05,53.{n},160.{n},3{n},11.{n}\n" for n in range(1, 6)]
LIST = HEADER + "".join(ROWS)
ALL = ["columns", "timezone", "agency", "encoding"]


def run(server, path, content, name="quakes.csv", **fields):
    upload = server.client.post("/api/imports/uploads", files={"file": (name, content)}).json()
    return server.finished(server.client.post(path, json={"upload": upload["id"], **fields}))


def dry_run(server, content, **fields):
    (tried,) = run(server, "/api/imports/dry-run", content, **fields)["result"]
    return tried


def replacing(server):
    source = server.client.get("/api/sources").json()[0]
    return {"replace": source["id"], "version": source["version"]}


def test_a_replacement_and_an_update_start_from_the_imports_options(server, catalog, write):
    named = {"6": "Kp"}
    catalog.import_files(write(LIST), timezone="+7", agency="ASGSR", columns=named)
    kept = {"timezone": "+7", "agency": "ASGSR", "columns": {"Ks": "Kp"}}
    assert server.client.get("/api/sources").json()[0]["options"] == kept
    mended = LIST.replace("11.2", "11.7")
    assert dry_run(server, mended, name="other.csv")["copy_of"] == 1

    for mode in (replacing(server), {"update": True}, {"update": True, "like": 1}):
        tried = dry_run(server, mended, inherit=ALL, **mode)
        assert (tried["options"], tried["inherited_from"], tried["warnings"]) == (kept, 1, [])
        assert tried["preview"]["counts"] == {"Kp": 1, "m": 1}
    change = {"event_id": 2, "field": "Kp", "old": "11.2", "new": "11.7"}
    assert change in tried["preview"]["differences"]

    # The meaning follows its heading, and the person may clear the zone.
    moved = "note," + "".join(f"{line}x," for line in mended.splitlines(True))[:-2]
    tried = dry_run(server, moved, inherit=["columns", "agency"], **replacing(server))
    assert (tried["named"], tried["preview"]["counts"]["time"]) == ({"7": "Kp"}, 5)
    assert tried["warnings"] == [
        "the earlier import was read with “Time zone” as +7, and this file without it"
    ]
    assert dry_run(server, mended, **replacing(server))["options"] == {}


@pytest.mark.slow
def test_a_column_number_is_inherited_only_under_the_same_header(server, catalog, write):
    named = ["id", "time", "latitude", "longitude", "depth", "Ks"]
    catalog.import_files(write("".join(ROWS)), columns=named)
    same = dry_run(server, "".join(ROWS[1:]), inherit=ALL, **replacing(server))
    assert same["preview"]["counts"] == {"removed": 1}
    other = dry_run(server, LIST, inherit=ALL, **replacing(server))
    assert other["named"] == {} and "read with “5” as depth" in str(other["warnings"])


@pytest.mark.slow
def test_a_layout_offers_the_zone_and_agency_that_were_last_stored(server, catalog, sql):
    later = LIST.replace("2020", "2021")
    run(server, "/api/imports", LIST, timezone="+7", agency="ASGSR")
    tried = dry_run(server, later, inherit=ALL)
    assert tried["options"] == {"timezone": "+7", "agency": "ASGSR"}
    assert tried["inherited_from"] is None and dry_run(server, later)["options"] == {}

    sql.execute("UPDATE geocat.source SET options = NULL")  # as an earlier release left it
    tried = dry_run(server, LIST, inherit=ALL, **replacing(server))
    assert "not known how import 1 was read" in tried["warnings"][0]
    assert tried["preview"]["counts"] == {}

    run(server, "/api/imports", later, agency="BAGSR")
    assert dry_run(server, later, inherit=ALL)["options"] == {"agency": "BAGSR"}
    run(server, "/api/imports", LIST.replace("2020", "2022"))
    listed = server.client.get("/api/sources").json()
    assert [one["options"] for one in listed] == [None, {"agency": "BAGSR"}, {}]


@pytest.mark.slow
def test_only_the_losses_that_were_confirmed_are_stored(server, catalog, write):
    catalog.import_files(write(LIST))
    catalog.decisions.set_type(5, "explosion", "a quarry")
    short, mode = HEADER + "".join(ROWS[:2]), replacing(server)
    tried = dry_run(server, short, **mode)
    seen = tried["preview"]["losses"]
    assert (seen["events"], seen["is_most"], tried["warnings"]) == (3, True, [])
    assert ["a quarry" in one for one in seen["decisions"]] == [True]

    catalog.decisions.set_type(4, "explosion", "a mine")
    refused = run(server, "/api/imports", short, confirmed=seen["token"], **mode)
    assert (refused["error_status"], len(catalog.query())) == (409, 5)
    seen = dry_run(server, short, **mode)["preview"]["losses"]
    done = run(server, "/api/imports", short, confirmed=seen["token"], reason="cut", **mode)
    last = catalog.history.changes().iloc[-1]
    assert (done["result"]["sources"][0]["change"], "cut") == (last["change"], last["reason"])

    def removal(token):
        query = {"version": replacing(server)["version"], "confirmed": token, "reason": "wrong"}
        return server.finished(server.client.delete("/api/sources/1", params=query))

    def losses():
        return server.finished(server.client.post("/api/sources/1/removal-dry-run"))["result"]

    seen = losses()
    assert (seen["events"], seen["decisions"]) == (2, [])
    catalog.decisions.set_type(1, "explosion", "a test")
    assert removal(seen["token"])["error_status"] == 409 and len(catalog.query()) == 2
    assert removal(losses()["token"])["result"]["events"] == 2
    assert catalog.history.changes()["reason"].iloc[-1] == "wrong"


@pytest.mark.slow
def test_an_update_may_go_back_to_an_earlier_download(server, catalog):
    feeds = [CASES / f"mending/feed_{n}.csv" for n in (1, 2, 3)]
    for feed in feeds:
        catalog.import_files(feed, update=True)
    tried = dry_run(server, feeds[1].read_bytes(), update=True)
    assert {"event_id": 2, "field": "mb", "old": "4.8", "new": "4.7"} in (
        tried["preview"]["differences"]
    )
