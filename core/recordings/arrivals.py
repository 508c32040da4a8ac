"""Which plane waves a recording holds, and how strong each is.

They are fitted to the covariance's signal subspace, one more at a time. Unlike the peaks of Capon's
spectrum, this finds an echo of the same signal, and keeps its levels when phases are a little off.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from kronbeam.core.numeric import TINY, Complex, Real, power, to_db
from kronbeam.core.recordings.moments import signal_count
from kronbeam.core.recordings.receiver import Receiver

MOST_ARRIVALS = 8
MOST_FITTED = 12
MOST_LEFT = 0.3
FAINTEST = 0.02  # of a signal's power: a fainter copy of it may be the elements' errors


class Arrival(NamedTuple):
    """A plane wave's direction, and its power against the strongest one's."""

    p: float
    q: float
    level_db: float


def find_arrivals(
    covariance: Complex, count: int, array: Receiver
) -> tuple[tuple[Arrival, ...], list[str]]:
    """From the covariance of `count` snapshots, strongest first; and warnings.

    Of directions that the array cannot tell apart, each is the nearest to broadside.
    """
    covariance = covariance * np.outer(array.alive, array.alive)
    values, vectors = np.linalg.eigh(covariance)
    values = values[len(array.dead) :]
    if not (signals := signal_count(values, count)):
        return (), []
    noise, signals = max(values[:-signals].mean(), 0), min(signals, MOST_FITTED)
    trust = 1 - noise / values[::-1][:signals]  # an eigenvector near the noise is partly noise
    directions = _fit(vectors[:, ::-1][:, :signals] * trust, array)
    if not len(directions):
        return (), []
    unmix = np.linalg.pinv(waves := _waves(directions, array))
    levels = _levels(unmix @ (covariance - noise * np.diag(array.alive)) @ unmix.conj().T)
    spacings = np.array([array.d_h, array.d_v])
    directions -= (directions * spacings).round() / spacings
    directions /= np.maximum(np.hypot(*directions.T), 1)[:, None]
    strongest = [n for n in np.argsort(-levels)[:MOST_ARRIVALS] if levels[n] > 0]
    rows = np.column_stack([directions, to_db(abs(levels / levels.max()))])[strongest]
    found = tuple(Arrival(*row) for row in rows.tolist())
    causes = "the elements need a calibration, or their order or spacing is another."
    left = 1 - power(waves @ (unmix @ vectors[:, -1])).sum()
    if left > MOST_LEFT:
        doubt = f"The spectrum's peaks leave {left:.0%} of the strongest signal unexplained."
    elif len(directions) > 2 * signals:
        doubt = "Several of the spectrum's peaks carry the same signal."
    else:
        return found, []
    return found, [f"{doubt} Either there are echoes, or {causes}"]


def _waves(directions: Real, array: Receiver) -> Complex:
    """`array.manifold` for rows (p, q) that a fit may have taken out of range."""
    rows, columns = np.divmod(np.arange(array.size), array.n_h)
    places = np.column_stack([columns * array.d_h, rows * array.d_v])
    return np.exp(2j * np.pi * places @ directions.T) * array.alive[:, None]


def _fit(subspace: Complex, array: Receiver) -> Real:
    """Rows (p, q): as many as it takes until one more explains only what chance would."""
    live, shares = int(array.alive.sum()), power(subspace).sum(axis=0)
    is_free = np.array([array.n_h > 1, array.n_v > 1])

    def rest(flat: Real) -> Real:
        basis = np.linalg.qr(_waves(flat.reshape(-1, 2) * is_free, array))[0]
        return (subspace - basis @ (basis.conj().T @ subspace)).ravel().view(float)

    kept = tried = np.empty((0, 2))
    left = unexplained = shares.sum()
    for number in range(1, min(live - 1, MOST_FITTED) + 1):
        if left < FAINTEST * shares[0] or number > len(kept) + 4:
            break
        start = np.append(tried, _next_direction(subspace, tried, array))
        fit = least_squares(
            rest, start, method="lm", x_scale=1, ftol=1e-4, max_nfev=30 * len(start)
        )
        tried, before, left = fit.x.reshape(-1, 2) * is_free, left, 2 * fit.cost
        waves = _waves(tried, array)
        if number > len(shares) and abs(np.triu(waves.conj().T @ waves, 1)).max() > 0.95 * live:
            break  # two copies from one direction only describe a wave that is not plane
        is_whole_signal = number <= len(shares) and before - left > 0.8 * shares[number - 1]
        # The chance that so many more directions, each the best of about 2N, take this much of a
        # random vector.
        chance = (2 * live) ** (number - len(kept)) * (left / unexplained) ** (live - number)
        if is_whole_signal or (chance < 0.02 and before - left > FAINTEST * shares[0]):
            kept, unexplained = tried, left
    return kept


def _next_direction(subspace: Complex, found: Real, array: Receiver) -> Real:
    """The point of a grid whose wave adds most to those `found`."""
    sides = (array.n_h, array.d_h), (array.n_v, array.d_v)
    p, q = (
        np.linspace(-1, 1, 6 * n + 9) * min(1, 0.5 / d) if n > 1 else np.zeros(1) for n, d in sides
    )
    along_h, along_v = (
        np.exp(-2j * np.pi * d * np.outer(cosines, np.arange(n)))
        for cosines, (n, d) in zip((p, q), sides, strict=True)
    )

    def beams(vectors: Complex) -> Real:
        return power(along_v @ vectors.T.reshape(-1, array.n_v, array.n_h) @ along_h.T).sum(axis=0)

    basis, live = np.linalg.qr(_waves(found, array))[0], array.alive.sum()
    gains = beams(subspace - basis @ (basis.conj().T @ subspace)) / (1.001 * live - beams(basis))
    radius = np.hypot(p, q[:, None])
    gains *= (radius <= 1) * (1 - 1e-3 * radius)  # of equal ones, the nearest to broadside
    row, column = divmod(gains.argmax(), len(p))
    return np.array([p[column], q[row]])


def _levels(waves: Complex) -> Real:
    """The diagonal of the waves' covariance, less what errors let the stronger ones leak in."""
    for strong in np.argsort(-waves.diagonal().real):
        level = waves[strong, strong].real
        leaks = waves[:, strong] / (abs(level) + TINY)
        leaks[(power(leaks) > FAINTEST / 2) | (waves.diagonal().real >= level)] = 0
        undo = np.eye(len(waves), dtype=complex)
        undo[:, strong] -= leaks
        waves = undo @ waves @ undo.conj().T
    return waves.diagonal().real
