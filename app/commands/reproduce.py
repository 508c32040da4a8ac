"""`kronbeam reproduce`."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from kronbeam.app.exports import Export, export_sheet
from kronbeam.app.exports.sheet import Sheet, scene_sheet
from kronbeam.app.files import save
from kronbeam.app.files.saving import csv_bytes
from kronbeam.app.jobs.pool import Pool, core_count
from kronbeam.app.presets import PAPER_SCENE_NOTE, PRESETS
from kronbeam.app.studies.exports import study_csv, study_sheet
from kronbeam.app.studies.published import published
from kronbeam.app.views import Request
from kronbeam.core import InputError
from kronbeam.core.limits import Number
from kronbeam.core.studies import KINDS, Run, Study, used_settings

PANELS = {
    6: "patterns/mmse",
    7: "patterns/tmmse",
    8: "patterns/kmmse",
    9: "cuts/horizontal",
    10: "cuts/vertical",
}
STUDIES = {kind.figure: kind for kind in KINDS.values() if kind.figure}

Row = tuple[int, str, int, float, float]


def run(
    out: Path,
    figure: list[int] | None,
    trials: int,
    design_noise: str,
    seed: int,
    workers: int | None,
) -> None:
    study = Study(trials=trials, design_noise=design_noise, seed=seed)
    workers = Number(1, 256, whole=True).check(
        "--workers", core_count() if workers is None else workers
    )
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {out} cannot be a folder: {error.strerror}") from None
    rows: list[Row] = []
    with closing(Pool(workers, spare=0)) as pool:
        for number in sorted(set(figure or [*STUDIES, *PANELS])):
            if number in PANELS:
                sheet = _pattern_sheet(number)
            else:
                finished = _run_study(pool, number, study)
                sheet = study_sheet(finished)
                rows += _rows(number, finished)
                save(out / f"figure{number}.csv", study_csv(finished))
            for suffix in ("png", "pdf"):
                export = Export(suffix, size="column" if number in PANELS else "page", dpi=200)
                save(out / f"figure{number}.{suffix}", export_sheet(sheet, export))
    save(out / "results.csv", csv_bytes(("figure", "series", "x", "value", "stderr"), rows))
    print(f"The figures and results.csv are in {out}")


def _run_study(pool: Pool, number: int, study: Study) -> Run:
    kind = STUDIES[number]
    # Fig. 2 averages only iteration counts, which settle within its own smaller default.
    trials = min(study.trials, kind.defaults.get("trials", study.trials))
    settings = {"trials": trials, "design_noise": study.design_noise, "seed": study.seed}
    running = Run(kind.key, **used_settings(kind.key, settings))
    tasks = running.tasks()
    for piece in tqdm(pool.results(tasks), f"Fig. {number}", len(tasks), unit="part"):
        running.absorb(piece)
    return running


def _rows(number: int, finished: Run) -> Iterator[Row]:
    """The points that the paper plots. figureN.csv has these and the rest."""
    for curve in finished.curves():
        if curve.measure != "seconds":
            for at in np.flatnonzero(np.isin(curve.x, published(number)[curve.series][0])):
                mean, stderr = float(curve.mean[at]), float(curve.stderr[at])
                yield number, curve.series, int(curve.x[at]), mean, stderr


def _pattern_sheet(number: int) -> Sheet:
    scenario = PRESETS["paper-4x4"]
    if PANELS[number].startswith("cuts"):
        scenario = replace(scenario, methods=("kmmse",))
    sheet = scene_sheet(Request.build(scenario), PANELS[number])
    return replace(sheet, caption=f"{sheet.caption}. {PAPER_SCENE_NOTE}")
