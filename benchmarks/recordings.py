"""Time and memory of `kronbeam train`, at one size and at ten times it.

python -m benchmarks.recordings [SAMPLES]
python -m benchmarks.recordings faults

Each run is a new process on a 64-element NPZ file whose symbols are late, with a carrier offset, a
dead element and a stretch of NaN. A run on a tiny file measures the cost of starting, which is
subtracted before the ratios are taken.

`faults` counts instead how often a random capture, clean or with one or two faults, comes within
1.5 dB of its best SINR, or else draws a warning that names the cause.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from kronbeam.core import Array
from kronbeam.core.seeds import complex_normal, qpsk
from tests.impairments import PAIRS, SINGLES, tally

COMMAND = "from kronbeam.app.commands.cli import main; raise SystemExit(main())"


def write(path: Path, samples: int) -> None:
    rng = np.random.default_rng(0)
    s = qpsk(rng, 3, samples)
    x = Array(8, 8).manifold([0.1, 0.4, -0.5], [0.2, -0.5, 0.25]) @ s
    x *= np.exp(0.01j * np.arange(samples))
    x[27] = 0
    for row in x:
        row += 0.1 * complex_normal(rng, samples)
    x[:, 100:120] = np.nan
    np.savez(path, x=x.astype(np.complex64), s=s[0, 5:])


def measure(path: Path) -> tuple[float, float, float, float]:
    """Seconds on the clock and of processor time, peak memory in MB, and MMSE's SINR in dB."""
    start = time.perf_counter()
    arguments = [sys.executable, "-c", COMMAND, "train", str(path), "--array", "8x8", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        answer = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return *seconds, peak, answer["methods"]["mmse"]["sinr_db"]


def main(samples: int = 100_000) -> None:
    rows = []
    print(f"{'Samples':>10}{'Clock (s)':>12}{'CPU (s)':>12}{'Peak (MB)':>12}{'SINR (dB)':>12}")
    # Written elsewhere, because a child's peak memory starts from its parent's.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as writer:
        for count in (500, samples, 10 * samples):
            writer.submit(write, path := Path(folder, "capture.npz"), count).result()
            rows.append(measure(path))
            print(f"{count:>10,}" + "".join(f"{value:>12.1f}" for value in rows[-1]))
    start, small, large = np.array(rows)[:, :3]
    print(f"{'Ratio':>10}" + "".join(f"{r:>12.1f}" for r in (large - start) / (small - start)))


def faults() -> None:
    columns = ("right", "warned", "neither", "false warning")
    print(f"{'Faults':>8}{'Captures':>10}" + "".join(f"{name:>15}" for name in columns))
    for number, (kinds, each) in enumerate([([()], 1000), (SINGLES, 80), (PAIRS, 15)]):
        counts = tally(kinds, each)
        print(f"{number:>8}{counts.total():>10}" + "".join(f"{counts[c]:>15}" for c in columns))


if __name__ == "__main__":
    faults() if sys.argv[1:] == ["faults"] else main(*map(int, sys.argv[1:]))
