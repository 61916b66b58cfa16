"""Tables downloaded in Russian."""

import csv
import io

import openpyxl
import pandas as pd
import pytest

from geocat.common.messages import speaking
from geocat.formats.russian_tables import differences_in_russian

EVENTS = """id,time,latitude,longitude,depth_km,Kp,type,Регион,level
1.10,2016-02-07T00:50:12.3,53.25,108.5,10.5,12,,Байкал,low
2,1883-11-14,52.5,106.5,,9.5,quarry blast,=1+1,high
"""


@pytest.fixture
def get(server, catalog, write):
    catalog.import_files(write(EVENTS))

    def fetch(path, **query):
        answer = server.client.get(f"/api/{path}", params=query)
        assert answer.status_code == 200, answer.text
        return answer.content

    return fetch


def rows(content):
    assert content.startswith("\ufeff".encode())
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=";"))


def test_events_are_in_russian_only_when_that_is_asked_for(server, get):
    blast, quake = rows(get("export", lang="ru"))
    wanted = {
        **{"№ в источнике": "1.10", "Время, UTC": "07.02.2016 00:50:12,3 UTC", "φ, °N": "53,25"},
        **{"Регион": "Прибайкалье и Забайкалье", "M расчётная": "4,4", "Класс M": "4,1–5,0"},
        **{"Правило": "Прибайкалье и Забайкалье: (Kp − 4) / 1,8", "Способ": "пересчитана"},
        **{"Регион (из файла)": "Байкал", "level": "low"},
    }
    assert {name: quake[name] for name in wanted} == wanted
    assert (blast["Тип события"], blast["Точность времени"]) == ("карьерный взрыв", "день")
    assert blast["Регион (из файла)"] == "'=1+1"

    sheet = openpyxl.load_workbook(io.BytesIO(get("export", lang="ru", format="xlsx"))).active
    headings, _, cells = sheet.values
    assert list(headings) == list(quake)
    assert (cells[1], cells[2].year, cells[4]) == ("1.10", 2016, 53.25)

    server.client.headers["Accept-Language"] = "ru"
    assert rows(get("export", format="csv-excel"))[1]["region"] == "baikal"
    assert get("export", format="json", lang="ru") == get("export", format="json")


def test_no_english_is_left_in_the_other_tables(get):
    section = {"from": "53,107", "to": "53.5,110", "width_km": 100}
    for path, query in [
        ("export", {"origins": True}),
        ("stats/recurrence/export", {}),
        ("stats/recurrence/export", {"complete": "2000=2.5"}),
        ("stats/grid/export", {"value": "b", "step": "1"}),
        ("section/export", section),
    ]:
        table = rows(get(path, lang="ru", **query))
        texts = [*table[0], *(cell for row in table for cell in row.values())]
        words = {word for text in texts for word in text.split() if len(word) > 2}
        english = {word for word in words if word.isascii() and word.islower() and word[0] > "9"}
        assert english <= {"level", "low", "quakes.csv"}, path  # the file's own


def test_a_russian_explain_words_conditions_and_decisions(catalog, write):
    catalog.import_files(write(EVENTS))
    rules = write(
        'format = 1\nname = "own"\nlayer = "gsras"\n[[section]]\nname = "all"\n'
        'rules = [{ m = "Kp / 2", when = "Kp > 5 and year >= 1800" }]\n',
        "own.toml",
    )
    catalog.decisions.correct(1, {"depth_km": 7.5}, "опечатка")
    with speaking("ru"):
        russian = catalog.explain(1, rules)
    assert "при Kp > 5 и год >= 1800" in russian
    assert "1: исправление значений" in russian
    assert "глубина, км 10,5 → 7,5" in russian
    assert "when Kp > 5 and year >= 1800" in catalog.explain(1, rules)
    assert "depth_km 10.5 → 7.5" in catalog.explain(1, rules)


def test_a_previews_differences_are_worded():
    table = pd.DataFrame(
        [
            ("event", None, "2016-12-28 20:40:38.2; 52.5, 125.1; M 4.3"),
            ("region", "baikal", ""),
            ("source_id", "1.5", "1.6"),
            ("depth_km", "10", "7.5"),
        ],
        columns=["field", "old", "new"],
    )
    assert differences_in_russian(table, {"baikal": "Байкал"}).to_numpy().tolist() == [
        ["Событие", "", "28.12.2016 20:40:38,2 UTC; 52,5; 125,1; M 4,3"],
        ["Регион", "Байкал", ""],
        ["№ в источнике", "1.5", "1.6"],
        ["h, км", "10", "7,5"],
    ]
