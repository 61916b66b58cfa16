"""An analyst goes through the four tabs, by mouse and keyboard, in Russian."""

import re
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
import tifffile
from playwright.sync_api import expect

from browsing import assert_accessible

pytestmark = pytest.mark.filterwarnings("ignore:left out")
TABS = ("Сетка", "Представительность и повторяемость", "Декластеризация", "Разрез")


def slab_across_180():
    """Complete from M 4 since 1990, and from M 3 since 2005."""
    random, count = np.random.default_rng(4), 3000
    longitude = random.uniform(176, 184, count).round(3)
    table = pd.DataFrame(
        {
            "time": pd.Timestamp("1990") + pd.to_timedelta(random.integers(0, 10**9, count), "s"),
            "latitude": random.uniform(52, 58, count).round(3),
            "longitude": longitude,
            "depth_km": (30 * (184 - longitude)).round(),
            "Mw": (3 + random.exponential(0.43, count)).round(2),
        }
    )
    return table[(table["time"] >= "2005") | (table["Mw"] >= 4)]


def in_address(page, name):
    expect(page).to_have_url(re.compile(f"[?&]{name}="))
    return dict(parse_qsl(page.url.partition("?")[2]))[name]


def downloaded(page):
    page.get_by_role("button", name="Скачать…").last.click()
    with page.expect_download() as download:
        page.get_by_role("dialog").get_by_role("button", name="Скачать").click()
    return download.value.path()


@pytest.mark.slow
def test_the_four_tabs(catalog, server, visit):
    catalog.import_files(slab_across_180())
    page = visit(server, "explore?map=55,180,5&max_depth=220")
    page.get_by_role("link", name="Анализировать").click()

    page.get_by_role("button", name="Провести линию").click()
    box = page.locator(".leaflet-container").bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for aside in (-80, 80):
        page.mouse.click(middle[0] + aside, middle[1])
    first, last = (
        [float(in_address(page, f"{end}_{part}")) for part in ("lat", "lon")]
        for end in ("from", "to")
    )
    assert [*first, *last] == pytest.approx([55, 176.5, 55, -176.5], abs=0.1)
    section = catalog.section(first, last, 100, max_depth=220).table
    expect(page.locator(".result h2")).to_contain_text(f"На разрезе {len(section)} событ")
    expect(page.locator(".result img")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="Сетка").click()
    page.get_by_label("Величина").select_option(label="Наклон b")
    page.get_by_label("Шаг, °").fill("0,5")
    page.get_by_label("Не дальше, км").fill("130")
    assert in_address(page, "max_radius_km") == "130"
    expect(page.locator(".why")).to_contain_text("Ближайшие события слишком далеко")
    grid = catalog.grid(value="b", step=0.5, max_radius_km=130, max_depth=220)
    np.testing.assert_array_equal(tifffile.imread(downloaded(page))[0, ::-1], grid.array("b"))
    box = page.locator(".leaflet-container").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2 + 5, box["y"] + box["height"] / 2 - 10)
    b = grid.table.set_index(["latitude", "longitude"])["b"][55.25, -179.75]
    expect(page.locator(".leaflet-tooltip b")).to_contain_text(f"{b:.2f} ± ".replace(".", ","))
    assert_accessible(page)

    page.get_by_role("link", name="Представительность и повторяемость").click()
    expect(page.locator(".remark").first).to_contain_text(re.compile("[а-я]{5}"))
    page.get_by_role("button", name="Использовать эти ступени").click()
    fit = catalog.stats(max_depth=220).recurrence(complete=in_address(page, "complete")).table
    b = fit["b"].iloc[-1]
    assert b == pytest.approx(1, abs=0.1)
    expect(page.locator("table").last).to_contain_text(f"{b:.3f} ± ".replace(".", ","))
    assert_accessible(page)

    page.get_by_role("link", name="Декластеризация").click()
    expect(page.get_by_text("Декластеризация каталога не выполнялась")).to_be_visible()
    page.get_by_label("Метод").select_option(label="Окна Урхаммера")
    page.get_by_role("button", name="Найти кластеры").click()
    kept = page.locator("tbody tr:last-child td:nth-child(2)")
    expect(kept).to_be_visible()
    assert re.sub(r"\s", "", kept.inner_text()) == str(len(catalog.query(mainshocks=True)))
    assert catalog.query(mainshocks=True)["depth_km"].max() <= 220
    assert_accessible(page)
    catalog.import_files(slab_across_180()[:1].assign(latitude=40))
    page.reload()
    expect(page.get_by_text("результат больше не используется")).to_be_visible()


def digits(locator):
    return int(re.sub(r"\D", "", locator.inner_text()))


def in_bar(page, name):
    return page.locator("#bar").get_by_role("link", name=name)


@pytest.mark.slow
def test_the_frame_of_the_map_stays_one_box_on_every_tab(catalog, server, visit):
    catalog.import_files(slab_across_180())
    page = visit(server, "explore?map=55,180,7&min_m=3.2")
    page.locator("[name=follow]").check()
    box = in_address(page, "bbox")
    count = len(catalog.query(bbox=[float(side) for side in box.split(",")], min_m=3.2))
    wider = len(catalog.query(min_m=3.2))
    assert 0 < count < wider
    expect(page.locator("h1")).to_contain_text(str(count))

    in_bar(page, "Анализ").click()
    for tab in TABS:
        page.get_by_role("link", name=tab, exact=True).click()
        expect(page.locator(".tabs [aria-current]")).to_have_text(tab)
        expect(page.locator(".selected")).to_contain_text("M ≥ 3,2; широта")
        assert digits(page.locator(".selected b")) == count
        assert in_address(page, "bbox") == box
        if tab == "Декластеризация":
            expect(page.locator(".tab .warning")).to_contain_text("широта")

    in_bar(page, "Каталог").click()
    expect(page.locator(".summary h1")).to_contain_text(str(count))
    page.locator(".rows a").first.click()
    expect(page.locator(".why")).to_be_visible()
    in_bar(page, "Анализ").click()
    page.get_by_role("link", name="Декластеризация").click()
    expect(page.locator(".tab .warning")).to_contain_text("широта")
    page.locator(".selected button").click()
    expect(page.locator(".tab .warning b")).to_have_text("M ≥ 3,2")
    expect(page.locator(".selected")).not_to_contain_text("широта")
    assert digits(page.locator(".selected b")) == wider


@pytest.mark.slow
def test_steps_go_with_their_selection(catalog, server, visit):
    catalog.import_files(slab_across_180())
    page = visit(server, "analysis/recurrence?max_depth=100")
    page.get_by_role("button", name="Использовать эти ступени").click()
    steps = in_address(page, "complete")
    page.get_by_label("Заданный наклон b").fill("0,9")
    fit = catalog.stats(max_depth=100).recurrence(complete=steps, b=0.9).table.iloc[-1]
    row = page.locator("table").last.locator("tbody tr").last
    expect(row).to_contain_text(f"0,900{fit['a']:.2f}".replace(".", ","))

    page.get_by_role("link", name="Разрез").click()
    expect(page.get_by_role("button", name="Провести линию")).to_be_visible()
    assert in_address(page, "complete") == steps
    page.locator("[name=max_depth]").fill("200")
    expect(page.locator("#notices")).to_contain_text("ступени больше не используются")
    assert "complete" not in page.url


@pytest.mark.slow
def test_a_remark_keeps_its_small_b(catalog, server, visit):
    catalog.import_files(slab_across_180().query("time >= '2005'")[:150])
    page = visit(server, "analysis/recurrence?one_mc=3.1")
    expect(page.locator(".remark").filter(has_text="200").first).to_have_text(re.compile("^[^B]+$"))


@pytest.mark.slow
def test_a_grid_of_b_has_a_greatest_radius_and_states_its_selection(catalog, server, visit):
    catalog.import_files(slab_across_180())
    page = visit(server, "analysis/grid?value=b&step=2&bbox=160,40,-160,70")
    expect(page.locator(".why")).to_contain_text("Ближайшие события слишком далеко")
    expect(page.locator(".leaflet-shores-pane canvas")).to_be_attached()
    page.get_by_role("button", name="Скачать…").click()
    page.get_by_role("dialog").locator("[value=csv]").check()
    with page.expect_download() as download:
        page.get_by_role("dialog").get_by_role("button", name="Скачать").click()
    table = pd.read_csv(download.value.path())
    assert table["radius_km"][table["b"].notna()].max() <= 200 < table["radius_km"].max()
    assert "latitude 40…70°, longitude 160…−160°" in table["selection"][0]


@pytest.mark.slow
def test_the_event_page_tells_of_the_rules_chosen_in_explore(catalog, server, visit):
    catalog.import_files(slab_across_180()[:1].assign(Mw=5.5))
    page = visit(server, "explore?rules=kazakhstan-mw")
    page.locator(".rows a").click()
    told = page.locator("header .note")
    expect(told).to_contain_text("по действующим правилам (gsras-2022)")
    m = catalog.query(rules="kazakhstan-mw")["m"].item()
    expect(told).to_contain_text(f"kazakhstan-mw: M {m:.1f}".replace(".", ","))
