"""Nothing is cut off at 1280×800, on the screens or in their dialogs."""

import re

import pytest
from cut_off import cut_off
from playwright.sync_api import expect

SCREENS = (
    *("explore?region=kamchatka", "event/495", "event/new", "review", "history"),
    *("yearbook", "analysis/grid", "analysis/recurrence", "analysis/declustering"),
    "analysis/section?from_lat=55&from_lon=154&to_lat=51.5&to_lon=162",
    "import",
)


def settled(page):
    for _ in range(2):  # one answer may lead to the next request
        page.wait_for_timeout(150)
        expect(page.locator("body.waiting, .job, .status.busy")).to_have_count(0)
    return page


@pytest.mark.slow
@pytest.mark.parametrize("language", ["ru", "en"])
def test_nothing_is_cut_off(server, catalog, visit, public_data, language):
    source = public_data / "gsras/eqru_2016_cp1251.csv"
    catalog.import_files([source, public_data / "comcat_csv/usgs_all_month_2016-05.csv"])
    catalog.decisions.correct(495, {"depth_km": 520.5}, "опечатка")
    page, found, dialogs = visit(server, "history", language), {}, 0
    page.set_viewport_size({"width": 1280, "height": 800})
    for screen in SCREENS:
        settled(page).goto(f"{server.url}/#/{screen}")
        found[screen] = cut_off(settled(page))
        buttons = page.locator("main button:visible:enabled", has_text="…")
        buttons = buttons.filter(
            has_not_text=re.compile("файл|file|Заменить|Обновить|Replace|Update")
        )
        for name in dict.fromkeys(buttons.all_text_contents()):
            buttons.filter(has_text=name).first.click()
            expect(settled(page).get_by_role("dialog")).to_be_visible()
            found[screen, name], dialogs = cut_off(page), dialogs + 1
            page.keyboard.press("Escape")
    page.locator("input[type=file]").first.set_input_files(source)
    expect(page.locator(".cells")).to_be_visible()
    found["preview"] = cut_off(settled(page))
    assert {place: faults for place, faults in found.items() if faults} == {}
    assert dialogs > 15

    page.locator(".top select").evaluate("list => list.style.width = '60px'")
    assert len(cut_off(page)) == 1
