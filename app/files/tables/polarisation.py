"""One polarisation out of a file's several. Every source is taken to have that one."""

from collections.abc import Mapping

import numpy as np

from kronbeam.core.limits import quoted
from kronbeam.core.numeric import TINY, Complex, Real, power


def strongest(
    fields: Mapping[str, Complex],
    notes: list[str],
    axes: Real | None = None,
    vectors: Real | None = None,
) -> Complex:
    """The responses (N, D) in the polarisation that holds most of the power.

    `axes` come from `facing`, and `vectors` from `unit_vectors`. With them, the components theta
    and phi are combined, since most antennas are neither: at θ = 0 a patch's field turns with φ.
    """
    if len(fields) == 1:
        ((name, a),) = fields.items()
        notes += [f"its one polarisation is {quoted(name)}"] if name else []
        return a
    powers = {quoted(name): power(values).sum() for name, values in fields.items()}
    total = sum(powers.values()) + TINY
    if fields.keys() == {"theta", "phi"} and axes is not None and vectors is not None:
        mixes = _mixes(axes, vectors)

        def mixed(name: str) -> Complex:
            return mixes[name][0] * fields["theta"] + mixes[name][1] * fields["phi"]

        powers = {name: power(mixed(name)).sum() for name in mixes}
        name = max(powers, key=lambda name: round(powers[name] / total, 3))
        a = mixed(name)
    else:
        key = max(fields, key=lambda key: powers[quoted(key)])
        name, a = quoted(key), fields[key]
    notes.append(f"the polarisation taken is {name}, with {powers[name] / total:.0%} of the power")
    return a


def _mixes(axes: Real, vectors: Real) -> dict[str, np.ndarray]:
    """For each usual polarisation, how much it takes of E_θ and of E_φ: (2, D)."""
    toward, tangents = axes @ vectors[0], axes @ vectors[1:]
    # Ludwig's third definition: an axis of the array, turned from broadside to each direction.
    across, up = (tangents[:, n] - toward[n] * tangents[:, 2] / (1 + toward[2]) for n in (0, 1))
    first, second = ("xyz"[np.abs(axis).argmax()] for axis in axes[:2])
    turning = 1j * np.linalg.det(axes)
    # Where θ is negative, both its unit vectors point the other way.
    sign = np.where(np.cross(vectors[0], vectors[2], axis=0)[2] < -1e-9, -1, 1)
    return {
        f"linear along {first} (Ludwig 3)": across,
        f"linear along {second} (Ludwig 3)": up,
        "theta": np.outer([1, 0], sign),
        "phi": np.outer([0, 1], sign),
        "slanted by +45°": (across + up) / np.sqrt(2),
        "slanted by −45°": (across - up) / np.sqrt(2),
        "right-hand circular": (across + turning * up) / np.sqrt(2),
        "left-hand circular": (across - turning * up) / np.sqrt(2),
    }
