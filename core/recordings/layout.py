"""Which axis of a stored array is which, and in what order it lists the elements."""

import re
from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from kronbeam.core.array.antenna import Array
from kronbeam.core.limits import InputError, quoted, raw_data
from kronbeam.core.numeric import Complex, Index
from kronbeam.core.recordings.pilot import Frames

ORDERS = {
    "kronbeam": "row by row, bottom row first",
    "top-first": "row by row, top row first",
    "matlab": "column by column, top element first",
    "columns": "column by column, bottom element first",
}
AXES = {"n": "elements", "v": "rows", "h": "columns", "k": "samples", "f": "frames"}
_FORMS = ("k", "nk", "vhk", "nkf", "vhkf")


class Order:
    """The limit of `order`: a key of ORDERS, or each channel's element, kept as "1,0,3,2"."""

    def check(self, place: str, value: Any) -> str:
        if isinstance(value, str) and value in ORDERS:
            return str(value)
        text = value.ravel().tolist() if isinstance(value, np.ndarray) else value
        if isinstance(text, list | tuple | range):
            text = ",".join(str(number).removesuffix(".0") for number in text)
        words = re.findall(r"[^\s,;\[\]]+", text) if isinstance(text, str) else []
        if not words or not all(re.fullmatch(r"[0-9]{1,4}", word) for word in words):
            raise InputError(
                f"{place} must be one of {', '.join(ORDERS)}, or each channel's element, such as "
                f"1,0,3,2, not {quoted(value)}"
            )
        if missing := set(range(len(words))) - set(map(int, words)):
            raise InputError(
                f"{place} must name each element from 0 to {len(words) - 1} once, and lacks "
                f"{min(missing)}"
            )
        return ",".join(str(int(word)) for word in words)


class AmbiguousError(InputError):
    """Input with several readings. Repeat the call with `setting` at one of the `options`.

    `options` maps each value to what it means.
    """

    def __init__(self, question: str, setting: str, options: dict[str, str]) -> None:
        super().__init__(question, setting, options)
        self.question, self.setting, self.options = question, setting, options

    def __str__(self) -> str:
        answers = [f"{self.setting}={value} for {words}" for value, words in self.options.items()]
        return f"{self.question} Give {', or '.join(answers)}"


def describe(axes: str) -> str:
    """Axes in words.

    >>> describe("kn")
    '(samples, elements)'
    """
    return f"({', '.join(AXES[letter] for letter in axes)})"


def _fitting(shape: Sequence[int], array: Array) -> list[str]:
    sizes = {"n": array.size, "v": array.n_v, "h": array.n_h}
    return [
        "".join(axes)
        for form in _FORMS[array.size > 1 :]
        for axes in permutations(form)
        if len(axes) == len(shape)
        and all(sizes.get(letter, size) == size for letter, size in zip(axes, shape, strict=True))
    ]


def find_axes(shape: Sequence[int], array: Array, given: str | None = None) -> str:
    """What each axis of `shape` holds, as letters of AXES, such as "kn" for (K, N).

    (N_v, N_h, K) is taken whenever it fits. Any other reading must be the only one, or be `given`.
    """
    fitting = _fitting(shape, array)
    shape, grid = tuple(shape), f"{array.n_h}x{array.n_v}"
    if not fitting:
        raise InputError(
            f"x has shape {shape}, but the array {grid} needs an axis of {array.size} elements, or "
            f"axes of {array.n_v} rows and {array.n_h} columns, beside the samples"
        )
    if given is not None:
        if not isinstance(given, str) or given not in fitting:
            allowed = " or ".join(fitting)
            raise InputError(f"axes must be {allowed} for x of shape {shape}, not {quoted(given)}")
        return given
    if "vhk" in fitting:
        return "vhk"
    rows_first = [axes for axes in fitting if axes.find("v") <= axes.find("h")]
    if len(rows_first) == 1:
        return rows_first[0]
    question = f"x has shape {shape}: which axis is which?"
    if not rows_first:
        question = (
            f"x has shape {shape}, with the columns of {grid} before its rows. If it has "
            f"{array.n_h} rows, give array={array.n_v}x{array.n_h}; otherwise, which axis is which?"
        )
    raise AmbiguousError(question, "axes", {axes: describe(axes) for axes in fitting})


def stored_places(n_h: int, n_v: int, order: str, is_grid: bool = False) -> Index:
    """Where each element, in Kronbeam's order, stands in a list or a flattened grid: (N,).

    >>> stored_places(3, 2, "matlab").tolist()
    [1, 3, 5, 0, 2, 4]
    """
    places = np.arange(n_h * n_v)
    if order not in ORDERS:
        elements = [int(word) for word in order.split(",")]
        if len(elements) != len(places):
            raise InputError(f"order must name {len(places)} elements, not {len(elements)}")
        return np.argsort(elements)
    by_column = order in ("matlab", "columns") and not is_grid
    grid = places.reshape(n_h, n_v).T if by_column else places.reshape(n_v, n_h)
    return (grid[::-1] if order in ("matlab", "top-first") else grid).ravel()


def iq_axis(block: np.ndarray, array: Array) -> int | None:
    """The axis of real snapshots that holds I and Q: the last, or the only other one that can."""
    if block.dtype.kind == "c":
        return None
    pairs = [axis for axis, size in enumerate(block.shape) if size == 2]
    axes = [axis for axis in pairs if _fitting(np.delete(block.shape, axis).tolist(), array)]
    return axes[-1] if len(axes) == 1 or block.ndim - 1 in axes else None


def joined(parts: np.ndarray, axis: int) -> Complex:
    """I + jQ, from an axis of length two."""
    with np.errstate(invalid="ignore", over="ignore"):  # any bit pattern may be stored
        return parts.take(0, axis) + 1j * parts.take(1, axis)


def as_vector(values: np.ndarray) -> np.ndarray | None:
    """A row or column, or real I and Q as two of them, flattened. None for any other shape."""
    values = values.squeeze()
    if values.ndim == 2 and values.dtype.kind != "c" and 2 in values.shape:
        return joined(values, int(values.shape[1] == 2))
    return values.ravel() if values.size and values.ndim < 2 else None


def arrange(
    x: Any, array: Array, order: str, axes: str | None
) -> tuple[Complex, Frames, str, int | None]:
    """All frames end to end, (N, T) in Kronbeam's order; their axes; and the axis of I and Q."""
    is_framed = isinstance(x, list | tuple) and len(x) and getattr(x[0], "ndim", 0) > 1
    blocks = [raw_data("x", block) for block in (x if is_framed else [x])]
    blocks = [block for block in blocks if block.size]
    if not blocks:
        raise InputError("x is empty")
    parts = {iq_axis(block, array) for block in blocks}
    is_told = isinstance(axes, str) and len(axes) == blocks[0].ndim
    if (iq := None if is_told or len(parts) > 1 else parts.pop()) is not None:
        blocks = [joined(block, iq) for block in blocks]
    axes = find_axes(max(blocks, key=np.size).shape, array, axes)
    for shape in {block.shape for block in blocks}:
        find_axes(shape, array, axes)
    blocks = [_as_frames(block, axes, array) for block in blocks]
    lengths = np.concatenate([np.full(block.shape[1], block.shape[2]) for block in blocks])
    samples = np.empty((array.size, lengths.sum()), dtype=complex)
    elements = np.argsort(stored_places(array.n_h, array.n_v, order, "v" in axes))
    start = 0
    for block in blocks:
        end = start + block[0].size
        with np.errstate(invalid="ignore", over="ignore"):  # any bit pattern may be stored
            samples[elements, start:end] = block.reshape(array.size, -1)
        start = end
    return samples, Frames(lengths), axes, iq


def _as_frames(block: np.ndarray, axes: str, array: Array) -> np.ndarray:
    """`block` as (N, F, K), with the elements still in their stored order."""
    moved = block.transpose([axes.index(letter) for letter in "nvhfk" if letter in axes])
    return moved.reshape(array.size, -1, block.shape[axes.index("k")])


def is_covariance(x: Any, array: Array) -> bool:
    """Whether x is one N×N matrix that equals its conjugate transpose, as snapshots never do."""
    x = x[0] if isinstance(x, list | tuple) and len(x) == 1 else x
    if not isinstance(x, np.ndarray) or x.shape != (array.size,) * 2 or array.size < 2:
        return False
    with np.errstate(all="ignore"):
        matrix = raw_data("x", x).astype(complex)
        return bool(abs(matrix - matrix.conj().T).max() < 1e-4 * abs(matrix).max())
