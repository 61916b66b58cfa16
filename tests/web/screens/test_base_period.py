"""The base period of the level, on the Yearbook screen."""

import pytest
from playwright.sync_api import expect

from helpers import table
from yearbook_steps import build_and_download


@pytest.mark.slow
def test_a_regions_own_base_reaches_the_book(server, catalog, write, visit):
    rows = [{"time": f"{year}-07-01", "Ks": 10 + year % 7 / 10} for year in range(2000, 2017)]
    catalog.import_files(write(table(*rows, agency="KAGSR")).resolve())
    page = visit(server, "yearbook")
    page.get_by_text("Базовый период для уровня сейсмичности").click()
    expect(page.get_by_role("cell", name="2000–2016")).to_be_visible()
    own = page.get_by_label("Базовый период: Камчатка")
    own.fill("2016-2005")
    expect(own).to_have_attribute("aria-invalid", "true")
    own.fill("2005-2016")
    page.get_by_label("Для всех регионов").fill("2001-2016")
    page.reload()
    expect(own).to_have_value("2005-2016")
    with build_and_download(page, 2016, threshold="2") as archive:
        assert "2005–2016" in archive.read("yearbook-2016-ru/summary.csv").decode()
    asked = {"region": "kamchatka", "region_base": "kamchatka=2004,2016", "base": "2001,2016"}
    (row,) = server.client.get("/api/stats/level", params=asked).json()["rows"]
    assert (row["n"], row["base"]) == (13, "2004–2016")
