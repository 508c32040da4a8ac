"""A map's frame: the window and the axes that the scenario's display asks for."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kronbeam.app.plots import Axis, Map, Pattern
from kronbeam.app.render.marks import share_of, tag_corners
from kronbeam.core import Scenario, to_angles
from kronbeam.core.numeric import Real

FEWEST_POINTS, MOST_POINTS, POINTS_PER_LOBE = 320, 1280, 8

Place = tuple[float, float]
SourceMark = tuple[int, Place, tuple[int, int]]  # its number, its place, and its tag's corner


@dataclass(frozen=True)
class MapFrame:
    """Positions on a map of `scenario`, in cosines or in degrees."""

    scenario: Scenario

    @property
    def in_angles(self) -> bool:
        """Whether the axes are azimuth and elevation, in which every point is a direction."""
        return self.scenario.display.axes == "angles"

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top."""
        left, right, bottom, top = np.multiply(
            self.scenario.display.window, 90 if self.in_angles else 1
        )
        return left, right, bottom, top

    @property
    def axes(self) -> tuple[Axis, Axis]:
        """The horizontal and the vertical one."""
        across, up = ("Azimuth (°)", "Elevation (°)") if self.in_angles else ("p", "q")
        return Axis(across, *self.bounds[:2]), Axis(up, *self.bounds[2:])

    def points(self, fewest: int = FEWEST_POINTS, most: int = MOST_POINTS) -> list[int]:
        """Enough columns and rows of pixels to show every lobe, within the given bounds."""
        array, window = self.scenario.array, self.scenario.display.window
        lobes = np.diff(window)[::2] * (array.n_h * array.d_h, array.n_v * array.d_v)
        points = POINTS_PER_LOBE * lobes * (math.pi / 2 if self.in_angles else 1)
        return np.clip(points, fewest, most).astype(int).tolist()

    def values(self, plot: Map, *bounds: int) -> Real:
        """Pixels that tile the frame, as many as `points(*bounds)`. Row 0 is at the bottom."""
        if not isinstance(plot, Pattern):  # whole cells, or a dip in one of them would be blurred
            cells = (np.linspace(0, n - 1, 8 * n).round().astype(int) for n in plot.values.shape)
            plot = replace(plot, values=plot.values[np.ix_(*cells)])
        return plot.values_in(self.scenario.display, *self.points(*bounds))

    def place(self, p: float, q: float) -> Place | None:
        """A direction's position, or None outside the window.

        In angles, a non-physical direction goes to the horizon.
        """
        radius = max(1, math.hypot(p, q))
        x, y = (self.in_angles and to_angles(p / radius, q / radius)) or (p, q)
        left, right, bottom, top = self.bounds
        return (x, y) if left <= x <= right and bottom <= y <= top else None

    def lobes(self, plot: Map) -> list[Place]:
        """The grating lobes that are in the window."""
        return [at for lobe in plot.lobes if (at := self.place(*lobe))]

    def sources(self, reach: float) -> list[SourceMark]:
        """The sources that are in the window.

        `reach` is how far a tag stands from its marker, as a share of the map's side.
        """
        (across, up), sources = self.axes, enumerate(self.scenario.sources)
        places = {index: at for index, source in sources if (at := self.place(source.p, source.q))}
        shares = [(share_of(across, x), share_of(up, y)) for x, y in places.values()]
        return list(zip(places, places.values(), tag_corners(shares, reach), strict=True))
