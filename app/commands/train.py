"""`kronbeam train`."""

import re
from dataclasses import fields
from json import dumps
from pathlib import Path
from typing import Any

from tqdm import tqdm

from kronbeam.app.recordings.analysis import Analysis
from kronbeam.app.recordings.files import as_channels, read_path, to_recording
from kronbeam.app.recordings.settings import split_settings
from kronbeam.core import METHODS, InputError

QUIET_SECONDS = 2
_SETTING = re.compile(r"\b(array|order|axes|x|s|lag|look)=")


def run(
    files: list[Path],
    json: bool = False,
    symbols: Path | None = None,
    calibration: Path | None = None,
    out: list[Path] | None = None,
    **options: Any,
) -> None:
    if "spacing" in options:
        options["d_h"], options["d_v"] = options.pop("spacing")
    inputs = [path for path in (*files, symbols, calibration) if path]
    options["calibration"] = calibration.name if calibration else ""
    exports = _exports(out or [], options, inputs)
    reading, training = split_settings(options)
    names = tuple(path.name for path in inputs)
    with tqdm(
        bar_format="[{elapsed}] {desc}", delay=QUIET_SECONDS, leave=False, miniters=0, mininterval=0
    ) as bar:

        def progress(stage: str) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update()

        try:
            pilot, gains = (read_path(path) if path else None for path in (symbols, calibration))
            capture = as_channels({str(file): read_path(file) for file in files})
            recording = to_recording(capture, pilot, reading, progress, gains)
            del capture  # training needs the memory
            analysis = Analysis.of(names, reading, training, recording, progress)
        except InputError as error:
            raise InputError(_as_flags(str(error))) from None
        for path, write in exports.items():
            progress(f"Writing {path.name}")
            write(analysis)
    (_print_json if json else _print_text)(analysis)


def _exports(paths: list[Path], options: dict[str, Any], inputs: list[Path]) -> dict:
    """A function that writes each path. It takes the exports' settings out of `options`."""
    if not paths and not options.keys() & {"panel", "size", "dpi", "theme", "table"}:
        return {}
    from kronbeam.app.exports import Export  # Matplotlib is slow to import
    from kronbeam.app.files import save
    from kronbeam.app.recordings.exports import FORMATS, export_recording

    settings = {f.name: options.pop(f.name) for f in fields(Export) if f.name in options}
    if not paths:
        raise InputError(f"--{next(iter(settings))} needs --out")
    writers = {}
    for path in paths:
        if any(own.exists() and path.exists() and path.samefile(own) for own in inputs):
            raise InputError(f"--out must not replace the recording's own file, {path}")
        export = Export(FORMATS.check("the suffix of --out", path.suffix[1:].lower()), **settings)
        writers[path] = lambda analysis, p=path, e=export: save(p, export_recording(analysis, e))
    return writers


def _as_flags(sentence: str) -> str:
    return _SETTING.sub(r"--\1 ", sentence)


def _notes(analysis: Analysis) -> list[str]:
    warnings = (f"Warning: {warning}" for warning in analysis.recording.warnings)
    notes = (*analysis.recording.notes, *analysis.findings, *warnings, *analysis.method_notes)
    return list(map(_as_flags, notes))


def _print_json(analysis: Analysis) -> None:
    methods = {
        key: {
            "weights": [[weight.real, weight.imag] for weight in trial.weights.tolist()],
            "sinr_db": trial.sinr_db,
        }
        for key, trial in analysis.trials.items()
    }
    peaks = [arrival._asdict() for arrival in analysis.recording.arrivals]
    print(dumps({"methods": methods, "notes": _notes(analysis), "peaks": peaks}))


def _print_text(analysis: Analysis) -> None:
    print(*_notes(analysis), sep="\n")
    if analysis.recording.s is not None:
        print(f"\n{'Method':<16}{'Held-out SINR (dB)':>19}")
        for key, trial in analysis.trials.items():
            print(f"{METHODS[key].label:<16}{trial.sinr_db:>19.2f}")
    elif analysis.trials:
        print("Without symbols there is no SINR. --json or --out gives the weights.")
