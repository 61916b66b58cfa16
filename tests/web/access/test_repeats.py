"""A write that is sent again is done once."""

from concurrent.futures import ThreadPoolExecutor

from geocat.web.access import repeats
from geocat.web.jobs import JobQueue

from helpers import CASES

EVENT = {"time": "2020-01-01T10:00:00", "latitude": 43, "longitude": 45, "Kp": 9, "agency": "A"}


def test_repeats_get_the_first_answer_or_are_told_that_it_is_forgotten(
    server, catalog, monkeypatch
):
    def add(key, age=None, path="/api/events", reason="felt"):
        headers = {"Idempotency-Key": key} | ({"Geocat-First-Sent": age} if age else {})
        return server.client.post(path, json={"values": EVENT, "reason": reason}, headers=headers)

    assert add("a", reason="").status_code == 422
    with ThreadPoolExecutor(4) as pool:
        answers = [*pool.map(add, "aaaa"), add("a", "0.001")]
    assert answers[0].is_success, answers[0].text
    assert len({(one.status_code, one.text) for one in answers}) == 1
    assert add("a", path="/api/merge").status_code == 400
    assert add("sent before the server started", "86400").status_code == 410
    assert len(catalog.query()) == 1

    monkeypatch.setattr(repeats, "_MOST_BYTES", 0)
    add("b", reason="")
    assert add("a", "86400").status_code == 410
    assert len(catalog.query()) == 1


def test_a_job_that_is_stopped_after_storing_does_not_say_cancelled(catalog, tmp_path):
    def outcome(first):
        def work(folder):
            first()
            queue.of("anna")[0].cancel()
            catalog.sources()

        queue = JobQueue(catalog, tmp_path)
        job = queue.find(queue.start("test", "anna", work).id, "anna")
        queue._pool.shutdown()
        return job.state().status, job.state().error_status

    assert outcome(lambda: catalog.import_files(CASES / "choosing/typo_class.csv")) == (
        "failed",
        500,
    )
    assert outcome(lambda: catalog.query(rules="gsras-2016")) == ("cancelled", None)
    assert outcome(lambda: catalog.merge(dry_run=True)) == ("cancelled", None)
