import random

import numpy as np
import pytest

from kronbeam.app.studies.published import published
from kronbeam.core import InputError
from kronbeam.core.studies import KINDS, Run, Study, gram, run_study, used_settings
from kronbeam.core.studies.error_ratio import exact_scores
from kronbeam.core.studies.sampling import draw_trials
from tests.published import deviations
from tests.scenes import scene
from tests.textbook import Model, bit_error_ratio


def by_series(curves, measure=None):
    return {curve.series: curve for curve in curves if measure in (None, curve.measure)}


def from_paper(kind, design_noise):
    return deviations(KINDS[kind].figure, run_study(kind, design_noise=design_noise, trials=30_000))


def test_all_77_published_ber_points_follow_from_the_published_design_noise():
    scores = np.append(from_paper("rho", "published"), from_paper("methods", "published"))
    assert len(scores) == 77
    assert scores.max() < 3


def test_the_equations_as_written_do_not_give_the_published_points():
    assert (from_paper("methods", "true") > 3).sum() > 10


def test_figure_4_agrees_within_two_percent():
    for curve in run_study("condition"):
        assert curve.mean == pytest.approx(published(4)[curve.series][1], rel=0.02)


def test_every_point_of_figure_5_has_a_standard_error_under_ten_percent():
    assert max((curve.stderr / curve.mean).max() for curve in run_study("methods")) < 0.1


@pytest.mark.parametrize("settings", [{}, {"n_h": 5, "n_v": 1, "sources": 2, "power_db": 10}])
def test_importance_sampling_agrees_with_plain_sampling(settings):
    settings = settings | {"snr_low": -8, "snr_high": 4, "trials": 60_000}
    weighted, plain = (run_study("methods", importance=on, **settings) for on in (True, False))
    for ours, theirs in zip(weighted, plain, strict=True):
        assert (abs(ours.mean - theirs.mean) < 4 * np.hypot(ours.stderr, theirs.stderr)).all()
    assert weighted[0].stderr[-1] < plain[0].stderr[-1]


def test_importance_weights_restore_the_uniform_distribution():
    trials = draw_trials(Study(), 0, 50_000, crowd_for_db=20)
    near = abs(trials.scenes.p[:, 1] - trials.scenes.p[:, 0]) < 0.09
    assert near.mean() > 0.2
    assert np.mean(trials.weights * near) == pytest.approx(1 - 0.95**2, rel=0.05)


def test_a_study_agrees_with_a_textbook_simulation():
    rng, errors = np.random.default_rng(0), []
    for _ in range(1500):
        model = Model(scene(3, 2, *rng.uniform(-0.9, 0.9, (3, 2)), snr_db=0))
        x, s = model.snapshots(200, rng)
        errors.append(bit_error_ratio(model.kmmse(0.5).conj() @ x, s))
    settings = {"n_h": 3, "n_v": 2, "sources": 3, "snr_low": 0, "snr_high": 1, "trials": 20_000}
    ours = by_series(run_study("methods", **settings))["kmmse"].mean[0]
    assert ours == pytest.approx(np.mean(errors), abs=4 * np.std(errors) / np.sqrt(len(errors)))


@pytest.mark.parametrize("method", gram.KERNELS)
@pytest.mark.parametrize("snr_db", [-10, 20])
@pytest.mark.parametrize("study", [Study(), Study(n_h=5, n_v=2, sources=6, power_db=7)])
def test_the_fast_kernels_equal_the_registry(method, snr_db, study):
    trials = draw_trials(study, 0, 200, crowd_for_db=20)
    geometry, noise, power = (
        gram.Geometry.of(trials),
        10 ** (-snr_db / 10),
        10 ** (study.power_db / 10),
    )
    gains = gram.KERNELS[method](geometry, noise / power, study.rho / power)
    expected = exact_scores(trials, method, snr_db)[0].ber
    assert gram.sampled_ber(geometry, gains, noise, None) == pytest.approx(
        expected, rel=1e-3, abs=1e-15
    )


def test_sampled_symbols_leave_the_ber_unbiased():
    trials = draw_trials(Study(), 0, 20_000)
    geometry = gram.Geometry.of(trials)
    gains = gram.KERNELS["kmmse"](geometry, 10, 0.5)
    signs = trials.rng.choice([-1.0, 1.0], (6, 20_000))
    excess = gram.sampled_ber(geometry, gains, 10, signs) - gram.sampled_ber(
        geometry, gains, 10, None
    )
    assert abs(excess.mean()) < 4 * excess.std() / np.sqrt(len(excess))


def test_rank_2_is_within_ten_percent_of_mmse_across_figure_5():
    trials = draw_trials(Study(), 0, 1500, crowd_for_db=20)
    for snr_db in Study().snrs:
        full, low = (
            exact_scores(trials, method, snr_db)[0].ber @ trials.weights
            for method in ("mmse", "lowrank")
        )
        assert low == pytest.approx(full, rel=0.1)


def test_the_order_in_which_chunks_finish_changes_nothing():
    run = Run("rho", trials=25_000)
    pieces = [task() for task in run.tasks()]
    assert len(pieces) > 2
    for piece in random.Random(0).sample(pieces, len(pieces)):
        run.absorb(piece)
    for ours, in_order in zip(run.curves(), run_study("rho", trials=25_000), strict=True):
        assert ours.mean.tolist() == in_order.mean.tolist()


def test_separable_filters_win_when_snapshots_are_about_as_few_as_elements():
    curves = run_study("snapshots", trials=30, snapshots=96)
    for measure, sign in (("sinr_db", 1), ("ber", -1)):
        at_64 = {k: sign * c.mean[c.x == 64][0] for k, c in by_series(curves, measure).items()}
        assert min(at_64["tmmse"], at_64["kmmse"]) > at_64["mmse"]


def test_training_rescues_mmse_and_tmmse_from_phase_errors_but_not_kmmse():
    curves = by_series(run_study("faults", trials=20))
    drop = {name: curve.mean[0] - curve.mean[-1] for name, curve in curves.items()}
    assert max(drop["mmse trained"], drop["tmmse trained"]) < 4
    assert min(drop["mmse"], drop["tmmse"], drop["kmmse trained"]) > 10


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sources", [1, 9])
def test_studies_stay_finite_at_the_edges(kind, sources):
    edges = {"n_h": 1, "n_v": 3, "snr_high": 60, "snr_step": 40, "snr_db": 60}
    run = Run(kind, sources=sources, trials=2, **used_settings(kind, edges))
    run.absorb(run.tasks()[0]())
    assert run.curves()
    assert all(np.isfinite([curve.mean, curve.stderr]).all() for curve in run.curves())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"trails": 5}, "did you mean trials"),
        ({"snr_step": 0.1}, "at most 51 points"),
        ({"rhos": []}, "rhos must be a list of 1 to 7"),
        ({"importance": "no"}, "importance must be true or false"),
    ],
)
def test_wrong_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        Run("methods", **settings)
