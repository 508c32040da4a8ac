import pytest
from bokeh.models import Legend

from kronbeam.app.components import Scene
from kronbeam.app.files.link import pack
from kronbeam.app.studies import screen as studies
from kronbeam.app.studies.screen import Studies
from kronbeam.app.studies.settings import StudySettings
from kronbeam.core import InputError
from kronbeam.core.studies import KINDS, Run, run_study
from tests.components.browserless import SlowPool
from tests.components.forms import elements, named, paths, press, slide, text


@pytest.fixture
def pool(monkeypatch):
    pool = SlowPool()
    monkeypatch.setattr(studies, "jobs_here", pool.jobs)
    return pool


@pytest.fixture
def form(pool):
    form = Studies(scene=Scene())
    assert (form.run, pool.waiting) == (None, {})
    named(form, "Trials").value = 40
    pool.finish()
    return form


def drawn(form):
    """By label, the values of the curves that are shown as current."""
    (holder,) = elements(form, class_="study-figures")
    if "data-stale" in holder[1]:
        return {}
    return {
        item.label.value: list(item.renderers[-1].data_source.data.values())[1]
        for pane in form.widgets[holder[2]]
        for item in pane.object.select_one({"type": Legend}).items
    }


def caption(form):
    return text(*elements(form, id="study-caption"))


def test_the_curves_are_the_engines_and_stale_ones_say_so(form, pool):
    assert drawn(form)["TMMSE"] == pytest.approx(run_study("methods", trials=40)[1].mean)
    named(form, "Seed").value = 5
    assert (drawn(form), caption(form)) == ({}, "Computing…")
    pool.finish()
    assert drawn(form)["TMMSE"] == pytest.approx(run_study("methods", trials=40, seed=5)[1].mean)
    assert "seed 5" in caption(form)


def test_another_study_takes_the_chart_away_and_keeps_the_edits_but_the_trials(form):
    named(form, "N_h").value = 4
    named(form, "Study").value = "condition"
    assert form.widgets[elements(form, class_="study-figures")[0][2]].objects == []
    assert KINDS["condition"].note in text(*form.outline)
    assert (form.run.kind.key, form.run.study.n_h) == ("condition", 4)
    assert form.run.study.trials != 40
    press(form, "Default settings")
    assert form.run.study == Run("condition").study


def test_each_study_offers_the_settings_that_it_reads(pool):
    form = Studies()
    for key, kind in KINDS.items():
        named(form, "Study").value = key
        offered = {path.removeprefix("study.") for path in paths(form)} - {"study"}
        theirs = {"rho", "start", "starts"} if "methods" in kind.reads else set()
        assert offered == {*kind.reads, *theirs} - {"rank", "sidelobe_db"}


@pytest.mark.parametrize(
    ("method", "entries", "settings", "words"),
    [
        ("mvdr", {"Loading": 5}, {"loading": 5}, "loading 5"),
        ("mvdr", {"Pointing (°)": -3}, {"pointing_error_deg": -3}, "pointing error −3°"),
        ("das", {"Taper": "taylor", "Sidelobes (dB)": 20}, {"taper": "taylor", "sidelobe_db": 20},
         "Taylor taper 20 dB"),
        ("tmmse", {"Starts": 3}, {"starts": 3}, "best of 3 starts"),
        ("tmmse", {"Start": "matched"}, {"start": "matched"}, "matched start"),
    ],
)  # fmt: skip
def test_a_chosen_method_brings_its_settings(method, entries, settings, words, form, pool):
    named(form, "Methods").value = [method]
    for name, value in entries.items():
        named(form, name).value = value
    pool.finish()
    usual, own = (run_study("methods", trials=40, methods=method, **s)[0] for s in ({}, settings))
    assert form.run.curves()[0].mean.tolist() == own.mean.tolist() != usual.mean.tolist()
    assert words in caption(form)
    named(form, "Methods").value = ["mmse"]
    pool.finish()
    assert words not in caption(form)
    assert not {f"study.{name}" for name in settings} & {*paths(form)}


def test_a_slider_runs_the_study_only_when_it_is_let_go(form, pool):
    slide(form, "study.n_v", 3)
    assert (pool.waiting, drawn(form), form.scene.dragging) == ({}, {}, False)
    slide(form, "study.n_v", holding=False)
    assert form.run.study.n_v == 3


def test_cancel_keeps_the_curves_so_far_in_either_theme(form, pool):
    named(form, "Trials").value = 5000
    while not form.run.trials_done:
        pool.step("study")
    press(form, "Cancel")
    curves = drawn(form)
    form.scene.theme = "dark"
    assert drawn(form)["MMSE"] == pytest.approx(curves["MMSE"])
    assert caption(form).startswith("Stopped early")
    assert (pool.waiting, named(form, "Run").disabled) == ({}, False)


def test_a_wrong_setting_springs_back_and_a_study_too_long_shows_no_chart(form):
    named(form, "SNR to (dB)").value = -30
    assert "snr_high must be above snr_low" in form.scene.problem
    assert named(form, "SNR to (dB)").value == form.run.study.snr_high
    assert drawn(form)
    for name, value in [("N_h", 64), ("N_v", 64), ("Sources", 32), ("Trials", 10**7)]:
        named(form, name).value = value
    assert "use fewer trials" in form.scene.problem
    assert (form.run, drawn(form)) == (None, {})
    named(form, "Trials").value = 10
    assert form.scene.problem == ""


def test_a_link_brings_back_the_study_and_runs_it(form, pool):
    named(form, "Study").value = "condition"
    named(form, "N_h").value = 4
    named(form, "ρ values").value = "0 0,5"
    other = StudySettings()
    assert other.token is None
    screen = Studies(Scene(), other)
    other.restore(form._settings.token)
    assert (screen.run.kind.key, screen.run.study) == ("condition", form.run.study)
    assert screen.run.study.rhos == (0, 0.5)


@pytest.mark.parametrize(
    ("token", "cause"),
    [
        ("abc", "the study in the link is cut off"),
        (pack([1]), "holds no study"),
        (pack({"version": 2, "study": "methods", "settings": {}}), "holds no study"),
        (pack({"version": 1, "study": "none", "settings": {"seed": 1}}), "study must be one of"),
        (pack({"version": 1, "study": "methods", "settings": {"n_h": 99}}), "n_h must be"),
        (pack({"version": 1, "study": "methods", "settings": {"x": 1}}), "setting must be one of"),
    ],
)
def test_a_damaged_study_link_says_why_and_changes_nothing(token, cause):
    settings = StudySettings()
    with pytest.raises(InputError, match=cause):
        settings.restore(token)
    assert settings.token is None


@pytest.mark.parametrize("key", KINDS)
def test_every_study_draws(key, pool):
    small = {"trials": 2, "n_h": 3, "n_v": 3}
    form = Studies(Scene(), StudySettings(kind=key, edits=small))
    form.start()
    while not drawn(form):  # the first curves will do: the cost study goes on to time its solves
        pool.step("study")
    assert KINDS[key].title in caption(form)
    assert all(len(values) for values in drawn(form).values())
