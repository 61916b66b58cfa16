"""The Import screen in Chromium, in Russian."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from browsing import assert_accessible
from helpers import CASES
from importing import choose_files, import_file, press, store_ready_files, wait_for_preview

FOREIGN = CASES / "reading/foreign_headings.csv"
NAMES = {"Olus tarihi": "date", "Olus zamani": "time", "Enlem": "latitude", "Boylam": "longitude"}
LOCAL = """Дата;Время местное;Широта;Долгота;Кр;<img src=x>
20.12.2021;10:00:03,1;52,5;106,95;9,2;<b>a</b>
21.12.2021;10:00:03,1;152,5;106,95;9,2;
22.12.2021;11:00:03,1;52,1;106,5;12,2;
"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.mark.slow
def test_an_editor_fills_an_empty_catalogue_and_mends_it(server, catalog, visit, write):
    page = visit(server, "import")
    preview = page.locator(".preview")
    expect(page.get_by_text("Каталог пока пуст")).to_be_visible()

    import_file(page, FOREIGN, NAMES)
    expect(preview).to_contain_text("В каталог загружено 3 события")
    expect(preview.get_by_role("link", name="Проверить каталог")).to_be_visible()
    assert catalog.query()["longitude"].tolist() == [43.2, 43.3, 43.4]
    press(page, "Закрыть")

    # A corrected copy gets the remembered meanings, and asks what is to become of the first.
    choose_files(page, write(FOREIGN.read_text().replace("4.2", "4.4"), "исправленный.csv"))
    expect(preview).to_contain_text("как запомнено для этих заголовков")
    expect(page.get_by_role("button", name="Загрузить в каталог")).to_be_disabled()
    press(page, "Забыть")
    expect(preview).to_contain_text("укажите, что означают столбцы")
    press(page, "Принять все подсказки")
    press(page, "Заменить ту загрузку")
    expect(preview).to_contain_text("Заменяют прежние события: 3")
    store_ready_files(page)
    assert catalog.query()[["ML", "depth_km"]].to_numpy()[-1].tolist() == [4.4, 12]
    press(page, "Закрыть")

    # What was typed outlives a reload, and a file's text stays text.
    page.evaluate(DROP, ["Байкал.csv", LOCAL])
    expect(preview).to_contain_text("заполните поле «Часовой пояс»")
    page.get_by_label("Часовой пояс").fill("+8")
    page.reload()
    expect(preview).to_contain_text("20.12.2021 02:00:03,1")
    expect(preview.get_by_role("cell", name="<b>a</b>", exact=True)).to_be_visible()
    expect(preview.locator(".bad-rows")).to_contain_text("широта: допустимо от -90 до 90")
    expect(preview.locator(".map canvas").first).to_be_visible()
    with page.expect_download() as saved:
        press(page, "Скачать строки с ошибками")
    assert LOCAL.splitlines()[2] in Path(saved.value.path()).read_text(encoding="utf-8")
    assert_accessible(page)

    book, twice = CASES / "reading/explosions_sheet.xlsx", Path("исправленный.csv")
    choose_files(page, book, twice, write(b"", "пусто.csv"))
    assert page.locator(".status").all_inner_texts() == [
        *("Готов: 2 события", "Готов: 1 событие", "Готов: 1 событие"),
        *("Уже есть в каталоге", "Не читается"),
    ]
    store_ready_files(page)
    assert catalog.sources()["events"].tolist() == [3, 2, 1, 1]

    press(page, "Удалить… Байкал.csv")
    page.keyboard.press("Enter")
    expect(page.locator("#notices")).to_contain_text("Загрузка 2 удалена")
    wait_for_preview(page)
    assert len(catalog.query()) == 5


HEADER = "id,time,latitude,longitude,depth,Ks\n"
ROWS = [f"a{n},2020-03-1{n} 10:0{n}:05,53.{n},160.{n},3{n},11.{n}\n" for n in range(1, 6)]


@pytest.mark.slow
def test_a_mended_file_keeps_its_zone_and_its_losses_are_confirmed(server, catalog, visit, write):
    catalog.import_files(write(HEADER + "".join(ROWS)), timezone="+7", agency="ASGSR")
    catalog.decisions.set_type(5, "explosion", "карьер")
    times = catalog.query()["time"].tolist()
    page = visit(server, "import")
    preview, dialog = page.locator(".preview"), page.get_by_role("dialog")
    expect(page.locator(".read-with").first).to_contain_text("Часовой пояс: +7")

    choose_files(page, write(HEADER + "".join(ROWS[:4]).replace(",32,", ",7.5,"), "новый.csv"))
    press(page, "Заменить ту загрузку")
    expect(preview).to_contain_text("Файл читается так же, как загрузка 1")
    expect(preview.get_by_label("Часовой пояс")).to_have_value("+7")
    expect(page.locator(".fields button")).to_have_text(["Удаляются: 1", "Глубина, км: 1"])
    press(page, "Глубина, км: 1")
    expect(page.locator(".changes td")).to_have_text(["2", "Глубина, км", "32", "7,5"])
    page.get_by_label("Причина").fill("уточнена глубина")
    assert_accessible(page)

    # A second editor decides about an event that the first is about to drop.
    press(page, "Загрузить в каталог")
    expect(dialog).to_contain_text("карьер")
    catalog.decisions.correct(5, {"depth_km": 1}, "по волновым формам")
    press(page, "Всё равно загрузить")
    expect(preview).to_contain_text("после предпросмотра каталог изменился", ignore_case=True)
    assert len(catalog.query()) == 5
    preview.locator(".note.error + button").click()
    expect(preview).to_contain_text("Перестанут действовать 2 решения")
    press(page, "Загрузить в каталог")
    press(page, "Отмена")
    press(page, "Загрузить в каталог")
    press(page, "Всё равно загрузить")
    expect(preview).to_contain_text("Это изменение №")
    assert catalog.query()["time"].tolist() == times[:4]
    assert catalog.history.changes()["reason"].iloc[-1] == "уточнена глубина"
    press(page, "Закрыть")

    choose_files(
        page, write(HEADER + ROWS[0].replace("11.1", "12.1")), button="Обновить… новый.csv"
    )
    store_ready_files(page)
    assert catalog.query()["time"].tolist() == times[:4] and catalog.query()["Ks"][0] == 12.1

    catalog.decisions.set_type(3, "explosion", "шахта")
    press(page, "Удалить… новый.csv")
    expect(dialog).to_contain_text("шахта")
    dialog.get_by_label("Причина").fill("не тот год")
    press(page, "Удалить")
    expect(page.locator("#notices a")).to_have_attribute("href", "#/history")
    assert catalog.history.changes()["reason"].iloc[-1] == "не тот год"


@pytest.mark.slow
def test_only_one_sheet_replaces_an_import(server, catalog, visit, write):
    catalog.import_files(write(HEADER + ROWS[0]))
    page = visit(server, "import")
    choose_files(page, CASES / "reading/explosions_sheet.xlsx", button="Заменить… quakes.csv")
    expect(page.locator(".status")).to_have_text(["Нужно уточнение"] * 2)
    expect(page.get_by_role("button", name="Загрузить в каталог")).to_be_disabled()
    press(page, "Этот")
    wait_for_preview(page)
    press(page, "Загрузить в каталог")
    expect(page.get_by_role("dialog")).to_contain_text("нет большей части событий")
    press(page, "Всё равно загрузить")
    press(page, "Следующий файл")
    wait_for_preview(page)
    expect(page.locator("[data-key=mode] option")).to_have_count(2)
    store_ready_files(page)
    assert catalog.sources()["events"].tolist() == [1, 1]
