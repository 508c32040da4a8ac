"""Weights as callers have them: a result, a filter, a vector, a column or a matrix."""

from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from kronbeam.core.analysis.results import Result
from kronbeam.core.array.antenna import Array
from kronbeam.core.design.filters import Filter
from kronbeam.core.limits import InputError, complex_numbers, instance
from kronbeam.core.numeric import Complex

Weights: TypeAlias = Result | Filter | ArrayLike


def weight_matrix(array: Array, weights: Any, batch: bool = False) -> Complex:
    """W (N_v, N_h), or with `batch` also (..., N_v, N_h). A result gives its effective weights."""
    shape = (instance("array", array, Array).n_v, array.n_h)
    is_list = batch and isinstance(weights, list | tuple)
    values = complex_numbers("weights", [*map(_held, weights)] if is_list else _held(weights))
    if values.shape == shape or (batch and values.shape[-2:] == shape):
        return values
    is_vector = array.size in (1, *values.shape) and not isinstance(weights, Result | Filter)
    if values.size == array.size and (is_vector or values.shape[-2:] == shape):
        return values.reshape(shape)
    hint = "; this looks transposed" if values.shape[-2:] == shape[::-1] else ""
    raise InputError(
        f"weights must be a vector of {array.size} or a matrix (n_v, n_h) = {shape}, "
        f"not of shape {values.shape}{hint}"
    )


def _held(weights: Weights) -> ArrayLike:
    if isinstance(weights, Result):
        return weights.effective
    return weights.matrix if isinstance(weights, Filter) else weights
