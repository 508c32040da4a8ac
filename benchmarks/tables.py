"""Tables of responses: the error between their samples, impaired files, and time and memory."""

import io
import time
import tracemalloc

import numpy as np

from benchmarks import heading, line
from kronbeam.app.files import read_scene
from kronbeam.app.presets import PRESETS
from kronbeam.core import Scenario, evaluate
from kronbeam.core.analysis.patterns import pattern_map
from tests.impaired_tables import GROUPS, TOLERANCE_DB, tally
from tests.solved import Truth, azimuth_grid, scattered, sinr_errors

SIZES = (3_000, 30_000)  # directions
ARRAYS = (Truth(4, 4), Truth(8, 8), Truth(6, 4, 0.94, 0.79), Truth(12, 12), Truth(16, 16))
SEEDS = 10
SCENE = PRESETS["dipoles"]


def files(directions: int) -> dict[str, bytes]:
    """The built-in dipoles toward random directions, as NPZ and as CSV."""
    depth, turn = np.random.default_rng(0).random((2, directions))
    toward = np.sqrt(1 - depth**2) * np.exp(2j * np.pi * turn)
    p, q = toward.real, toward.imag
    a = SCENE.array.response(p, q)
    np.savez(npz := io.BytesIO(), p=p, q=q, a=a)
    headings = ",".join(["p", "q", *(f"{part}_{n}" for part in ("re", "im") for n in range(64))])
    columns = np.vstack([p, q, a.real, a.imag]).T
    np.savetxt(csv := io.BytesIO(), columns, "%.5f", ",", header=headings, comments="")
    return {"table.npz": npz.getvalue(), "table.csv": csv.getvalue()}


def first_map(name: str, data: bytes) -> Scenario:
    scene = read_scene(name, data, SCENE)
    pattern_map(scene.array, evaluate(scene)["mmse"].effective, 101)
    return scene


def main() -> None:
    heading("SINR error in dB toward directions left out: median, worst")
    p, q = scattered(100, seed=5, widest_deg=80)
    for truth in ARRAYS:
        for step in (3, 6, 10):
            errors = sinr_errors(truth.array(*azimuth_grid(step)), p, q, truth(p, q))
            label = f"{truth.n_h}×{truth.n_v} at {truth.d_h}λ × {truth.d_v}λ, every {step}°"
            line(label, f"{np.median(errors):.2f}, {max(errors):.2f}")
    heading(f"Impaired tables: within {TOLERANCE_DB} dB, warned with the cause, or neither")
    for group, cases in GROUPS.items():
        counts, failed = tally(cases * SEEDS, seed=1)
        verdicts = ("right", "warned", "neither", *["false warning"] * (group == "clean"))
        line(group, ", ".join(f"{counts[verdict]} {verdict}" for verdict in verdicts))
        for faults in failed:
            line("  failed", " and ".join(faults))
    heading("From a file of 64 elements to the first map")
    for directions in SIZES:
        for name, data in files(directions).items():
            start = time.process_time()
            first_map(name, data)
            seconds = time.process_time() - start
            tracemalloc.start()
            first_map(name, data)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            size = f"{directions:,} directions, {len(data) / 1e6:.0f} MB"
            line(f"{name}, {size}", f"{seconds:.2f} s of CPU, {peak / 1e6:.0f} MB at most")


if __name__ == "__main__":
    main()
