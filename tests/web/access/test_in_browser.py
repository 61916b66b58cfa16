"""Lost answers, and sign-ins that change under an open page, in Chromium."""

import pytest
from playwright.sync_api import expect

from browsing import assert_accessible, settle
from helpers import CASES, table
from importing import choose_files, press, store_ready_files
from reviewing import give_reason

pytestmark = pytest.mark.slow
PASSWORD = "долгий пароль"


def lose_answers(page, pattern, times, how=lambda route: route.abort()):
    """The server gets each request, and the page gets no answer. Returns their statuses."""
    statuses = []

    def lose(route):
        statuses.append(route.fetch().status)
        how(route)

    page.route(pattern, lose, times=times)
    return statuses


def begin_edit(page, kind="Карьерный взрыв"):
    press(page, "Тип события…")
    dialog = page.get_by_role("dialog", name="Тип события")
    dialog.get_by_role("combobox").select_option(label=kind)
    dialog.get_by_label("Причина").fill("Проверено")
    return dialog


def sign_in(page, name):
    page.get_by_label("Имя пользователя").fill(name)
    page.get_by_label("Пароль").fill(PASSWORD)
    page.keyboard.press("Enter")


@pytest.fixture
def one_event(catalog):
    catalog.import_files(CASES / "choosing/typo_class.csv")


def test_an_edit_whose_answer_is_lost_is_stored_once(server, catalog, visit, one_event):
    visit.expected += ["ERR_FAILED", "502"]
    page = visit(server, "event/1")
    statuses = lose_answers(page, "**/set-type", 2)
    begin_edit(page)
    give_reason(page)
    expect(page.locator("h1")).to_contain_text("Карьерный взрыв")
    assert statuses == [200, 200] and len(catalog.decisions.journal()) == 1

    lose_answers(page, "**/set-type", 1, lambda route: route.fulfill(status=502, body="proxy"))
    begin_edit(page, "Землетрясение")
    give_reason(page)
    expect(page.locator("h1")).to_contain_text("Землетрясение")
    assert len(catalog.decisions.journal()) == 2

    # Every try is lost. The page says so, and saving again by hand is still the same write.
    lose_answers(page, "**/set-type", 7)
    dialog = begin_edit(page)
    press(page, "Сохранить")
    expect(dialog.get_by_role("alert")).to_contain_text("Неизвестно, сохранено ли")
    give_reason(page)
    expect(page.locator("h1")).to_contain_text("Карьерный взрыв")
    assert len(catalog.decisions.journal()) == 3


def test_an_import_is_followed_through_lost_answers(server, catalog, visit, write):
    visit.expected += ["ERR_FAILED", "502", "404"]
    page = visit(server, "import")
    choose_files(page, write(table({"Mw": 5})))
    started = lose_answers(page, "**/api/imports", 1)
    lose_answers(page, "**/api/jobs/*", 1, lambda route: route.fulfill(status=502, body="proxy"))
    lose_answers(page, "**/api/jobs/*", 1)
    store_ready_files(page)
    assert started == [202] and len(catalog.sources()) == 1

    # The server forgets the job, as it does in a restart.
    choose_files(page, write(table({"Mw": 6, "time": "2001-01-01"}), "more.csv"))

    def forget(route):
        answer = route.fetch()
        server.app.state.jobs._jobs.clear()
        route.fulfill(response=answer)

    page.route("**/api/imports", forget, times=1)
    press(page, "Загрузить в каталог")
    expect(page.get_by_text("Неизвестно, сохранено ли").first).to_be_visible()


def test_the_bar_follows_the_sign_in_and_no_edit_changes_hands(server, catalog, visit, one_event):
    def authors():
        return list(catalog.decisions.journal()["author"])

    visit.expected.append("401")
    server.app.state.door.access.public = True
    for name in ("Анна", "Борис"):
        catalog.users.add(name, PASSWORD, "editor")
    page = visit(server, "event/1", signed_in=False)
    bar, asking = page.locator("#bar"), page.get_by_role("dialog", name="Вход")
    press(page, "Войти")
    sign_in(page, "анна")
    expect(bar).to_contain_text("Анна")
    edit = begin_edit(page)

    other = page.context.new_page()
    other.goto(f"{server.url}/#/history")
    press(other, "Выйти")
    expect(bar).not_to_contain_text("Анна")
    press(other, "Войти")
    sign_in(other, "Борис")
    expect(bar).to_contain_text("Борис")
    expect(asking).to_contain_text("Борис")
    assert_accessible(page)
    sign_in(page, "Анна")
    expect(asking).to_have_count(0)
    expect(other.locator("#bar")).to_contain_text("Анна")
    other.close()

    # The cookie changes, and no tab tells of it. What waited is not stored as his.
    signing = {"name": "Борис", "password": PASSWORD}
    assert page.request.post(f"{server.url}/api/session", data=signing).ok
    press(page, "Сохранить")
    expect(asking).to_contain_text("Борис")
    with page.expect_event("load"):
        sign_in(page, "Борис")
    settle(page)
    assert authors() == [] and edit.count() == 0

    # His session ends, and his edit waits for him.
    begin_edit(page)
    page.context.clear_cookies()
    press(page, "Сохранить")
    expect(asking).to_be_visible()
    expect(bar).not_to_contain_text("Борис")
    sign_in(page, "Борис")
    expect(page.locator("h1")).to_contain_text("Карьерный взрыв")
    assert authors() == ["Борис"]

    settle(page)
    catalog.users.remove("Борис")
    catalog.users.add("Борис", PASSWORD, "reader")
    with page.expect_event("load"):
        press(page, "Выйти")
    expect(bar.get_by_role("button", name="Войти")).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)
