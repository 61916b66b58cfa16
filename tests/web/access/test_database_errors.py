"""The database's own words reach the log, and not the browser."""

import re

import pytest

from geocat import GeocatError
from geocat.common.messages import speaking
from geocat.postgres.database import Database
from geocat.postgres.refusals import Overloaded

BOW_TIE = "'POLYGON((0 0,1 1,1 0,0 1,0 0))'::geometry"
FAULTS = {
    "INSERT INTO geocat.identity SELECT * FROM geocat.identity": "is stored already",
    "UPDATE geocat.rule_set SET name = NULL": "a required value is missing",
    "SELECT 99999999999::int": "a number is too large",
    "SELECT 'x'::int": "not of a form that can be stored",
    "SELECT ST_GeomFromText('POLYGON((0 0,1 1))')": "an outline or a line is not valid",
    f"SELECT ST_Union({BOW_TIE}, ST_Translate({BOW_TIE}, 0.1, 0))": "an outline or a line",
    "SET LOCAL statement_timeout = 1; SELECT pg_sleep(9)": "took too long",
    "SELECT pg_terminate_backend(pg_backend_pid())": "the database is not answering",
    "SELECT no_such_column": "the server's log has the details",
    "UPDATE geocat.regions SET geom = ST_Translate(geom, 1, 0) WHERE code = 'baikal'": "overlaps",
}


def run(catalog, statement):
    with catalog.database.transaction() as connection:
        connection.exec_driver_sql(statement)


def test_a_browser_gets_a_sentence(server, catalog, caplog):
    server.app.get("/api/run")(lambda statement: run(catalog, statement))
    for statement, cause in FAULTS.items():
        english, russian = (
            server.client.get(
                "/api/run", params={"statement": statement}, headers={"Accept-Language": code}
            ).json()["detail"]
            for code in ("en", "ru")
        )
        assert cause in english and "no_such_column" not in english
        assert cause == "overlaps" or not re.search("[a-z]", russian), russian
    assert "no_such_column" in caplog.text and "violates unique constraint" in caplog.text


def test_a_russian_command_gets_a_sentence_but_keeps_its_users_own_sql_error(catalog):
    with speaking("ru"):
        with pytest.raises(GeocatError, match=r": [а-яё ]+$"):
            run(catalog, "SELECT 99999999999::int")
        with pytest.raises(GeocatError, match="integer out of range"):
            catalog.sql("SELECT 99999999999::int")


def test_too_many_connections_is_a_503(db, sql):

    sql.execute(f"ALTER DATABASE {sql.info.dbname} CONNECTION LIMIT 0")
    database = Database(re.sub(r"//\w+@", "//geocat_reader@", db))
    with pytest.raises(Overloaded, match="try again shortly") as refusal, database.transaction():
        pass
    assert refusal.value.status == 503
