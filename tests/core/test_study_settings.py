"""What a study's result may depend on, and what it says about its settings."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import kronbeam.core.studies
from kronbeam.core import InputError
from kronbeam.core.limits import limits_of
from kronbeam.core.studies import KINDS, Run, Study, run_study, used_settings

SMALL = {"n_h": 4, "n_v": 3, "snr_step": 20, "snapshots": 16, "methods": "kmmse"}
OTHER = {
    "rho": 3, "rank": 3, "seed": 1, "start": "matched", "starts": 2, "taper": "chebyshev",
    "sidelobe_db": 20, "loading": 5, "pointing_error_deg": 3, "n_h": 5, "n_v": 2, "sources": 3,
    "power_db": 7, "methods": ["das"], "rhos": [2], "snr_low": -5, "snr_high": 3, "snr_step": 9,
    "snr_db": 3, "snapshots": 8, "fault": "coupling", "design_noise": "published", "trials": 3,
    "importance": False, "shifter_bits": 2,
}  # fmt: skip


def means(kind, **settings):
    """By measure and series, without the timings."""
    run = Run(kind, **used_settings(kind, SMALL) | settings)
    for task in run.tasks()[: -len(run.kind.extra_tasks(run.study)) or None]:
        run.absorb(task())
    assert run.trials_done == run.study.trials
    return {(curve.measure, curve.series): curve.mean.tolist() for curve in run.curves()}


@pytest.mark.parametrize(
    ("kind", "trials", "method", "other"),
    [
        ("methods", 400, "tmmse", "lowrank"),
        ("flops", 20, "tmmse", "lowrank"),
        ("snapshots", 12, "kmmse", "mvdr"),
        ("faults", 12, "kmmse", "mvdr"),
    ],
)
def test_a_methods_curve_does_not_depend_on_the_others_chosen(kind, trials, method, other):
    alone = means(kind, trials=trials, methods=method)
    among = means(kind, trials=trials, methods=[other, "mmse", method])
    assert alone.items() < among.items()


@pytest.mark.parametrize("kind", ["rho", "condition"])
def test_one_rhos_curve_does_not_depend_on_the_others(kind):
    assert means(kind, trials=6000, rhos=0.5).items() < means(kind, trials=6000).items()


@pytest.mark.parametrize("kind", KINDS)
def test_no_number_depends_on_the_forecast(kind, monkeypatch):
    trials = 400 if kind in ("methods", "rho") else 12
    usual = means(kind, trials=trials)
    monkeypatch.setitem(KINDS, kind, replace(KINDS[kind], seconds_per_trial=lambda study: 9.0))
    assert means(kind, trials=trials) == usual


def test_slow_chunks_are_shared_out_by_snr_and_counted_only_when_whole(monkeypatch):
    monkeypatch.setattr(kronbeam.core.studies, "TASK_SECONDS", 1e-9)
    run, done = Run("methods", trials=400, snr_step=20), []
    for task in run.tasks():
        run.absorb(task())
        done.append(run.trials_done)
    assert (done, run.progress) == ([313, 313, 313, 400], 1)


@pytest.mark.filterwarnings("ignore:The study")
@pytest.mark.parametrize("kind", KINDS)
def test_the_settings_called_ignored_change_nothing(kind):
    assert set(limits_of(Study)) <= set(OTHER)
    heeded = KINDS[kind].heeds(Study(methods="kmmse"))
    ignored = {name: value for name, value in OTHER.items() if name not in heeded}
    assert means(kind, trials=12, **ignored) == means(kind, trials=12)


@pytest.mark.parametrize(
    ("kind", "settings", "name"),
    [
        ("methods", {"snapshots": 4}, "snapshots"),
        ("methods", {"rank": 3}, "rank"),
        ("methods", {"methods": "mmse", "rho": 1}, "rho"),
        ("rho", {"rho": 1}, "rho"),
        ("condition", {"n_v": 2, "design_noise": "published"}, "n_v, design_noise"),
    ],
)
def test_an_ignored_setting_draws_one_warning_at_the_callers_line(kind, settings, name):
    with pytest.warns(UserWarning, match=f"ignores {name}\\.") as caught:
        run_study(kind, trials=2, **settings)
    assert [each.filename for each in caught] == [__file__]


def test_a_run_warns_too_but_not_of_what_its_form_offers():
    with pytest.warns(UserWarning, match="ignores snapshots"):
        Run("methods", snapshots=4)
    with warnings.catch_warnings(action="error"):
        Run("methods", rank=3)
        run_study("methods", trials=2, methods=["das", "lowrank"], taper="taylor", rank=3, starts=2)


def test_starts_reach_the_studies():
    crowded = {"trials": 300, "sources": 6, "importance": False}
    one, five = (means("methods", methods="tmmse", starts=n, **crowded) for n in (1, 5))
    assert five["ber", "tmmse"][-1] < 0.9 * one["ber", "tmmse"][-1]


def test_numpy_values_are_taken_as_plain_ones():
    numpy = {"rhos": np.array([0, 0.5]), "trials": np.int64(9), "importance": np.False_}
    assert means("rho", **numpy) == means("rho", rhos=[0, 0.5], trials=9, importance=False)
    assert Study(methods=np.array(["zf", "mmse"])).methods == ("zf", "mmse")


@pytest.mark.parametrize(
    "settings",
    [
        {"rhos": np.ones((2, 2))}, {"rhos": "0.5"}, {"rhos": np.nan}, {"rhos": True},
        {"methods": "MMSE, TMMSE"}, {"methods": None}, {"snr_low": np.nan}, {"trials": 2.5},
        {"sources": [(0, 0)]}, {"n_h": np.arange(3)}, {"fault": ["coupling"]},
    ],
    ids=str,
)  # fmt: skip
def test_anything_else_is_refused_by_name(settings):
    with pytest.raises(InputError, match=f"^{next(iter(settings))}"):
        run_study("methods", **settings)
