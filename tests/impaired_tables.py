"""Tables whose truth is known, written with the faults of real ones, and a verdict on each reading.

The truth is the SINR that MMSE reaches on the array as it was built, designed once with its true
responses and once for the ideal array of its true size and spacing.
"""

import io
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from kronbeam.app.files import read_scene
from kronbeam.core import Array, InputError, Scenario, Source, edit, evaluate
from tests.solved import Truth, sinr_db

TOLERANCE_DB = 1.5
# For each impairment, the words of which a warning must hold one to have named it.
CAUSES = {
    "spacing": ("spacing",),
    "plane": ("fits as well",),
    "cables": (),
    "origin": (),
    "dead": (),
    "noise": ("noise",),
    "coupling": ("coupling",),
    "frequencies": (),
    "polarisations": (),
    "unknown column": ("does not know",),
    "conjugate": ("conjugate",),
    "columns": ("along columns",),
    "own centres": ("no positions",),
    "coarse": ("° apart",),
}
PLAIN_NOTES = ("taken as", "by its ", "behind the array")  # they say what was read, and no more
PLANES = ([0, 1, 2], [2, 0, 1], [0, 2, 1])  # where x, y and z are among p, q and broadside


@dataclass
class Case:
    """One array, with the impairments named in `faults`."""

    faults: tuple
    rng: np.random.Generator
    truth: Truth = field(init=False)

    def __post_init__(self):
        rng, faults = self.rng, self.faults
        size = [(4, 4), (3, 2), (2, 4), (5, 3), (6, 4)][rng.integers(5)]
        spacings = rng.uniform(0.35, 0.7, 2) if "spacing" in faults else (0.5, 0.5)
        coupling = rng.uniform(0.05, 0.2) if "coupling" in faults else 0
        origin = tuple(rng.uniform(-1, 1, 3) * ("origin" in faults))
        self.truth = Truth(*size, *spacings, coupling, 0, origin)
        self.ideal = Array(*size, *spacings)
        turns = rng.normal(0, np.radians(30), self.ideal.size) * ("cables" in faults)
        self.gains = np.exp(1j * turns)
        self.gains[rng.integers(self.ideal.size)] *= "dead" not in faults

    def true(self, p, q):
        return self.gains[:, None] * self.truth(p, q)

    def file(self):
        """A long CSV in theta and phi."""
        rng, faults, ideal = self.rng, self.faults, self.ideal
        step = 22.5 if "coarse" in faults else 7.5
        theta, phi = np.meshgrid(np.arange(0, 181, step), np.arange(0, 360, step))
        t, f = np.radians([theta.ravel(), phi.ravel()])
        toward = np.empty((3, t.size))
        plane = PLANES[rng.integers(1, 3) if "plane" in faults else 0]
        toward[plane] = np.sin(t) * np.cos(f), np.sin(t) * np.sin(f), np.cos(t)
        front = toward[2] > -1e-9
        p, q = toward[:2, front]
        a = self.true(p, q)
        if "own centres" in faults:
            a = a / ideal.manifold(p, q)
        if "noise" in faults:
            a = a + 0.01 * rng.normal(size=(*a.shape, 2)).view(complex)[..., 0]
        blocks = [({}, a)]
        if "frequencies" in faults:
            blocks = [
                ({"freq_ghz": ghz}, a * ideal.manifold(p * (ghz / 2 - 1), q * (ghz / 2 - 1)))
                for ghz in (1.8, 2, 2.2)
            ]
        if "polarisations" in faults:
            shares = {"H": 0.1j, "V": 1}
            blocks = [(k | {"pol": n}, b * s) for k, b in blocks for n, s in shares.items()]
        if "unknown column" in faults:
            blocks = [(k | {"tilt": n}, b * (-1) ** n) for k, b in blocks for n in (0, 1)]
        numbers = np.arange(ideal.size)
        if "columns" in faults:
            numbers = numbers.reshape(ideal.n_h, ideal.n_v).T.ravel()
        text = io.StringIO()
        print(*blocks[0][0], "theta", "phi", "element", "re", "im", sep=",", file=text)
        angles = np.array([theta.ravel(), phi.ravel()])[:, front].T.tolist()
        for keys, block in blocks:
            start = "".join(f"{value}," for value in keys.values())
            block = block.conj() if "conjugate" in faults else block
            for number, row in zip(numbers, block.tolist(), strict=True):
                text.writelines(
                    f"{start}{x},{y},{number},{v.real:.5f},{v.imag:.5f}\n"
                    for (x, y), v in zip(angles, row, strict=True)
                )
        return text.getvalue().encode()

    def error_db(self, scene):
        """The worse of the two designs' errors."""
        p, q = np.array([(source.p, source.q) for source in scene.sources]).T
        amplitudes = 10 ** (np.array([source.power_db for source in scene.sources]) / 20)
        true, errors = self.true(p, q) * amplitudes, []
        for calibrated, known in ((True, true), (False, self.ideal.manifold(p, q) * amplitudes)):
            covariance = known @ known.conj().T + 0.1 * np.eye(len(known))
            right = sinr_db(np.linalg.solve(covariance, known[:, 0]), true, 10)
            found = evaluate(edit(scene, {"array.calibrated": calibrated}), ["mmse"])["mmse"]
            errors.append(abs(found.sinr_db - right))
        return max(errors)

    def verdict(self):
        """One of right, warned and neither; or false warning, for a clean table that draws one."""
        start = self.rng.uniform(0, 2 * np.pi)
        places = self.rng.uniform(0.4, 0.7, 3) * np.exp(1j * (start + np.array([0, 2.1, 4.2])))
        sources = map(Source, places.real, places.imag, (0, 10, 10))
        notes = []
        try:
            scene = read_scene("t.csv", self.file(), Scenario(Array(8, 8), sources), notes=notes)
        except InputError as error:
            notes.append(str(error))
        else:
            if not self.faults and not all(any(w in n for w in PLAIN_NOTES) for n in notes):
                return "false warning"
            if self.error_db(scene) <= TOLERANCE_DB:
                return "right"
        named = any(word in " ".join(notes) for fault in self.faults for word in CAUSES[fault])
        return "warned" if named else "neither"


GROUPS = {
    "clean": [()] * len(CAUSES),
    "alone": list(combinations(CAUSES, 1)),
    "in pairs": list(combinations(CAUSES, 2)),
}


def tally(cases, seed):
    """How often each verdict falls, and the faults of the cases that fail."""
    verdicts = [Case(f, np.random.default_rng([seed, n])).verdict() for n, f in enumerate(cases)]
    failed = [f for f, v in zip(cases, verdicts, strict=True) if v not in ("right", "warned")]
    return Counter(verdicts), failed
