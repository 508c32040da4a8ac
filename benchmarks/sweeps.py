"""`against`, and the loop over `evaluate` that gives the same numbers, by CPU time."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks import heading, line
from kronbeam.app.presets import OPENING_SCENE, PRESETS
from kronbeam.core import Scenario, against, edit, evaluate
from kronbeam.core.numeric import Real

ROUNDS = 5
BATCHED = {
    "sources.1.azimuth_deg": np.linspace(-90, 90, 101),
    "sources.1.power_db": np.linspace(-60, 60, 101),
    "snr_db": np.linspace(-40, 60, 101),
}
OTHERS = {
    "rho": np.logspace(-6, 2, 33),
    "array.n_h": np.arange(1, 65, 2),
    "array.d_h": np.linspace(0.1, 2, 33),
    "array.phase_error_deg": np.linspace(0, 90, 33),
}
SCENES = {
    "The opening scene: 8×8, 4 sources": (OPENING_SCENE, BATCHED | OTHERS),
    "The same with MMSE alone": (replace(OPENING_SCENE, methods=("mmse",)), BATCHED | OTHERS),
    "The same from 200 snapshots": (replace(OPENING_SCENE, snapshots=200), BATCHED | OTHERS),
    "64×64, 16 sources": (PRESETS["massive"], BATCHED | OTHERS),
    "8×8 dipoles from a table": (PRESETS["dipoles"], BATCHED),
}


def loop(scenario: Scenario, path: str, values: Real) -> dict[str, list[float]]:
    results = [evaluate(edit(scenario, {path: value})) for value in values]
    return {key: [each[key].sinr_db for each in results] for key in scenario.methods}


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    for name, (scenario, sweeps) in SCENES.items():
        heading(f"{name}. The least of {ROUNDS} rounds")
        for path, values in sweeps.items():
            rivals = [partial(way, scenario, path, values) for way in (against, loop)]
            swept, looped = (rival() for rival in rivals)
            for key, curve in looped.items():
                np.testing.assert_allclose(swept[key], curve, atol=1e-4)
            ours, theirs = np.min([list(map(seconds, rivals)) for _ in range(ROUNDS)], axis=0)
            times = f"{1e3 * ours:.1f} ms against {1e3 * theirs:.1f} ms"
            line(f"{path}, {len(values)} values", f"{times}, {theirs / ours:.1f} times faster")


if __name__ == "__main__":
    main()
