"""A catalogue of the release that kept no history opens whole, with its past."""

import json
import zipfile

import pytest

from geocat import Catalog, GeocatError
from geocat.postgres.database import Database, driver
from geocat.store import backup, schema

from helpers import DATA

RELEASED = DATA / "schema-0016.backup"


def as_released(url):
    """The database that the backup was made of, under its own schema."""
    database = Database(url)
    with database.transaction() as connection, zipfile.ZipFile(RELEASED) as archive:
        schema.migrate(connection, "0016")
        backup._load(driver(connection), archive, json.loads(archive.read("geocat-backup.json")))
    database.close()


@pytest.mark.parametrize("way", ["restore", pytest.param("upgrade", marks=pytest.mark.slow)])
def test_the_past_is_in_the_history_and_can_be_undone(cli, new_database, monkeypatch, way):
    monkeypatch.setenv(
        "GEOCAT_DB", url := new_database("geocat" if way == "restore" else "template0")
    )
    if way == "restore":
        cli("db", "restore", RELEASED)
    else:
        as_released(url)
        cli("db", "upgrade")
    released = (DATA / "schema-0016.csv").read_text()
    assert cli("query", "--type", "all").out == released
    with Catalog(url) as catalog:
        changes = catalog.history.changes()
        assert changes["kind"].tolist() == [
            *("import", "import", "merge", "update", "decision", "decision", "undo"),
            *("decision", "decision", "dismissal", "borders", "rules"),
        ]
        assert changes["reason"][6] == "It was real" and changes["author"][0] == "editor"
        assert changes["undone_by"].dropna().to_dict() == {5: 7}
        assert catalog.history.changes(event=3)["change"].tolist() == [1, 2, 3, 5]
        assert len(catalog.review(dismissed=True)) == 1 and catalog.clusters.stored().is_current
        with pytest.raises(GeocatError, match="was not kept"):
            catalog.history.undo(12)

        undoings = [catalog.history.undo(one).change for one in (11, 10, 9, 8, 5, 4, 3)]
        assert sorted(catalog.query()["event_id"]) == [1, *range(3, 12)]
        assert set(catalog.query()["depth_km"]) == {10} and catalog.check().empty
        for one in undoings[::-1]:
            catalog.history.undo(one)
    assert cli("query", "--type", "all").out == released
