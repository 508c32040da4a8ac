"""Which axis of a stored array is which, and in what order it lists the elements."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from kronbeam.core.array.antenna import Array
from kronbeam.core.limits import InputError, quoted
from kronbeam.core.numeric import Index

ORDERS = {
    "kronbeam": "row by row, bottom row first",
    "top-first": "row by row, top row first",
    "matlab": "column by column, top element first",
    "columns": "column by column, bottom element first",
}
AXES = {"n": "elements", "v": "rows", "h": "columns", "k": "samples", "f": "frames"}
_FORMS = ("k", "nk", "vhk", "nkf", "vhkf")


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


def find_axes(shape: Sequence[int], array: Array, given: str | None = None) -> str:
    """What each axis of `shape` holds, as letters of AXES, such as "kn" for (K, N).

    (N_v, N_h, K) is taken whenever it fits. Any other reading must be the only one, or be `given`.
    """
    sizes = {"n": array.size, "v": array.n_v, "h": array.n_h}
    fitting = [
        "".join(axes)
        for form in _FORMS[array.size > 1 :]
        for axes in permutations(form)
        if len(axes) == len(shape)
        and all(sizes.get(letter, size) == size for letter, size in zip(axes, shape, strict=True))
    ]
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
    by_column = order in ("matlab", "columns") and not is_grid
    grid = places.reshape(n_h, n_v).T if by_column else places.reshape(n_v, n_h)
    return (grid[::-1] if order in ("matlab", "top-first") else grid).ravel()


def as_frames(block: np.ndarray, axes: str, array: Array) -> np.ndarray:
    """`block` as (N, F, K), with the elements still in their stored order."""
    moved = block.transpose([axes.index(letter) for letter in "nvhfk" if letter in axes])
    return moved.reshape(array.size, -1, block.shape[axes.index("k")])
