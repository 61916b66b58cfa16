"""The History screen in Chromium."""

import pytest
from playwright.sync_api import expect

from browsing import assert_accessible
from helpers import table
from serving import serving


def confirm(page, label):
    page.get_by_label("Причина").fill("по ошибке")
    page.get_by_role("button", name=label, exact=True).dblclick()


@pytest.mark.slow
def test_an_editor_undoes_takes_it_back_and_purges(catalog, visit, write, tmp_path):
    first = catalog.import_files(write(table({"Ks": 9})))[0].change
    mended = write(table({"Ks": 9, "depth_km": 12.5}), "mended.csv")
    second = catalog.import_files(mended, replace=1)[0].change
    (tmp_path / "backups").mkdir()
    with serving(catalog, backups=tmp_path / "backups") as server:
        server.app.state.backups.attempt()
        page, rival = visit(server, "history"), visit(server, "history")
        page.set_viewport_size({"width": 1280, "height": 800})
        dialog = page.get_by_role("dialog")
        expect(page.locator(".backups")).to_contain_text("Последняя:")
        assert page.locator("#bar nav").evaluate("nav => nav.scrollWidth <= nav.clientWidth")
        assert_accessible(page)

        page.get_by_label(f"Отменить… {first}", exact=True).click()
        dialog.get_by_role("link", name=f"Перейти к изменению № {second}").click()
        expect(page.locator("tbody mark")).to_have_text(str(second))
        for one in (page, rival):
            one.get_by_label(f"Отменить… {second}", exact=True).click()
            expect(one.locator("dialog td")).to_have_text(["1", "Глубина, км", "12,5", "10"])
        assert_accessible(page)
        confirm(page, "Да, отменить изменение")
        expect(page.get_by_role("link", name="Отменено: №")).to_be_visible()
        visit.expected.append("409")
        confirm(rival, "Да, отменить изменение")
        expect(rival.locator("#notices")).to_contain_text("уже отменено")
        expect(rival.get_by_role("link", name="Отменено: №")).to_be_visible()
        assert catalog.query()["depth_km"].item() == 10
        assert catalog.history.changes()["kind"].tolist().count("undo") == 1

        page.get_by_label("Отозвать отмену…").click()
        expect(dialog).to_contain_text("само является отменой")
        confirm(page, "Отозвать отмену")
        expect(page.get_by_role("cell", name="Отмена", exact=True)).to_have_count(2)
        page.get_by_label("Стереть… 1").click()
        expect(dialog).to_contain_text("Отменить это нельзя")
        confirm(page, "Стереть навсегда")
        expect(page.get_by_text("Таких нет.")).to_be_visible()
        assert catalog.set_aside().empty and catalog.query()["depth_km"].item() == 12.5


@pytest.mark.slow
def test_a_visitor_pages_and_filters_and_cannot_act(catalog, visit, write, monkeypatch):
    monkeypatch.setenv("GEOCAT_AUTHOR", "anna")
    catalog.import_files(write(table({"Ks": 9}, {"Ks": 10, "time": "2019-05-05"})))
    for depth in range(11, 62):
        catalog.decisions.correct(1, {"depth_km": depth}, f"<b>try {depth}</b>")
    with serving(catalog, public=True) as server:
        page = visit(server, "history?event=1", "en", signed_in=False)
        rows = page.locator("tbody tr")
        expect(rows).to_have_count(50)
        expect(rows.first).to_contain_text("<b>try 61</b>")
        page.get_by_role("button", name="Show earlier ones").click()
        expect(rows).to_have_count(52)
        expect(page.locator("#screen button")).to_have_text(["Show the changes"])
        expect(page.locator("#screen")).not_to_contain_text("anna")
        page.get_by_label("Event no.").clear()
        page.get_by_label("Year of the events").fill("2019")
        page.keyboard.press("Enter")
        expect(rows).to_have_count(1)
        assert page.url.endswith("#/history?year=2019")
        page.close()
