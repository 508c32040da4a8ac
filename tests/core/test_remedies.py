"""Remedies name the true cause, and gain what they say."""

import re

import numpy as np
import pytest

from kronbeam.app.presets import PRESETS
from kronbeam.app.views import Request
from kronbeam.app.views.budgets import BUDGETS
from kronbeam.core import METHODS, edit, evaluate, from_dict, sinr_budget, to_dict
from kronbeam.core.analysis.remedies import remedies
from tests.scenes import scene

FIVE = [(0.5, -0.3), (-0.6, 0.2), (0.3, 0.7), (-0.35, -0.7), (0.8, 0.45)]
STRONG = (0.5, -0.3, 30)


def remedies_for(scenario, method, *may_change):
    return remedies(sinr_budget(scenario, evaluate(scenario, method)[method]), *may_change)


def random_scene(seed):
    """Any array, faults, statistics and settings, with two of the methods."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    array = pick(
        {},
        {"d_h": 0.9, "element": pick("cosine", "3gpp")},
        {"phase_error_deg": 10, "gain_error_db": 1},
        {"coupling": 0.2, "dead": (1,)},
        {"phase_bits": pick(2, 4)},
        {"responses": "dipoles-8x8", "calibrated": pick(False, True)},
    )
    sides = (8, 8) if "responses" in array else (pick(2, 4, 8), pick(1, 3, 4))
    others = [(*rng.uniform(-0.9, 0.9, 2), pick(0, 15, 30)) for _ in range(rng.integers(6))]
    return scene(
        *sides,
        tuple(rng.uniform(-0.6, 0.6, 2)),
        *others,
        array=array,
        methods=(pick(*METHODS), pick(*METHODS)),
        snr_db=pick(-5, 10, 30),
        snapshots=pick(None, None, 12, 70),
        seed=seed,
        rho=pick(0, 0.5, 50),
        rank=pick(1, 2),
        taper=pick("none", "chebyshev", "taylor"),
        loading=pick(0, 100),
        pointing_error_deg=pick(0, 3),
    )


def follow_all_advice(seeds):
    """For each offer in random scenes: its cause, the dB that it promises, and those it gains."""
    for request in map(Request.build, map(random_scene, seeds)):
        for plot in BUDGETS.plots(request):
            for offer in plot.offers:
                cause, told = re.match(r"(.*) costs? ([\d.]+) ", offer.text).groups()
                followed = from_dict(to_dict(edit(request.scenario, dict(offer.changes))))
                gain_db = evaluate(followed)[plot.key].sinr_db - request.results[plot.key].sinr_db
                yield re.sub(r" \d+", "", cause), float(told), gain_db


def test_in_random_scenes_of_all_kinds_advice_gains_what_it_says():
    causes, told, gained = zip(*follow_all_advice(range(50)), strict=True)
    assert len(told) > 70 and len(set(causes)) >= 12
    assert min(gained) >= 1
    assert gained == pytest.approx(told, abs=0.0501)


@pytest.mark.parametrize(
    ("scenario", "method", "changes"),
    [
        (PRESETS["dipoles"], "mmse", {"array.calibrated": True}),
        (scene(8, 8, (0, 0), STRONG, array={"phase_error_deg": 10}), "tmmse", {"snapshots": 1000}),
        (scene(8, 8, (0.1, 0), STRONG, array={"phase_bits": 3}), "zf", {"array.phase_bits": None}),
        (scene(4, 4, (0, 0), *FIVE, snr_db=40, seed=5), "tmmse", {"starts": 8}),
        (scene(8, 8, (0, 0), taper="chebyshev"), "das", {"taper": "none"}),
        (scene(8, 8, (0, 0), STRONG, snapshots=66), "mmse", {"snapshots": 1000}),
        (PRESETS["self-nulling"], "mvdr", {"pointing_error_deg": 0}),
    ],
)
def test_the_first_remedy_undoes_the_fault_that_the_scene_was_given(scenario, method, changes):
    assert dict(remedies_for(scenario, method)[0].changes) == changes


def test_an_interferer_in_the_beam_is_moved_to_a_free_place_that_gives_all_back():
    scenario = scene(8, 8, (0, 0), (0.6, 0.6), (0.05, 0, 20), snr_db=0)
    (move,) = remedies_for(scenario, "mmse")
    moved = edit(scenario, dict(move.changes))
    assert moved.sources[:2] == scenario.sources[:2] and moved.sources[2].angles
    assert evaluate(moved)["mmse"].sinr_db == pytest.approx(10 * np.log10(64), abs=0.05)
    assert remedies_for(scenario, "mmse", lambda path: path == "rho") == []
