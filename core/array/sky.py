"""A table resampled over all directions in front of the array, so that patterns draw fast."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, sparse

from kronbeam.core.numeric import TINY, Complex, Real, power

MOST_VALUES = 2**24  # elements × directions: 128 MB
POINTS_PER_CYCLE = 10
MOST_KEPT_PIXELS = 200**2
PAD = 6  # cells around the grid, in which the spline forgets its ends
STENCIL = np.stack(np.meshgrid(*[np.linspace(-0.5, 0.5, 7)] * 2)).reshape(2, 1, -1)


class Sky:
    """Each element's response as a cubic spline over azimuth and elevation.

    A pattern is then one product with the weights, and one spline to read at any pixels.

    Args:
        response: From cosines p and q, (M,), to responses (N, M) with their phases referred to
            the middle of the array, where they turn most slowly.
        covers: From p and q to whether the responses are known there.
        size: N.
        width: The array's longer side, in wavelengths.
    """

    def __init__(
        self,
        response: Callable[[Real, Real], Complex],
        covers: Callable[[Real, Real], np.ndarray],
        size: int,
        width: float,
    ) -> None:
        wanted = math.ceil(np.pi * (width / 2 + 1) * POINTS_PER_CYCLE)
        self._points = min(wanted, math.isqrt(MOST_VALUES // size) - 2 * PAD)
        p, q = self._cosines(np.indices((self._points, self._points)) + PAD)
        self._covered = np.pad(covers(p, q), PAD)
        self._splines = np.empty((size, *self._covered.shape), dtype=np.complex64)
        inner = self._splines[:, PAD:-PAD, PAD:-PAD]
        for row in range(0, self._points, 16):
            band = inner[:, row : row + 16]
            cosines = p[row : row + 16].ravel(), q[row : row + 16].ravel()
            band[...] = response(*cosines).reshape(band.shape)
        for spline, values in zip(self._splines, inner, strict=True):
            padded = np.pad(values, PAD, "reflect", reflect_type="odd")
            spline[...] = ndimage.spline_filter(padded, output=np.complex64)
        # A frame asks for the same weights and the same pixels several times.
        self._combined = lru_cache(16)(self._combine)
        self._kept_pixels = lru_cache(4)(self._pixels)

    def _cosines(self, places: np.ndarray) -> tuple[Real, Real]:
        elevation, azimuth = ((places - PAD) / (self._points - 1) - 0.5) * np.pi
        return np.sin(azimuth) * np.cos(elevation), np.sin(elevation)

    def _spline(self, weights: Complex) -> tuple[Complex, float]:
        size = float(np.abs(weights).max()) + TINY  # single precision needs weights near 1
        return self._combined((weights.conj() / size).astype(np.complex64).tobytes()), size

    def _combine(self, row: bytes) -> Complex:
        flat = self._splines.reshape(len(self._splines), -1)
        return (np.frombuffer(row, np.complex64) @ flat).reshape(self._covered.shape)

    def _places(self, p: Real, q: Real) -> tuple[Real, Real]:
        """Where directions lie on the grid, (2, M), and a factor for each: 1, 0 or NaN."""
        depth = 1 - p * p - q * q
        angles = np.array([np.arcsin(q), np.arctan2(p, np.sqrt(np.maximum(depth, 0)))])
        places = (angles / np.pi + 0.5) * (self._points - 1) + PAD
        known = np.where(self._covered[*np.rint(places).astype(int)], 1, np.nan)
        return places, np.where(depth < -1e-12, 0, known).astype(np.float32)

    def _pixels(self, cosines: bytes) -> tuple[Any, Real]:
        """The matrix that reads any spline at these directions, and their factors."""
        places, factors = self._places(*np.frombuffer(cosines).reshape(2, -1))
        knots = np.floor(places).astype(int)[..., None] + np.arange(-1, 3)
        apart = np.abs(knots - places[..., None])
        up, across = ((2 - apart) ** 3 - 4 * np.maximum(1 - apart, 0) ** 3) / 6
        shares = (up[:, :, None] * across[:, None]).astype(np.float32).ravel()
        cells = (knots[0, :, :, None] * len(self._covered) + knots[1, :, None]).ravel()
        starts = np.arange(0, len(cells) + 1, 16)
        return sparse.csr_array(
            (shares, cells, starts), (len(factors), self._covered.size)
        ), factors

    def power(self, weights: Complex, p: ArrayLike, q: ArrayLike, again: bool = False) -> Real:
        """|wᴴa|² for weights (N_v, N_h), toward cosines p and q, which broadcast.

        It is NaN outside the coverage, and 0 where p² + q² > 1. `again` says that the same
        directions will be asked for with other weights.
        """
        cosines = np.array(np.broadcast_arrays(p, q), dtype=float)
        spline, size = self._spline(weights)
        if again and cosines[0].size <= MOST_KEPT_PIXELS:
            reader, factors = self._kept_pixels(cosines.tobytes())
            values = (reader @ spline.reshape(-1, 1).view(np.float32)).view(np.complex64)[:, 0]
        else:
            places, factors = self._places(*cosines.reshape(2, -1))
            values = ndimage.map_coordinates(spline, places, prefilter=False)
        return (power(values) * factors).astype(float).reshape(cosines.shape[1:]) * size**2

    def peak(self, weights: Complex) -> tuple[float, float, float]:
        """The highest |wᴴa|² within the coverage, and its p and q."""
        spline, size = self._spline(weights)
        highest = np.argpartition(power(spline) * self._covered, -8, axis=None)[-8:]
        cells = np.array(np.unravel_index(highest, spline.shape))
        places = (cells[..., None] + STENCIL).reshape(2, -1).clip(PAD, PAD + self._points - 1)
        levels = power(ndimage.map_coordinates(spline, places, prefilter=False))
        levels *= self._covered[*np.rint(places).astype(int)]
        p, q = self._cosines(places[:, levels.argmax()])
        return float(levels.max()) * size**2, float(p), float(q)
