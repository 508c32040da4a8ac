"""A smooth function of direction that is known only at scattered samples."""

from functools import cached_property

import numpy as np
from scipy import linalg, spatial

from kronbeam.core.numeric import Complex, Index, Real

MARGIN = 0.005  # in (p, q): a ring of samples is a polygon, a little inside its circle
DEPTH = 0.5  # antennas are flatter than arrays are wide, so responses vary slowly with depth
TILE, NEIGHBOURS = 64, 48  # samples in a tile, and the neighbours of each that its fit uses
NUGGET = 1e-7  # lets the fit miss a little, so that close, noisy samples cannot make it swing
LONGEST = 0.6  # of the kernel's length scales; a longer one would smooth ripples away
_COMPASS = np.exp(1j * np.radians(np.arange(360))).view(float).reshape(-1, 2).T


def on_dome(cosines: Real) -> Real:
    """(M, 2) rows (p, q) with the third direction cosine, which is 0 beyond the horizon: (M, 3).

    Patterns are smooth in these three even at the horizon, where in p and q alone they are not.
    """
    depth = np.sqrt(np.maximum(1 - (cosines**2).sum(axis=1), 0))
    return np.column_stack([cosines, depth])


class Coverage:
    """Where samples at the rows (p, q) of `cosines`, (D, 2), describe a function.

    That is inside their convex outline, but for holes: places farther from every sample than
    four times the median of that distance, a limit which is kept between 0.1 and 0.25.
    """

    def __init__(self, cosines: Real) -> None:
        self._tree = spatial.KDTree(cosines)
        self._outline = np.array([(cosines @ bearing).max() for bearing in _COMPASS.T]) + MARGIN
        probes = np.random.default_rng(0).uniform(cosines.min(0), cosines.max(0), (2000, 2))
        gaps = np.append(self._tree.query(probes[self._inside(probes)])[0], 0)
        self.typical_gap = float(np.median(gaps))
        self._reach = np.clip(4 * self.typical_gap, 0.1, 0.25)
        self.widest_gap = float(gaps[gaps <= self._reach].max())

    def _inside(self, cosines: Real) -> np.ndarray:
        parts = np.split(cosines, range(4096, len(cosines), 4096))
        return np.concatenate([(part @ _COMPASS <= self._outline).all(axis=1) for part in parts])

    def locate(self, cosines: Real) -> tuple[np.ndarray, Real, Index]:
        """For (M, 2) directions: whether covered, and the nearest sample's distance and number."""
        distance, nearest = self._tree.query(cosines)
        return self._inside(cosines) & (distance <= self._reach), distance, nearest


class Interpolant:
    """Kriging with a Matérn 9/2 kernel, in tiles, so that work grows in proportion to the data.

    `points` (D, 3) come from `on_dome`, and `values` are (D, N). Of the samples in one cube of
    side `cell` only the first is used: a crowd, as at a grid's pole, adds noise and no detail.
    """

    def __init__(self, points: Real, values: Complex, cell: float) -> None:
        points = points * [1, 1, DEPTH]
        kept = np.unique(np.round(points / cell), axis=0, return_index=True)[1]
        self._points, self._values = points[kept], values[kept]
        self._tree = spatial.KDTree(self._points)
        self._tiles: dict[int, tuple[Real, float, Complex, Real]] = {}

    @cached_property
    def _tile_of(self) -> Index:
        """A k-d tree lists neighbours together, so a run of its list is a compact tile."""
        return np.argsort(self._tree.indices) // TILE

    def __call__(self, points: Real) -> Complex:
        """The values at (M, 3) points: (M, N)."""
        points = points * [1, 1, DEPTH]
        tiles = self._tile_of[self._tree.query(points)[1]]
        values = np.empty((len(points), self._values.shape[1]), dtype=complex)
        for tile in set(tiles.tolist()):
            if tile not in self._tiles:
                self._tiles[tile] = self._fit(tile)
            centres, length, mean, weights = self._tiles[tile]
            chosen = tiles == tile
            values[chosen] = mean + (_kernel(points[chosen], centres, length) @ weights).view(
                complex
            )
        return values

    def _fit(self, tile: int) -> tuple[Real, float, Complex, Real]:
        own = self._points[self._tree.indices[tile * TILE : (tile + 1) * TILE]]
        distances, near = self._tree.query(own, min(NEIGHBOURS, len(self._points)))
        used = np.unique(near)
        centres, values = self._points[used], self._values[used]
        length, mean = min(float(distances.max()), LONGEST) or 1.0, values.mean(axis=0)
        gram = _kernel(centres, centres, length) + NUGGET * np.eye(len(used))
        weights = linalg.cho_solve(linalg.cho_factor(gram), (values - mean).view(float))
        return centres, length, mean, np.ascontiguousarray(weights)


def _kernel(points: Real, centres: Real, length: float) -> Real:
    r = spatial.distance.cdist(points, centres) * (3 / length)
    return (1 + r * (1 + r * (3 / 7 + r * (2 / 21 + r / 105)))) * np.exp(-r)
