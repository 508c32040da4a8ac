"""The tables of docs/paper.md: Kronbeam's studies beside the paper's plotted values."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from kronbeam.app.studies.published import published
from kronbeam.core import METHODS, Array, Tuning
from kronbeam.core.array.batch import Scenes
from kronbeam.core.design.filters import Problem
from kronbeam.core.design.statistics import exact_statistics
from kronbeam.core.methods import alternating
from kronbeam.core.studies import run_study
from kronbeam.core.studies.cost import SIDES
from kronbeam.core.studies.paper_flops import paper_flops
from tests.published import deviations


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def iterations_by_squared_change(side: int) -> str:
    """TMMSE's mean count at an SNR of 40 dB, with the standard error of a mean of 1,000."""
    p, q = np.random.default_rng(0).uniform(-0.9, 0.9, (2, 20_000, 4))
    scenes = replace(Scenes.build(Array(side, side), p, q, 0, 40), independent=True)
    with patch.object(alternating, "TOLERANCE", alternating.TOLERANCE**0.5):
        counts = METHODS["tmmse"].design(exact_statistics(scenes), Tuning()).iterations
    return f"{np.mean(counts):.2f} ± {np.std(counts) / 1000**0.5:.2f}"


def cost() -> None:
    curves = {(curve.measure, curve.series): curve for curve in run_study("flops")}
    for method, (_, values) in published(2).items():
        row(method, *(f"{ratio:.2f}" for ratio in curves["flops", method].mean[:4] / values))
    n = np.array(SIDES[:4])
    whole = [paper_flops("tmmse", Problem(side, side, 4, iterations=1)) for side in n] - n**2
    ours = (curves["flops", "tmmse"].mean[:4] - n**2) / whole  # w_v ⊗ w_h is formed only once
    row("Our iterations", *(f"{count:.2f}" for count in ours))
    theirs = published(2)["tmmse"][1] / (86 * n**3 + 104 * n**2 - 25 * n - 10)
    row("The paper's, inferred", *(f"{count:.3f}" for count in theirs))
    row("Ours, stopping on the squared change", *map(iterations_by_squared_change, SIDES[:4]))
    for (measure, series), curve in curves.items():
        if measure == "seconds":
            row(f"32×32, {series}", f"{1000 * curve.mean[SIDES.index(32)]:.2f} ms")


def error_ratios() -> None:
    runs = {
        noise: {
            figure: run_study(kind, design_noise=noise)
            for figure, kind in ((3, "rho"), (5, "methods"))
        }
        for noise in ("true", "published")
    }
    for noise, figures in runs.items():
        scores = [
            score for figure, curves in figures.items() for score in deviations(figure, curves)
        ]
        within = sum(score < 3 for score in scores)
        spread = max((curve.stderr / curve.mean).max() for curve in figures[5])
        row(noise, f"{within} of {len(scores)}", f"{max(scores):.1f}", f"{spread:.1%}")
    for figure in (3, 5):
        for pair in zip(runs["true"][figure], runs["published"][figure], strict=True):
            for at in (2, 10):
                values = [
                    *(curve.mean[at] for curve in pair),
                    published(figure)[pair[0].series][1][at],
                ]
                row(figure, pair[0].series, f"{pair[0].x[at]:g}", *(f"{v:.2e}" for v in values))


def low_rank() -> None:
    full, low = run_study("methods", methods=["mmse", "lowrank"], trials=20_000)
    row("Rank 2 against MMSE, largest excess BER", f"{(low.mean / full.mean - 1).max():.1%}")
    for side in (4, 8):
        flops = {c.series: c.x[0] for c in run_study("quality", n_h=side, n_v=side, trials=1000)}
        for method in ("tmmse", "lowrank"):
            row(
                f"{side}×{side}, {method}'s flops over MMSE's",
                f"{flops[method] / flops['mmse']:.2f}",
            )


def dipoles() -> None:
    for curve in run_study("dipoles", methods=["mmse", "tmmse", "kmmse", "lowrank"]):
        strong = curve.x >= 20
        points = zip(curve.x[strong], curve.mean[strong], curve.stderr[strong], strict=True)
        row(curve.series, *(f"at +{x:g} dB: {mean:.1f} ± {error:.2f}" for x, mean, error in points))


def main() -> None:
    error_ratios()
    worst = max(abs(c.mean / published(4)[c.series][1] - 1).max() for c in run_study("condition"))
    row("Fig. 4, largest difference", f"{worst:.1%}")
    cost()
    low_rank()
    dipoles()


if __name__ == "__main__":
    main()
