"""Flop counts: the paper's for its Fig. 2, and one rule for everything else."""

from dataclasses import replace

import numpy as np
import pytest

from kronbeam.app.studies.charts import study_charts
from kronbeam.app.studies.published import published
from kronbeam.core import METHODS, evaluate
from kronbeam.core.design import flops
from kronbeam.core.design.filters import Problem
from kronbeam.core.methods.mmse import shortcut_flops
from kronbeam.core.studies import Run, cost, run_study
from kronbeam.core.studies.paper_flops import paper_flops
from tests.scenes import TYPICAL
from tests.textbook import Model, distance


def by_series(curves, measure):
    return {curve.series: curve for curve in curves if curve.measure == measure}


def first_curves(**settings):
    run = Run("flops", trials=2, **settings)
    run.absorb(run.tasks()[0]())
    return by_series(run.curves(), "flops")


def test_figure_2_has_the_papers_eight_mmse_and_kmmse_values_exactly():
    curves = first_curves()
    assert list(curves) == ["mmse", "tmmse", "kmmse"]
    for method in ("mmse", "kmmse"):
        assert curves[method].mean[:4].tolist() == published(2)[method][1].tolist()


def test_the_papers_tmmse_values_are_a_few_half_iterations_of_theorem_1():
    halves = [paper_flops("tmmse", Problem(n, n, 4, iterations=0.5)) for n in (4, 8, 12, 16)]
    assert published(2)["tmmse"][1] / halves == pytest.approx([7.7, 5.4, 4.7, 4.5], abs=0.06)


class Counter:
    """Does the arithmetic, and counts it from the shapes that it meets."""

    def __init__(self):
        self.flops = 0

    def each(self, result):
        self.flops += np.size(result)
        return result

    def times(self, a, b):
        self.flops += len(a) * b.shape[1] * (2 * len(b) - 1)
        return a @ b

    def wiener(self, a, noise):
        covariance = self.times(a, a.conj().T)
        covariance[np.diag_indices(len(a))] = self.each(covariance.diagonal() + noise)
        self.flops += flops.inverse(len(a))
        return self.times(np.linalg.inv(covariance), a[:, :1])


def test_mmses_count_is_that_of_an_algorithm_which_gives_its_weights():
    model, counter, result = Model(TYPICAL), Counter(), evaluate(TYPICAL)["mmse"]
    weights = counter.wiener(counter.each(model.a * model.r_ss.diagonal() ** 0.5), model.noise)
    assert distance(weights[:, 0], result.weights) < 1e-9
    assert result.flops == counter.flops


def test_tmmses_count_is_that_of_an_algorithm_which_gives_its_weights():
    model, counter, result = Model(TYPICAL), Counter(), evaluate(TYPICAL)["tmmse"]

    def half(free, fixed, held):
        gains = counter.each(counter.times(held.conj().T, fixed) * model.r_ss.diagonal() ** 0.5)
        noise = counter.each(model.noise * counter.times(held.conj().T, held))
        return counter.wiener(counter.each(free * gains), noise[0, 0])

    w_v = result.filter.history[0].factors_v.T
    for _ in range(result.filter.iterations):
        w_h = half(model.a_h, model.a_v, w_v)
        w_v = half(model.a_v, model.a_h, w_h)
    assert distance(counter.times(w_v, w_h.T).ravel(), result.weights) < 1e-9
    assert result.flops == counter.flops


@pytest.mark.parametrize("method", ["mmse", "tmmse", "kmmse", "lowrank", "mvdr"])
def test_no_count_multiplies_by_the_zeros_of_the_sources_covariance(method):
    counts = [METHODS[method].flops(Problem(8, 3, r, iterations=5, rank=2)) for r in (2, 3, 4)]
    assert counts[2] - counts[1] == counts[1] - counts[0] > 0


@pytest.mark.parametrize("snapshots", [None, 100])
def test_rank_1_costs_what_tmmse_does_whichever_side_is_longer(snapshots):
    problem = Problem(8, 3, 4, snapshots, iterations=5)
    turned = replace(problem, n_h=3, n_v=8)
    assert METHODS["lowrank"].flops(problem) == METHODS["tmmse"].flops(turned)


def test_told_the_directions_mmse_costs_about_what_zero_forcing_does():
    run = Run("quality", trials=60)
    for task in run.tasks():
        run.absorb(task())
    curves = by_series(run.curves(), "sinr_db")
    x, y = ({key: getattr(c, part)[0] for key, c in curves.items()} for part in ("x", "mean"))
    assert x["mmse shortcut"] == shortcut_flops(Problem(16, 16, 4))
    assert x["zf"] < x["mmse shortcut"] < 1.01 * x["zf"] < x["kmmse"] < x["tmmse"] < x["mmse"]
    assert y["kmmse"] < y["tmmse"] < y["mmse"] == y["mmse shortcut"] > y["zf"]
    labels = [series.label for series in study_charts(run)[0].series]
    told = [label for label in labels if "every direction" in label]
    assert told == ["MMSE, given every direction", "Zero-forcing, given every direction"]
    assert "mmse shortcut" in first_curves(methods="zf")


def test_designs_are_timed_both_exact_and_trained(monkeypatch):
    monkeypatch.setattr(cost, "SIDES", (4, 8, 48))
    monkeypatch.setattr(cost, "SIZES", np.square(cost.SIDES))
    monkeypatch.setattr(cost, "_dense_mmse", lambda statistics: None)
    seen = set()

    def design(statistics, tuning):
        seen.add((statistics.n_h, statistics.snapshots))
        return METHODS["das"].design(statistics, tuning)

    monkeypatch.setitem(METHODS, "kmmse", replace(METHODS["kmmse"], design=design))
    times = by_series(run_study("flops", trials=2, methods="kmmse"), "seconds")
    assert seen == {(4, None), (8, None), (48, None), (4, 2000), (8, 2000)}
    assert {key: len(curve.x) for key, curve in times.items()} == {
        "kmmse": 3, "mmse dense": 3, "kmmse trained": 2,
    }  # fmt: skip
