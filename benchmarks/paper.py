"""The tables of docs/paper.md: Kronbeam's studies beside the paper's plotted values."""

from kronbeam.app.published import published
from kronbeam.core.studies import run_study
from tests.published import deviations


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def main() -> None:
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
    worst = max(abs(c.mean / published(4)[c.series][1] - 1).max() for c in run_study("condition"))
    row("Fig. 4, largest difference", f"{worst:.1%}")
    for curve in run_study("flops"):
        if curve.measure == "flops":
            row(curve.series, *(f"{r:.2f}" for r in curve.mean[:4] / published(2)[curve.series][1]))
    full, low = run_study("methods", methods=["mmse", "lowrank"], trials=20_000)
    row("Rank 2 against MMSE, largest excess BER", f"{(low.mean / full.mean - 1).max():.1%}")


if __name__ == "__main__":
    main()
