"""From files to a Recording: which file is which, and which variable."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from kronbeam.app.files.arrays import MOST_VALUES, Variables, array_format, read_arrays
from kronbeam.app.recordings import sigmf
from kronbeam.app.recordings.settings import Reading
from kronbeam.app.recordings.sigmf import Beside, Source
from kronbeam.core import InputError
from kronbeam.core.array.antenna import SIDE
from kronbeam.core.limits import quoted
from kronbeam.core.recordings.cleaning import FEWEST_SAMPLES
from kronbeam.core.recordings.layout import AmbiguousError
from kronbeam.core.recordings.recording import Recording, prepare

MOST_OPTIONS = 8
SIMULATED = "simulated"  # a variable of this name marks a file as not measured
_NUMBERED = re.compile(r"(.*\D|)(\d{1,9})(\D*)", re.ASCII | re.DOTALL)

Frames = list[np.ndarray]


def is_recording_file(name: str, head: bytes) -> bool:
    """Whether a file of this name and these first bytes is one that `read_file` would take."""
    return name.endswith(sigmf.SUFFIXES) or array_format(head) is not None


def read_file(name: str, beside: Beside, most_values: int = MOST_VALUES) -> Variables:
    """The variables of the file `name`. `beside` finds it, and any others that SigMF needs."""
    try:
        if name.endswith(sigmf.SUFFIXES):
            return sigmf.read_sigmf(name, beside, Variables(most_values))
        return read_arrays(beside(name) or b"", most_values=most_values)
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


def to_recording(
    capture: Variables,
    symbols: Variables | None,
    reading: Reading,
    progress: Callable[[str], None] = lambda stage: None,
) -> Recording:
    """Choose the variables and `prepare` them. The notes name any that are not x and s."""
    notes = ["This recording is simulated, not measured."] if SIMULATED in capture else []
    x = _snapshots(capture, reading, notes)
    s = _symbols(capture, symbols, reading.s, notes)
    n_h, n_v = reading.sides if reading.array else _sides_of(x[0].shape)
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
        progress=progress,
    )
    return replace(recording, notes=(*notes, *recording.notes))


def holds_only_symbols(variables: Variables) -> bool:
    """Whether every variable is a single row or column."""
    return all(map(_is_vector, variables.values()))


def _is_vector(values: np.ndarray) -> bool:
    return values.size == max(values.shape, default=1)


def _groups(variables: Variables) -> dict[str, Frames]:
    """Each variable alone, but numbered ones together, in order, under their common name."""
    numbered: dict[str, list[tuple[int, str]]] = {}
    for name in variables:
        if found := _NUMBERED.fullmatch(name):
            common = found[1].rstrip("_.- ") + found[3]
            numbered.setdefault(common or "frames", []).append((int(found[2]), name))
        else:
            numbered[name] = numbered.get(name, [])
    return {
        common: [variables[name] for _, name in sorted(members)]
        if common not in variables
        else [variables[common]]
        for common, members in numbered.items()
    }


def _named(variables: Variables, name: str) -> Frames:
    is_group = name not in variables and name in (groups := _groups(variables))
    return groups[name] if is_group else [variables.need(name)]


def _only(setting: str, what: str, options: dict[str, Frames]) -> str:
    if len(options) > 1:
        shapes = {name: _shape(frames) for name, frames in list(options.items())[:MOST_OPTIONS]}
        raise AmbiguousError(f"Which variable holds the {what}?", setting, shapes)
    return next(iter(options))


def _shape(frames: Frames) -> str:
    return f"{len(frames)} frames of " * (len(frames) > 1) + f"shape {frames[0].shape}"


def _snapshots(variables: Variables, reading: Reading, notes: list[str]) -> Frames:
    groups, name = _groups(variables), reading.x or "x"
    if not reading.x and name not in groups and name not in variables.unread:
        options = {key: each for key, each in groups.items() if not all(map(_is_vector, each))}
        if not options:
            raise InputError(f"no variable has several elements' samples: {variables.listed()}")
        name = _only("x", "snapshots", options)
    frames = _named(variables, name)
    if name != "x":
        notes.append(f"Took the snapshots from {quoted(name)}, {_shape(frames)}.")
    if len(frames) > 1 and all(map(_is_vector, frames)):
        raise InputError(f"the variables {quoted(name)} are vectors: stack them into one (N, K)")
    return frames


def _symbols(
    capture: Variables, own_file: Variables | None, name: str, notes: list[str]
) -> np.ndarray | None:
    variables = own_file or capture
    groups = _groups(variables)
    if not name and "s" not in groups and "s" not in variables.unread:
        vectors = {k: each for k, each in groups.items() if all(map(_is_vector, each))}
        vectors = {k: each for k, each in vectors.items() if each[0].size >= FEWEST_SAMPLES // 2}
        if own_file is None:
            offers = " or ".join(f"s={key}" for key in list(vectors)[:MOST_OPTIONS])
            hint = f" If the file has them, give {offers}." if offers else ""
            notes.append(f"There are no training symbols: no variable is named s.{hint}")
            return None
        if not vectors:
            raise InputError(f"the symbols' file has no row or column: {variables.listed()}")
        name = _only("s", "symbols", vectors)
        if len(groups) > 1:
            notes.append(f"Took the symbols from {quoted(name)}.")
    parts = _named(variables, name or "s")
    return parts[0] if len(parts) == 1 else np.concatenate([part.ravel() for part in parts])


def _sides_of(shape: tuple[int, ...]) -> tuple[int, int]:
    """(N_h, N_v) of a grid (N_v, N_h, K). Any other shape is a question."""
    if len(shape) == 3 and max(shape[:2]) <= SIDE.high < shape[2]:
        return shape[1], shape[0]
    short = sorted(shape)[:-1]
    sizes = dict.fromkeys([*(math.prod(short[i : i + 2]) for i in range(len(short))), *short])
    grids = [
        (size // rows, rows)
        for size in sizes
        for rows in sorted(range(1, int(SIDE.high) + 1), key=lambda n: abs(n * n - size))
        if size and not size % rows and size // rows <= SIDE.high
    ]
    if not grids:
        raise InputError(f"x has shape {shape}, which fits no array of up to 64×64 elements")
    options = {f"{h}x{v}": f"{h} across, {v} high" for h, v in grids[: 2 * MOST_OPTIONS]}
    raise AmbiguousError(f"x has shape {shape}: what is the array?", "array", options)
