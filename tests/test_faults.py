"""Crashes, races and moves. Afterwards the catalogue is whole, and the next command works."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psycopg
import pytest

from geocat import Catalog, GeocatError
from geocat.demo import CAUCASUS, KAZAKHSTAN
from geocat.formats.plain_tables import with_text_times
from geocat.store import schema
from geocat.store.cluster import Cluster
from geocat.store.database import Database

from helpers import DATA, assert_same_events, table

KURILS = "code,corners\nkuril_okhotsk,45N-153E 50N-153E 50N-159E 45N-159E"
COMMANDS = {
    "import": ["import", CAUCASUS],
    "merge": ["merge"],
    "regions apply": ["regions", "apply", "kurils.csv", "--take-overlap", "-m", "x"],
    "rules use": ["rules", "use", "kazakhstan-mw"],
}


def start(*arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "geocat", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A background job inherits a deafness to Ctrl-C, which a terminal's command has not.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def held_in_mid_write(blocker, arguments):
    """Start a command, and let it run until it must write to the table of events."""
    blocker.execute("LOCK geocat.event IN SHARE MODE")
    process = start(*arguments)
    while not blocker.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)
    return process


def everything(catalog):
    tables = catalog.query(), catalog.query(origins=True), catalog.sources(), catalog.regions()
    return [
        with_text_times(one).to_csv()
        for one in (*tables, catalog.editor.history(), catalog.decisions.journal())
    ]


@pytest.fixture
def filled(catalog, write):
    write(KURILS, "kurils.csv")
    rows = {"agency": "KAGSR", "Ks": 12.1, "note": "a\tb\\"}, {"agency": "SAGSR", "Kc": 9.2}
    catalog.import_files(write(table(*rows, latitude=49.5, longitude=156)))
    return catalog


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["killed", "ctrl-c"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_stopped_client_changes_nothing(cli, db, filled, command, how):
    before = everything(filled)
    with psycopg.connect(db) as blocker:
        process = held_in_mid_write(blocker, COMMANDS[command])
        process.send_signal(how)
        assert "Traceback" not in process.communicate(timeout=60)[1] and process.returncode
    assert everything(filled) == before
    cli(*COMMANDS[command])
    assert everything(filled) != before and filled.check().empty


@pytest.fixture
def cluster(tmp_path):
    own = Cluster(tmp_path / "default-db")
    yield own
    own.stop()


def test_two_first_runs_then_a_killed_server_and_a_stale_lock(cli, cluster):
    first_runs = [start("import", path) for path in (KAZAKHSTAN, DATA / "made_up.isf")]
    assert [(one.communicate()[1].count("is source"), one.returncode) for one in first_runs] == [
        (1, 0)
    ] * 2

    blocker = psycopg.connect(cli("db", "url").out.strip().replace("+psycopg", ""))
    importing = held_in_mid_write(blocker, COMMANDS["import"])
    lock = cluster.data / "postmaster.pid"
    server, rest = lock.read_text().split("\n", 1)
    os.kill(int(server), signal.SIGKILL)
    assert "geocat: database" in importing.communicate(timeout=60)[1] and importing.returncode == 1
    blocker.close()
    # As after a reboot, the lock names a live process that is not a server.
    lock.write_text(f"{os.getpid()}\n{rest}")
    assert len(cli("query").rows) == 97
    cli("db", "check")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_another_user_cannot_reach_the_cluster(cli, db):
    path = psycopg.conninfo.conninfo_to_dict(db)["host"]
    listing = subprocess.run(
        ["ls", path],
        user=54321,
        cwd="/",
        capture_output=True,
        text=True,
        env={"LC_ALL": "C", "PATH": os.defpath},
    )
    assert "Permission denied" in listing.stderr


def test_imports_an_edit_and_readers_at_once(filled):
    commands = [["import", CAUCASUS], ["import", KAZAKHSTAN], COMMANDS["regions apply"], ["merge"]]
    processes, counts = [start(*command) for command in commands], set()
    while any(process.poll() is None for process in processes):
        counts.add(len(filled.query(origins=True)))
    assert [process.communicate() and process.returncode for process in processes] == [0] * 4
    assert counts <= {2, 42, 97, 137} and len(filled.query()) == 136 and filled.check().empty


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_write_with_no_space(cli, filled):
    assert "No space left" in cli("query", "-o", "/dev/full", "--to", "csv", code=1).err
    assert "No space left" in cli("db", "backup", "/dev/full", code=1).err


def test_a_cluster_of_another_major_version(cli, cluster):
    cluster.data.mkdir(parents=True)
    (cluster.data / "PG_VERSION").write_text("9\n")
    (cluster.data / "geocat_token").write_text("token")
    if os.geteuid() == 0:
        shutil.chown(cluster.data, "nobody")
    message = cli("query", code=1).err
    assert "made by PostgreSQL 9" in message and "geocat db backup" in message


def test_a_backup_carries_everything(cli, filled, new_database, write):
    filled.import_files(write(table({"time": "-0250", "MS": 7}), "old.csv"))
    for command in ("merge", "regions apply"):
        cli(*COMMANDS[command])
    cli("event", "prefer", 1, "--agency", "KAGSR", "-m", "why")
    cli("rules", "use", "gsras-2016")
    cli("db", "backup", "all.backup")
    before = everything(filled)
    for template in ("template0", "geocat"):
        other = new_database(template)
        cli("db", "restore", "all.backup", "--db", other)
        with Catalog(other) as restored:
            assert everything(restored) == before
            restored.import_files(CAUCASUS)
            assert (
                restored.query()["event_id"].max() == 43 and restored.editor.revert(1).version == 3
            )

    cli("import", CAUCASUS)
    assert "--force" in cli("db", "restore", "all.backup", code=1).err
    cut = write(Path("all.backup").read_bytes()[:-200], "cut.backup")
    assert "not a whole geocat backup" in cli("db", "restore", cut, "--force", code=1).err
    assert len(filled.query()) == 42
    cli("db", "restore", "all.backup", "--force")
    assert everything(filled) == before


def test_check_finds_and_repairs_a_wrong_value(cli, filled, sql):
    before = filled.query()
    sql.execute("UPDATE geocat.event SET m_exact = 9 WHERE event_id = 1")
    sql.execute("DELETE FROM geocat.event WHERE event_id = 2")
    first, second = cli("db", "check", code=1).rows
    assert first == {"event_id": "1", "columns": "m_exact"} and second["event_id"] == "2"
    cli("db", "check", "--repair")
    assert_same_events(filled.query(), before)


@pytest.mark.parametrize("revision", schema.known_revisions()[:-1])
def test_migrations_go_up_with_data_in_place(cli, db, filled, new_database, revision):
    old = Database(url := new_database("template0"))
    with old.transaction() as connection:
        schema.migrate(connection, revision)
    old.close()
    kept = ["source", "origin", "magnitude", "region", "rule_set"]
    kept += ["region_version", "region_snapshot"] * (revision >= "0002")
    listing = """SELECT string_agg(column_name, ',') FROM information_schema.columns
                 WHERE table_schema = 'geocat' AND table_name = %s AND is_generated = 'NEVER'"""
    with psycopg.connect(db) as present, psycopg.connect(url) as earlier:
        earlier.execute("SET session_replication_role = replica")
        for name in kept:
            target = f"geocat.{name} ({earlier.execute(listing, [name]).fetchone()[0]})"
            with (
                present.cursor().copy(f"COPY {target} TO STDOUT") as out,
                earlier.cursor().copy(f"COPY {target} FROM STDIN") as into,
            ):
                into.write(b"".join(out))
        earlier.execute("UPDATE geocat.rule_set SET statement = 'as an older geocat compiled it'")
    with pytest.raises(GeocatError, match="geocat db upgrade"):
        Catalog(url)
    cli("db", "upgrade", "--db", url)
    with Catalog(url) as upgraded:
        assert_same_events(upgraded.query(), filled.query())
        assert upgraded.editor.history()["version"].tolist() == [1]
