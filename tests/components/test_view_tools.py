import asyncio

import pytest

from kronbeam.app.components import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.views import TABS, VIEWS, Request
from kronbeam.app.widgets import view_tools
from kronbeam.app.widgets.view_tools import ViewTools
from kronbeam.core import best_rho
from tests.components.forms import named, paths, press, text


def tools_of(view, **fields):
    scene = Scene(**fields)
    tools = ViewTools(scene=scene, view=view)
    solver_of(scene).plots = {view: VIEWS[view].plots(Request.build(scene.scenario))}
    return scene, tools


def test_the_tools_follow_the_view_and_set_its_options():
    tools = ViewTools(view="cuts")
    assert tools.outline == []
    for tools.view in TABS:
        assert bool(tools.outline) == (
            tools.view in ("danger", "steps", "weights", "solid", "sweep")
        )
    tools.view = "danger"
    named(tools, "Score").value = "ber"
    assert (paths(tools), tools.scene.options.measure) == (["options.measure"], "ber")
    assert "would do harm" in text(*tools.outline)


def test_only_shown_methods_can_be_drawn_in_3d():
    tools = ViewTools(scene=Scene(solid="kmmse"), view="solid")
    tools.scene.methods = ["tmmse", "das"]
    menu = named(tools, "Method")
    assert (menu.values, menu.value, tools.scene.solid) == (["tmmse", "das"], "tmmse", "kmmse")


def test_the_scrubber_spans_the_half_iterations_and_its_end_means_the_last():
    scene, tools = tools_of("steps")
    scrubber, last = named(tools, "Half-iteration"), len(scene.results["tmmse"].filter.history) - 1
    assert (scrubber.end, scrubber.value) == (last, last)
    for position, step in [(2, 2), (last, None)]:
        scrubber.value = position
        assert scene.step == step
    named(tools, "Start").value = "matched"
    press(tools, "Another start")
    assert (scene.start, scene.seed) == ("random", 1)


@pytest.mark.parametrize("interruption", [None, "pause", "scrub", "leave"])
def test_the_player_visits_every_step_unless_interrupted(monkeypatch, interruption):
    monkeypatch.setattr(view_tools, "STEP_SECONDS", 0)
    scene, tools = tools_of("steps")
    seen, player, scrubber = [], named(tools, "Play"), named(tools, "Half-iteration")
    scene.param.watch(lambda event: seen.append(event.new), "step")

    async def play():
        player.value = True
        assert player.label == "Pause"
        match interruption:
            case "pause":
                player.value = False
            case "scrub":
                scrubber.value = 3
            case "leave":
                tools.view = "cuts"
        for _ in range(10 * int(scrubber.end)):
            await asyncio.sleep(0)

    asyncio.run(play())
    tools.view = "steps"
    expected = {None: [*range(int(scrubber.end)), None], "scrub": [0, 3]}
    assert (seen, player.value, player.label) == (expected.get(interruption, [0]), False, "Play")


@pytest.mark.parametrize("view", ["sweep", "rho"])
def test_the_best_rho_is_offered_only_while_its_curve_is_current(view):
    scene, tools = tools_of(view)
    solver_of(scene).busy = [view]
    assert named(tools, "Use the best").disabled
    solver_of(scene).busy = []
    press(tools, "Use the best")
    assert scene.rho == best_rho(scene.scenario).best_rho != Scene().rho


def test_another_field_brings_its_own_range_and_seeds_come_with_chance():
    scene, tools = tools_of("sweep")
    named(tools, "To").value = 3
    assert (scene.sweep_to, "display.sweep_seeds" in paths(tools)) == (3, False)
    named(tools, "Vary").value = "array.phase_error_deg"
    assert (scene.sweep_to, named(tools, "From").value, named(tools, "To").value) == (None, 0, 90)
    named(tools, "Seeds").value = 0
    assert (named(tools, "Seeds").value, "from 1 to 100" in scene.problem) == (1, True)
    named(tools, "Vary").value = "sources.3.p"
    scene.remove_interferer(3)
    assert named(tools, "Vary").value == scene.sweep == "sources.3.p"
