"""One visit from start to end, in Firefox and in WebKit."""

import os
import shutil
from collections import deque
from contextlib import suppress

import psutil
import pytest

from kronbeam.app.files import from_token
from kronbeam.app.jobs.lanes import LONG
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import evaluate
from kronbeam.core.studies import run_study
from tests.browser.dashboard import SETTLE
from tests.browser.engines import Firefox, WebKit
from tests.browser.test_studies import DRAWN
from tests.live import free_port, panel_serve, serving, wait_until
from tests.tables import read_rows

ARROW_UP, ARROW_RIGHT, TAB = "\ue013", "\ue014", "\ue004"  # as WebDriver names the keys
MAP = '[data-view="patterns"] .card[data-key="mmse"]'
# `find('a >> b')` looks for b inside a, through any depth of shadow roots.
HELPERS = """(window.helpers ??= {
    problems: ['error', 'unhandledrejection'].reduce((list, type) => {
        addEventListener(type, event => list.push(String(event.message ?? event.reason)));
        return list;
    }, []),
    find(selectors, text) {
        const inside = node => [node, ...node.querySelectorAll('*')]
            .flatMap(each => each.shadowRoot ? [each, ...inside(each.shadowRoot).slice(1)] : each);
        return selectors.split(' >> ')
            .reduce((found, part) => found.flatMap(inside).filter(each => each.matches(part)),
                [document.body])
            .find(each => each.checkVisibility() && (!text || each.textContent.trim() === text));
    },
})"""
# WebKit's test browser would ask where to save, so the file is read as it is handed over.
CATCH_DOWNLOAD = """void (HTMLAnchorElement.prototype.click = async function () {
    window.caught = await (await fetch(this.href)).text();
})"""
# Of a digit on an axis, as a canvas that is in no document draws it. Bokeh paints on such a one.
LABEL_HEIGHT = """(() => {
    const axis = [...Bokeh.documents[0].all_models].find(model => model.type === 'LinearAxis');
    const context = document.createElement('canvas').getContext('2d');
    context.font = `${axis.major_label_text_font_size} ${axis.major_label_text_font}`;
    return context.measureText('1').actualBoundingBoxAscent;
})()"""


class Visitor:
    """Real pointer and key events, at places that a script finds."""

    def __init__(self, engine, url):
        self.engine = engine
        engine.go(url)
        self.settle()

    def read(self, selectors, function, text=""):
        found = f"{HELPERS}.find({selectors!r}, {text!r})"
        wait_until(lambda: self.engine.evaluate(f"Boolean({found})"))
        return self.engine.evaluate(f"({function})({found})")

    def settle(self):
        self.read(".kronbeam[data-ready]", SETTLE)

    def place(self, selectors, x=0.5, y=0.5, text=""):
        box = self.read(selectors, "part => part.getBoundingClientRect()", text)
        return round(box["x"] + x * box["width"]), round(box["y"] + y * box["height"])

    def stroke(self, *places):
        first, *others = ({"type": "pointerMove", "x": x, "y": y, "duration": 0} for x, y in places)
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self.engine.perform(
            {"type": "pointer", "id": "mouse", "actions": [first, down, *others, up]}
        )

    def click(self, text):
        self.stroke(self.place("button", text=text))

    def type(self, keys):
        actions = [{"type": kind, "value": key} for key in keys for kind in ("keyDown", "keyUp")]
        self.engine.perform({"type": "key", "id": "keyboard", "actions": actions})

    def enter(self, path, number):
        self.read(f'[data-path="{path}"] >> input', "field => (field.focus(), field.select())")
        self.type(f"{number}{TAB}")

    def scene(self):
        self.settle()
        return from_token(
            self.engine.evaluate("JSON.parse(sessionStorage['kronbeam.visit']).token")
        )


@pytest.fixture(scope="module")
def patient_server():
    """Its sessions outlive the test, so only the closing of a tab can end a study."""
    port = free_port()
    options = [f"--allow-websocket-origin=127.0.0.1:{port}", "--unused-session-lifetime=3600000"]
    with serving([*panel_serve(), *options], port) as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.mark.parametrize("kind", [Firefox, WebKit])
def test_a_whole_visit(kind, patient_server, tmp_path):
    if missing := [name for name in kind.PROGRAMS if not shutil.which(name)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{missing[0]} was not found")
    with kind.launch(tmp_path) as engine:
        visitor = Visitor(engine, f"http://127.0.0.1:{patient_server.port}/app")
        move_a_source(visitor)
        run_and_export_a_study(visitor)
        assert engine.evaluate(f"{HELPERS}.problems") == []
        if kind is Firefox:
            leave_during_a_study(visitor, psutil.Process(patient_server.process.pid))


def move_a_source(visitor):
    assert visitor.scene() == OPENING_SCENE
    marker = visitor.place(f'{MAP} .marker[aria-label="Interferer 1"]')
    visitor.stroke(marker, *(visitor.place(f"{MAP} .frame", x, 0.7) for x in (0.5, 0.2)))
    dragged = visitor.scene().sources[1]
    assert (dragged.p, dragged.q) == pytest.approx((-0.6, -0.4), abs=0.02)
    visitor.type(ARROW_RIGHT + 2 * ARROW_UP)
    scene = visitor.scene()
    assert (scene.sources[1].p - dragged.p, scene.sources[1].q - dragged.q) == pytest.approx(
        (0.01, 0.02)
    )
    shown = visitor.read(f"{MAP} .facts div", "sinr => Number(sinr.dataset.value)")
    assert shown == pytest.approx(evaluate(scene)["mmse"].sinr_db, abs=1e-6)


def run_and_export_a_study(visitor):
    visitor.click("Studies")
    visitor.enter("study.trials", 2000)
    wait_until(lambda: ", 2,000 trials" in visitor.read("#study-caption", "p => p.textContent"))
    visitor.settle()
    curve = run_study("methods", trials=2000)[0].mean
    assert dict(visitor.engine.evaluate(f"({DRAWN})()"))["MMSE"] == pytest.approx(curve)
    assert visitor.engine.evaluate(LABEL_HEIGHT) > 10
    visitor.engine.evaluate(CATCH_DOWNLOAD)
    visitor.click("Snapshot")
    visitor.settle()
    visitor.click("CSV")
    wait_until(lambda: visitor.engine.evaluate("window.caught"))
    rows = read_rows(visitor.engine.evaluate("window.caught").encode())
    assert [float(row["value"]) for row in rows[:11]] == pytest.approx(curve)


def leave_during_a_study(visitor, server):
    def is_studying():
        with suppress(psutil.NoSuchProcess):
            states = [(worker.nice(), worker.status()) for worker in server.children()]
            return (LONG.niceness, psutil.STATUS_RUNNING) in states
        return True

    visitor.enter("study.trials", 9_000_000)
    wait_until(is_studying)
    visitor.engine.close_tab()
    looks = deque([True], maxlen=30)  # a worker also rests between two tasks, but briefly
    wait_until(lambda: looks.append(is_studying()) or not any(looks))
