"""Mutual coupling, from the scattering matrix of an array's ports."""

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.array.responses import AnyArray, Responses
from kronbeam.core.limits import InputError, finite_data
from kronbeam.core.numeric import Complex

MOST_RETURNED = 1.1  # of an incident wave's amplitude: 1, and some measurement error


class Coupling(Responses):
    """Responses a = M·a_ideal, with M = (I − S)·diag(√Re Z_nn) and Z = (I + S)(I − S)⁻¹.

    This is the voltage across each load, if an element with an open port does not disturb the
    others. That suits dipoles and monopoles, with S referred to their terminals.

    Args:
        name: What a scenario calls it, such as its file's name.
        scattering: S, complex (N, N), for the loads that the receiver presents. Port n + 1 is
            element n.
        remark: Added to `summary`, such as the frequency.

    Attributes:
        matrix: M, (N, N). It is the identity for matched ports that do not couple.
    """

    def __init__(self, name: str, scattering: ArrayLike, remark: str = "") -> None:
        s = finite_data("scattering", scattering).copy()
        if s.ndim != 2 or s.shape[0] != s.shape[1] or not s.size:
            raise InputError(f"scattering must be a square matrix, not of shape {s.shape}")
        super().__init__(name, len(s), {}, s)
        self.summary = f"coupling between {len(s)} ports {remark}".strip()
        if np.abs(s).max() > MOST_RETURNED or np.linalg.norm(s, 2) > MOST_RETURNED:
            raise InputError("the ports return more power than they are sent, as no antenna does")
        loaded = np.eye(len(s)) - s
        if np.linalg.svd(loaded, compute_uv=False)[-1] < 1e-9:
            raise InputError("the ports are open circuits, or joined without an antenna")
        resistance = 2 * np.linalg.inv(loaded).diagonal().real - 1
        self.matrix: Complex = loaded * np.sqrt(np.maximum(resistance, 0))
        if np.abs(self.matrix).max() < 1e-6:
            raise InputError("the ports reflect everything, so they receive nothing")
        self.matrix.flags.writeable = False

    def check(self, array: AnyArray) -> None:
        """Also refuse a load, unless the impedance to which S is referred is known."""
        super().check(array)
        if array.load_ohms is not None and not self.takes_load:
            raise InputError(
                f"load_ohms must be null, since {self.name} states no reference impedance: "
                "give S renormalised to one in a Touchstone file"
            )

    def manifold(self, array: AnyArray, p: ArrayLike, q: ArrayLike) -> Complex:
        """M·a_ideal toward the cosines p and q: (..., R) → (..., N, R)."""
        return self.matrix @ array.manifold(p, q)
