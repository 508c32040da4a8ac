"""Time and memory to read a table of responses and score a scene on it, at two sizes."""

import io
import time
import tracemalloc

import numpy as np

from kronbeam.app.files import read_scene
from kronbeam.app.presets import PRESETS
from kronbeam.core import Scenario, evaluate
from kronbeam.core.analysis.patterns import pattern_map

SIZES = (3_000, 30_000)  # directions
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
            print(f"{name}, {size}: {seconds:.2f} s of CPU, {peak / 1e6:.0f} MB at most")


if __name__ == "__main__":
    main()
