"""A table from the named arrays of an NPZ or MATLAB file."""

import numpy as np

from kronbeam.app.files.arrays import Variables
from kronbeam.app.files.tables.directions import NAMES, direction_names
from kronbeam.app.files.tables.samples import (
    Samples,
    frequency_unit,
    in_hertz,
    numbered,
    one_reading,
)
from kronbeam.core import InputError
from kronbeam.core.array.antenna import SIDE, SPACING
from kronbeam.core.array.table import LAYOUT, MOST_VALUES, check_table_size
from kronbeam.core.numeric import Real

MOST_FILE_VALUES = 2 * MOST_VALUES  # leaves room for the directions, and for other variables
_RESPONSES = ("a", "A", "responses")


def is_table(variables: Variables) -> bool:
    """Whether they hold responses or directions, and no snapshots x as a recording does."""
    has_responses = any(name in variables for name in _RESPONSES)
    has_directions = bool(direction_names(list(variables)))
    return has_directions and (has_responses or not {"x", "X"} & variables.keys())


def read_variables(variables: Variables) -> Samples:
    """Directions are lists, grids, or the two axes of a grid. Elements run first or last in a.

    A frequency may be given for the whole file, for each direction, or along an axis of a.
    """
    own = next((key for key in _RESPONSES if key in variables), "a")
    a, notes = variables.need(own), list[str]()
    if not (names := direction_names(list(variables))):
        raise InputError(f"the directions must be {NAMES}; the file holds {variables.listed()}")
    x, y = (variables[key].squeeze() for key in names)
    if "c" in (x.dtype.kind, y.dtype.kind):
        raise InputError(f"{' and '.join(names)} must be real numbers")
    shapes = f"a {a.shape}, " + " and ".join(f"{key} {variables[key].shape}" for key in names)
    others = {key: v.squeeze() for key, v in variables.items() if key not in (own, *names, *LAYOUT)}
    hertz, a = _hertz(others, notes), a.squeeze()
    slices = a[None]
    if hertz is not None and hertz.ndim and not hertz.shape == x.shape == y.shape:
        if a.shape.count(hertz.size) > 1:
            raise InputError(f"with {shapes}, several axes could be the {hertz.size} frequencies")
        if hertz.size in a.shape:
            slices = np.moveaxis(a, a.shape.index(hertz.size), 0)
        else:
            hertz = None  # a list of the whole sweep, left beside one frequency's responses
    x, y, slices = _aligned(x, y, slices, shapes)
    count, elements = slices.shape[:2]
    check_table_size(elements, x.size)
    with np.errstate(all="ignore"):
        where = np.tile(np.array([x.ravel(), y.ravel()], dtype=float), count)
        a = slices.swapaxes(0, 1).reshape(elements, -1).astype(complex, copy=False)
    if hertz is not None:
        hertz = np.repeat(hertz, a.shape[1] // hertz.size)
    unknown = ((key, np.tile(v.ravel(), count)) for key, v in others.items() if v.shape == x.shape)
    kept = one_reading(numbered(*where, hertz), a, unknown, notes)
    hertz, layout = None if hertz is None else hertz[kept], _layout(variables)
    if hertz is not None and np.ptp(hertz):  # a spacing in wavelengths holds for one at most
        layout = {key: value for key, value in layout.items() if key.startswith("n")}
    fields = {"": a[:, kept]}
    return Samples(tuple(names.values()), where[:, kept], fields, hertz, layout, tuple(notes))


def _hertz(others: dict[str, np.ndarray], notes: list[str]) -> Real | None:
    for key, values in others.items():
        if (unit := frequency_unit(key)) is not None and values.size and values.dtype.kind != "c":
            with np.errstate(all="ignore"):
                return np.asarray(in_hertz(values.astype(float), unit, notes))
    return None


def _aligned(x: Real, y: Real, slices: np.ndarray, shapes: str) -> tuple[Real, Real, np.ndarray]:
    """Directions of one shape, and for each frequency the elements' responses in that shape."""
    grids = [(x, y)] if x.shape == y.shape else []
    if x.ndim == y.ndim == 1 and (slices.ndim == 4 or _is_one_pattern(x, y, slices.shape[1:])):
        if x.size == y.size:
            raise InputError(
                f"with {shapes}, either axis could be which: save both directions as full grids"
            )
        grids = [np.meshgrid(x, y, indexing=order, copy=False) for order in ("xy", "ij")]
    for x, y in grids:
        has_elements = slices.ndim > x.ndim + 1
        for side in (slices, np.moveaxis(slices, -1, 1)) if has_elements else (slices[:, None],):
            if side.shape[2:] == x.shape and side.size:
                return x, y, side
    raise InputError(
        f"a must hold N responses for each direction, but the shapes are {shapes}; "
        "an axis of frequencies needs a variable frequency_hz"
    )


def _is_one_pattern(x: Real, y: Real, shape: tuple[int, ...]) -> bool:
    """Whether x and y are the axes of a matrix of this shape. Axes repeat no value."""
    is_distinct = all(len(np.unique(axis)) == len(axis) > 2 for axis in (x, y))
    return is_distinct and sorted(shape) == sorted((x.size, y.size))


def _layout(variables: Variables) -> dict[str, float]:
    layout = {}
    for key in LAYOUT:
        if key in variables:
            value = variables[key].item() if variables[key].size == 1 else []
            checked = (SIDE if key.startswith("n") else SPACING).check(key, value)
            layout[key] = round(checked, 6)  # single precision would turn 0.6 into 0.60000002
    return layout
