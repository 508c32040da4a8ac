"""Any use of the controls, with slow work overtaken at random, ends with the right scores."""

import random

import panel as pn
import pytest

from kronbeam.app.components import Controls, Scene
from kronbeam.app.controls import GROUPS
from kronbeam.app.views import TABS
from kronbeam.core import evaluate
from tests.components.browserless import screens, sinrs
from tests.components.forms import shown


def operate(widget, rng):
    if isinstance(widget, pn.widgets.Button):
        widget.clicks += 1
    elif isinstance(widget, pn.widgets.FloatSlider):
        widget.value = rng.uniform(widget.start, (widget.start + widget.end) / 2)
    elif isinstance(widget, pn.widgets.FloatInput):
        widget.value = rng.choice([0, 1, -1, 0.5, 7, 60, 1e9, None])
    elif isinstance(widget, pn.widgets.TextInput):
        widget.value = rng.choice(["", "7", "<b>"])
    elif isinstance(widget, pn.widgets.CheckBoxGroup):
        widget.value = rng.sample(widget.values, rng.randrange(4))
    else:
        widget.value = rng.choice(widget.values)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_after_a_random_walk_the_maps_agree_with_evaluate(seed, pool, caplog):
    rng, scene = random.Random(seed), Scene()
    form, (maps, lower) = Controls(scene), screens(scene)
    for title in GROUPS:
        form.unfold(title)
    others = [
        scene.undo,
        scene.add_interferer,
        lambda: maps.move(rng.uniform(-1, 1), holding=False),
        lambda: setattr(scene, "pinned", scene.scenario),
        lambda: setattr(lower.component, "view", rng.choice(list(TABS))),
    ]
    for _ in range(70):
        if rng.random() < 0.3:
            rng.choice(others)()
        else:
            operate(rng.choice([each for each in shown(form) if not each.disabled]), rng)
    pool.finish("scene")
    expected = [result.sinr_db for result in evaluate(scene.scenario).values()]
    assert sinrs(maps) == expected and len(scene.past) > 5
    assert "Unexpected failure" not in caplog.text
