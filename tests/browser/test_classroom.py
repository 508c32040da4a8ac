"""A lecturer and two phones."""

from urllib.request import urlopen

from playwright.sync_api import expect

from tests.browser.classroom import Phone
from tests.browser.dashboard import Dashboard
from tests.live import kronbeam_serve, serving
from tests.tables import read_rows

KEY = "open-sesame"


def test_a_class_follows_votes_and_keeps_the_scene(browser):
    with serving(kronbeam_serve(), env={"KRONBEAM_LEAD_KEY": KEY}) as server:
        assert b"leadKey" not in urlopen(server.url).read()
        context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
        lecturer = Dashboard(context.new_page(), server.url, f"?lesson=1&lead={KEY}")
        page, bar = lecturer.page, lecturer.page.get_by_role("region", name="Class")
        assert page.url == f"{server.url}?lesson=1&lead"
        one = Phone(browser, server.url)
        one.click("About 3 dB")
        one.reload()
        expect(one.page.get_by_role("button", pressed=True, name="About 3 dB")).to_be_visible()
        one.click("About 6 dB")

        lecturer.reload()
        two = Phone(browser, server.url)
        two.click("About 12 dB")
        expect(bar).to_contain_text("2 joined")
        expect(bar).to_contain_text("Round 1: 2 voted")
        expect(one.page.locator(".bars")).to_have_count(0)
        bar.get_by_text("Reveal").click()
        for each in (page, one.page):
            expect(each.locator(".bars td:has(.share)")).to_have_text(["0 (0%)", *["1 (50%)"] * 2])
        page.keyboard.press("Escape")
        assert [row["votes"] for row in read_rows(lecturer.download("Votes as CSV"))] == [*"011"]

        lecturer.click("‹ All lessons")
        lecturer.drag("Interferer 1", 0.2, 0.1)
        sinr_db = lecturer.facts("mmse")["SINR"]
        one.shows_sinr(sinr_db)
        one.drag("Interferer 1", -0.5, 0.5)
        one.says("Your own copy")
        bar.get_by_text("Call back").click()
        one.says("called you back")
        one.shows_sinr(sinr_db)
        one.click("Undo")
        one.says("Your own copy")
        assert one.facts("mmse")["SINR"] > sinr_db + 1
        one.click("Follow")
        one.says("Following")

        page.locator('[data-part="link"] button').dispatch_event("click")
        expect(lecturer.notice).to_contain_text("copied")
        link = page.evaluate("navigator.clipboard.readText()")
        stored = page.evaluate("sessionStorage['kronbeam.visit'] + JSON.stringify(localStorage)")
        export = lecturer.snapshot("Scenario file")
        assert link.startswith(f"{server.url}#scene=")
        assert KEY not in str([page.url, link, stored, export, one.heard, two.heard])
        assert lecturer.problems + one.problems + two.problems == []
        assert "Traceback" not in server.log
    two.says("The lecturer has gone")
    two.shows_sinr(sinr_db)
