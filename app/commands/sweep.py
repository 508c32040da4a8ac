"""`kronbeam sweep`."""

import math
import sys
from json import dumps
from pathlib import Path
from typing import Any

from tqdm import tqdm

from kronbeam.app.commands.scene_file import load_aloud
from kronbeam.app.exports import Export, export_scene
from kronbeam.app.exports.settings import FIGURE_FORMATS
from kronbeam.app.files import save
from kronbeam.app.views.sweep import SWEEP, gap_sentences
from kronbeam.app.views.sweep_work import USUAL_SWEEP, Numbers, Sweep, work_on
from kronbeam.app.wording import SCORE_NAMES, settings_line
from kronbeam.core import METHODS, Display, InputError, Scenario, edit
from kronbeam.core.limits import Choice, limits_of
from kronbeam.core.numeric import Real

_FLAGS = {name.partition("_")[2] or "vary": name for name in USUAL_SWEEP}  # to `Display`'s fields


def run(file: str, out: Path | None = None, json: bool = False, **options: Any) -> None:
    asked = {
        name: limits_of(Display)[name].check(f"--{flag}", options.pop(flag))
        for flag, name in _FLAGS.items()
        if flag in options
    }
    if "sweep" in asked:  # the file's range belongs to the file's field
        asked = USUAL_SWEEP | asked
    suffix = out.suffix[1:].lower() if out else "csv"
    Choice((*FIGURE_FORMATS, "csv")).check("the suffix of --out", suffix)
    export = Export(suffix, SWEEP.key, table="sweep", **options)
    scenario = edit(load_aloud(file), {f"display.{name}": value for name, value in asked.items()})
    work = work_on(sweep := Sweep.of(scenario))
    for task in tqdm(work.tasks(), "Sweep", unit="part", delay=1, leave=False, disable=None):
        work.keep(task())
    numbers = work.numbers()
    gaps = gap_sentences(sweep, numbers)
    if not numbers.best:
        raise InputError(*gaps)
    for sentence in gaps:
        print("kronbeam: note:", sentence, file=sys.stderr)
    if out:
        save(out, export_scene(scenario, export))
    if json:
        print(dumps(_document(sweep, numbers)))
    elif not out:
        _print_table(scenario, sweep, numbers)


def _document(sweep: Sweep, numbers: Numbers) -> dict[str, object]:
    document: dict[str, object] = {
        "values": [int(value) if value.is_integer() else value for value in sweep.values],
        "methods": {key: _listed(mean) for key, mean in numbers.means.items()},
    }
    if numbers.bands:
        document["bands"] = {key: list(map(_listed, band)) for key, band in numbers.bands.items()}
    if numbers.gaps:
        document["gaps"] = [numbers.gaps.get(value) for value in sweep.values]
    return document


def _listed(curve: Real) -> list[float | None]:
    return [None if math.isnan(score) else score for score in curve.tolist()]


def _print_table(scenario: Scenario, sweep: Sweep, numbers: Numbers) -> None:
    in_db, width = sweep.measure == "sinr_db", max(len(sweep.path), 12)
    print(settings_line(scenario), end="\n\n")
    mean = f", mean of {sweep.seeds} seeds" * (sweep.seeds > 1)
    print(SCORE_NAMES[sweep.measure] + " (dB)" * in_db + mean)
    labels = [f"{METHODS[key].label:>10}" for key in numbers.means]
    print(sweep.path.rjust(width), *labels, sep="  ")
    for value, *scores in zip(sweep.values, *map(_listed, numbers.means.values()), strict=True):
        cells = (
            "-" if score is None else format(score, ".2f" if in_db else ".2e") for score in scores
        )
        aligned = (cell.rjust(len(label)) for cell, label in zip(cells, labels, strict=True))
        print(f"{value:>{width}.6g}", *aligned, sep="  ")
