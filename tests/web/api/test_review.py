"""Merging and reviewing over HTTP, and how long a dismissal lasts."""

from geocat.web.api import review

from helpers import CASES, DATA, table

TYPO = CASES / "choosing/typo_class.csv"


def test_a_merge_is_previewed_and_refused_once_the_preview_is_stale(server, catalog, write):
    def merge(**order):
        return server.finished(server.client.post("/api/merge", json=order))

    assert merge(dry_run=True)["result"]["moves"] == []
    catalog.import_files(write(table({"agency": "KAGSR", "Mw": 5}), "a.csv"))
    catalog.import_files(write(table({"agency": "ISC", "Mw": 5, "depth_km": 200}), "b.csv"))
    preview = merge(dry_run=True)["result"]
    assert (preview["events_before"], preview["events_after"], preview["moved"]) == (2, 1, 1)
    assert preview["moves"][0]["agency"] == "ISC"
    assert server.client.get("/api/merge").json()["waiting_imports"] == 2

    catalog.import_files(TYPO)
    assert merge(version=preview["version"])["error_status"] == 409
    assert len(catalog.query()) == 3
    version = merge(dry_run=True)["result"]["version"]
    assert merge(version=version, windows={"km": 300})["result"]["events_after"] == 2
    state = server.client.get("/api/merge").json()
    assert (state["waiting_imports"], state["windows"]["km"]) == (0, 300)

    found = server.client.get("/api/review?kind=depth").json()
    assert found["by_kind"] == {"size": 1, "conflict": 1, "depth": 1}
    assert [(one["origin_id"], one["other_origin_id"]) for one in found["findings"]] == [(2, 1)]


def test_a_dismissed_finding_stays_dismissed(server, catalog, cli, write, monkeypatch):
    def listed(query=""):
        return server.client.get(f"/api/review?{query}").json()

    assert listed() == {"total": 0, "by_kind": {}, "dismissed": 0, "findings": []}
    slip = {"latitude": 43.5, "longitude": 44.95, "Mw": 7.9}
    catalog.import_files(write(table(slip | {"agency": "ISC"}), "world.csv"))
    (finding,) = listed()["findings"]
    assert finding["detail"].startswith("M 7.9, but the largest in “North")
    address = f"/api/review/dismissals/{finding['key']}"
    assert server.client.put(address, json={"reason": "it is real"}).status_code == 204
    assert server.client.put(address, json={"reason": "again"}).status_code == 409

    catalog.remove_source(1)
    catalog.import_files(["world.csv", write(table(slip | {"agency": "NOGSR"}), "own.csv")])
    catalog.merge()
    assert list(catalog.query()["agency"]) == ["NOGSR"]
    cli("db", "backup", "saved.backup")
    cli("db", "restore", "--force", DATA / "choosing-0005.backup")
    assert server.client.delete(address).status_code == 409
    cli("db", "restore", "--force", "saved.backup")
    assert (listed()["total"], listed()["dismissed"]) == (0, 1)
    assert "1 dismissed finding is left out" in cli("review").err
    assert cli("review", "--dismissed").column("dismissed_for") == ["it is real"]
    (kept,) = listed("dismissed=true")["findings"]
    assert (kept["key"], kept["dismissed_for"]) == (finding["key"], "it is real")

    assert server.client.delete(address).status_code == 204
    assert (listed()["total"], listed()["dismissed"]) == (1, 0)
    monkeypatch.setattr(review, "MOST_EVENTS", 0)
    assert server.client.get("/api/review").status_code == 413
    assert listed("year=1999")["total"] == 0


def test_a_dismissal_shows_in_the_history_of_its_event(server, catalog):
    catalog.import_files(TYPO)
    address = f"/api/review/dismissals/{catalog.review()['key'][0]}"
    assert server.client.put(address, json={"reason": "real", "event_id": 1}).status_code == 204
    assert list(catalog.history.changes(event=1)["kind"]) == ["import", "dismissal"]
