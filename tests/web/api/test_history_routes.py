"""/api/history."""

from helpers import table
from serving import serving


def test_a_change_is_undone_once_and_only_as_previewed(server, catalog, write):
    post = server.client.post
    catalog.import_files(write(table({"Ks": 9}, {"Ks": 10, "time": "2019-05-05"})))
    catalog.decisions.correct(1, {"depth_km": 33}, "checked")
    change = catalog.history.latest()[0]
    path = f"/api/history/{change}/undo"
    preview = server.finished(post(f"{path}/preview"))["result"]
    assert preview["differences"] == [
        {"event_id": 1, "field": "depth_km", "old": "33", "new": "10"}
    ]

    catalog.decisions.correct(2, {"depth_km": 5}, "by another editor")
    stale = server.finished(post(path, json={"reason": "slip", "version": preview["version"]}))
    assert stale["error_status"] == 409
    assert post(path, json={"reason": "slip", "dry_run": True}).status_code == 422
    answers = [post(path, json={"reason": "slip"}) for _ in range(3)]
    jobs = [server.finished(one) for one in answers if one.status_code != 409]
    assert [job["status"] for job in jobs].count("done") == 1
    assert catalog.query().sort_values("event_id")["depth_km"].tolist() == [10, 5]
    assert post(path, json={"reason": "again"}).status_code == 409
    assert post("/api/history/999/undo/preview").status_code == 404

    undo, other = server.client.get("/api/history?limit=2").json()
    assert (undo["kind"], undo["author"], undo["reason"]) == ("undo", "owner", "slip")
    (undone,) = server.client.get(f"/api/history?limit=1&before={other['change']}").json()
    assert (undone["change"], undone["undone_by"]) == (change, undo["change"])


def test_a_stranger_sees_no_names_and_nobody_sees_folders(catalog, write, monkeypatch):
    monkeypatch.setenv("GEOCAT_AUTHOR", "anna")
    path = write(table({"Ks": 9})).absolute()
    catalog.import_files(path)
    catalog.remove_source(1)
    with serving(catalog, public=True) as server:
        addresses = "/api/history", "/api/history/set-aside"
        for text in [server.client.get(one).text for one in addresses]:
            assert "anna" in text and "quakes.csv" in text and path.parent.name not in text
        purge = {"reason": "no room", "changes": [999]}
        job = server.finished(server.client.post("/api/history/set-aside/1/purge", json=purge))
        assert job["error_status"] == 409
        del server.client.headers["Authorization"]
        for text in [server.client.get(one).text for one in addresses]:
            assert "anna" not in text and "quakes.csv" in text
