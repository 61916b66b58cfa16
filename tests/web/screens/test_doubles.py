"""What the screens say of unmerged doubles, and merging them with double clicks."""

import pytest
from playwright.sync_api import expect

from browsing import assert_accessible
from helpers import table


@pytest.mark.slow
def test_doubles_are_told_of_until_double_clicks_merge_them(server, catalog, visit, write):
    own = table({}, {"time": "2019-06-01T00:00:07"}, agency="KAGSR", Mw=5)
    catalog.import_files([write(own, "a.csv"), write(table({}, agency="ISC", Mw=5), "b.csv")])
    catalog.dismissals.dismiss(catalog.review()["key"].item(), "so that no finding is left")
    page = visit(server, "explore", "en")
    told = page.locator(".unmerged:not([aria-busy])")
    expect(told).to_contain_text("1 selected earthquake seems to be in the catalogue twice.")
    expect(page.get_by_role("link", name="Add an event")).to_have_attribute("href", "#/event/new")
    assert_accessible(page)
    page.locator("[name=min_m]").fill("8")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("0 events selected")
    expect(told).to_be_empty()

    page.evaluate("location.hash = '#/review?year=2019'")
    expect(page.get_by_role("heading", name="Nothing needs review")).to_be_visible()
    page.evaluate("location.hash = '#/analysis/section?year=2020'")
    told.get_by_role("link", name="Merge them in Review").click()
    expect(page.get_by_role("heading", name="A merge is due")).to_be_visible()
    page.get_by_role("button", name="Merge now…").dblclick(delay=60)
    page.get_by_role("dialog").get_by_role("button", name="Merge", exact=True).dblclick(delay=60)
    expect(page.get_by_role("heading", name="Nothing needs review")).to_be_visible()
    assert len(catalog.query()) == 2
    assert {job["status"] for job in server.client.get("/api/jobs").json()} == {"done"}


def test_a_second_click_presses_no_button_that_the_first_has_brought(server, filled, visit):
    page = visit(server, "review", "en")
    page.get_by_role("button", name="Merge…").click()
    cancel = page.get_by_role("dialog").get_by_role("button", name="Cancel")
    cancel.hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    assert page.evaluate("document.querySelector('dialog')?.open")
    cancel.click()
    expect(page.get_by_role("dialog")).to_have_count(0)
