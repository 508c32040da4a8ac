"""The one linear problem behind every MMSE filter: minimise ‖t − Dᴴw‖² + λ‖w‖².

Its solution is w = (DDᴴ + λI)⁻¹Dt = D(DᴴD + λI)⁻¹t. The smaller of the two systems is solved
when it is well conditioned. Forming either squares the condition number, so the other cases
(strong sources at high SNR, λ = 0 without full rank) go through the SVD of D.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import zgesv

from kronbeam.core.numeric import Complex, Real, hermitian

# Leaves at least eight digits in the worst geometry.
CONDITION_LIMIT = 1e8
_SMALL = 32  # unknowns; larger systems gain nothing by a shortcut


def ridge(data: Complex, target: Complex, penalty: Real) -> Complex:
    """w = (DDᴴ + λI)⁻¹Dt, (B, N), for `data` D (B, N, M), `target` t (B, M), `penalty` λ (B,).

    With λ = 0 and too few columns, w is the shortest of the vectors that fit best.
    """
    tall = data.shape[1] > data.shape[2]
    if len(data) == 1 and penalty[0] > 0:
        found = _one_small_system(data[0], target[0], float(penalty[0]), tall)
        if found is not None:
            return found[None]
    gram = hermitian(data) @ data if tall else data @ hermitian(data)
    safe = add_penalty(gram, penalty)
    if not safe.all():
        weights = np.empty(data.shape[:2], dtype=complex)
        weights[~safe] = _by_svd(data[~safe], target[~safe], penalty[~safe])
        weights[safe] = _by_gram(data[safe], gram[safe], target[safe], tall)
        return weights
    return _by_gram(data, gram, target, tall)


def add_penalty(gram: Complex, penalty: Real) -> NDArray[np.bool_]:
    """Add λ (B,) to the diagonals of `gram` (B, n, n), in place.

    The result (B,) tells which systems are conditioned well enough to be solved as they stand.
    """
    diagonal = np.einsum("bii->bi", gram)
    diagonal += penalty[:, None]
    least_allowed = diagonal.real.sum(axis=1) / CONDITION_LIMIT
    if penalty.all():
        return penalty > least_allowed
    try:
        pivots = np.einsum("bii->bi", np.linalg.cholesky(gram)).real
    except np.linalg.LinAlgError:
        return penalty > least_allowed
    return pivots.min(axis=1) ** 2 > least_allowed


def condition_number(data: Complex, penalty: Real) -> Real:
    """The largest eigenvalue of DDᴴ + λI over its smallest; inf when it is singular.

    D is (B, N, M). λ is broadcast against (B,), which gives the result's shape.
    """
    eigenvalues = np.linalg.svd(data, compute_uv=False) ** 2
    least = eigenvalues[:, -1] if data.shape[2] >= data.shape[1] else 0
    with np.errstate(divide="ignore"):
        return (eigenvalues[:, 0] + penalty) / (least + penalty)


def _one_small_system(data: Complex, target: Complex, penalty: float, tall: bool) -> Complex | None:
    """What `_by_gram` gives, or None if that is unsafe. In a drag, NumPy's batching costs more
    than the arithmetic, and this goes around it."""
    size = min(data.shape)
    if size > _SMALL or np.vdot(data, data).real + size * penalty >= penalty * CONDITION_LIMIT:
        return None
    gram = data.conj().T @ data if tall else data @ data.conj().T
    gram.ravel()[:: size + 1] += penalty
    return data @ zgesv(gram, target)[2] if tall else zgesv(gram, data @ target)[2]


def _by_gram(data: Complex, gram: Complex, target: Complex, tall: bool) -> Complex:
    if tall:
        return (data @ np.linalg.solve(gram, target[..., None]))[..., 0]
    return np.linalg.solve(gram, data @ target[..., None])[..., 0]


def _by_svd(data: Complex, target: Complex, penalty: Real) -> Complex:
    left, singular, right = np.linalg.svd(data, full_matrices=False)
    # Values at rounding level stand for exact zeros; 1/λ would blow them up.
    resolved = singular > singular[:, :1] * np.finfo(float).eps * max(data.shape[1:])
    shrink = np.divide(
        singular, singular**2 + penalty[:, None], out=np.zeros_like(singular), where=resolved
    )
    return (left @ (shrink[..., None] * (right @ target[..., None])))[..., 0]
