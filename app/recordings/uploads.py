"""A visitor's uploaded files, sorted out and analysed. These are tasks for the worker pool.

They work on bytes alone: nothing is read from disk, whatever the files or their names say.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from kronbeam.app.files.arrays import Variables
from kronbeam.app.files.tables.variables import is_table
from kronbeam.app.plots import Plot
from kronbeam.app.recordings import raw, sigmf
from kronbeam.app.recordings.analysis import Analysis
from kronbeam.app.recordings.files import as_channels, read_file, to_recording
from kronbeam.app.recordings.settings import Reading, Training
from kronbeam.app.recordings.variables import holds_only_symbols, series_of
from kronbeam.app.recordings.views import VIEWS
from kronbeam.core import InputError
from kronbeam.core.recordings.held_out import Trial, snapshot_limit

MOST_VALUES = 2**22

Plots = dict[str, list[Plot]]


@dataclass
class Outcome:
    """What became of the files. `obstacle` says why there is no `analysis`.

    `kept` are the names of the files still wanted, `displaced` of those that later ones replace,
    and `tables` of those that hold an array's responses and no recording. `refusals` are sentences
    on those that could not be read.
    """

    reading: Reading
    training: Training
    kept: list[str] = field(default_factory=list)
    displaced: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    obstacle: InputError | None = None
    analysis: Analysis | None = None
    plots: Plots = field(default_factory=dict)


@dataclass(frozen=True)
class _Read:
    names: list[str]
    variables: Variables


def take_in(
    files: Mapping[str, bytes], fresh: set[str], reading: Reading, training: Training
) -> Outcome:
    """Analyse the last recording among `files`, with the last file of symbols.

    The file that `reading` names as the calibration is neither.
    Settings that were meant for other files than the `fresh` ones are forgotten.
    """
    outcome = Outcome(reading, training)
    found = _sort(files, outcome)
    capture, symbols, calibration = map(found.get, ("capture", "symbols", "calibration"))
    if not calibration and not outcome.obstacle:
        outcome.reading = reading = replace(reading, calibration="")
    if capture and symbols and "s" in capture.variables:
        has_own = fresh >= set(capture.names) and fresh.isdisjoint(symbols.names)
        symbols = None if has_own else symbols
    used = [name for each in (capture, symbols, calibration) if each for name in each.names]
    outcome.kept = [name for name in files if name in used or name in outcome.kept]
    outcome.displaced = [name for name in outcome.displaced if name not in outcome.kept]
    if outcome.obstacle or not capture:
        outcome.obstacle = outcome.obstacle or InputError(
            f"{'These are symbols' if symbols else 'This is a calibration'}: open the snapshots too"
        )
        return outcome
    if fresh & set(capture.names):  # the spacing, order and calibration belong to the receiver
        reading = replace(reading, array="", axes="", x="", s="", lag=None)
        training = Training()
    elif symbols and fresh & set(symbols.names):
        reading = replace(reading, s="", lag=None)
    outcome.reading, outcome.training = reading, training
    try:
        pilot = symbols.variables if symbols else None
        gains = calibration.variables if calibration else None
        recording = to_recording(capture.variables, pilot, reading, calibration=gains)
        most = int(snapshot_limit(recording).high)
        training = replace(training, snapshots=training.snapshots and min(training.snapshots, most))
        if recording.is_covariance:
            training = replace(training, snapshots=None)
        analysis = Analysis(tuple(outcome.kept), reading, training, recording, {})
        if recording.s is None:
            first = (recording.arrivals or analysis.scenario.sources)[0]
            training = replace(training, look=training.look or (first.p, first.q), methods=())
        elif fresh:
            training = replace(training, look=())
        trials, outcome.plots = retrain(analysis, training)
        outcome.training = training
        outcome.analysis = replace(analysis, training=training, trials=trials)
    except InputError as error:
        outcome.obstacle = error
    return outcome


def retrain(analysis: Analysis, training: Training) -> tuple[dict[str, Trial], Plots]:
    """The trials and plots of the same recording, with other settings."""
    analysis = Analysis.of(analysis.files, analysis.reading, training, analysis.recording)
    return analysis.trials, {key: view(analysis) for key, view in VIEWS.items()}


def _sort(files: Mapping[str, bytes], outcome: Outcome) -> dict[str, _Read]:
    """The last "capture", "symbols" and "calibration". `outcome` hears of all the other files."""
    found: dict[str, _Read] = {}
    claimed: set[str] = set()
    for name in sorted(files, key=lambda name: not name.endswith(sigmf.COLLECTION)):
        if name in claimed:
            continue
        parts = {name: None}

        def beside(part: str, parts: dict[str, None] = parts) -> bytes | None:
            parts.update({part: None} if part in files else {})
            return files.get(part)

        try:
            channels = _channels(name, files, outcome.reading.calibration)
            most = MOST_VALUES // len(channels)
            variables = as_channels({each: read_file(each, beside, most) for each in channels})
        except sigmf.PartNeededError as error:
            outcome.obstacle = error
            outcome.kept += parts
        except InputError as error:
            outcome.refusals.append(str(error))
        else:
            if is_table(variables):
                outcome.tables.append(name)
            else:
                read = _Read(list(parts), variables)
                kind = "symbols" if holds_only_symbols(variables, name) else "capture"
                kind = "calibration" if outcome.reading.calibration in parts else kind
                outcome.displaced += parts
                rivals = filter(None, (read, found.get(kind)))
                found[kind] = max(rivals, key=lambda each: max(map(list(files).index, each.names)))
        claimed.update(parts)
    return found


def _channels(name: str, files: Mapping[str, bytes], calibration: str) -> list[str]:
    """Raw files that differ only in a number are the channels of one capture."""
    if not raw.is_raw(name) or name == calibration:
        return [name]
    raws = (each for each in files if raw.is_raw(each) and each != calibration)
    series = {each: series_of(each.rpartition(".")[0]) for each in raws}
    own, number = series[name]
    return sorted(
        each for each, (common, n) in series.items() if common == own and (n < 0) == (number < 0)
    )
