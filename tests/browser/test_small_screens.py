"""Phones, upright and sideways, under real touches."""

import time
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from kronbeam.app.components import Scene
from kronbeam.app.controls import GROUPS
from kronbeam.app.lessons import built_in_lessons

UPRIGHT, SIDEWAYS = (360, 740), (740, 360)
CONTROLS = {path: control for group in GROUPS.values() for path, control in group.items()}


def middle(locator):
    box = locator.bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def in_sight(*locators):
    for locator in locators:
        expect(locator).to_be_in_viewport(ratio=0.98)


class Phone:
    """`drag`, `slide`, `choose` and `enter` never scroll: what they touch must be in sight."""

    def __init__(self, visit, size, suffix=""):
        self.app = visit(suffix, size, has_touch=True, is_mobile=True)
        self.page = self.app.page
        self.map = self.page.locator(".upper .frame:visible")
        self._session = self.page.context.new_cdp_session(self.page)

    def tap(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).tap()
        self.app.settle()

    def _swipe(self, held, end):
        """Dated as a slow stroke, which starts no fling. The detour gets past the touch slop."""
        in_sight(held)
        start, began = middle(held), time.time() - 1
        events = [("Start", [start]), ("Move", [start - 25j]), ("Move", [end]), ("End", [])]
        for index, (kind, places) in enumerate(events):
            points = [{"x": place.real, "y": place.imag} for place in places]
            event = {"type": f"touch{kind}", "touchPoints": points, "timestamp": began + index / 3}
            self._session.send("Input.dispatchTouchEvent", event)
        self.app.settle()

    def drag(self, name, p, q):
        end = middle(self.map) + complex(p, -q) * self.map.bounding_box()["width"] / 2
        self._swipe(self.map.get_by_role("button", name=name, exact=True), end)

    def slide(self, path, value):
        row = self.page.locator(f'#lesson [data-path="{path}"]')
        low, high = Scene.param[path.removeprefix("array.")].bounds
        share, track = ((value - low) / (high - low)) ** (1 / CONTROLS[path].curve), ".noUi-base"
        along = (share - 0.5) * row.locator(track).bounding_box()["width"]
        self._swipe(row.get_by_role("slider"), middle(row.locator(track)) + along)

    def choose(self, name):
        in_sight(self.page.get_by_role("button", name=name, exact=True))
        self.tap(name)

    def enter(self, path, text):
        in_sight(box := self.app.field(path))
        box.tap()
        box.fill(text)
        self.app.press("Enter")

    def assert_readable(self):
        assert self.app.flaws() == []


MOVES = [
    [("drag", "Desired source", 0.5, 0), ("slide", "array.n_h", 9), ("slide", "array.n_v", 9)],
    [("drag", "Interferer 1", 0.05, 0.03)],
    [("drag", "Interferer 2", 0.4, -0.4)],
    [("drag", "Interferer 1", 0.025, 0.6)],
    [("slide", "rho", 0.4)],
    [("slide", "array.n_h", 8), ("slide", "array.n_v", 2)],
    [("enter", "seed", "5")],
    [("slide", "snapshots", 70)],
    [("slide", "array.n_h", 18), ("slide", "array.n_v", 18)],
    [("slide", "rank", 2)],
    [("choose", "estimated")],
    [("choose", "calibrated")],
    [("drag", "Interferer 1", 0.1, -0.3)],
]


def test_every_lesson_can_be_finished_by_touch_with_its_task_and_map_in_sight(visit):
    phone = Phone(visit, UPRIGHT, "?lesson=1")
    page = phone.page
    for lesson, moves in zip(built_in_lessons(), MOVES, strict=True):
        expect(page.locator("#lesson h2")).to_contain_text(lesson.title)
        if lesson.tab != "cuts":
            evidence = page.locator(f'.lower [data-view="{lesson.tab}"] .card:visible').first
            in_sight(evidence)
        phone.assert_readable()
        page.locator(".choices button").nth(lesson.answer - 1).tap()
        phone.app.settle()
        for move, *details in moves:
            expect(page.locator(".outcome")).to_contain_text("Not there yet")
            shown = phone.app.card(lesson.map)
            in_sight(page.locator(".task"), shown.locator(".frame"), shown.locator(".facts"))
            assert phone.map.bounding_box()["width"] >= 2 / 3 * UPRIGHT[0]
            getattr(phone, move)(*details)
        in_sight(page.get_by_text("Goal met"), phone.map if lesson.tab == "cuts" else evidence)
        phone.assert_readable()
        phone.tap("‹ All lessons" if moves is MOVES[-1] else "Next lesson")
    expect(page.locator("#syllabus .finished")).to_have_count(len(MOVES))


@pytest.mark.parametrize(("size", "least_width"), [(UPRIGHT, 240), (SIDEWAYS, 160)])
def test_a_phone_has_one_large_map_and_cuts_nothing_off(visit, size, least_width):
    phone = Phone(visit, size)
    scores = phone.page.locator(".upper .switch button")
    scores.last.tap()
    for _ in ("with the sheet", "without it"):
        phone.tap("Controls")
        in_sight(phone.app.card("kmmse").locator(".frame"), *scores.all())
        assert phone.map.bounding_box()["width"] >= least_width
        assert round(phone.app.marker("Interferer 1", "kmmse").bounding_box()["width"]) >= 44
        phone.assert_readable()
    phone.tap("More tools")
    in_sight(*phone.page.locator(".menu [data-part]").all())
    phone.tap("Pin")
    expect(phone.page.locator(".upper .change:visible").first).to_have_text("0.0 dB")


def test_a_phone_says_what_it_shows_and_a_tap_explains_a_term(visit):
    phone = Phone(visit, UPRIGHT)
    page, tip = phone.page, phone.page.get_by_role("tooltip")
    in_sight(page.get_by_text("what an antenna array hears from every direction"))
    phone.app.card("mmse").locator("h2").tap()
    expect(tip).to_contain_text("Minimum mean square error")
    phone.choose("See the array")
    expect(tip).to_have_count(0)
    in_sight(page.locator(".sketch:visible").first)
    phone.choose("Maps")
    in_sight(phone.map)
    for name in ("Lessons", "Few snapshots"):
        phone.tap(name)
    page.locator("#lesson abbr", has_text="SINR").first.tap()
    expect(tip).to_contain_text("Signal to interference-plus-noise ratio")


def test_no_tool_in_the_header_overlaps_another_at_any_phone_s_width(visit):
    app = visit(size=UPRIGHT, has_touch=True, is_mobile=True)
    for width in (375, 390, 414):
        app.page.set_viewport_size({"width": width, "height": 844})
        app.settle()
        buttons = app.page.locator("header button:visible").all()
        boxes = sorted((box["x"], box["width"]) for box in (b.bounding_box() for b in buttons))
        assert all(x + wide <= after + 1 for (x, wide), (after, _) in pairwise(boxes)), width
