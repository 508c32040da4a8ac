"""A follower's page, as a test drives it."""

from playwright.sync_api import expect

from tests.browser.dashboard import Dashboard

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


class Phone(Dashboard):
    """`heard` has every message that its websockets received."""

    def __init__(self, browser, url):
        page, self.heard = browser.new_context(**PHONE).new_page(), []
        page.on("websocket", lambda each: each.on("framereceived", lambda m: self.heard.append(m)))
        super().__init__(page, url, "?follow")

    def settle(self):
        expect(self.page.locator("header.bar")).to_be_visible()

    def says(self, words):
        expect(self.page.locator("header.bar")).to_contain_text(words)

    def shows_sinr(self, sinr_db):
        fact = self.card("mmse").locator(".facts div").first.element_handle()
        near = "([fact, value]) => Math.abs(fact.dataset.value - value) < 1e-6"
        self.page.wait_for_function(near, arg=[fact, sinr_db])
