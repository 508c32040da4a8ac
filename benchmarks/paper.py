"""The tables of docs/paper.md: Kronbeam's studies beside the paper's plotted values."""

import numpy as np

from kronbeam.app.studies.published import published
from kronbeam.core.design.filters import Problem
from kronbeam.core.studies import run_study
from kronbeam.core.studies.cost import SIDES
from kronbeam.core.studies.paper_flops import paper_flops
from tests.published import deviations


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def cost() -> None:
    curves = {(curve.measure, curve.series): curve for curve in run_study("flops")}
    for method, (_, values) in published(2).items():
        row(method, *(f"{ratio:.2f}" for ratio in curves["flops", method].mean[:4] / values))
    kronecker = np.square(SIDES[:4])  # the flops of w_v ⊗ w_h, spent once
    half = [paper_flops("tmmse", Problem(n, n, 4, iterations=0.5)) - n * n for n in SIDES[:4]]
    for whose, values in (
        ("the paper", published(2)["tmmse"][1]),
        ("us", curves["flops", "tmmse"].mean),
    ):
        row(f"Half-iterations of {whose}", *(f"{n:.1f}" for n in (values[:4] - kronecker) / half))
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
