"""A surface seen from one side, for a renderer that has no third dimension."""

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from kronbeam.app.plots import Axis, Surface
from kronbeam.core.numeric import Real

TURN, TILT = -0.9, 0.35  # radians, as the page first shows it
AXIS = Axis("", -1.25, 1.25)  # the picture's horizontal and vertical axes are the same
PIXELS = 500
PLATE = 0.4 * np.array([(0, -1, -1), (0, 1, -1), (0, 1, 1), (0, -1, 1), (0, -1, -1)])


def project(points: ArrayLike) -> Real:
    """Points (..., 3) → their place to the right, upward, and toward the viewer, (3, ...)."""
    x, y, z = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
    x = x - 0.4  # the pattern lies wholly in front of the array
    side, forward = y * np.cos(TURN) - x * np.sin(TURN), x * np.cos(TURN) + y * np.sin(TURN)
    up = z * np.cos(TILT) - forward * np.sin(TILT)
    return np.array([side, up, forward * np.cos(TILT) + z * np.sin(TILT)])


def seen_values(plot: Surface) -> Real:
    """The value of the nearest facet in each pixel, or NaN. Row 0 is at the bottom."""
    grids = np.concatenate([project(plot.points), plot.values[None]])
    corners = [grids[:, :-1, :-1], grids[:, :-1, 1:], grids[:, 1:, 1:], grids[:, 1:, :-1]]
    side, up, depth, values = np.stack(corners, axis=-1).reshape(4, -1, 4)
    outlines = (np.stack([side, up], axis=-1) - AXIS.low) * PIXELS / (AXIS.high - AXIS.low)
    picture = Image.new("F", (PIXELS, PIXELS), np.nan)
    pen = ImageDraw.Draw(picture)
    for facet in depth.sum(axis=1).argsort():
        pen.polygon(outlines[facet].ravel().tolist(), fill=float(values[facet].max()))
    return np.array(picture)
