import pytest

from kronbeam.app.presets import OPENING_SCENE
from kronbeam.core import edit
from tests.browser.dashboard import link_to


def test_a_click_sets_the_scene_and_a_drag_moves_the_mark(app):
    app.click("Sweep", "tab")
    app.page.get_by_label("Vary").select_option(label="Interferer 1: p")
    app.type("display.sweep_points", 21)
    card = app.card("sources.1.p", "sweep")
    frame = card.locator(".grid").bounding_box()
    app.page.mouse.click(frame["x"] + 0.16 * frame["width"], frame["y"] + frame["height"] / 2)
    assert app.scene().sources[1].p == -0.7
    assert card.locator(".rule-label").text_content() == "now −0.7"
    app.drag("Interferer 1", 0.5, 0.6, release=False)
    assert float(card.locator(".rule-label").text_content()[4:]) == pytest.approx(0.5, abs=0.02)


def test_a_link_s_sweep_is_drawn_with_bands_and_without_its_refused_values(visit):
    asked = {"sweep": "array.n_h", "sweep_from": -3, "sweep_to": 3, "sweep_seeds": 2}
    changes = {f"display.{name}": value for name, value in asked.items()} | {"snapshots": 20}
    app = visit(link_to(edit(OPENING_SCENE, changes)))
    card = app.card("array.n_h", "sweep")
    assert "No score from −3 to 0" in card.text_content()
    bands = card.locator(".band").evaluate_all("all => all.map(band => band.getBBox().width)")
    third = card.locator(".grid").bounding_box()["width"] / 3
    assert bands == pytest.approx([third] * 3, abs=2)
