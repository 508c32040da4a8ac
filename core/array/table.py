"""Each element's complex response against direction, as a solver or a chamber gives it."""

import math
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import spatial

from kronbeam.assets import ASSETS
from kronbeam.core.array import ripple
from kronbeam.core.array.elements import element_gain
from kronbeam.core.array.geometry import SIDE, SPACING
from kronbeam.core.array.responses import AnyArray, Responses, private_cache
from kronbeam.core.array.scattered import Coverage, Interpolant, on_dome
from kronbeam.core.array.shared_sky import SharedSky
from kronbeam.core.array.sky import Sky
from kronbeam.core.limits import InputError, check_keys, finite_data, vector
from kronbeam.core.numeric import Complex, Real

BUILT_IN = {"dipoles-8x8": "8×8 dipoles over ground"}
LAYOUT = {"n_h": SIDE, "n_v": SIDE, "d_h": SPACING, "d_v": SPACING}
MOST_DIRECTIONS = 300_000
MOST_VALUES = 10_000_000  # elements × directions
LARGEST = 1e6  # of |a|, and 1/LARGEST for the strongest: ±120 dBi
SAME_DIRECTION = 1e-7  # in (p, q)
SHARED_WIDTH = 10  # one element's pattern is drawn as finely as an array of this many wavelengths


class ResponseTable(Responses):
    """Responses a_n(p, q) at scattered directions, and between them by interpolation.

    The ideal array's steering phase is divided out, what remains is interpolated, and the phase
    is put back. In a coarse table, a fitted coupling matrix first accounts for the finest ripple.
    At a sample the result is that sample. Outside the coverage, what remains is held at its value
    in the nearest sample.

    Args:
        name: What a scenario calls it, such as its file's name.
        p: Horizontal direction cosines, (D,).
        q: Vertical direction cosines, (D,). Directions that repeat are averaged.
        a: Complex (N, D), horizontal element index fastest. |a|² is the element's power gain,
            and its phase grows with p and q as in `steering`. With N = 1, every element of the
            array has this pattern, at its own place.
        **layout: Any of n_h, n_v, d_h and d_v that the array must have.
    """

    def __init__(self, name: str, p: ArrayLike, q: ArrayLike, a: ArrayLike, **layout: Any) -> None:
        check_keys("", layout, LAYOUT, ())
        layout = {key: LAYOUT[key].check(key, value) for key, value in layout.items()}
        p, q = (vector(n, finite_data(n, c, float)) for n, c in (("p", p), ("q", q)))
        a = np.ascontiguousarray(finite_data("a", a))
        if q.shape != p.shape or a.shape[1:] != p.shape or not a.size:
            raise InputError(
                f"p and q must have shape (D,) and a (N, D), not {p.shape}, {q.shape} and {a.shape}"
            )
        check_table_size(*a.shape)
        cosines = np.column_stack([p, q])
        if np.abs(cosines).max() > 1 + 1e-6:
            raise InputError("p and q must be direction cosines, from -1 to 1")
        if not 1 / LARGEST <= np.abs(a.view(float)).max() <= LARGEST:
            raise InputError("a must be scaled so that |a|² is a gain, within ±120 dBi at its peak")
        self._cosines, self._samples = _averaged(cosines, a.T)
        super().__init__(name, len(a), layout, self._cosines, self._samples)
        held = "one element's pattern" if self.is_shared else f"{len(a)} elements"
        self.summary = f"{held} in {len(self._cosines):,} directions"

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self.name in BUILT_IN and self == built_in(self.name):
            return built_in, (self.name,)
        return super().__reduce_ex__(protocol)

    @property
    def is_shared(self) -> bool:
        """Whether this is one element's pattern, which every element of any array then has."""
        return self.size == 1

    @property
    def samples(self) -> tuple[Real, Real, Complex]:
        """p (D,), q (D,) and a (N, D), with each direction once."""
        return self._cosines[:, 0], self._cosines[:, 1], self._samples.T

    @private_cache(lambda table: table, 1)
    def _coverage(self) -> Coverage:
        return Coverage(self._cosines)

    @property
    def step_deg(self) -> float:
        """The step at broadside of a square grid whose gaps are as wide as this table's widest."""
        return math.degrees(math.sqrt(2) * self._coverage().widest_gap)

    @staticmethod
    def fine_step_deg(array: AnyArray) -> float:
        """The widest step that follows the ripple which the array's far end puts on a pattern."""
        width = max((array.n_h - 1) * array.d_h, (array.n_v - 1) * array.d_v, 2)
        return math.degrees(0.4 / width)

    def covers(self, p: ArrayLike, q: ArrayLike) -> np.ndarray:
        """Whether each direction lies among the samples, and in no hole; p and q broadcast."""
        shape, cosines = _rows(p, q)
        return self._coverage().locate(cosines)[0].reshape(shape)

    def response(self, array: AnyArray, p: ArrayLike, q: ArrayLike) -> Complex:
        """a(p, q), gain included: (..., R) → (..., N, R). `array` gives the steering phase."""
        own = self._response(self._fit_to(array), p, q)
        return own * array.manifold(p, q) if self.is_shared else own

    def _response(self, fit: "_Fit", p: ArrayLike, q: ArrayLike) -> Complex:
        shape, cosines = _rows(np.atleast_1d(p), q)
        back: Any = slice(None)
        if len(shape) > 1:  # most of a sweep's sources stand still
            distinct, back = np.unique(cosines.view(complex)[:, 0], return_inverse=True)
            cosines = distinct[:, None].view(float)
        points = on_dome(cosines)
        covered, distance, nearest = self._coverage().locate(cosines)
        remainder, between = fit.remainder[nearest], covered & (distance > SAME_DIRECTION)
        remainder[between] = fit.between(points[between])
        return (remainder * fit.phase(points))[back].reshape(*shape, self.size).mT

    def manifold(self, array: AnyArray, p: ArrayLike, q: ArrayLike) -> Complex:
        """`response` over the square root of the gain of `array.element`."""
        gain = element_gain(array.element, np.atleast_1d(p), q)
        return self.response(array, p, q) / np.sqrt(gain)[..., None, :]

    def sky(self, array: AnyArray) -> Sky | SharedSky:
        """The table made ready for drawing. It is kept, because a drag asks on every frame."""
        fit = self._fit_to(array)

        def centred(p: Real, q: Real) -> Complex:
            middle = on_dome(np.column_stack([p, q])) @ fit.places.mean(axis=0)
            return self._response(fit, p, q) * np.exp(-2j * np.pi * middle)

        if fit.sky is None:
            width = SHARED_WIDTH if self.is_shared else float(np.ptp(fit.places, axis=0).max())
            fit.sky = Sky(centred, self.covers, self.size, width)
        if self.is_shared:
            return SharedSky(
                partial(fit.sky.power, np.ones(1, complex), again=True), array.d_h, array.d_v
            )
        return fit.sky

    def _fit_to(self, array: AnyArray) -> "_Fit":
        return (
            self._fit(1, 0.0, 0.0) if self.is_shared else self._fit(array.n_h, array.d_h, array.d_v)
        )

    @private_cache(lambda table, *_: table, 2)
    def _fit(self, n_h: int, d_h: float, d_v: float) -> "_Fit":
        row, column = np.divmod(np.arange(self.size), n_h)
        return _Fit(self, np.column_stack([column * d_h, row * d_v]))


class _Fit:
    """A table without its fast phase: the array's steering, and the offset of its origin."""

    def __init__(self, table: ResponseTable, places: Real) -> None:
        points, self.places = on_dome(table._cosines), np.pad(places, ((0, 0), (0, 1)))
        guesses = [np.zeros(3), -self.places.mean(axis=0)]
        self.places += _origin_offset(points, table._samples / self.phase(points), guesses)
        self.remainder = table._samples / self.phase(points)
        cell = float(np.clip(table._coverage().typical_gap, 1e-3, 0.02))
        cycles_per_step = np.ptp(places, axis=0).max() * math.radians(table.step_deg)
        can_fit = table.size <= min(ripple.MOST_ELEMENTS, len(points) / 3)
        self._ripple, rest = None, self.remainder
        if cycles_per_step > 0.25 and can_fit:  # too fine for interpolation alone
            self._ripple = ripple.fitted_ripple(points, table._samples, self.phase)
            rest = rest - self._ripple(points) / self.phase(points)
        self._interpolant = Interpolant(points, rest, cell)
        self.sky: Sky | None = None

    def between(self, points: Real) -> Complex:
        rest = self._interpolant(points)
        return rest + self._ripple(points) / self.phase(points) if self._ripple else rest

    def phase(self, points: Real) -> Complex:
        return np.exp(2j * np.pi * (points @ self.places.T))


def _origin_offset(points: Real, values: Complex, guesses: list[Real]) -> Real:
    """Where element 0 stands, in wavelengths from the origin to which the phases are referred.

    Solvers often put the origin in the middle of the array, and chambers at their axis of rotation.
    """
    some = np.arange(0, len(points), 1 + len(points) // 2000)
    near = spatial.KDTree(points).query(points[some], list(range(1, min(7, len(points)) + 1)))[1]
    steps = 2 * np.pi * (points[near] - points[some, None]).reshape(-1, 3)
    turns = np.concatenate(
        [np.vecdot(values[i], values[j]) for i, j in zip(some, near, strict=True)]
    )
    guess = max(guesses, key=lambda offset: (turns * np.exp(-1j * steps @ offset)).real.sum())
    left, weight = np.angle(turns * np.exp(-1j * steps @ guess)), np.sqrt(np.abs(turns))
    return guess + np.linalg.lstsq(steps * weight[:, None], left * weight, rcond=1e-2)[0]


def _rows(p: ArrayLike, q: ArrayLike) -> tuple[tuple[int, ...], Real]:
    pairs = np.stack(np.broadcast_arrays(p, q), axis=-1, dtype=float)
    return pairs.shape[:-1], pairs.reshape(-1, 2)


def _averaged(cosines: Real, samples: Complex) -> tuple[Real, Complex]:
    places = np.round(cosines / SAME_DIRECTION) @ np.array([1, 1j])
    order = np.argsort(places, kind="stable")
    _, starts, counts = np.unique(places[order], return_index=True, return_counts=True)
    sums: Any = np.add.reduceat(samples[order], starts)
    return cosines[order[starts]], sums / counts[:, None]


def check_table_size(elements: int, directions: int) -> None:
    """Raise an InputError for a table beyond the limits."""
    if directions > MOST_DIRECTIONS or elements * directions > MOST_VALUES:
        raise InputError(
            f"a table may hold {MOST_DIRECTIONS:,} directions and {MOST_VALUES:,} responses, "
            f"not {directions:,} and {elements * directions:,}"
        )


@cache
def built_in(name: str) -> ResponseTable:
    """The table that comes with Kronbeam under this name, a key of BUILT_IN."""
    if name not in BUILT_IN:
        raise InputError(f"the built-in tables are {', '.join(BUILT_IN)}")
    with np.load(ASSETS / "arrays" / f"{name}.npz") as file:
        layout = {key: file[key].item() for key in LAYOUT}
        return ResponseTable(name, file["p"], file["q"], file["a"], **layout)
