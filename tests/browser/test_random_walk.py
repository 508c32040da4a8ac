import json
import random
import subprocess

import pytest

from tests.live import BIN

CONTROLS = (
    "#scene-controls .control :is(input, select, button):visible:enabled, [role=tab], "
    "#scene-controls [role=slider]:not([aria-disabled=true]):visible"
)


def operate(field, rng):
    kind = field.evaluate("field => field.type ?? 'range'")
    if kind == "range":
        field.press(rng.choice(["Home", "End", "PageUp", "PageDown", "ArrowRight"]))
    elif kind in ("number", "text"):
        field.fill(rng.choice(["0", "1", "-1", "0.5", "7", "60", "1e9"]))
        field.press("Enter")
    elif kind == "select-one":
        field.select_option(index=rng.randrange(field.evaluate("menu => menu.length")))
    else:
        field.click()


def test_after_a_random_walk_the_page_agrees_with_the_command_line(app, tmp_path):
    rng, page = random.Random(1), app.page
    app.unfold()
    for _ in range(25):  # longer walks are taken without a browser
        # Waiting for the answer, but not for the background work, which the next step overtakes.
        app.answered()
        if rng.random() < 0.2:
            page.locator(".upper .marker").first.focus()
            page.keyboard.press(rng.choice(["+", "+", "Control+z", "Shift+ArrowUp", "]", "p"]))
        else:
            operate(rng.choice(page.locator(CONTROLS).element_handles()), rng)
    page.get_by_role("tab", name="Weights").click()

    path = tmp_path / "walk.json"
    path.write_bytes(app.snapshot("Scenario file"))
    printed = subprocess.check_output([BIN / "kronbeam", "evaluate", path, "--json"])
    methods = json.loads(printed)["methods"]
    for key in app.scene().methods:
        assert app.facts(key)["SINR"] == pytest.approx(methods[key]["sinr_db"], abs=1e-4)
        assert app.facts(key)["BER"] == pytest.approx(methods[key]["ber"], rel=1e-3, abs=0)
