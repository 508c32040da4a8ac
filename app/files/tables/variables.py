"""A table from the named arrays of an NPZ or MATLAB file."""

import math

import numpy as np

from kronbeam.app.files.arrays import Variables
from kronbeam.app.files.tables.directions import NAMES, direction_names, table_from
from kronbeam.core import InputError, ResponseTable
from kronbeam.core.array.antenna import SIDE, SPACING
from kronbeam.core.array.table import LAYOUT, MOST_VALUES, check_table_size

MOST_FILE_VALUES = 2 * MOST_VALUES  # leaves room for the directions, and for other variables
_RESPONSES = ("a", "A", "responses")


def is_table(variables: Variables) -> bool:
    """Whether they hold responses or directions, and no snapshots x as a recording does."""
    has_responses = any(name in variables for name in _RESPONSES)
    has_directions = bool(direction_names(list(variables)))
    return has_directions and (has_responses or not {"x", "X"} & variables.keys())


def read_variables(name: str, variables: Variables, notes: list[str]) -> ResponseTable:
    """Directions are lists, grids, or the two axes of a grid. Elements run first or last in a."""
    a = variables.need(next((key for key in _RESPONSES if key in variables), "a"))
    if not (names := direction_names(list(variables))):
        raise InputError(f"the directions must be {NAMES}; the file holds {variables.listed()}")
    x, y = (variables[key].squeeze() for key in names)
    if "c" in (x.dtype.kind, y.dtype.kind):
        raise InputError(f"{' and '.join(names)} must be real numbers")
    shapes = f"a {a.shape}, " + " and ".join(f"{key} {variables[key].shape}" for key in names)
    a, grids = a.squeeze(), [(x, y)] if x.shape == y.shape else []
    if x.ndim == y.ndim == 1 and a.ndim == 3:
        if x.size == y.size:
            raise InputError(
                f"with {shapes}, either axis could be which: save both directions as full grids"
            )
        grids = [np.meshgrid(x, y, indexing=order, copy=False) for order in ("xy", "ij")]
    for x, y in grids:
        for side in (a, np.moveaxis(a, -1, 0)) if a.ndim > x.ndim else (a[None],):
            if side.shape[1:] == x.shape and side.size:
                check_table_size(len(side), math.prod(x.shape))
                with np.errstate(all="ignore"):
                    angles = (values.astype(float).ravel() for values in (x, y))
                    directions = dict(zip(names.values(), angles, strict=True))
                flat = side.reshape(len(side), -1)
                return table_from(name, directions, flat, notes, _layout(variables))
    raise InputError(f"a must hold N responses for each direction, but the shapes are {shapes}")


def _layout(variables: Variables) -> dict[str, float]:
    layout = {}
    for key in LAYOUT:
        if key in variables:
            value = variables[key].item() if variables[key].size == 1 else []
            checked = (SIDE if key.startswith("n") else SPACING).check(key, value)
            layout[key] = round(checked, 6)  # single precision would turn 0.6 into 0.60000002
    return layout
