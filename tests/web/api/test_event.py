"""One event over HTTP: its record, its explanation, and every kind of edit."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from helpers import CASES, table

RUSSIAN = {"Accept-Language": "ru"}


def edit(server, event, action, **body):
    """Make an edit that starts from the event as it is now."""
    version = server.client.get(f"/api/events/{event}").json()["version"]
    body = {"version": version, "reason": "checked"} | body
    return server.client.post(f"/api/events/{event}/{action}", json=body)


def undo(server, decision):
    body = {"version": decision["version"], "reason": "by mistake"}
    return server.client.post(f"/api/decisions/{decision['id']}/undo", json=body)


def test_a_slip_is_explained_corrected_and_undone(server, catalog):
    catalog.import_files(CASES / "choosing/typo_class.csv")
    get = server.client.get
    event = get("/api/events/1", headers=RUSSIAN).json()
    (solution,) = event["solutions"]
    assert [(one["scale"], one["gives_m"]) for one in solution["magnitudes"]] == [
        ("Kp", True),
        ("MPVA", False),
    ]
    assert solution["source"]["cells"][4:6] == [["h, км", "10"], ["Кр", "18,2"]]
    assert event["explanation"]["region"]["name"] == "Северный Кавказ"
    (working,) = (step["working"] for step in event["explanation"]["steps"] if step["working"])
    assert working["with_values"].replace(" ", "") == "(18.2-4)/1.8"
    assert (working["m"], working["m_exact"]) == (7.9, pytest.approx(14.2 / 1.8))
    assert solution["source"]["file"] == "typo_class.csv"
    assert get("/api/events/1/explain").text == catalog.explain(1).replace(f"{CASES}/choosing/", "")
    assert get("/api/events/1/explanation?rules=/etc/passwd").status_code == 400
    assert get("/api/events/2").status_code == 404

    for bad in ({"Kp": "8,2,1"}, {"m": 3}, {"Kp": 18.2}, {"latitude": None}):
        assert edit(server, 1, "correct", values=bad).status_code == 400
    assert edit(server, 1, "correct", values={"Kp": True}).status_code == 422

    # Two editors start from one version, and only one of them gets through.
    def correct(depth):
        values = {"Kp": "8,2", "depth_km": depth, "time": "05.06.2022 10:00:03,25"}
        return edit(server, 1, "correct", values=values, version=event["version"])

    with ThreadPoolExecutor(2) as pool:
        made, refused = sorted(pool.map(correct, [11, 12]), key=lambda one: one.status_code)
    assert (made.status_code, refused.status_code) == (200, 409)
    after = get("/api/events/1").json()
    assert (after["values"]["m"], after["values"]["time"]) == (2.3, "2022-06-05T10:00:03.250Z")
    assert [one["is_correction"] for one in after["solutions"]] == [True, False]
    assert after["history"] == [made.json()] == get("/api/decisions").json()
    assert made.json()["changes"][0] == {"column": "Kp", "agency": "NOGSR", "old": 18.2, "new": 8.2}

    assert undo(server, made.json() | {"version": event["version"]}).status_code == 409
    undone = server.finished(undo(server, made.json()))["result"]
    assert (undone["undone_by"], undone["undo_reason"]) == (made.json()["author"], "by mistake")
    assert undo(server, undone).status_code == 409
    assert undo(server, undone | {"id": 7}).status_code == 404
    again = get("/api/events/1").json()
    assert again["values"]["m"] == 7.9
    assert len({event["version"], after["version"], again["version"]}) == 3


def test_joining_preferring_typing_and_splitting(server, catalog, write):
    late = {"agency": "ISC", "Ks": 11, "time": "2020-01-01T00:10:00", "latitude": 54}
    unplaced = {"time": "-0250", "latitude": None, "longitude": None, "depth_km": None}
    catalog.import_files(write(table({"agency": "KAGSR", "Ks": 12.1}, late, unplaced)))
    get = server.client.get
    assert get("/api/events/3").json()["solutions"][0]["known_time"] == "-0250"
    assert get("/api/events/3/neighbours").json() == []
    (other,) = get("/api/events/1/neighbours").json()
    assert (other["event_id"], other["seconds"], round(other["km"])) == (2, 600, 111)

    assert edit(server, 1, "join", others=[other | {"version": "0"}]).status_code == 409
    assert edit(server, 1, "join", others=[other]).json()["event_ids"] == [1]
    event = get("/api/events/2").json()
    assert [one["agency"] for one in event["solutions"]] == ["KAGSR", "ISC"]
    assert "“Kamchatka" in event["explanation"]["choice"][0]
    (aside,) = (one for one in event["explanation"]["steps"] if one["verdict"] == "left aside")
    assert aside["subject"] == "Ks 11 from ISC" and aside["cause"]
    assert edit(server, 2, "set-type", event_type="explosion", version=other["version"]).is_error

    theirs = event["solutions"][1]["id"]
    assert edit(server, 1, "prefer", origin=theirs).json()["agency"] == "ISC"
    assert edit(server, 1, "set-type", event_type="quarry blast").is_success
    values = get("/api/events/1").json()["values"]
    assert (values["latitude"], values["event_type"]) == (54, "quarry blast")
    split = edit(server, 1, "split", origins=[theirs]).json()
    assert split["event_ids"] == [1, 2]
    assert server.finished(undo(server, split))["result"]["event_ids"] == [1]
    kinds = [one["kind"] for one in get("/api/decisions?limit=2&before=4").json()]
    assert kinds == ["set-type", "prefer"]


@pytest.mark.slow
def test_a_slip_is_questioned_only_if_asked_and_an_event_is_added(server, catalog):
    post = server.client.post
    values = {"time": "2016-03-12 07:14:35", "latitude": "52,1", "longitude": 106.4, "Kp": 9.4}
    shown = post("/api/events/preview", json={"values": values}, headers=RUSSIAN).json()
    assert (shown["region"]["code"], shown["values"]["m"], shown["doubles"]) == ("baikal", 3.0, {})
    body = {"values": values, "reason": "missed", "ask": True}
    added = post("/api/events", json=body).json()
    assert added["values"] == shown["values"] | {"event_id": 1}
    typed = server.client.get("/api/events/1").json()["solutions"][0]["source"]["typed"]
    assert (typed["change"], typed["reason"]) == (added["change"], "missed")
    assert post("/api/events", json=body).status_code == 428 and len(catalog.query()) == 1
    assert "event 1" in post("/api/events", json=body | {"ask": False}).json()["warnings"][0]

    slip = {"intensity": "13", "latitude": 5}
    asked = edit(server, 1, "correct", values=slip, ask=True)
    assert (asked.status_code, len(asked.json()["detail"].splitlines())) == (428, 2)
    assert edit(server, 1, "correct", values=slip).json()["id"] == 1
    others = [{"event_id": 2, "version": server.client.get("/api/events/2").json()["version"]}]
    assert edit(server, 1, "join", others=others, ask=True).status_code == 428
    assert edit(server, 1, "join", others=others).status_code == 200
