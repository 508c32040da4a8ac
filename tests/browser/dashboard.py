"""The page, as a test drives it."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from kronbeam.app.files import from_token, to_token
from kronbeam.app.files.link import pack
from kronbeam.core import evaluate

PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)

# A click makes the page ask the server for a sign of life, which comes after all earlier answers.
SETTLE = """async (root, answersOnly) => {
    const frame = () => new Promise(requestAnimationFrame);
    const deadline = performance.now() + 90_000;
    const plots = [...root.querySelectorAll('[data-part=maps], [data-part=lower]')];
    const studies = () => [...root.querySelector('[data-part=studies]').shadowRoot.children]
        .findLast(child => child.shadowRoot);
    const isBusy = () => !answersOnly && (root.dataset.mode === 'studies'
        ? studies()?.shadowRoot?.querySelector('[aria-busy]') !== null
        : plots.some(part => !part.shadowRoot.querySelector('[data-settled]')));
    for (let calm = 0; calm < 2; calm++) {
        root.dispatchEvent(new Event('click'));
        do {
            await frame();
            if (isBusy()) calm = 0;
            if (performance.now() > deadline) throw new Error('the page never settled');
        } while (!('answered' in root.dataset) || isBusy());
    }
    await frame();
}"""

# Unlike SETTLE, this waits only until the page has stopped moving.
LAID_OUT = """async (root) => {
    const boxes = () => JSON.stringify([...root.querySelectorAll('.fill, .tools')]
        .map(each => each.getBoundingClientRect()));
    for (let [calm, last] = [0, '']; calm < 3; last = boxes()) {
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        calm = boxes() === last ? calm + 1 : 0;
    }
}"""
FLAWS = Path(__file__).with_name("flaws.js").read_text(encoding="utf-8")


def link_to(scenario):
    return f"#scene={to_token(scenario)}"


def study_link(kind="methods", **settings):
    """A study of few trials, which leaves the workers free."""
    return f"?studies={pack({'version': 1, 'study': kind, 'settings': {'trials': 200} | settings})}"


def open_whole(page, url):
    """Until a Panel page is whole, a late stylesheet may move it, and Panel drops its changes."""
    page.goto(url)
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    page.wait_for_load_state("networkidle")


def watch_for_problems(page, allowed):
    problems = []

    def note_address(address):
        if not address.removeprefix("ws").removeprefix("http").startswith(allowed):
            problems.append(f"request to {address[:200]}")

    allowed = (allowed.removeprefix("http"), "blob:", "data:")
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.on("pageerror", lambda error: problems.append(f"{error} {error.stack}"))
    page.on("request", lambda request: note_address(request.url))
    page.on("websocket", lambda connection: note_address(connection.url))
    return problems


class Dashboard:
    def __init__(self, page, url, suffix=""):
        self.page = page
        self.problems = watch_for_problems(page, url.removesuffix("app"))
        page.set_default_timeout(PATIENCE_MS)
        page.goto(url + suffix)
        self.settle()

    def settle(self):
        self.page.locator(".kronbeam[data-ready]").evaluate(SETTLE)

    def answered(self):
        """Unlike `settle`, this does not wait for work in the background."""
        self.page.locator(".kronbeam[data-ready]").evaluate(SETTLE, "answers only")

    def laid_out(self):
        self.page.locator(".kronbeam").evaluate(LAID_OUT)

    def flaws(self):
        """What is too small, clipped or overprinted."""
        return self.page.evaluate(FLAWS)

    def scene(self):
        self.settle()
        return from_token(self.page.evaluate("JSON.parse(sessionStorage['kronbeam.visit']).token"))

    def reload(self):
        self.page.reload()
        self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()
        self.settle()

    def press(self, key):
        self.page.keyboard.press(key)
        self.settle()

    def unfold(self):
        self.page.locator("#scene-controls details").evaluate_all(
            "groups => groups.forEach(group => group.open = true)"
        )
        self.settle()

    def field(self, path):
        return self.page.locator(f'[data-path="{path}"]:visible input:not([type=range])')

    def type(self, path, text):
        self.field(path).fill(str(text))
        self.field(path).blur()
        self.settle()

    def card(self, key, view="patterns"):
        return self.page.locator(f'[data-view="{view}"] .card[data-key="{key}"]')

    def marker(self, name, method="mmse"):
        return self.card(method).get_by_role("button", name=name, exact=True)

    def pixel(self, p, q, method="mmse", view="patterns"):
        box = self.card(method, view).locator(".frame").bounding_box()
        return box["x"] + (p + 1) / 2 * box["width"], box["y"] + (1 - q) / 2 * box["height"]

    def drag(self, name, p, q, method="mmse", release=True):
        self.marker(name, method).hover()
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(p, q, method), steps=12)
        if release:
            self.page.mouse.up()
        self.settle()

    def facts(self, key, view="patterns"):
        return self.card(key, view).evaluate(
            """card => Object.fromEntries([...card.querySelectorAll('.facts div')]
                .map(fact => [fact.firstChild.textContent, Number(fact.dataset.value)]))"""
        )

    def assert_scores_are_right(self):
        for key, result in evaluate(self.scene()).items():
            shown = self.facts(key)
            assert shown["SINR"] == pytest.approx(result.sinr_db, abs=1e-6)
            assert shown["BER"] == pytest.approx(result.ber, rel=1e-5, abs=0)

    @property
    def readout(self):
        return self.page.locator(".readout:visible")

    @property
    def notice(self):
        return self.page.locator("#notice p")

    def open_file(self, name, data):
        if self.notice.count():
            self.click("Dismiss")
        self.page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": data})
        expect(self.notice).to_be_visible()
        self.settle()

    def download(self, button):
        with self.page.expect_download() as pending:
            self.page.get_by_role("button", name=button, exact=True).click()
        return Path(pending.value.path()).read_bytes()

    def snapshot(self, button, **choices):
        self.click("Snapshot")
        for label, option in choices.items():
            self.page.get_by_role("dialog").get_by_label(label).select_option(label=option)
        return self.download(button)
