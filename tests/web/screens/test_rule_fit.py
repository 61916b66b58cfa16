"""Fitting a rule in the browser."""

import numpy as np
import pytest
from cut_off import cut_off
from playwright.sync_api import expect

import geocat

from browsing import assert_accessible
from helpers import table

pytestmark = pytest.mark.slow


def test_a_curve_is_fitted_downloaded_and_compared(server, catalog, write, visit):
    random = np.random.default_rng(3)
    true = random.uniform(4, 8, 200)
    ms, mw = random.normal([true, np.exp(-0.222 + 0.233 * true) + 2.863], 0.1).round(1)
    rows = [{"MS": x, "Mw": y, "depth_km": 100} for x, y in zip(ms, mw, strict=True)]
    unpaired = [{"MS": 5, "depth_km": depth} for depth in (100, 10)]
    catalog.use_rules("caucasus-mw")
    catalog.import_files(write(table(*rows, *unpaired)))
    page = visit(server, "rules?tab=fit")
    page.set_viewport_size({"width": 1280, "height": 800})
    fit = page.get_by_role("button", name="Подобрать", exact=True)
    page.get_by_label("Из шкалы").select_option("MS")
    page.get_by_label("Глубина от").fill("6о")
    fit.click()
    expect(page.get_by_text("Глубина должна быть числом")).to_be_visible()
    page.get_by_label("Глубина от").fill("60,5")
    b = catalog.calibrate("MS", "Mw", method="exponential").fit("exponential").b
    for method, words in (("two-segment", "излом при"), ("exponential", f"b 0,{b * 1000:.0f}")):
        page.get_by_label("Метод").select_option(method)
        expect(page.locator(".fitted")).to_have_count(0)
        fit.click()
        expect(page.get_by_role("row").last).to_contain_text(words, timeout=60_000)
        expect(page.locator(".fitted img")).not_to_have_js_property("naturalWidth", 0)
    assert_accessible(page)
    assert cut_off(page) == []
    with page.expect_download() as saved:
        page.get_by_role("button", name="Скачать файл правил").click()
    saved.value.save_as("fitted.toml")
    m = geocat.unify(write(table(*unpaired), "unpaired.csv"), "fitted.toml")["m"]
    assert m.fillna(0).tolist() == [5.4, 0]
    page.get_by_role("link", name="Посмотреть, что изменит правило").click()
    page.get_by_role("button", name="Сравнить", exact=True).click()
    expect(page.get_by_role("row")).to_have_count(2, timeout=60_000)
    assert catalog.rules().name == "caucasus-mw"
