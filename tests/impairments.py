"""Random captures with a known truth, under the faults of real receivers."""

import itertools
import re
from collections import Counter

import numpy as np

from kronbeam.core import hold_out, prepare

# What a warning must say to have named the cause.
CAUSES = {
    "lag": "lag",
    "fraction": "timing",
    "carrier": "carrier offset",
    "phase noise": "phase noise",
    "clock drift": "clock drift",
    "offset": "DC",
    "tone pilot": "carrier offset",
    "late channel": "late|early",
    "noisy channel": "noisy",
    "dead channel": "dead",
    "lost samples": "NaN",
    "gains": "calibration",
    "echo": "echo",
}
SINGLES = [(name,) for name in CAUSES]
PAIRS = list(itertools.combinations(CAUSES, 2))
SIZES = [(4, 4), (8, 1), (3, 2), (6, 4), (5, 1), (8, 4), (3, 3), (2, 2)]
SPARE = 64  # samples before and after, so that no delay wraps around


def delayed(signal, delay):
    turns = np.exp(-2j * np.pi * np.fft.fftfreq(signal.shape[-1]) * delay)
    return np.fft.ifft(np.fft.fft(signal) * turns)


class Impaired:
    """`best_db` is the SINR of the best filter for the same scene, with perfect synchronisation."""

    def __init__(self, seed, faults=()):
        rng = np.random.default_rng(seed)
        n_h, n_v = SIZES[rng.integers(len(SIZES))]
        self.size, size = {"n_h": n_h, "n_v": n_v}, n_h * n_v
        count = int(max(40 * size, 800) * rng.uniform(1, 2))
        k = np.arange(count + 2 * SPARE)
        rows, columns = np.divmod(np.arange(size), n_h)

        def wave():
            p, q = rng.uniform(-0.7, 0.7, 2)
            return np.exp(1j * np.pi * (p * columns + q * rows))

        def hiss(*shape):
            return rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)

        others = rng.integers(min(3, size // 2) + 1)
        a = np.column_stack([wave() * 10 ** (n and rng.uniform(0, 1)) for n in range(1 + others)])
        noise = np.full(size, 10 ** -rng.uniform(0, 2))
        sent = np.exp(0.5j * np.pi * (rng.integers(4, size=(1 + others, len(k))) + 0.5))
        if rng.random() < 0.5:  # band-limited, as behind a receiver's filter
            sent = np.fft.ifft(np.fft.fft(sent) * (abs(np.fft.fftfreq(len(k))) < 0.4)) / 0.8**0.5
        if "tone pilot" in faults:
            sent[:2] = np.exp(2j * np.pi * rng.uniform(-0.4, 0.4, (2, 1)) * k)[: len(sent)]
        self.s = sent[0, SPARE:-SPARE].copy()

        delay = rng.integers(-40, 40) * ("lag" in faults)
        sent[0] = delayed(sent[0], delay + rng.uniform(-0.5, 0.5) * ("fraction" in faults))
        if "clock drift" in faults:
            fine = np.fft.ifft(np.insert(np.fft.fft(sent[0]), len(k) // 2, np.zeros(15 * len(k))))
            times = k * (1 + rng.uniform(0.1, 1) / count)
            sent[0] = 16 * np.interp(times, np.arange(len(fine)) / 16, fine)
        if "carrier" in faults:
            sent[0] *= np.exp(2j * np.pi * rng.choice([-1, 1]) * 10 ** rng.uniform(-4, -1.3) * k)
        if "phase noise" in faults:
            sent[0] *= np.exp(1j * np.cumsum(rng.normal(0, rng.uniform(0.003, 0.05), len(k))))
        if "echo" in faults:
            a[:, 0] += rng.uniform(0.2, 0.7) * np.exp(2j * np.pi * rng.random()) * wave()

        late, noisy, dead = rng.permutation(size)[:3]
        noise[noisy] *= 10 ** rng.uniform(1, 3) if "noisy channel" in faults else 1
        a[dead] *= "dead channel" not in faults
        x = a @ sent + np.sqrt(noise)[:, None] * hiss(size, len(k))
        if "late channel" in faults:
            x[late] = delayed(x[late], rng.choice([rng.integers(1, 30), rng.uniform(-3, 3)]))
        if "gains" in faults:
            x *= np.exp(rng.normal(0, 0.2, (size, 1)) + 2j * np.pi * rng.random((size, 1)))
        if "offset" in faults:
            x += 10 ** rng.uniform(-1, 1) * hiss(rng.choice([1, size]), 1)
        if "lost samples" in faults:
            x[:, (start := rng.integers(SPARE, count)) : start + 40] = np.nan
        self.x = x[:, SPARE:-SPARE]
        rest = a[:, 1:] @ a[:, 1:].conj().T + np.diag(noise)
        self.best_db = 10 * np.log10(np.vdot(a[:, 0], np.linalg.solve(rest, a[:, 0])).real)


def outcome(seed, faults=()):
    """ "right" within 1.5 dB, "warned" with the cause, or "neither"; or a "false warning"."""
    c = Impaired(seed, faults)
    recording = prepare(c.x, c.s, **c.size)
    if recording.warnings and not faults:
        return "false warning"
    if abs(hold_out(recording, "mmse")["mmse"].sinr_db - c.best_db) <= 1.5:
        return "right"
    warnings = " ".join(recording.warnings)
    return "warned" if any(re.search(CAUSES[name], warnings) for name in faults) else "neither"


def tally(kinds, each):
    """How often each outcome happens, in `each` captures of each kind."""
    return Counter(outcome(seed, faults) for seed, faults in enumerate(kinds * each))
