"""Which of a file's variables hold the snapshots, the symbols or a calibration."""

import re
from collections.abc import Sequence

import numpy as np

from kronbeam.app.files.arrays import IQ_NAMES, Variables
from kronbeam.core import InputError
from kronbeam.core.limits import quoted
from kronbeam.core.recordings.cleaning import FEWEST_SAMPLES
from kronbeam.core.recordings.layout import AmbiguousError, joined

MOST_OPTIONS = 8
_NUMBERED = re.compile(r"(.*\D|)(\d{1,9})(\D*)", re.ASCII | re.DOTALL)
_SYMBOLS = re.compile(
    r"(?<![a-z])(s|tx|sym\w*|pilots?|preambles?|train\w*)(?![a-z])", re.IGNORECASE
)

Frames = list[np.ndarray]


def series_of(name: str) -> tuple[str, int]:
    """A numbered name without its last number, and that number; or the name and −1.

    >>> series_of("rx_12")
    ('rx', 12)
    """
    if not (found := _NUMBERED.fullmatch(name)):
        return name, -1
    return found[1].rstrip("_.- ") + found[3] or "frames", int(found[2])


def _names_symbols(name: str) -> bool:
    """Whether it is a name that people give to what was sent."""
    return bool(_SYMBOLS.search(name))


def holds_only_symbols(variables: Variables, file_name: str = "") -> bool:
    """Whether it has no snapshots. A raw stream or numbered vectors are told by their names."""
    if not all(map(_is_vector, variables.values())):
        return False
    may_be_channels = variables.is_interleaved or _candidates(_groups(variables))
    return _names_symbols(file_name) or not may_be_channels


def side_by_side(channels: Sequence[np.ndarray], notes: list[str]) -> np.ndarray:
    """Vectors or (K, n) blocks as one (K, N), as long as the shortest."""
    shortest, longest = min(map(len, channels)), max(map(len, channels))
    if shortest < longest:
        notes.append(
            f"The channels hold {shortest:,} to {longest:,} samples. Took the first {shortest:,} "
            "of each, as having started together."
        )
    if len(channels) == 1 and channels[0].ndim == 2:
        return channels[0]
    return np.column_stack([channel[:shortest] for channel in channels])


def _is_vector(values: np.ndarray) -> bool:
    """Real I and Q in two rows or columns do not count: they may be two elements."""
    return values.size == max(values.shape, default=1)


def _paired(variables: Variables) -> dict[str, np.ndarray]:
    """The variables, with real ones such as rx_i and rx_q joined as rx; I and Q become x."""
    found = dict(variables)
    real = {name.lower(): name for name, values in found.items() if values.dtype.kind != "c"}
    for low, name in real.items():
        for i, q in IQ_NAMES:
            for at in (match.start() for match in re.finditer(i, low)):
                before, after = name[:at], name[at + len(i) :]
                other = real.get((before + q + after).lower(), "")
                both = (before.rstrip("_.") + after).strip("_.") or "x"
                is_free = name in found and other in found and both not in found
                if is_free and found[name].shape == found[other].shape:
                    found[both] = joined(np.stack([found.pop(name), found.pop(other)]), 0)
    return found


def _groups(variables: Variables) -> dict[str, Frames]:
    """Each variable alone, but numbered ones together, in order, under their common name."""
    arrays = _paired(variables)
    members: dict[str, list[str]] = {}
    for name in sorted(arrays, key=lambda name: series_of(name)[1]):
        members.setdefault(series_of(name)[0], []).append(name)
    return {
        common: [arrays[name] for name in ([common] if common in arrays else names)]
        for common, names in members.items()
    }


def _candidates(groups: dict[str, Frames]) -> dict[str, Frames]:
    """Those with two dimensions, or else numbered vectors, one for each channel."""
    return {key: each for key, each in groups.items() if not all(map(_is_vector, each))} or {
        key: each
        for key, each in groups.items()
        if len(each) > 1 and each[0].size >= FEWEST_SAMPLES and not _names_symbols(key)
    }


def _named(variables: Variables, groups: dict[str, Frames], name: str) -> Frames:
    if name in variables:
        return [variables[name]]
    return groups.get(name) or [variables.need(each.strip()) for each in name.split(",")]


def _only(setting: str, what: str, options: dict[str, Frames]) -> str:
    if len(options) > 1:
        shapes = {name: _shape(frames) for name, frames in list(options.items())[:MOST_OPTIONS]}
        raise AmbiguousError(f"Which variable holds the {what}?", setting, shapes)
    return next(iter(options))


def _shape(frames: Frames) -> str:
    parts = "channels" if all(map(_is_vector, frames)) else "frames"
    return f"{len(frames)} {parts} of " * (len(frames) > 1) + f"shape {frames[0].shape}"


def find_snapshots(variables: Variables, given: str, notes: list[str]) -> Frames:
    """The frames of the variable `given`, or of x, or of the only one that could hold them."""
    groups, name = _groups(variables), given or "x"
    if not given and name not in groups and name not in variables.unread:
        if not (options := _candidates(groups)):
            unread = "".join(
                f"; {quoted(n)}: {why}" for n, why in list(variables.unread.items())[:1]
            )
            raise InputError(
                f"no variable has several elements' samples: {variables.listed()}{unread}. If each "
                "channel has its own, list them, as in x=left,right"
            )
        name = _only("x", "snapshots", options)
    frames = _named(variables, groups, name)
    is_stored = any(frames[0] is values for values in variables.values())
    if name != "x" or not is_stored:
        source = quoted(name) if is_stored else "the variables for I and Q"
        notes.append(f"Took the snapshots from {source}, {_shape(frames)}.")
    if len(frames) > 1 and all(map(_is_vector, frames)):
        return [side_by_side([frame.ravel() for frame in frames], notes)]
    return frames


def find_symbols(
    capture: Variables, own_file: Variables | None, name: str, notes: list[str]
) -> np.ndarray | None:
    """The variable `name` or s, or in a file of their own the only one that could hold them."""
    variables = own_file or capture
    groups = _groups(variables)
    if not name and "s" not in groups and "s" not in variables.unread:
        vectors = {k: each for k, each in groups.items() if all(map(_is_vector, each))}
        vectors = {k: each for k, each in vectors.items() if each[0].size >= FEWEST_SAMPLES // 2}
        if own_file is None:
            others = sorted(vectors.keys() - _candidates(groups).keys())
            offers = " or ".join(f"s={key}" for key in others[:MOST_OPTIONS])
            hint = f" If the file has them, give {offers}." if offers else ""
            notes.append(f"There are no training symbols: no variable is named s.{hint}")
            return None
        vectors = vectors or {
            k: each for k, each in groups.items() if 2 in each[0].shape
        }  # I and Q
        if not vectors:
            raise InputError(f"the symbols' file has no row or column: {variables.listed()}")
        name = _only("s", "symbols", vectors)
        if len(groups) > 1:
            notes.append(f"Took the symbols from {quoted(name)}.")
    parts = _named(variables, groups, name or "s")
    return parts[0] if len(parts) == 1 else np.concatenate([part.ravel() for part in parts])


def find_gains(variables: Variables, size: int) -> np.ndarray | None:
    """The only variable with one value for each of `size` elements; None if there is a capture."""
    groups = _groups(variables)
    if any(
        each[0].size >= FEWEST_SAMPLES * size for each in groups.values() if not _is_vector(each[0])
    ):
        return None
    arrays = {key: each[0] for key, each in groups.items() if len(each) == 1}
    fitting = {key: values for key, values in arrays.items() if values.size == size}
    fitting = {key: each for key, each in fitting.items() if each.dtype.kind == "c"} or fitting
    if len(fitting) > 1:
        raise InputError(f"several variables could be the gains: {variables.listed()}")
    return next(iter(fitting.values()), None)
