"""How nearly the desired source's response is a row times a column, as a plane wave's is."""

from dataclasses import dataclass

import numpy as np

from kronbeam.core.numeric import TINY, Complex, Index, Real, power, to_db
from kronbeam.core.recordings import moments
from kronbeam.core.recordings.receiver import Receiver

MOST_LEAK = 0.03  # of the response's power: less than this is left in it


@dataclass(frozen=True)
class Response:
    """A source's measured amplitude at each element, (N_v, N_h), in the recording's unit.

    It `is_rough` if an interferer was too strong for the record's length, and hid a part of it.
    """

    matrix: Complex
    is_rough: bool = False

    @property
    def shares(self) -> Real:
        """σ_l²/Σσ², the share of the power in each Kronecker term, largest first."""
        energy = np.linalg.svd(self.matrix, compute_uv=False) ** 2
        return energy / (energy.sum() + TINY)

    @property
    def separability(self) -> float:
        """The first term's share: 1 for a plane wave on an ideal array."""
        return float(self.shares[0])

    @property
    def flatness(self) -> float:
        """The share of the power that one plane wave explains, to about 1 %."""
        beams = power(np.fft.fft2(self.matrix, [16 * n for n in self.matrix.shape]))
        return float(beams.max() / (self.matrix.size * power(self.matrix).sum() + TINY))


class Measurement:
    """A response (N,), with the directions in which it cannot be trusted.

    Those are the dead elements, and the steering vectors of interferers strong enough to leak into
    the estimate. It is given the covariance of `count` snapshots, and the desired source's
    `signature`. Without one, the response is the covariance's first principal component.

    `own_loss_db` is the SINR lost to what the symbols leave over along the response itself, and
    `left` is that power against the source's.
    """

    def __init__(
        self, covariance: Complex, count: int, signature: Complex | None, array: Receiver
    ) -> None:
        self._is_rough, self.left, self.own_loss_db = False, 0.0, 0.0
        self._doubtful = np.eye(array.size, dtype=complex)[:, list(array.dead)]
        covariance = covariance * np.outer(array.alive, array.alive)
        if signature is None:
            values, vectors = np.linalg.eigh(covariance)
            self._estimate = vectors[:, -1] * np.sqrt(values[-1])
            return
        self._estimate = signature * array.alive
        own, live = (
            np.outer(self._estimate, self._estimate.conj()),
            np.ix_(array.alive, array.alive),
        )
        self.left, self.own_loss_db = _left_along(signature[array.alive], covariance[live], count)
        # What is left along the response changes its size, and not its shape.
        errors, directions = np.linalg.eigh((covariance - (1 + self.left) * own) / count)
        errors = np.maximum(errors, 0)
        loud = errors > 10 * np.median(errors)
        loud[: array.size - array.size // 4] = False
        loud &= errors > MOST_LEAK * power(self._estimate.conj() @ directions[:, ~loud]).sum()
        self._is_rough = bool(loud.any())
        self._doubtful = np.hstack([self._doubtful, directions[:, loud]])

    def on_grid(self, places: Index) -> Response:
        """The response with element places[v, h] at row v and column h.

        Its doubtful part is taken from the nearest separable response, as far as that fits.
        """
        doubtful, estimate = self._doubtful[places.ravel()], self._estimate[places.ravel()]
        filled = trusted = estimate - doubtful @ (estimate @ doubtful.conj())
        for _ in range(50 if doubtful.size else 0):
            left, values, right = np.linalg.svd(filled.reshape(places.shape), full_matrices=False)
            nearest = values[0] * np.outer(left[:, 0], right[0]).ravel()
            # Interferers are separable too, so a poor fit would grow toward one unless held back.
            belief = (values[0] ** 2 / (values @ values + TINY)) ** 2
            filled = trusted + belief * doubtful @ (nearest @ doubtful.conj())
        matrix = filled if min(places.shape) > 1 else trusted
        return Response(matrix.reshape(places.shape), self._is_rough)


def _left_along(response: Complex, covariance: Complex, count: int) -> tuple[float, float]:
    """The unexplained power that no filter tells from the source's, against it; and its cost in dB.

    It costs nothing here if noise accounts for it, or a source nearby. The symbols then take a
    whole signal out of the covariance, whereas a fault of timing or phase leaves part of it in.
    """
    values, vectors = np.linalg.eigh(covariance - np.outer(response, response.conj()))
    values = np.maximum(values, 1e-8 * covariance.trace().real + TINY)
    seen = power(response.conj() @ vectors)
    sinr, noise = (seen / values).sum(), values[(len(values) - 1) // 2]
    before = moments.signal_count(np.linalg.eigvalsh(covariance), count)
    if (
        count < 2 * len(values)
        or not 0 < before <= moments.signal_count(values, count)
        or sinr < 1e-9
    ):
        return 0, 0
    return 1 / sinr, float(to_db(sinr / (noise * (seen / values**2).sum())))


def is_clearly_better(other: Response, own: Response) -> bool:
    """Whether `other` is nearly separable, or nearly a plane wave, and `own` is not."""
    pairs = [(other.flatness, own.flatness)]
    if min(other.matrix.shape) > 1:
        pairs.append((other.separability, own.separability))
    return any(theirs > 0.8 and 1 - ours > max(4 * (1 - theirs), 0.05) for theirs, ours in pairs)
