"""The physical scene: the array, the arriving waves, and how a direction becomes a point (p, q).

A place in a sketch is a complex number, right + j·up. The first two sketches look from behind the
array, so that its right is the maps' right.
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.app.plots import Label, Plot, Sketch, Stroke
from kronbeam.app.render.marks import tag_corners
from kronbeam.app.render.style import source_ink, source_tag
from kronbeam.app.views.base import Request, View
from kronbeam.app.wording import fixed
from kronbeam.core import Array, Source
from kronbeam.core.numeric import Complex

# Where one step along each of the array's axes goes on the paper.
RIGHT, UP, AHEAD = 0.75 - 0.52j, 0.84j, 1.45 + 0.35j
CENTRE = -0.65 + 0j  # of the array, or of the map
PLATE = 0.62  # half the array's longer side
LONGEST_RAY = 1.55
MOST_TAGS = 9
CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49))
SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])


def _seen(on_plane: ArrayLike, ahead: float = 0) -> Complex:
    """From p + jq in the array's plane, and a distance in front of it, to the paper."""
    return np.asarray(CENTRE + np.real(on_plane) * RIGHT + np.imag(on_plane) * UP + ahead * AHEAD)


def _joined(*lines: ArrayLike) -> Complex:
    return np.concatenate([np.append(line, complex(math.nan, math.nan)) for line in lines])


def _arrow(start: complex, end: complex) -> Complex:
    barb = 0.1 * np.exp(1j * np.angle(start - end))
    return _joined([start, end], end + barb * np.array([np.exp(0.45j), 0, np.exp(-0.45j)]))


def _marker(index: int, place: complex) -> Stroke:
    """A ring or a diamond, as on the maps."""
    shape = 0.06 * CIRCLE[::4] if index else 0.08 * CIRCLE[::12]
    return Stroke(source_ink(index), place + shape, "bold")


def _tag(index: int, place: complex) -> Label:
    return Label(place.real, place.imag, source_tag(index), source_ink(index))


def _words(place: ArrayLike, text: str, ink: str = "neutral") -> Label:
    return Label(float(np.real(place)), float(np.imag(place)), text, ink)


def _step_toward(source: Source) -> complex:
    """On the paper, the unit vector toward a source that has a direction."""
    ahead = math.sqrt(max(1 - source.p**2 - source.q**2, 0))
    return complex(_seen(complex(source.p, source.q), ahead)) - CENTRE


def _tagged(sources: tuple[Source, ...], selected: int) -> list[int]:
    return sorted(range(len(sources)) if len(sources) <= MOST_TAGS else {0, selected})


def _plate(array: Array) -> tuple[list[Stroke], list[Label]]:
    """The array to scale, with its bottom row and left column marked."""
    scale = 2 * PLATE / max(array.n_h * array.d_h, array.n_v * array.d_v)
    across, up = scale * array.d_h, scale * array.d_v

    def place(column: ArrayLike, row: ArrayLike) -> Complex:
        x, y = np.subtract(column, (array.n_h - 1) / 2), np.subtract(row, (array.n_v - 1) / 2)
        return _seen(across * x + 1j * up * y)

    def patch(columns: int, rows: int) -> Complex:
        return place((SQUARE.real > 0) * columns - 0.5, (SQUARE.imag > 0) * rows - 0.5)

    rows, columns = np.divmod(np.setdiff1d(np.arange(array.size), array.dead), array.n_h)
    row, column = patch(array.n_h, 1), patch(1, array.n_v)
    dot = min(0.06, 0.45 * across, 0.45 * up)
    strokes = [
        Stroke("neutral", patch(array.n_h, array.n_v), "filled"),
        *(Stroke("kmmse", part, style) for style in ("filled", "thin") for part in (row, column)),
        Stroke("neutral", place(columns, rows), "dots", dot),
    ]
    return strokes, [
        _words(row[2:4].mean() - 0.3 - 0.36j, "KMMSE's row", "kmmse"),
        _words(column[1:3].mean() - 0.52, "KMMSE's\ncolumn", "kmmse"),
    ]


def _arrivals(array: Array, sources: tuple[Source, ...], selected: int) -> Sketch:
    (strokes, labels), tagged = _plate(array), _tagged(sources, selected)
    for index, source in enumerate(sources):
        if not source.angles:
            continue
        step = _step_toward(source)
        # The sources are far away, so a ray is as long as the paper allows.
        room = math.hypot(step.imag / 0.92, max(step.real / 2.25, -step.real))
        ray, ink = step / max(room, 1 / LONGEST_RAY), source_ink(index)
        if index not in tagged:
            strokes.append(Stroke(ink, CENTRE + ray * np.array([0.8, 1]), "thin"))
            continue
        lines = _joined([CENTRE, CENTRE + 0.55 * ray], _arrow(CENTRE + ray, CENTRE + 0.55 * ray))
        style: Literal["bold", "thin"] = "bold" if index == selected else "thin"
        strokes += [Stroke(ink, lines, style), _marker(index, CENTRE + ray)]
        labels.append(_tag(index, CENTRE + ray + 0.19 * np.exp(1j * np.angle(ray))))
    return Sketch(
        key="array",
        title="The array",
        subtitle=f"Distant waves reach {array.n_h}×{array.n_v} elements",
        strokes=tuple(strokes),
        labels=tuple(labels),
    )


def _direction(index: int, source: Source) -> Sketch:
    point, ink = complex(source.p, source.q), source_ink(index)
    shadow, tip = complex(_seen(point)), CENTRE + _step_toward(source)
    strokes = [
        Stroke("neutral", _seen(CIRCLE), "filled"),
        Stroke("neutral", _joined(*(_arrow(*_seen([-to, to])) for to in (1.08, 1.08j))), "thin"),
        Stroke("neutral", _arrow(CENTRE, complex(_seen(0, 1.25))), "thin"),
        Stroke("desired", _seen([0, source.p, point]), "bold"),
        _marker(index, shadow),
    ]
    labels = [
        _words(_seen(1.08) + 0.4 - 0.08j, "right, p"),
        _words(_seen(1.08j) + 0.3 + 0.1j, "up, q"),
        _words(_seen(0, 1.25) + 0.36, "ahead"),
        _words(CENTRE - 0.9 - 0.62j, "array's\nplane"),
    ]
    if source.angles:
        strokes += [
            Stroke(ink, _arrow(CENTRE, tip), "bold"),
            Stroke(ink, np.array([tip, shadow]), "dashed"),
        ]
        labels += [
            _tag(index, tip + 0.15 * np.exp(1j * (np.angle(tip - CENTRE) - 0.6))),
            _words(shadow + 0.32 - 0.14j, "(p, q)", ink),
        ]
    return Sketch(
        key="direction",
        title="A direction",
        subtitle=f"One step toward {source_tag(index)}, and its shadow"
        if source.angles
        else f"Outside the circle, {source_tag(index)} has no direction",
        strokes=tuple(strokes),
        labels=tuple(labels),
    )


def _map(sources: tuple[Source, ...], selected: int) -> Sketch:
    points, source = [complex(each.p, each.q) for each in sources], sources[selected]
    tagged = _tagged(sources, selected)
    shares = [((1 + sources[at].p) / 2, (1 + sources[at].q) / 2) for at in tagged]
    lines = [f"p = {fixed(source.p, digits=2)}", f"q = {fixed(source.q, digits=2)}"]
    labels = [_words(1.15 + 0.5j, "\n".join(lines), source_ink(selected))]
    if angles := source.angles:
        azimuth, elevation = (fixed(angle, "°", digits=0) for angle in angles)
        labels.append(_words(1.15 - 0.5j, f"azimuth {azimuth}\nelevation {elevation}"))
    return Sketch(
        key="point",
        title="Its map point",
        subtitle="The shadow is p to the right and q up",
        strokes=(
            Stroke("neutral", CENTRE + CIRCLE, "filled"),
            Stroke("neutral", CENTRE + _joined(_arrow(-1, 1.1), _arrow(-1j, 1.1j)), "thin"),
            Stroke("desired", CENTRE + np.array([0, source.p, points[selected]]), "bold"),
            Stroke("interferer", CENTRE + np.delete(points, tagged), "dots", 0.06),
            *(_marker(at, CENTRE + points[at]) for at in tagged),
        ),
        labels=(
            *labels,
            _words(CENTRE + 1.22, "p"),
            _words(CENTRE - 0.17 + 1.05j, "q"),
            *(
                _tag(at, CENTRE + points[at] + 0.13 * complex(*corner))
                for at, corner in zip(tagged, tag_corners(shares, 0.13 / 2), strict=True)
            ),
        ),
    )


def draw(request: Request) -> list[Plot]:
    """Three sketches. The last two follow the selected source."""
    sources = request.scenario.sources
    selected = min(request.options.selected, len(sources) - 1)
    return [
        _arrivals(request.scenario.array, sources, selected),
        _direction(selected, sources[selected]),
        _map(sources, selected),
    ]


SKETCH = View(
    "sketch",
    "The array and the rays",
    "Array & rays",
    draw,
    lambda r: (r.scenario.array, r.scenario.sources, r.options.selected),
)
