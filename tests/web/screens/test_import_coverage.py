"""The chart of coverage, and stating an import's own, in Chromium."""

import pytest
from playwright.sync_api import expect

from browsing import assert_accessible
from helpers import table
from importing import choose_files, press, store_ready_files


@pytest.mark.slow
def test_an_editor_sees_the_guess_and_states_the_years(server, catalog, visit, write):
    rows = [{"time": f"2016-{month:02}-15T00:00:00", "Ks": 10} for month in range(1, 13)]
    page = visit(server, "import")
    choose_files(page, write(table(*rows)))
    expect(page.locator(".preview dl")).to_contain_text("2016: Камчатка")
    store_ready_files(page)
    expect(page.locator(".coverage td.whole")).to_have_count(1)

    page.get_by_role("button", name="Охват…").click()
    page.get_by_label("Указать годы").check()
    page.get_by_label("Полные годы").fill("2016-2010")
    press(page, "Сохранить")
    expect(page.get_by_role("dialog")).to_contain_text("не год")
    assert_accessible(page)
    page.get_by_label("Полные годы").fill("2010–2012, 2016")
    # What another editor states meanwhile, in a field that this one leaves alone, stays.
    catalog.describe_source(1, rank=3)
    press(page, "Сохранить")
    expect(page.locator(".coverage td.whole")).to_have_count(4)
    stored = catalog.sources().loc[0, ["years", "coverage", "rank"]].tolist()
    assert stored == ["2010–2012, 2016", "years stated", 3]
    assert_accessible(page)
