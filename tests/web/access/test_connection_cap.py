"""Requests cannot take all the database's connections."""

import threading
from concurrent.futures import ThreadPoolExecutor

from geocat.web.api.explore import export

from helpers import table
from serving import serving

ANNA = ("anna", "долгий пароль")


def test_stalled_downloads_leave_room_for_the_rest(catalog, write, monkeypatch):
    catalog.import_files(write(table({"Mw": 5})))
    catalog.users.add(*ANNA)
    stalled, go_on, write_file = threading.Semaphore(0), threading.Event(), export.write_file

    def stalling(parts):
        for part in parts:  # within the download's transaction
            stalled.release()
            go_on.wait()
            yield part

    def write_slowly(events, *rest):
        events.parts = stalling(events.parts)
        write_file(events, *rest)

    monkeypatch.setattr(export, "write_file", write_slowly)
    with (
        serving(catalog, most_requests=3, most_downloads=2) as server,
        ThreadPoolExecutor() as pool,
    ):

        def get(path):
            return server.client.get(path, auth=ANNA)

        try:
            downloads = [pool.submit(get, "/api/export") for _ in range(2)]
            assert stalled.acquire(timeout=100) and stalled.acquire(timeout=100)
            refused = get("/api/export")
            assert (refused.status_code, refused.headers["retry-after"]) == (503, "5")
            assert get("/api/events").json()["count"] == 1
        finally:
            go_on.set()
        assert [one.result().status_code for one in downloads] == [200, 200]
        assert get("/api/export").status_code == 200


def test_at_the_cap_nesting_signing_in_and_programs_go_on(catalog):
    catalog.users.add(*ANNA, "editor")
    inside, go_on = threading.Semaphore(0), threading.Event()
    with serving(catalog, most_requests=2, queue_s=0.05) as server, ThreadPoolExecutor() as pool:

        @server.app.get("/api/nested")
        def nested():
            with catalog.database.transaction():
                inside.release()
                go_on.wait()
                return int(catalog.sql("SELECT 1 AS one")["one"][0]) + len(catalog.sources())

        try:
            holders = [pool.submit(server.client.get, "/api/nested", auth=ANNA) for _ in range(2)]
            assert inside.acquire(timeout=100) and inside.acquire(timeout=100)
            for path in ("/api/events", "/ogc/collections/events/items", "/fdsnws/event/1/query"):
                refused = server.client.get(path, auth=ANNA)
                assert (refused.status_code, refused.headers["retry-after"]) == (503, "5")
            signing = {"name": ANNA[0], "password": ANNA[1]}
            assert server.client.post("/api/session", json=signing).status_code == 200
            assert catalog.years() == []
        finally:
            go_on.set()
        assert [one.result().json() for one in holders] == [1, 1]
        for _ in range(3):  # a write gives its share back too
            gone = server.client.delete("/api/review/dismissals/0123456789abcdef", auth=ANNA)
            assert gone.status_code < 500
            assert server.client.get("/api/events", auth=ANNA).status_code == 200
