"""The tables of docs/paper.md: Kronbeam's studies beside the paper's plotted values."""

import itertools
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from kronbeam.app.studies.published import published
from kronbeam.core import METHODS, Array, Tuning, edit, evaluate
from kronbeam.core.array.batch import Scenes
from kronbeam.core.design.filters import Problem
from kronbeam.core.design.statistics import exact_statistics
from kronbeam.core.methods import alternating
from kronbeam.core.studies import run_study
from kronbeam.core.studies.cost import SIDES
from kronbeam.core.studies.paper_flops import paper_flops
from tests.published import deviations
from tests.scenes import rivals
from tests.textbook import Model

HYBRID_CASES = [
    *((8, 8, bits) for bits in (1, 2, 3, 5)),
    *((8, 4, bits) for bits in (2, 3, 5)),
    (16, 4, 3),
    (4, 16, 3),
]
SEARCH_CASES = [("hybrid_separable", 8, 8, 2), ("hybrid_separable", 4, 6, 3), ("hybrid", 4, 3, 2)]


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


def hybrids() -> None:
    keys = ("mmse", "hybrid", "hybrid_separable")
    for n_h, n_v, bits in HYBRID_CASES:
        cells: list[object] = [f"{n_h}×{n_v}", bits]
        for p_apart in (None, 0):
            scenes = rivals(n_h, n_v, 100, p_apart, shifter_bits=bits, methods=keys)
            full, *few = np.array([[r.sinr_db for r in evaluate(s).values()] for s in scenes]).T
            cells += [f"{np.median(full - each):.1f}" for each in few]
        if bits * (n_v - 1) <= 14:
            best = [Model(each).best_hybrid_sinr_db(bits, shared=True) for each in scenes]
            cells.append(f"{np.median(full - best):.1f}")
        row(*cells)
    for name, p_apart in (("random", None), ("same p", 0)):
        losses = [
            evaluate(each)["mmse"].sinr_db
            - evaluate(edit(each, {"array.phase_bits": 3}))["mmse"].sinr_db
            for each in rivals(8, 8, 100, p_apart, methods=("mmse",))
        ]
        row(f"MMSE rounded to 3 bits, {name}", f"{np.median(losses):.1f}")


def hybrid_search() -> None:
    """How far the search ends below brute force: the median, and the 90th percentile."""
    for key, n_h, n_v, bits in SEARCH_CASES:
        for snr_db, p_apart in itertools.product((0, 20), (None, 0, 0.04)):
            gaps = [
                Model(each).best_hybrid_sinr_db(bits, shared=key != "hybrid")
                - evaluate(each, key)[key].sinr_db
                for each in rivals(n_h, n_v, 40, p_apart, shifter_bits=bits, snr_db=snr_db)
            ]
            case = f"{key}, {n_h}×{n_v}, {bits} bits, {snr_db} dB, p apart {p_apart}"
            row(case, *(f"{gap:.1f}" for gap in np.percentile(gaps, (50, 90))))


def main() -> None:
    error_ratios()
    worst = max(abs(c.mean / published(4)[c.series][1] - 1).max() for c in run_study("condition"))
    row("Fig. 4, largest difference", f"{worst:.1%}")
    cost()
    low_rank()
    dipoles()
    hybrids()
    hybrid_search()


if __name__ == "__main__":
    main()
