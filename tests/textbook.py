"""The paper's formulas, dense and literal. They share no code with kronbeam.core."""

import itertools

import numpy as np


def line(n, spacing, cosine):
    return np.array([np.exp(2j * np.pi * spacing * k * cosine) for k in range(n)])


class Model:
    def __init__(self, scenario):
        array = scenario.array
        self.n_h, self.n_v = array.n_h, array.n_v
        self.a_h = np.array([line(array.n_h, array.d_h, s.p) for s in scenario.sources]).T
        self.a_v = np.array([line(array.n_v, array.d_v, s.q) for s in scenario.sources]).T
        self.a = np.array([np.kron(v, h) for v, h in zip(self.a_v.T, self.a_h.T, strict=True)]).T
        self.r_ss = np.diag([10 ** (s.power_db / 10) for s in scenario.sources])
        self.noise = 10 ** (-scenario.snr_db / 10)

    def covariance(self, a):
        return a @ self.r_ss @ a.conj().T + self.noise * np.eye(len(a))

    def best_hybrid_sinr_db(self, bits, shared):
        """By trying every setting of the shifters. Each column's first is left to its chain."""
        levels = np.exp(2j * np.pi * np.arange(2**bits) / 2**bits)
        columns = np.array(list(itertools.product([1], *[levels] * (self.n_v - 1))))
        gains = (columns.conj() @ self.a_v)[:, None]
        if not shared:
            gains = gains[list(itertools.product(range(len(columns)), repeat=self.n_h)), 0]
        chains = gains * self.a_h * np.sqrt(np.diag(self.r_ss))
        wanted, others = chains[..., :1], chains[..., 1:]
        disturbance = others @ others.conj().mT + self.n_v * self.noise * np.eye(self.n_h)
        return 10 * np.log10((wanted.conj().mT @ np.linalg.solve(disturbance, wanted)).real.max())

    def mmse(self):
        return np.linalg.inv(self.covariance(self.a)) @ self.a[:, 0]

    def kmmse(self, rho):
        w_v, w_h = (
            np.linalg.inv(self.covariance(a) + rho * np.eye(len(a))) @ a[:, 0]
            for a in (self.a_v, self.a_h)
        )
        w = np.kron(w_v, w_h)
        return w / np.sqrt((w.conj() @ self.covariance(self.a) @ w).real)

    def theorem_1(self, free, fixed, w):
        unfolding = np.hstack([np.outer(f, g) for f, g in zip(free.T, fixed.T, strict=True)])
        r = unfolding @ np.kron(self.r_ss, np.outer(w.conj(), w)) @ unfolding.conj().T
        r = r + self.noise * np.linalg.norm(w) ** 2 * np.eye(len(free))
        return np.linalg.inv(r) @ unfolding @ np.kron(self.r_ss[:, 0], w.conj())

    def tmmse(self, w_h, w_v):
        """Algorithm 1; returns the weights and the number of iterations."""
        previous = np.kron(w_v, w_h)
        for iteration in range(1, 101):
            w_h = self.theorem_1(self.a_h, self.a_v, w_v)
            w_v = self.theorem_1(self.a_v, self.a_h, w_h)
            w = np.kron(w_v, w_h)
            if np.linalg.norm(unit(w) - unit(previous)) < 1e-3:
                return w, iteration
            previous = w
        return w, iteration

    def mse(self, w):
        quadratic = w.conj() @ self.covariance(self.a) @ w
        return (1 - 2 * (w.conj() @ self.a[:, 0]) + quadratic).real

    def sinr_db(self, w):
        received = np.abs(w.conj() @ self.a) ** 2 * np.diag(self.r_ss)
        rest = received[1:].sum() + self.noise * np.linalg.norm(w) ** 2
        return 10 * np.log10(received[0] / rest)

    def snapshots(self, count, rng):
        s = (rng.choice([-1, 1], (2, len(self.r_ss), count)).T @ [1, 1j]).T / np.sqrt(2)
        noise = rng.standard_normal((len(self.a), count, 2)) @ [1, 1j] * np.sqrt(self.noise / 2)
        return self.a @ np.sqrt(self.r_ss) @ s + noise, s[0]


def unit(w):
    return w / np.linalg.norm(w)


def distance(w, reference):
    return np.linalg.norm(w - reference) / np.linalg.norm(reference)


def bit_error_ratio(y, s):
    return np.mean([y.real * s.real < 0, y.imag * s.imag < 0])
