"""Simulated captures, written out from the textbook model with none of the project's code."""

import numpy as np

SOURCES = [(0.1, 0.2, 0), (0.13, -0.5, 0), (-0.5, 0.25, 0)]  # (p, q, dB), desired first


class Capture:
    def __init__(self, n_h=8, n_v=4, count=2000, sources=SOURCES, snr_db=20, seed=0, **given):
        rng = np.random.default_rng(seed)
        self.size = {"n_h": n_h, "n_v": n_v}
        rows, columns = np.divmod(np.arange(n_h * n_v), n_h)
        p, q, levels = np.transpose(sources)
        turns = given.get("spacing", 0.5) * (np.outer(columns, p) + np.outer(rows, q))
        self.a = np.exp(2j * np.pi * turns) * 10 ** (levels / 20)
        symbols = np.exp(1j * np.pi * (rng.integers(4, size=(len(p), count)) / 2 + 0.25))
        symbols[0] = given.get("sent", symbols[0])
        self.s, self.noise = symbols[0].copy(), 10 ** (-snr_db / 10)
        self.hiss = rng.normal(size=(len(rows), count, 2)) @ [1, 1j] * np.sqrt(self.noise / 2)
        symbols[0] *= given.get("carrier", 1)
        self.x = self.a @ symbols + self.hiss
        self.grid = self.x.reshape(n_v, n_h, count)

    def sinr_db(self, weights):
        powers = abs(weights.conj() @ self.a) ** 2
        rest = powers[1:].sum() + self.noise * np.vdot(weights, weights).real
        return 10 * np.log10(powers[0] / rest)

    @property
    def best_db(self):
        others = self.a[:, 1:] @ self.a[:, 1:].conj().T + self.noise * np.eye(len(self.a))
        return self.sinr_db(np.linalg.solve(others, self.a[:, 0]))
