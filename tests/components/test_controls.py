import json
from dataclasses import dataclass, fields, replace
from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.document import Document
from panel.io.state import set_curdoc

from kronbeam.app import controls
from kronbeam.app.components import Controls, Scene
from kronbeam.app.files.tables import read_responses
from kronbeam.app.presets import OPENING_SCENE, PRESETS
from kronbeam.app.state.parameters import parameters_of
from kronbeam.app.state.scene import PATHS
from kronbeam.app.widgets.fields import field_for
from kronbeam.core import METHODS, Coupling, InputError, edit
from kronbeam.core.limits import Choice, ListOf, Number, Text, limited
from tests.components.forms import elements, named, paths, press, shown, slide, text, watchers


def unfolded(scene):
    form = Controls(scene=scene)
    for title in controls.GROUPS:
        form.unfold(title)
    return form


TWO_FREQUENCIES = b"# GHz S RI R 50\n2 0 0 .1 0 .1 0 0 0\n3 .2 0 .1 0 .1 0 .2 0"


def test_ranges_and_tooltips_are_the_fields_own():
    form = Controls()
    slider = named(form, "SNR (dB) slider")
    (field,) = [each for each in fields(OPENING_SCENE) if each.name == "snr_db"]
    assert isinstance(slider, pn.widgets.FloatSlider)
    assert Number(slider.start, slider.end) == field.metadata["limit"]
    assert elements(form, data_path="snr_db")[0][1]["data-tip"] == field.metadata["doc"]


def test_every_field_can_be_reached():
    ports = read_responses("two.s2p", TWO_FREQUENCIES)
    scene = Scene(
        methods=list(METHODS), taper="taylor", snapshots=50, n_h=2, n_v=1, responses=ports
    )
    form = unfolded(scene)
    seen = {*paths(form)}
    scene.axes = "angles"
    elsewhere = {*controls.SET_ON_PLOTS}.union(*controls.VIEW_CONTROLS.values())
    assert {*PATHS.values()} - seen - {*paths(form)} <= elsewhere


def test_a_field_that_no_table_names_still_gets_a_control(monkeypatch):
    monkeypatch.delitem(controls.GROUPS["Real array"], "array.phase_error_deg")
    form = unfolded(Scene())
    named(form, "Phase error deg slider").value = 12
    assert form.scene.scenario.array.phase_error_deg == 12
    assert "Phase error deg" in text(*elements(form, data_group="Real array"))


@dataclass
class Novel:
    tilt: float = limited(Number(0, 2), default=1.0)
    count: int = limited(Number(0, 10**9, whole=True), default=3)
    cap: float | None = limited(Number(0, 9, optional=True), default=2.0)
    side: str = limited(Choice(("left", "right")), default="left")
    hue: str = limited(Choice(("red", "green", "blue")), default="red")
    hues: tuple = limited(ListOf(Choice(("red", "green")), 1, 2), default=("red",))
    taps: tuple = limited(ListOf(Number(0, 9), 1, 4), default=(1, 2))
    note: str = limited(Text(9), default="")


@pytest.mark.parametrize(
    ("name", "widget", "entry", "committed"),
    [
        ("tilt", "FloatSlider", 0.5500000000000002, 0.55),
        ("count", "FloatInput", 7, 7),
        ("cap", "FloatInput", None, None),
        ("side", "RadioButtonGroup", "right", "right"),
        ("hue", "Select", "blue", "blue"),
        ("hues", "CheckBoxGroup", ["red", "green"], ["red", "green"]),
        ("taps", "TextInput", "0,5; 1, 2 x", [0.5, 1, 2, "x"]),
        ("note", "TextInput", "<b>", "<b>"),
    ],
)
def test_each_kind_of_limit_has_a_widget(name, widget, entry, committed):
    entries = []
    field = field_for(controls.named_after(name), parameters_of(Novel())[name], entries.append)
    field.show(getattr(Novel(), name))
    assert isinstance(field.widgets[0], getattr(pn.widgets, widget))
    field.widgets[0].value = entry
    assert entries == [committed]


def test_showing_a_scene_never_changes_it():
    odd = edit(OPENING_SCENE, {"rho": 1.23456789e-5, "sources.1.p": -0.123456789, "snr_db": 1 / 3})
    form = unfolded(Scene())
    for scenario in [*PRESETS.values(), odd]:
        form.scene.scenario = scenario
        assert form.scene.scenario is scenario
    assert [named(form, name).value for name in ("ρ", "p")] == [1.23e-5, -0.1235]
    named(form, "N_h").value = 3
    assert form.scene.scenario == edit(odd, {"array.n_h": 3})


def test_the_menu_names_a_preset_only_while_the_scene_is_that_preset():
    form = Controls()
    menu = named(form, "Presets")
    menu.value = "paper-4x4"
    assert form.scene.scenario == PRESETS["paper-4x4"]
    assert "The others are ours" in text(*form.outline)
    form.scene.snr_db = 1
    assert menu.value is None
    assert "The others are ours" not in text(*form.outline)
    form.scene.undo()
    assert menu.value == "paper-4x4"


def test_responses_lock_the_size_and_say_how_to_free_it():
    form = unfolded(Scene(n_h=2, n_v=1, responses=Coupling("<b>.s2p", [[0, 0.1], [0.1, 0]])))
    menu = named(form, "Responses")
    assert (menu.value, list(menu.options)[-1]) == ("<b>.s2p", "<b>.s2p")
    assert [named(form, name).disabled for name in ("N_h", "d_h (λ)")] == [True, False]
    assert "(<b>.s2p) fix the size" in text(*form.outline)
    menu.value = "dipoles-8x8"
    named(form, "Designer").value = True
    assert (form.scene.n_h, form.scene.scenario.array.knows_responses) == (8, True)
    assert named(form, "d_h (λ)").disabled
    menu.value = None
    assert not named(form, "N_h").disabled
    assert "array.calibrated" not in paths(form)
    for _ in range(3):
        form.scene.undo()
    assert menu.value == form.scene.responses.name == "<b>.s2p"


def test_frequency_and_load_are_offered_only_for_a_file_that_has_them():
    choices = {"array.frequency_hz", "array.load_ohms"}
    form = unfolded(Scene(n_h=2, n_v=1, responses=read_responses("two.s2p", TWO_FREQUENCIES)))
    assert named(form, "Frequency").options == {"2 GHz": 2e9, "3 GHz": 3e9}
    named(form, "Frequency").value = 3e9
    named(form, "Load (Ω)").value = 75
    array = form.scene.scenario.array
    assert (array.responses.frequency_hz, array.load_ohms, array.d_h) == (3e9, 75, 0.75)
    assert "3 GHz is used, as chosen; the loads are 75 Ω" in text(*form.outline)
    named(form, "Responses").value = "dipoles-8x8"
    assert (form.scene.frequency_hz, form.scene.load_ohms) == (None, None)
    assert not choices & {*paths(form)}


def test_chips_select_and_buttons_add_and_remove():
    form = Controls()
    press(form, "Add interferer")
    assert (named(form, "Sources").labels, named(form, "Sources").value) == ([*"D1234"], 4)
    press(form, "Remove interferer")
    assert form.scene.scenario == OPENING_SCENE
    named(form, "Sources").value = 0
    assert named(form, "p").value == OPENING_SCENE.sources[0].p
    assert named(form, "Power (dB)").disabled
    press(form, "Remove interferer")
    assert "desired source stays" in text(*elements(form, role="alert"))


@pytest.mark.parametrize(
    ("name", "entry", "reason"),
    [
        ("SNR (dB)", 99, "from -40 to 60"),
        ("SNR (dB)", None, "must be a number"),
        ("N_h", 2.5, "whole number"),
        ("Name", "x" * 61, "at most 60"),
        ("Methods", [], "at least one method"),
    ],
)
def test_a_refused_entry_springs_back_with_its_reason(name, entry, reason):
    form = unfolded(Scene())
    quiet = Controls(scene=form.scene, show_problems=False)
    before = named(form, name).value
    named(form, name).value = entry
    assert (named(form, name).value, form.scene.scenario) == (before, OPENING_SCENE)
    assert reason in text(*elements(form, role="alert"))
    assert not elements(quiet, role="alert")
    form.scene.rho = 2
    assert not elements(form, role="alert")


def test_folded_and_idle_controls_are_not_built():
    form = Controls()
    assert form.widgets == shown(form)
    assert "seed" not in paths(form)
    form._handle_msg(json.dumps({"type": "unfold", "group": "Statistics"}))
    assert "seed" in paths(form)
    assert "snapshots" not in paths(form)
    assert not elements(form, class_="badge")
    form.scene.toggle_element(3)
    named(form, "Covariances").value = True
    named(form, "Snapshots K").value = 40
    assert len(elements(form, class_="badge")) == 2
    for trained, snapshots in [(False, None), (True, 40)]:
        named(form, "Covariances").value = trained
        assert form.scene.snapshots == snapshots


def test_paths_show_only_those_controls_under_released_names_too():
    wanted = ["preset", "local.angles", "source.p", "local.trained", "snapshots"]
    form = Controls(paths=wanted, width=400)
    assert paths(form) == ["preset", "display.axes", "source.p", "local.trained"]
    named(form, "Direction").value = "angles"
    assert form.scene.scenario.display.axes == "angles"
    assert paths(Controls(scene=form.scene, paths=["source.p"])) == ["source.p"]
    assert paths(Controls(paths=controls.SCENE_PATHS))
    with pytest.raises(InputError, match=r"paths must be one of .* not 'snr'"):
        Controls(paths=["snr"])


def test_a_drag_is_live_undoes_as_one_and_leaves_its_slider_alone():
    form = Controls(Scene(snapshots=10_000, n_v=32))
    scene, slider = form.scene, named(form, "N_h slider")
    for n_h in (9, 20, 60):  # the last needs too many samples
        slide(form, "array.n_h", n_h)
    assert (scene.dragging, scene.n_h, slider.value) == (True, 20, 8)
    slider.value = 60  # on letting go, the browser tells Panel where the thumb is
    assert slider.value == 60
    slide(form, "array.n_h", holding=False)
    assert (scene.dragging, slider.value, len(scene.past)) == (False, 20, 1)
    slide(form, "array.n_h", 10)
    assert len(scene.past) == 2


def test_a_curved_slider_tells_the_browser_the_values_that_its_keys_give():
    form = Controls(Scene(rho=0))
    (row,), slider = elements(form, data_path="rho"), named(form, "ρ slider")
    stops = json.loads(row[1]["data-stops"])
    for step in (1, 77, 200):
        slider.value = step * slider.step
        assert form.scene.rho == pytest.approx(stops[step])


def test_the_keys_get_past_positions_that_round_to_one_value():
    form = Controls(Scene(rho=0))
    slider = named(form, "ρ slider")
    for _ in range(40):
        slider.value += slider.step
    assert form.scene.rho == pytest.approx(100 * 0.2**5)


def test_a_form_that_was_never_shown_ends_with_its_session():
    scene, document = Scene(), Document()
    context = SimpleNamespace(session=None, request=SimpleNamespace(arguments={}))
    before, document._session_context = watchers(scene), lambda: context
    with set_curdoc(document):
        Controls(scene=scene)
    assert watchers(scene) > before
    for callback in document.session_destroyed_callbacks:
        callback(document.session_context)
    assert watchers(scene) == before


def test_a_closed_page_leaves_nothing_on_the_scene_and_a_new_one_catches_up():
    scene = Scene()
    before, form = watchers(scene), Controls(scene=scene)
    first, second = form.get_root(Document()), form.get_root(Document())
    form._cleanup(first)
    slide(form, "source.p")
    assert watchers(scene) > before
    form._cleanup(second)
    assert (watchers(scene), scene.dragging) == (before, False)
    scene.scenario = replace(OPENING_SCENE, snr_db=7)
    form.get_root(Document())
    assert named(form, "SNR (dB)").value == 7


def test_the_first_screen_costs_one_model_a_widget():
    form = Controls()
    assert len(form.get_root(Document()).references()) < len(form.widgets) + 10
