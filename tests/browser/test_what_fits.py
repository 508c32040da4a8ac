"""The layout rule: no plot too small, and no text clipped or overprinted, in any combination."""

from itertools import combinations, product

from playwright.sync_api import expect

from kronbeam.app.studies.settings import StudySettings
from kronbeam.app.views import TABS
from kronbeam.core import METHODS, edit
from tests.browser.dashboard import link_to
from tests.scenes import scene

PROJECTOR = (1024, 768)
EVERYWHERE = {
    "present": [False, True],
    "size": [(360, 740), (740, 360), PROJECTOR, (1920, 1080)],
}
IN_A_SCENE = {
    "place": ["", "?lesson=4", "?lesson=8", "?lesson=12"],
    "pin": [False, True],
    "methods": [1, 3, len(METHODS)],
    "zoom": [False, True],
    "tab": list(TABS),
    **EVERYWHERE,
}
LONGEST_LEGEND = StudySettings(kind="quality", edits={"trials": 2, "n_h": 4, "n_v": 4})
ELSEWHERE = {"place": [f"?studies={LONGEST_LEGEND.token}", "?recordings"], **EVERYWHERE}
SMALL_SCENE = scene(3, 2, (0.1, 0.1), (0.55, 0.2, 20), (-0.05, 0.25, 20), snr_db=25)
# As if the address were pasted, but with no reload.
GO = """address => {
    history.pushState(null, '', location.pathname + address);
    dispatchEvent(new PopStateEvent('popstate'));
}"""


def pairwise(factors):
    """Few cases that hold every pair of two factors' values, in the order of the factors."""
    pairs = {case: set(combinations(enumerate(case), 2)) for case in product(*factors.values())}
    missing, chosen = set().union(*pairs.values()), set()
    while missing:
        best = max(pairs, key=lambda case: len(pairs[case] & missing))
        missing -= pairs[best]
        chosen.add(best)
    return [dict(zip(factors, case, strict=True)) for case in pairs if case in chosen]


def address_of(case):
    if "methods" not in case:
        return case["place"]
    window = [-0.0125, 0.2125, -0.0125, 0.2125] if case["zoom"] else [-1, 1, -1, 1]
    changes = {"methods": list(METHODS)[: case["methods"]], "display.window": window}
    return case["place"] + link_to(edit(SMALL_SCENE, changes))


def enter(app, case, before):
    """A pin lasts until the place changes."""
    page, is_new_place = app.page, case["place"] != before.get("place")
    page.set_viewport_size(dict(zip(("width", "height"), case["size"], strict=True)))
    if is_new_place and "lesson" in case["place"]:
        page.evaluate(GO, case["place"])
        app.answered()
        page.locator(".choices button").first.click()
    if not before or address_of(case) != address_of(before):
        page.evaluate(GO, address_of(case))
    if case["present"] != before.get("present", False):
        page.keyboard.press("m")
    if case.get("pin") and (is_new_place or not before["pin"]):
        app.answered()
        page.keyboard.press("p")
    app.answered()
    if "tab" in case:
        page.get_by_label("More views").select_option(case["tab"], force=True)
        app.answered()
        page.locator(f'.lower [data-view="{case["tab"]}"] .card').first.wait_for(state="attached")
    else:
        page.locator(".bk-Figure:visible, #recordings .card:visible").first.wait_for()
    app.laid_out()


def flaws_of(app):
    """Where the maps and the lower view take turns, those of both."""
    found, maps = app.flaws(), app.page.get_by_role("button", name="Maps", exact=True)
    if app.page.locator('[data-shown="view"] #explore').is_visible():
        maps.dispatch_event("click")
        app.laid_out()
        found += app.flaws()
    return found


def test_every_pair_of_circumstances_fits_its_screen(visit):
    app, before, found = visit(has_touch=True), {}, {}
    for case in pairwise(IN_A_SCENE) + pairwise(ELSEWHERE):
        enter(app, case, before)
        found[str(case)], before = flaws_of(app), case
    assert {case: flaws for case, flaws in found.items() if flaws} == {}


def test_a_projector_shows_a_lesson_s_evidence_and_switches_to_what_does_not_fit(visit):
    app = visit("?lesson=4", PROJECTOR)
    page = app.page
    app.press("m")
    expect(page.locator(".choices")).to_be_in_viewport(ratio=1)
    app.click("It makes no difference")
    for view in ("patterns", "danger"):
        expect(app.card("kmmse", view)).to_be_visible()
    page.locator(".lower").get_by_role("button", name="TMMSE", exact=True).click()
    expect(app.card("tmmse", "danger")).to_be_visible()

    page.evaluate(GO, link_to(edit(SMALL_SCENE, {"methods": list(METHODS)})))
    page.get_by_label("More views").select_option("numbers", force=True)
    page.set_viewport_size({"width": 500, "height": 768})
    app.settle()
    table, seen = app.card("beam", "numbers"), set()
    for _ in METHODS:
        seen |= set(table.locator("th[scope=col]").all_inner_texts())
        table.get_by_role("button", name="More columns").click()
    assert seen >= {method.label for method in METHODS.values()}


def test_the_header_hides_only_the_tools_that_it_has_no_room_for(app):
    row, hidden = app.page.locator("header .tools"), app.page.locator(".menu [data-part]")
    counts = []
    for width in (1400, 1000, 800, 500):
        app.page.set_viewport_size({"width": width, "height": 768})
        app.laid_out()
        first = row.locator("[data-part]").first.bounding_box()
        free = first["x"] - row.bounding_box()["x"]
        widths = hidden.evaluate_all("all => all.map(each => each.offsetWidth)")
        assert -0.5 < free < min(widths, default=width) + 1
        counts.append(len(widths))
    assert counts[0] == 0 < counts[-1]
