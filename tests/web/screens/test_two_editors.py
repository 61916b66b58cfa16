"""Borders, while someone else works too, in a second tab, or over a bad connection."""

import time

import pytest
import shapely
from playwright.sync_api import expect
from shapely import box

from browsing import assert_accessible, settle
from helpers import table


class Borders:
    def __init__(self, page):
        self.page, self.dialog = page, page.get_by_role("dialog")
        self.state, self.conflicts = page.locator(".state"), page.locator(".conflicts")
        self.notices = page.locator("#notices")
        page.set_viewport_size({"width": 1280, "height": 800})
        page.locator(".handle").first.wait_for()
        page.reload()
        settle(page)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).last.click()

    def choose(self, code):
        self.page.locator(".tabs button").nth(1).click()
        self.page.get_by_label("Регион или зона").select_option(code)

    def move_border(self, latitude):
        """Drag the Kurils' border from 49°N, where a degree is 35 pixels."""
        corner = self.page.locator(".handle[title='49° с. ш. 159° в. д.']").bounding_box()
        x, y = corner["x"] - 60, corner["y"] + corner["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x, y - 35 * (latitude - 49), steps=2)
        self.page.mouse.up()
        expect(self.state).to_have_text("Черновик не применён")
        expect(self.page.locator(".summary[aria-busy=false] h2")).to_be_visible()

    def rename(self, code, name):
        self.choose(code)
        self.press("Свойства…")
        self.dialog.get_by_label("Название по-английски").fill(name)
        self.page.keyboard.press("Enter")
        expect(self.dialog).to_be_hidden()

    def begin_to_apply(self):
        self.press("Применить…")
        self.dialog.get_by_label("Причина").fill("моя правка")

    def apply(self, version):
        self.begin_to_apply()
        self.page.keyboard.press("Enter")
        expect(self.state).to_have_text(f"Версия {version}")

    def settle_with(self, label):
        expect(self.page.get_by_role("button", name="Применить…")).to_be_disabled()
        expect(self.page.get_by_role("button", name="Продолжить")).to_be_disabled()
        self.conflicts.get_by_label(label).check()
        self.press("Продолжить с этим выбором")
        expect(self.conflicts).to_be_hidden()

    def assert_nothing_is_cut(self):
        cut = """all => all
            .filter((one) => one.scrollWidth > one.clientWidth + 1 && one.clientWidth)
            .map((one) => one.outerHTML.slice(0, 150))"""
        parts = self.page.locator(".toolbar, .toolbar *, aside, aside :not(.unseen), dialog *")
        assert parts.evaluate_all(cut) == []


MINE, THEIRS = "Взять мою правку", "Оставить сохранённую правку"


def add_event(catalog, write, latitude, year):
    row = {"Ks": 12.7, "Kc": 11.0, "latitude": latitude, "time": f"{year}-03-05T11:20:14"}
    catalog.import_files(write(table(row, longitude=156.4, agency="KAGSR"), f"{year}.csv"))


def outlines(catalog):
    return catalog.regions().set_index("code")


def give(catalog, code, land, **attributes):
    """Another editor gives land to an outline, which may be new."""
    shape = outlines(catalog).geometry.get(code, shapely.Polygon()) | land
    row = {"code": code, "geometry": shape, **attributes}
    catalog.editor.apply([row], "чужая правка", add=True, take_overlap=True)


@pytest.fixture
def screen(server, catalog, write, visit):
    add_event(catalog, write, 49.6, 2020)
    add_event(catalog, write, 50.6, 2021)
    visit.expected += ["409"]
    return Borders(visit(server, "borders?view=50,156,5"))


@pytest.mark.slow
def test_51_against_50_is_shown_outlives_a_reload_and_is_chosen(screen, catalog):
    page, first = screen.page, outlines(catalog).geometry["kuril_okhotsk"]
    screen.move_border(50)
    screen.assert_nothing_is_cut()
    screen.rename("baikal", "Baikal rift")
    screen.begin_to_apply()
    give(catalog, "kuril_okhotsk", box(153, 49, 159, 51))
    page.keyboard.press("Enter")
    expect(screen.conflicts).to_contain_text("чужая правка")
    page.reload()
    expect(page.locator(".side.theirs")).to_contain_text("Меняет 2 события; с другой M: 2")
    expect(page.locator(".side.mine")).to_contain_text("Меняет 1 событие; с другой M: 1")
    expect(page.locator(".side.mine")).to_contain_text("05.03.2020 11:20:14 M 5,4 → 4,9")
    stored, own = (page.locator(".side-name", has_text=name) for name in ("Сохранено", "Ваша"))
    assert stored.bounding_box()["y"] < own.bounding_box()["y"]
    screen.assert_nothing_is_cut()
    assert_accessible(page)

    screen.settle_with(MINE)
    screen.apply(3)
    assert outlines(catalog).geometry["kuril_okhotsk"].equals(first | box(153, 49, 159, 50))
    assert outlines(catalog)["name_en"]["baikal"] == "Baikal rift"
    assert catalog.query()["m"].tolist() == [4.9, 5.4]


@pytest.mark.slow
@pytest.mark.parametrize(("choice", "south"), [(MINE, 48), (THEIRS, 50)], ids=["mine", "theirs"])
def test_50_against_48_leaves_kamchatka_whole(screen, catalog, choice, south):
    first = outlines(catalog).geometry["kamchatka"]
    screen.move_border(48)
    screen.rename("baikal", "Baikal rift")
    give(catalog, "kuril_okhotsk", box(153, 49, 159, 50))
    screen.press("Применить…")
    expect(screen.conflicts).to_be_visible()
    screen.assert_nothing_is_cut()
    screen.settle_with(choice)
    screen.apply(3)
    expected = first - box(153, 48, 159, 50) | box(153, south, 159, 51)
    assert outlines(catalog).geometry["kamchatka"].equals(expected)
    assert outlines(catalog)["name_en"]["baikal"] == "Baikal rift"


@pytest.mark.slow
@pytest.mark.parametrize("is_my_removal", [True, False])
def test_a_region_is_removed_by_one_and_edited_by_the_other(screen, catalog, is_my_removal):
    give(catalog, "ocean", box(160, 42, 170, 46), name_ru="Океан")
    screen.page.reload()
    if is_my_removal:
        screen.choose("ocean")
        screen.press("Удалить")
        give(catalog, "ocean", box(160, 42, 172, 46))
    else:
        screen.rename("ocean", "Pacific")
        catalog.editor.apply(None, "чужая правка", remove=["ocean"])
    screen.page.reload()
    remover = screen.page.locator(".side.mine" if is_my_removal else ".side.theirs")
    expect(remover).to_contain_text("Океан: контур удалён")
    screen.assert_nothing_is_cut()
    screen.settle_with(MINE)
    screen.apply(4)
    assert outlines(catalog)["name_en"].get("ocean") == (None if is_my_removal else "Pacific")


@pytest.mark.slow
def test_two_new_regions_of_one_name_and_a_border_are_chosen_apart(screen, catalog):
    first = outlines(catalog).geometry["kuril_okhotsk"]
    screen.move_border(50)
    screen.press("Новый регион")
    screen.page.locator(".status button").first.click()
    screen.dialog.get_by_label("Название по-русски").fill("Океан")
    screen.dialog.locator("textarea").fill("42 162\n42 170\n46 170\n46 162")
    screen.press("Внести в черновик")
    expect(screen.dialog).to_be_hidden()
    give(catalog, "ocean", box(164, 40, 174, 44), name_ru="Океан")
    give(catalog, "kuril_okhotsk", box(153, 49, 159, 51))
    screen.page.reload()
    name, border = (screen.page.get_by_role("group", name=word) for word in ("название", "границу"))
    name.get_by_label(MINE).check()
    screen.page.reload()
    expect(name.get_by_label(MINE)).to_be_checked()
    expect(screen.page.get_by_role("button", name="Продолжить")).to_be_disabled()
    screen.assert_nothing_is_cut()
    border.get_by_label(THEIRS).check()
    screen.press("Продолжить с этим выбором")
    screen.apply(4)
    stored = outlines(catalog)
    [ocean] = stored.geometry[stored["name_ru"] == "Океан"]
    assert ocean.equals(box(162, 42, 170, 46))
    assert stored.geometry["kuril_okhotsk"].equals(first | box(153, 49, 159, 51))


@pytest.mark.slow
def test_apply_and_go_back_ask_again_when_events_have_changed(screen, catalog, write):
    def confirm_twice(year, before, version):
        expect(screen.dialog.locator("h2").last).to_contain_text(str(before))
        add_event(catalog, write, 49.7, year)
        screen.dialog.get_by_label("Причина").press("Enter")
        expect(screen.dialog.get_by_role("alert")).to_contain_text("каталог изменился")
        expect(screen.dialog.locator("h2").last).to_contain_text(str(before + 1))
        assert len(catalog.editor.history()) == version - 1
        screen.assert_nothing_is_cut()
        screen.dialog.get_by_label("Причина").press("Enter")
        expect(screen.state).to_have_text(f"Версия {version}")
        assert catalog.editor.history()["events"].iloc[-1] == before + 1

    screen.move_border(50)
    screen.begin_to_apply()
    confirm_twice(2022, 1, 2)
    screen.press("История")
    screen.press("Вернуть…")
    screen.dialog.get_by_label("Причина").fill("назад")
    confirm_twice(2023, 2, 3)
    screen.choose("east_european_platform")
    screen.assert_nothing_is_cut()


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["the job", "every answer"])
def test_a_lost_answer_is_made_up_for_by_the_stored_versions(screen, server, catalog, visit, lost):
    visit.expected += ["404", "ERR_FAILED"]

    def lose(route):
        answer = route.fetch()
        job = f"/api/jobs/{answer.json()['id']}"
        while server.client.get(job).json()["status"] in ("waiting", "running"):
            time.sleep(0.05)
        if lost == "every answer":
            return route.abort()
        # As after a restart, the server does not know the job that the page follows.
        return route.fulfill(response=answer, json=answer.json() | {"id": "0", "status": "running"})

    screen.page.route("**/regions/apply", lose)
    screen.move_border(50)
    screen.apply(2)
    expect(screen.notices).to_contain_text("Изменилось 1 событие")
    expect(screen.notices.locator(".warning, .error")).to_have_count(0)
    assert len(catalog.editor.history()) == 2


@pytest.mark.slow
def test_each_tab_keeps_its_draft_through_a_reload_and_a_closed_browser(screen, server):
    def open_tab():
        page = context.new_page()
        page.goto(f"{server.url}/#/borders?view=50,156,5")
        return Borders(page)

    def assert_border(tab, latitude):
        expect(tab.page.locator(f".handle[title='{latitude}° с. ш. 153° в. д.']")).to_be_visible()

    def close(tab):
        tab.page.goto("about:blank")
        tab.page.close()

    context = screen.page.context
    second = open_tab()
    screen.move_border(50)
    second.move_border(51)
    for tab, latitude in ((screen, 50), (second, 51)):
        tab.page.reload()
        assert_border(tab, latitude)

    third = open_tab()  # starts from an open tab's draft, and discards it
    assert_border(third, 51)
    third.press("Сбросить")
    third.page.reload()
    expect(third.state).to_have_text("Версия 1")
    for tab in (third, second, screen):
        close(tab)

    again = open_tab()
    assert_border(again, 51)
    assert_border(open_tab(), 50)
    again.press("Сбросить")
    close(again)
    assert_border(open_tab(), 50)
