"""The page's dialog, and the plots in it and behind it."""

from playwright.sync_api import expect


def test_an_enlarged_map_does_not_send_itself_back_to_the_server(app, server):
    app.click("Enlarge KMMSE")
    expect(app.page.get_by_role("dialog").locator(".plots[data-settled]")).to_be_visible()
    assert "reference already known" not in server.log


def test_an_open_sinr_sum_does_not_cover_a_dialog(app):
    app.card("tmmse").locator(".why [aria-expanded]").click()
    expect(app.card("tmmse").locator(".budget")).to_be_visible()
    app.click("Help")
    expect(app.page.get_by_role("dialog", name="Help")).to_be_visible()
    assert app.card("tmmse").locator(".budget").is_hidden()
