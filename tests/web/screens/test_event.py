"""The Event screen in Chromium, in Russian."""

import pytest
from playwright.sync_api import expect

from browsing import assert_accessible
from helpers import CASES, table
from reviewing import give_reason

MARKUP = "<img src=x>"


def test_an_event_is_explained_and_every_edit_can_be_made_and_undone(server, catalog, visit, write):
    rival = {"time": "2022-12-20T10:05:00", "latitude": 43.9, "longitude": 45, "mb": 4.1}
    catalog.import_files(CASES / "choosing/typo_class.csv")
    catalog.import_files(write(table(rival | {"agency": "ISC", "note": MARKUP})))
    page = visit(server, "event/1")
    size, dialog = page.locator(".size"), page.get_by_role("dialog")

    def press(name):
        page.get_by_role("button", name=name, exact=True).first.click()

    expect(page.locator(".worked")).to_contain_text("(18,2 − 4)/1,8 = 7,88889 ≈ 7,9")
    expect(page.locator(".source-row dd").nth(5)).to_have_text("18,2")

    visit.expected += ["400", "409"]
    press("Исправить значение…")
    page.keyboard.type("82")
    dialog.get_by_label("Причина").fill("Опечатка")
    press("Сохранить")
    expect(dialog.get_by_role("alert")).to_contain_text("Kp: допустимо от")
    dialog.get_by_label("Kp").fill("8,2")
    catalog.decisions.correct(1, {"depth_km": 12}, "another editor")
    press("Сохранить")
    expect(dialog.get_by_role("alert")).to_contain_text("Глубина, км 10 → 12")
    assert_accessible(page)
    press("Сохранить")
    expect(size).to_have_text("M 2,3")
    assert catalog.query()[["Kp", "depth_km"]].to_numpy()[0].tolist() == [8.2, 12]
    press("Отменить…")
    give_reason(page)
    expect(size).to_have_text("M 7,9")

    press("Объединить с другим…")
    press("Далее")
    give_reason(page)
    expect(page.locator(".pin-name")).to_have_text(["NOGSR", "ISC"])
    expect(page.locator(".solution .source-row dd").last).to_have_text(MARKUP)
    press("Сделать основным…")
    give_reason(page)
    expect(page.locator(".pin-name")).to_have_text(["ISC", "NOGSR"])
    assert_accessible(page)
    press("Отделить…")
    give_reason(page)
    expect(page.locator(".pin-name")).to_have_text(["NOGSR"])
    press("Тип события…")
    dialog.get_by_role("combobox").select_option(label="Карьерный взрыв")
    give_reason(page)
    expect(page.locator("h1")).to_have_text("Карьерный взрыв 20.12.2022 10:00:03,1 UTC")
    kinds = ["correct", "correct", "join", "prefer", "split", "set-type"]
    assert list(catalog.decisions.journal()["kind"]) == kinds


@pytest.mark.slow
def test_an_event_is_typed_in_and_slips_are_questioned(server, catalog, visit, write):
    catalog.import_files(write(table({"Ks": 9})))
    page = visit(server, "event/new")
    dialog, tick = page.get_by_role("dialog"), page.get_by_label("Проверено: всё верно")
    visit.expected += ["400", "428"]

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    typed = {"Время, UTC": "12.03.2916 07:14:35,4", "Широта": "52,1", "Долгота": "106,4"}
    typed |= {"Шкала 1": "Кр", "Значение 1": "9,4", "Причина": MARKUP}
    for label, text in typed.items():
        page.get_by_label(label).fill(text)
    expect(page.locator(".adding")).to_contain_text("M 3,0")
    expect(page.locator(".adding")).to_contain_text("Прибайкалье")
    press("Добавить событие")
    tick.check()
    assert_accessible(page)
    page.get_by_label("Время, UTC").fill("12.03.2016 07:14:35,4")
    expect(tick).to_be_hidden()
    page.get_by_role("button", name="Добавить событие").dblclick()
    expect(page.locator("h1")).to_have_text("Землетрясение 12.03.2016 07:14:35,4 UTC")
    expect(page.locator(".source-row summary")).to_contain_text(MARKUP)
    assert len(catalog.query()) == 2

    press("Ввести сведения…")
    dialog.get_by_label("Интенсивность").fill("56")
    dialog.get_by_label("Где ощущалось").fill("Иркутск")
    dialog.get_by_label("Причина").fill("Опрос")
    for _ in range(2):  # pressing again is no answer
        press("Сохранить")
        expect(tick).to_be_focused()
    dialog.get_by_label("Интенсивность").fill("5-6")
    give_reason(page)
    expect(page.locator(".felt")).to_contain_text("Интенсивность: 5-6Иркутск")

    press("Объединить с другим…")
    dialog.get_by_label("Номер другого события").fill("1")
    press("Далее")
    dialog.get_by_label("Причина").fill("Одно")
    press("Объединить")
    expect(dialog).to_contain_text("4 года")
    tick.check()
    give_reason(page)
    page.get_by_role("navigation").get_by_role("link", name="Проверка").click()
    expect(page.locator(".finding h2").first).to_have_text("Вероятная описка")
    page.locator(".finding .primary").click()
    give_reason(page)
    assert list(catalog.decisions.journal()["kind"]) == ["correct", "join", "split"]


@pytest.mark.slow
def test_going_back_closes_a_dialog(server, catalog, visit, write):
    catalog.import_files(write(table({"Ks": 9}, {"time": "2021-01-01T00:00:01", "Ks": 10})))
    page = visit(server, "event/1")
    expect(page.locator("h1")).to_contain_text("2020")
    page.evaluate("location.hash = '#/event/2'")
    expect(page.locator("h1")).to_contain_text("2021")
    page.get_by_role("button", name="Тип события…").click()
    expect(page.get_by_role("dialog")).to_be_visible()
    page.go_back()
    expect(page.locator("h1")).to_contain_text("2020")
    assert page.locator("dialog").count() == 0
    link = page.get_by_role("link", name="Вся история этого события")
    expect(link).to_have_attribute("href", "#/history?event=1")
