"""Corners that are pasted or uploaded on the Borders screen, in Russian."""

import pytest
import shapely
from playwright.sync_api import expect

from helpers import table

ALTAI = "44 80; 44 99; 50 99; 50 100; 56 100; 60 99; 60 76; 53 76; 53 78; 51 78; 51 80"
BAIKAL = "48 100; 60 100; 60 120; 56 120; 56 122; 48 122"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def paste(page, code, text):
    press(page, "Угловые точки")
    page.get_by_label("Регион или зона").select_option(code)
    press(page, "Вставить точки…")
    if text:
        page.get_by_role("dialog").get_by_role("textbox").fill(text)
    press(page, "Внести в черновик")
    expect(page.get_by_role("dialog")).to_be_hidden()


def store(page, version):
    press(page, "Применить…")
    page.get_by_role("dialog").get_by_label("Причина").fill("по таблице")
    page.keyboard.press("Enter")
    expect(page.locator(".state")).to_have_text(f"Версия {version}")


def shapes(catalog):
    return catalog.regions().set_index("code").geometry


def typed(text):
    return shapely.Polygon([[float(n) for n in pair.split()[::-1]] for pair in text.split(";")])


@pytest.mark.slow
def test_the_neighbour_and_its_zone_follow_a_paste(server, catalog, write, visit):
    places = [{"Kp": 11, "latitude": y, "longitude": 99.5} for y in (49, 53, 59.5)]
    catalog.import_files(write(table(*places)))
    page, first = visit(server, "borders"), shapes(catalog)

    def regions():
        return catalog.query().sort_values("latitude")["region"].tolist()

    paste(page, "altai_sayan", ALTAI.replace("; ", "\n"))
    expect(page.locator(".summary")).to_contain_text("Забайкалье → Алтай и Саяны: 1")
    store(page, 2)
    after, strip = shapes(catalog), typed("50 99; 50 100; 56 100; 60 99")
    assert after["altai_sayan"].equals(typed(ALTAI))
    assert after["baikal"].equals(first["baikal"] - strip)
    assert after["tuva"].equals(first["tuva"] | strip)
    others = first.index.difference(["altai_sayan", "baikal", "tuva"])
    assert after[others].geom_equals(first[others]).all()
    assert regions() == ["baikal", "altai_sayan", "baikal"]

    catalog.editor.revert(1)
    page.reload()
    paste(page, "baikal", BAIKAL)
    store(page, 4)
    after, strip = shapes(catalog), shapely.box(99, 48, 100, 60)
    assert after["baikal"].equals(typed(BAIKAL))
    assert all(after[code].equals(first[code] | strip) for code in ("altai_sayan", "tuva"))
    assert after[others].geom_equals(first[others]).all()
    assert regions() == ["altai_sayan"] * 3
    assert catalog.regions()["approximate"].all()


@pytest.mark.slow
def test_tables_names_and_new_zones(server, catalog, write, visit):
    page, first = visit(server, "borders"), shapes(catalog)
    dialog = page.get_by_role("dialog")
    press(page, "Скачать…")
    dialog.get_by_label("Формат").select_option("csv")
    with page.expect_download() as download:
        press(page, "Скачать")
    text = download.value.path().read_text("utf-8-sig")
    assert text.startswith("Слой;Код;")
    edited = text.replace("43N-30E", "42,5N-30E")

    press(page, "Загрузить точки…")
    dialog.get_by_label("Файл").first.set_input_files(write(edited, "углы.csv", "cp1251"))
    press(page, "Внести в черновик")
    expect(dialog).to_be_hidden()
    two_parts = "45N-140E 45N-144E 48N-144E 48N-146E 56N-146E 56N-140E | 30N-170E 30N-170W 32N-175W"
    paste(
        page, "sakhalin", "\n".join([*text.splitlines()[:2], f"gsras;sakhalin;;;;;;;{two_parts}"])
    )
    paste(page, "sakhalin", None)  # what the dialog shows is the whole outline

    press(page, "Угловые точки")
    press(page, "Свойства…")
    dialog.get_by_label("Название по-русски").fill("АРКТИКА")
    press(page, "Внести в черновик")
    expect(dialog).to_contain_text("уже носит «Арктика»")
    dialog.get_by_label("Название по-русски").fill("Остров")
    press(page, "Внести в черновик")
    expect(dialog).to_be_hidden()

    press(page, "Новая зона")
    page.locator(".status").get_by_role("button").first.click()
    dialog.get_by_label("Название по-английски").fill("Altai and Sayan")
    dialog.locator("textarea").fill("Широта\tДолгота, °W\n65\t175\n66\t175\n66\t173,5")
    press(page, "Внести в черновик")
    expect(dialog).to_be_hidden()
    store(page, 2)

    outlines = catalog.regions().set_index("code")
    assert outlines.index[~outlines["approximate"]].tolist() == ["crimea", "altai_and_sayan_2"]
    assert outlines["parent"]["altai_and_sayan_2"] == "north_east_chukotka"
    assert outlines.geometry["altai_sayan"].equals(first["altai_sayan"])
    assert outlines.geometry["crimea"].bounds[1] == 42.5
    assert outlines.geometry["sakhalin"].area == pytest.approx(first["sakhalin"].area + 20)
    assert outlines["name_ru"]["sakhalin"] == "Остров"
