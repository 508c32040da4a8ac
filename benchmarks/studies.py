"""Fig. 5 against a textbook loop, its memory, and the danger map."""

import time
from contextlib import closing

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from benchmarks import heading, line
from kronbeam.app.jobs.pool import Pool, core_count
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.views import VIEWS, Options, Request
from kronbeam.core.studies import Run

TRIALS, SAMPLE, SIDE, SOURCES, SYMBOLS = 100_000, 200, 8, 4, 1000


def wiener(a: np.ndarray, noise: float) -> np.ndarray:
    return np.linalg.solve(a @ a.conj().T + noise * np.eye(len(a)), a[:, 0])


def alternating(a_h: np.ndarray, a_v: np.ndarray, noise: float, start: np.ndarray) -> np.ndarray:
    w_h, w_v = start
    previous = np.kron(w_v, w_h)
    for _ in range(100):
        w_h = wiener(a_h * (w_v.conj() @ a_v), noise * np.vdot(w_v, w_v).real)
        w_v = wiener(a_v * (w_h.conj() @ a_h), noise * np.vdot(w_h, w_h).real)
        w = np.outer(w_v, w_h).ravel()
        if np.linalg.norm(w / np.linalg.norm(w) - previous / np.linalg.norm(previous)) < 1e-3:
            break
        previous = w
    return w


def textbook_trial(rng: np.random.Generator) -> list[float]:
    """A dense solve, and 1,000 simulated symbols at each SNR, which the three methods share."""
    cosines = rng.uniform(-0.9, 0.9, (2, 1, SOURCES))
    a_h, a_v = np.exp(1j * np.pi * np.arange(SIDE)[:, None] * cosines)
    a = (a_v[:, None] * a_h).reshape(-1, SOURCES)
    errors = []
    for noise in 10 ** (-np.arange(-20, 21, 4) / 10):
        s = rng.choice([-(0.5**0.5), 0.5**0.5], (SOURCES, 2 * SYMBOLS)).view(complex)
        x = a @ s + np.sqrt(noise / 2) * rng.standard_normal((len(a), 2 * SYMBOLS)).view(complex)
        filters = [
            wiener(a, noise),
            alternating(a_h, a_v, noise, rng.standard_normal((2, 2 * SIDE)).view(complex)),
            np.outer(wiener(a_v, noise + 0.5), wiener(a_h, noise + 0.5)).ravel(),
        ]
        errors += list(((np.conj(filters) @ x).view(float) * s[0].view(float) < 0).mean(axis=1))
    return errors


def textbook_seconds() -> float:
    rng, start = np.random.default_rng(0), time.perf_counter()
    for _ in range(SAMPLE):
        textbook_trial(rng)
    return (time.perf_counter() - start) * TRIALS / SAMPLE


def figure_5(pool: Pool, trials: int) -> tuple[float, float, float]:
    """Seconds in all and to the first curves, and the peak megabytes of all processes together."""
    own = psutil.Process()
    processes, peak, first = [own, *own.children()], 0, 0.0
    start, run = time.perf_counter(), Run("methods", trials=trials)
    for piece in pool.results(run.tasks()):
        run.absorb(piece)
        first = first or (time.perf_counter() - start if run.trials_done else 0)
        peak = max(peak, sum(process.memory_info().rss for process in processes))
    return time.perf_counter() - start, first, peak / 1e6


def danger_seconds(pool: Pool, measure: str) -> float:
    start = time.perf_counter()
    plan = VIEWS["danger"].draw(Request.build(OPENING_SCENE, Options(measure=measure)))
    for piece in pool.results(plan.tasks):
        plan.absorb(piece)
    return time.perf_counter() - start


def main() -> None:
    threadpool_limits(1)
    with closing(Pool(core_count(), spare=0)) as pool:
        figure_5(pool, TRIALS // 4)  # the workers start and warm up
        heading("Fig. 5 at 100,000 trials")
        textbook = textbook_seconds()
        seconds, first, megabytes = sorted(figure_5(pool, TRIALS) for _ in range(3))[1]
        line(f"Textbook loop, from {SAMPLE} trials", f"{textbook / 60:.1f} min")
        line("Kronbeam", f"{seconds:.2f} s, {textbook / seconds:.0f} times faster")
        line("First curves", f"{first:.2f} s")
        line(
            "Memory, and at ten times the trials",
            f"{megabytes:.0f} MB, {figure_5(pool, 10 * TRIALS)[2]:.0f} MB",
        )
        heading("Danger maps, 101², 8×8, three methods")
        for measure in ("sinr_db", "ber"):
            line(measure, f"{sorted(danger_seconds(pool, measure) for _ in range(5))[2]:.2f} s")


if __name__ == "__main__":
    main()
