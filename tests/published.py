"""How far a study's curves lie from the points that the paper plots."""

import numpy as np

from kronbeam.app.studies.published import published

PAPER_TRIALS, PAPER_BITS = 100_000, 2000


def deviations(figure, curves):
    """From the paper's points, in standard errors: ours, its plain sampling, its counted bits."""
    scores = []
    for curve in curves:
        paper_variance = (curve.spread**2 + curve.mean / PAPER_BITS) / PAPER_TRIALS
        error = np.sqrt(curve.stderr**2 + paper_variance)
        scores += list((curve.mean - published(figure)[curve.series][1]) / error)
    return np.abs(scores)
