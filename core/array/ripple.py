"""The ripple that far elements put on a pattern, which may be finer than a table's samples."""

from collections.abc import Callable

import numpy as np

from kronbeam.core.numeric import TINY, Complex, Real, hermitian

MOST_ELEMENTS = 144  # the fit costs N⁴
MOST_SAMPLES = 1500
DAMPING = 0.01


def fitted_ripple(
    points: Real, samples: Complex, steering: Callable[[Real], Complex]
) -> Callable[[Real], Complex]:
    """The part of the responses that a coupling matrix C explains: Σ_m C_nm·g·a_m.

    a_m is element m's steering phase, and g a smooth pattern common to all. Each row of C is
    fitted together with a smooth pattern of that element's own, which C would otherwise imitate.

    Args:
        points: Directions from `on_dome`, (D, 3).
        samples: The responses there, (D, N).
        steering: From M points to the ideal phases, (M, N).

    Returns:
        A function from M points to that part, (M, N).
    """
    some = np.random.default_rng(0).permutation(len(points))[:MOST_SAMPLES]
    points, samples, phases = points[some], samples[some], steering(points[some])
    pattern = np.linalg.lstsq(_powers(points, 2), (samples / phases).mean(axis=1), rcond=1e-6)[0]

    def uncoupled(where: Real) -> Complex:
        return steering(where) * (_powers(where, 2) @ pattern)[:, None]

    ideal = uncoupled(points)
    smooth = np.linalg.svd(_powers(points, 4), full_matrices=False).U
    gram = hermitian(ideal) @ ideal
    gram += (DAMPING * gram.diagonal().real.mean() + TINY) * np.eye(len(gram))
    coupling = np.empty_like(gram)
    for n, response in enumerate(samples.T):
        own = hermitian(smooth * phases[:, n, None])
        overlap, rest = own @ ideal, response - hermitian(own) @ (own @ response)
        apart = gram - hermitian(overlap) @ overlap
        coupling[:, n] = np.linalg.solve(apart, (rest.conj() @ ideal).conj())
    return lambda where: uncoupled(where) @ coupling


def _powers(points: Real, degree: int) -> Real:
    """The monomials up to `degree`. Depth squared is 1 − p² − q², so it adds nothing."""
    exponents = [e for e in np.ndindex(degree + 1, degree + 1, 2) if sum(e) <= degree]
    return np.prod(points[:, None] ** np.array(exponents), axis=2)
