"""Daily backups. The time is an argument, so nothing waits."""

import resource
import signal
from contextlib import contextmanager
from datetime import datetime, timedelta, timezone

import pytest

from geocat import Catalog
from geocat.store.daily_backups import Backup, DailyBackups, is_due, surplus

from helpers import everything, table
from serving import serving

MOSCOW = timezone(timedelta(hours=3))


def at(day, hour=9, minute=0):
    return datetime(2024, 5, day, hour, minute, tzinfo=MOSCOW)


def made(time, change):
    return Backup(time, change, "00000000", "11111111")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "backups").mkdir()
    return tmp_path / "backups"


@contextmanager
def no_room():
    """Writes of this process fail past a file's first 100 bytes, as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize(
    ("last", "now", "change", "expected"),
    [
        (at(1), at(20), 5, False),
        (at(1), at(1, 9, 59), 6, False),
        (at(1), at(1, 10), 6, True),
        (at(1, 23, 30), at(1, 23, 54), 6, False),
        (at(1, 23, 30), at(1, 23, 56), 6, True),
        (at(1, 23, 59), at(2, 0, 0), 6, True),
        (at(1), at(2), 4, True),
    ],
)
def test_when_a_backup_is_due(last, now, change, expected):
    assert is_due(made(now, change), made(last, 5)) == expected
    assert is_due(made(now, change), made(last, 5), is_final=True) == (change != 5)


def test_a_days_backup_is_renewed_unless_the_history_was_rewound():
    earlier = first, last = [made(at(1), 3), made(at(2), 5)]
    assert surplus(made(at(2, 11), 6), last, earlier, 2) == [last]
    assert surplus(made(at(2, 11), 3), last, earlier, 3) == []
    assert surplus(made(at(3), 6), last, earlier, 2) == [first]


def test_only_the_catalogues_own_oldest_go_and_the_newest_restores(
    filled, folder, cli, sql, new_database
):
    with Catalog(new_database()) as other:
        assert DailyBackups(other.database, folder).write_if_due(at(1)) is None
        other.import_files("quakes.csv")
        foreign = DailyBackups(other.database, folder).write_if_due(at(1))

    def write(now):
        return DailyBackups(filled.database, folder, keep=2).write_if_due(now)

    first = write(at(1))
    renamed = first.with_name(f"{first.stem}-keep.backup")
    renamed.write_bytes(first.read_bytes())
    assert write(at(2)) is None
    cli("merge")
    morning = write(at(3))
    cli("event", "correct", 1, "--set", "depth_km=33", "-m", "checked")
    assert write(at(3, 9, 5)) is None
    evening = write(at(3, 18))
    assert first.exists() and not morning.exists()
    sql.execute("UPDATE geocat.region SET name_en = 'Renamed in QGIS' WHERE code = 'kamchatka'")
    newest = write(at(4))
    assert set(folder.iterdir()) == {foreign, renamed, evening, newest}

    fresh = new_database()
    cli("db", "restore", newest, "--db", fresh)
    with Catalog(fresh) as restored:
        assert everything(restored) == everything(filled)
        assert restored.history.changes().equals(filled.history.changes())


def test_a_failure_is_shown_and_retried_and_stopping_saves_the_rest(filled, folder, write, caplog):
    with serving(filled, backups=folder, keep_backups=1) as server:
        writer = server.app.state.backups
        writer.attempt()
        (first,) = folder.iterdir()
        filled.merge()
        with no_room():
            writer.attempt(is_final=True)
        state = server.client.get("/api/history/backups").json()
        assert (state["failure"], state["kept"]) == ("File too large", 1)
        assert list(folder.iterdir()) == [first] and "the backup was not made" in caplog.text
        writer.attempt(is_final=True)
        assert server.client.get("/api/history/backups").json()["failure"] is None
        assert not first.exists()
        change = filled.import_files(write(table({"time": "2021-01-01"}), "late.csv"))[0].change
    assert [one.change for one in writer.backups.kept()] == [change]


def test_a_folder_that_cannot_be_written_is_refused_at_the_start(cli, write):
    refusal = cli("serve", "--port", 0, "--backups", write("a file") / "backups", code=1).err
    assert "backups cannot be written here: Not a directory" in refusal
    assert "needs --backups" in cli("serve", "--port", 0, "--keep-backups", 3, code=1).err
