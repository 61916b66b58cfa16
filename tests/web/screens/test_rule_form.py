"""Giving a region its rules in the browser, and restoring an earlier set."""

import openpyxl
import pytest
from cut_off import cut_off
from playwright.sync_api import expect

import geocat
from geocat.rules import load_rules
from geocat.rules.form import Entry

from browsing import assert_accessible
from helpers import CASES, table

pytestmark = pytest.mark.slow
CORNERS, EVENT = (CASES / "editing" / f"kyrgyz_{name}.csv" for name in ("corners", "event"))


def press(place, name):
    place.get_by_role("button", name=name).click()


def store(page, reason):
    press(page, "Сохранить правила…")
    page.get_by_label("Причина").fill(reason)
    press(page.get_by_role("dialog"), "Сохранить правила")


def looks_right(page):
    assert_accessible(page)
    assert cut_off(page) == []


def test_a_new_region_gets_its_formula_and_the_old_set_is_restored(server, catalog, write, visit):
    catalog.editor.apply(CORNERS, "a new region", add=True)
    catalog.import_files(EVENT)
    page = visit(server, "rules?region=kyrgyzstan")
    page.set_viewport_size({"width": 1280, "height": 800})
    page.get_by_role("link", name="Изменить эти правила").click()
    press(page, "Добавить правило")
    page.get_by_label("Формула", exact=True).fill("0,47·ML")
    expect(page.locator(".reading")).to_contain_text("Выбрана шкала Kp")
    page.get_by_label("Формула", exact=True).fill("0,47·К − 1,15")
    page.get_by_label("Пределы").fill("K < 14")
    page.get_by_label("σ").fill("0,25")
    page.get_by_label("Источник формулы").fill('<b>Михайлова</b> и др., "табл. 3"')
    page.reload()
    expect(page.locator(".reading")).to_have_text("M = 0,47·KP − 1,15; KP < 14")
    press(page, "Показать, что изменится")
    expect(page.get_by_role("row").last).to_contain_text("Киргизия4,44,5+0,1")
    looks_right(page)
    with page.expect_download() as download:
        press(page, "Скачать весь список")
    download.value.save_as("changes.xlsx")
    row = dict(zip(*openpyxl.load_workbook("changes.xlsx").active.values, strict=True))
    assert (row["Регион: стало"], row["Правило: стало"]) == ("Киргизия", "Киргизия: 0,47·Kp − 1,15")
    assert not [heading for heading in row if heading.isascii()]

    catalog.import_files(write(table({"Kp": 9, "latitude": 41, "longitude": 73})))
    store(page, "first try")
    expect(page.get_by_text("Вот что изменится теперь")).to_be_visible()
    expect(page.get_by_role("row")).to_have_count(3)
    assert catalog.rules().name == "gsras-2022"

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    visit.expected += ["ERR_FAILED", "409"]
    page.route("**/api/rules/use", lose_the_answer, times=1)
    store(page, "по статье")
    expect(page.get_by_text("Правила сохранены")).to_be_visible()
    expect(page.locator(".list")).to_contain_text('<b>Михайлова</b> и др., "табл. 3"')
    looks_right(page)
    event = catalog.query().set_index("event_id").loc[1]
    assert (event["m"], event["m_sigma"]) == (4.5, 0.25)
    assert "kyrgyzstan: 0.47 * Kp - 1.15" in (said := catalog.explain(1)) and "табл. 3" in said
    with page.expect_download() as download:
        press(page, "Скачать файл правил")
    download.value.save_as("mine.toml")
    assert geocat.unify(EVENT, "mine.toml", regions=CORNERS)["m"].tolist() == [4.5]

    page.get_by_role("link", name="Прежние наборы").click()
    expect(page.get_by_role("row").nth(1)).to_contain_text("по статье")
    looks_right(page)
    page.get_by_role("link", name="Вернуть").click()
    expect(page.get_by_label("Второй набор").locator(":checked")).to_contain_text("до изменения")
    looks_right(page)
    press(page, "Перейти на второй набор")
    press(page.get_by_role("dialog"), "Перейти")
    expect(page.get_by_label("Набор правил").locator(":checked")).to_contain_text("Ежегодник")
    assert catalog.rules().texts == load_rules("gsras-2022").texts


def test_a_built_in_regions_rules_are_reordered_beside_another_editor(
    server, catalog, write, visit
):
    catalog.import_files(write(table({"Ks": 12.1, "Mw": 5.5}, agency="KAGSR")))
    page = visit(server, "rules?tab=form&region=kamchatka")
    page.set_viewport_size({"width": 1280, "height": 800})
    page.get_by_role("button", name="Поднять правило").last.click()
    catalog.use_rules(catalog.with_region_rules("kamchatka", [Entry("Ks", "K / 2")]))
    press(page, "Показать, что изменится")
    expect(page.locator(".note.warning")).to_contain_text("1. Ks / 2")
    expect(page.get_by_role("row").last).to_contain_text("6,15,0")
    visit.expected += ["409"]
    catalog.use_rules(catalog.with_region_rules("crimea", []))
    store(page, "class first")
    expect(page.get_by_text("Вот что изменится теперь")).to_be_visible()
    store(page, "class first")
    expect(page.get_by_text("Правила сохранены")).to_be_visible()
    assert (catalog.query()["m"].tolist(), catalog.region_rules("crimea")) == ([5.0], [])

    page.get_by_role("link", name="Изменить правила региона").click()
    for region in ("altai_sayan", "kuril_okhotsk"):
        page.get_by_role("combobox", name="Регион").first.select_option(region)
        expect(page.locator(".reading").last).to_contain_text("0,746" if region < "b" else "1,85")
        looks_right(page)

    page.get_by_role("link", name="Сравнить и сменить").click()
    late = '[[section]]\nregion = "arctic"\nrules = [{ m = "Kp / 2" }]'
    with page.expect_file_chooser() as chooser:
        press(page, "Загрузить файл правил")
    chooser.value.set_files(write(load_rules("gsras-2022").texts[""] + late, "late.toml").resolve())
    expect(page.locator(".note.warning")).to_contain_text("перенесите его выше раздела")
    looks_right(page)
