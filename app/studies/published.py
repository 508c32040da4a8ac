"""The values plotted in the paper (doi:10.1049/iet-spr.2018.5115), and when they apply."""

import csv
from functools import cache

import numpy as np

from kronbeam.assets import ASSETS
from kronbeam.core.numeric import Real
from kronbeam.core.studies import Run, Study

Points = dict[str, tuple[Real, Real]]  # x and value, by series


@cache
def published(figure: int | None) -> Points:
    rows: dict[str, list[tuple[float, float]]] = {}
    with (ASSETS / "published.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if int(row["figure"]) == figure:
                rows.setdefault(row["series"], []).append((float(row["x"]), float(row["value"])))
    return {name: (np.array(pairs)[:, 0], np.array(pairs)[:, 1]) for name, pairs in rows.items()}


def published_for(run: Run) -> Points:
    """Empty unless the run has the paper's scene. Which curves and SNRs it shows is free."""
    paper = Study()
    fixed = {"n_h", "n_v", "sources", "power_db", "rho"} & set(run.kind.reads)
    same = all(getattr(run.study, name) == getattr(paper, name) for name in fixed)
    return published(run.kind.figure) if same else {}
