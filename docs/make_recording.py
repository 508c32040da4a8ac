"""Remake the simulated recording that Kronbeam ships: python -m docs.make_recording."""

from pathlib import Path

import numpy as np

from kronbeam.core import Array
from kronbeam.core.seeds import complex_normal, qpsk

PATH = Path(__file__).parents[1] / "assets" / "recordings" / "simulated-8x4.npz"
FRAMES, LENGTH, PILOT, LAG, OFFSET, DEAD = 6, 256, 64, 3, 0.002, 21


def simulate() -> dict[str, np.ndarray]:
    """Frames (4, 8, 256) in the counts of a 12-bit converter, and the pilot that they repeat."""
    rng, array = np.random.default_rng(0), Array(8, 4)
    # The desired source, its echo off a wall, and two interferers.
    paths = array.manifold([0.2, -0.55, -0.2, 0.6], [-0.1, -0.5, 0.45, 0.3]) * [1, 0.2j, 3, 2]
    errors = 1 + 0.05 * complex_normal(rng, array.size, 1)
    errors[DEAD] = 0
    pilot, k = qpsk(rng, PILOT), np.arange(LENGTH)
    frames = {}
    for number in range(1, FRAMES + 1):
        sent = pilot[(k - LAG) % PILOT] * np.exp(2j * np.pi * (OFFSET * k + rng.random()))
        x = errors * paths @ np.vstack([sent, sent, qpsk(rng, 2, LENGTH)])
        x += 0.5 * complex_normal(rng, array.size, LENGTH)
        frames[f"x_{number}"] = (40 * x).round().astype(np.complex64).reshape(4, 8, LENGTH)
    frames["x_4"][..., 100:140] = np.nan
    return {**frames, "s": pilot, "simulated": np.array(True)}


if __name__ == "__main__":
    np.savez_compressed(PATH, **simulate())  # type: ignore[arg-type]
