"""Arrays whose true responses are known in every direction, and tables sampled from them."""

from dataclasses import dataclass, replace

import numpy as np

from kronbeam.core import Array, ResponseTable, Scenario, Source, evaluate


@dataclass(frozen=True)
class Truth:
    """Elements coupled through an impedance that falls as 1/distance, with a lopsided pattern."""

    n_h: int
    n_v: int
    d_h: float = 0.5
    d_v: float = 0.5
    coupling: float = 0.2
    squint: float = 0.3  # how much the elements' own patterns differ
    origin: tuple = (0, 0, 0)  # of the phases, in wavelengths from element 0

    def __call__(self, p, q):
        p, q = np.asarray(p, dtype=float), np.asarray(q, dtype=float)
        row, column = np.divmod(np.arange(self.n_h * self.n_v), self.n_h)
        y, z = column * self.d_h, row * self.d_v
        apart = np.hypot(y - y[:, None], z - z[:, None])
        mutual = self.coupling / 2 * np.exp(-2j * np.pi * apart) / np.where(apart, apart, np.inf)
        depth = np.sqrt(np.maximum(1 - p * p - q * q, 0))
        path = np.outer(y, p) + np.outer(z, q) - np.dot(self.origin, [p, q, depth])
        pattern = (0.3 + 1.5 * depth) * (
            1 + 1j * self.squint * np.outer(np.cos(3 * y + z), p) + 0.2 * q
        )
        return np.linalg.solve(np.eye(len(y)) + mutual, pattern * np.exp(2j * np.pi * path))

    def array(self, p, q, **fields):
        table = ResponseTable("mine.npz", p, q, self(p, q))
        return Array(self.n_h, self.n_v, self.d_h, self.d_v, responses=table, **fields)


def azimuth_grid(step=6, azimuth=90, elevation=90):
    sides = (np.arange(-most, most + 0.1, step) for most in (azimuth, elevation))
    az, el = np.radians(np.meshgrid(*sides)).reshape(2, -1)
    return np.sin(az) * np.cos(el), np.sin(el)


def polar_grid(step=6):
    theta, phi = np.radians(np.meshgrid(np.arange(0, 90.1, step), np.arange(0, 361, step)))
    return (np.sin(theta) * np.cos(phi)).ravel(), (np.sin(theta) * np.sin(phi)).ravel()


def scattered(count=600, seed=0, widest_deg=90):
    """Evenly over the sphere; 600 on the hemisphere are as dense as a 6° grid."""
    rng = np.random.default_rng(seed)
    depth = rng.uniform(np.cos(np.radians(widest_deg)), 1, count)
    toward = np.sqrt(1 - depth**2) * np.exp(2j * np.pi * rng.random(count))
    return toward.real, toward.imag


def sinr_db(weights, signatures, snr_db):
    levels = np.abs(weights.conj() @ signatures) ** 2
    noise = np.vdot(weights, weights).real * 10 ** (-snr_db / 10)
    return 10 * np.log10(levels[0] / (levels[1:].sum() + noise))


def sinr_errors(array, p, q, true):
    """Design on the table, then compare its verdict with that of the true responses."""
    errors, power_db = [], np.array([0.0, 20, 20, 20])
    for four in np.arange(len(p)).reshape(-1, 4):
        sources = tuple(map(Source, p[four], q[four], power_db))
        for calibrated in (False, True):
            scene = Scenario(replace(array, calibrated=calibrated), sources)
            for result in evaluate(scene, ["mmse", "kmmse"]).values():
                truth = sinr_db(result.weights, true[:, four] * 10 ** (power_db / 20), 10)
                errors.append(abs(result.sinr_db - truth))
    return errors
