"""From files to a Recording: which file is which."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from kronbeam.app.files.arrays import (
    HEAD_BYTES,
    MOST_VALUES,
    Variables,
    array_format,
    opened,
    read_arrays,
)
from kronbeam.app.files.errors import located
from kronbeam.app.recordings import raw, sigmf
from kronbeam.app.recordings.settings import Reading
from kronbeam.app.recordings.sigmf import Beside, Source
from kronbeam.app.recordings.variables import (
    MOST_OPTIONS,
    Frames,
    find_gains,
    find_snapshots,
    find_symbols,
)
from kronbeam.core import InputError
from kronbeam.core.array.antenna import SIDE
from kronbeam.core.recordings.layout import AmbiguousError
from kronbeam.core.recordings.recording import Recording, prepare

SIMULATED = "simulated"  # a variable of this name marks a file as not measured
SUFFIXES = (*sigmf.SUFFIXES, *raw.SUFFIXES)  # of the files that their content does not give away
_OTHER_FORMATS = f"HDF5, SigMF or raw I/Q ({', '.join(raw.SUFFIXES)})"
_AUDIO = re.compile(rb"(RIFF|RF64)....WAVE|FORM....AIF|fLaC|OggS|ID3[\2-\4]", re.DOTALL)


def is_recording_file(name: str, head: bytes) -> bool:
    """Whether `read_file` would take a file of this name and these first bytes, or say why not."""
    is_named = name.endswith(sigmf.SUFFIXES) or raw.is_raw(name)
    return is_named or bool(array_format(head) or _AUDIO.match(head))


def read_file(name: str, beside: Beside, most_values: int = MOST_VALUES) -> Variables:
    """The variables of the file `name`. `beside` finds it, and any others that SigMF needs."""
    try:
        if name.endswith(sigmf.SUFFIXES):
            return sigmf.read_sigmf(name, beside, Variables(most_values))
        source = beside(name) or b""
        if raw.is_raw(name):
            return raw.read_raw(name, source, Variables(most_values))
        with opened(source) as file:
            head = file.read(HEAD_BYTES)
        if _AUDIO.match(head):
            raise InputError(
                "this is audio, and Kronbeam needs narrowband complex samples: one weight for each "
                "element cannot steer a wide band. Mix one band down to I and Q, and save it as "
                f"NPY, NPZ, MATLAB, {_OTHER_FORMATS}"
            )
        if head and not array_format(head):
            raise InputError(
                f"the file is not an NPY, NPZ or MATLAB (v5 to v7.3) file, nor {_OTHER_FORMATS}"
            )
        return read_arrays(source, most_values=most_values)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None  # a PartNeededError stays one


def read_path(path: Path) -> Variables:
    """The variables of a file on this computer. A SigMF pair may be named without its suffix."""
    if path.name and not path.exists() and Path(f"{path}{sigmf.META}").exists():
        path = Path(f"{path}{sigmf.META}")

    def beside(name: str) -> Source | None:
        other = path.parent / name
        return path if name == path.name else other if other.is_file() else None

    return read_file(path.name, beside)


def as_channels(files: Mapping[str, Variables]) -> Variables:
    """One capture from files that each hold one channel.

    They keep their order, unless it is alphabetical, as a shell's is: then rx2 comes before rx10.
    """
    names = list(files)
    if len(names) == 1:
        return files[names[0]]
    if names == sorted(names):
        names.sort(
            key=lambda name: [
                int(part) if n % 2 else part for n, part in enumerate(re.split(r"([0-9]+)", name))
            ]
        )
    capture = Variables()
    for number, name in enumerate(names):
        values, *others = files[name].values()
        if others or values.squeeze().ndim > 1:
            raise InputError(f"{name}: of several files, each must hold one channel and no more")
        capture[f"x.{number}"] = values
    listed = ", ".join(names if len(names) < 5 else [*names[:3], "…", names[-1]])
    capture.notes.append(f"Took one channel from each of {len(names)} files: {listed}.")
    return capture


def to_recording(
    capture: Variables,
    symbols: Variables | None,
    reading: Reading,
    progress: Callable[[str], None] = lambda stage: None,
    calibration: Variables | None = None,
) -> Recording:
    """Choose the variables and `prepare` them. The notes name any that are not x and s."""
    notes = ["This recording is simulated, not measured."] if SIMULATED in capture else []
    notes += capture.notes
    x = _frames(capture, reading.x, reading, notes)
    s = find_symbols(capture, symbols, reading.s, notes)
    n_h, n_v = reading.sides if reading.array else _sides_of(x[0])
    gains: np.ndarray | Frames | None = None
    if calibration is not None:
        with located(reading.calibration or "the calibration"):
            gains = find_gains(calibration, n_h * n_v)
            if gains is None:
                name = reading.x if reading.x in calibration else ""
                is_lone = len(calibration) == 1 and not calibration.is_interleaved
                gains = (
                    list(calibration.values())
                    if is_lone
                    else _frames(calibration, name, reading, [])
                )
    recording = prepare(
        x if x[0].ndim > 1 else x[0],
        s,
        n_h=n_h,
        n_v=n_v,
        d_h=reading.d_h,
        d_v=reading.d_v,
        order=reading.order,
        axes=reading.axes or None,
        lag=reading.lag,
        calibration=gains,
        progress=progress,
    )
    warnings = (*capture.warnings, *recording.warnings)
    return replace(recording, notes=(*notes, *recording.notes), warnings=warnings)


def _frames(variables: Variables, name: str, reading: Reading, notes: list[str]) -> Frames:
    if not variables.is_interleaved:
        return find_snapshots(variables, name, notes)
    stream = variables.need(name or "x")
    if not reading.array:
        sizes = [size for size in (2, 3, 4, 5, 6, 8, 16, 32, 64) if not len(stream) % size]
        options = {key: words for size in sizes for key, words in _grids([size], 2).items()}
        question = "A raw file does not say how many channels it has: what is the array?"
        raise AmbiguousError(question, "array", options)
    size = math.prod(reading.sides)
    if len(stream) % size:
        raise InputError(
            f"the raw file's {len(stream):,} samples are not {size} channels of equal length: it "
            "is cut off, or of another array or type"
        )
    return [stream.reshape(-1, size)]


def _grids(sizes: Iterable[int], most: int) -> dict[str, str]:
    """Arrays of these sizes, the squarest first, as answers to a question."""
    grids = [
        (size // rows, rows)
        for size in sizes
        for rows in sorted(range(1, int(SIDE.high) + 1), key=lambda n: abs(n * n - size))
        if size and not size % rows and size // rows <= SIDE.high
    ]
    return {f"{h}x{v}": f"{h} across, {v} high" for h, v in grids[:most]}


def _sides_of(x: np.ndarray) -> tuple[int, int]:
    """(N_h, N_v) of a grid (N_v, N_h, K). Any other shape is a question."""
    has_iq = x.ndim > 2 and x.shape[-1] == 2 and x.dtype.kind != "c"
    shape = x.shape[:-1] if has_iq else x.shape
    if len(shape) == 3 and max(shape[:2]) <= SIDE.high < shape[2]:
        return shape[1], shape[0]
    short = sorted(shape)[:-1]
    sizes = dict.fromkeys([*(math.prod(short[i : i + 2]) for i in range(len(short))), *short])
    if not (options := _grids(sizes, 2 * MOST_OPTIONS)):
        raise InputError(f"x has shape {shape}, which fits no array of up to 64×64 elements")
    raise AmbiguousError(f"x has shape {shape}: what is the array?", "array", options)
