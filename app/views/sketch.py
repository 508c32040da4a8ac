"""The physical scene: the array, the arriving waves, and how a direction becomes a point (p, q).

A place in a sketch is a complex number, right + j·up. The first two look over the array's shoulder,
so that its right is the maps' right.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.app.plots import Label, Plot, Sketch, Stroke
from kronbeam.app.render.style import source_ink, source_tag
from kronbeam.app.views.base import Request, View
from kronbeam.app.wording import fixed
from kronbeam.core import Array, Source
from kronbeam.core.numeric import Complex

# Where one step along each of the array's axes goes on the paper.
RIGHT, UP, AHEAD = 0.8 - 0.24j, 0.92j, 1.5 + 0.2j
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


def _tagged(sources: tuple[Source, ...], selected: int) -> set[int]:
    return set(range(len(sources))) if len(sources) <= MOST_TAGS else {0, selected}


def _plate(array: Array) -> tuple[list[Stroke], list[Label]]:
    """To scale, with the bottom row and the left column marked."""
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
        _words(row[2:4].mean() - 0.2 - 0.3j, "KMMSE's row", "kmmse"),
        _words(column[1:3].mean() - 0.42, "and\ncolumn", "kmmse"),
    ]


def _arrivals(array: Array, sources: tuple[Source, ...], selected: int) -> Sketch:
    (strokes, labels), tagged = _plate(array), _tagged(sources, selected)
    for index, source in enumerate(sources):
        if not source.angles:
            continue
        step = _step_toward(source)
        # The sources are far away, so a ray is as long as the paper allows.
        ray = step / max(1 / LONGEST_RAY, abs(step.imag) / 0.88, step.real / 2.15, -step.real / 1)
        style = "bold" if index == selected else "thin"
        lines = _joined([CENTRE, CENTRE + 0.55 * ray], _arrow(CENTRE + ray, CENTRE + 0.55 * ray))
        strokes += [Stroke(source_ink(index), lines, style), _marker(index, CENTRE + ray)]
        if index in tagged:
            labels.append(_tag(index, CENTRE + ray + 0.19 * np.exp(1j * np.angle(ray))))
    return Sketch(
        key="array",
        title="The array",
        subtitle=f"Waves from far away reach {array.n_h}×{array.n_v} elements",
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
        _words(_seen(1.15) + 0.2 - 0.1j, "right, p"),
        _words(_seen(1.08j) + 0.35, "up, q"),
        _words(_seen(0, 1.25) + 0.36, "ahead"),
        _words(_seen(-0.7 - 1.3j) - 0.15, "array's\nplane"),
    ]
    if source.angles:
        strokes += [
            Stroke(ink, _arrow(CENTRE, tip), "bold"),
            Stroke(ink, np.array([tip, shadow]), "dashed"),
        ]
        labels += [
            _tag(index, tip + 0.1 + (0.12j if source.q > 0 else -0.12j)),
            _words(shadow + (0.22j if 0 < source.q < 0.85 or source.q < -0.85 else -0.22j), "(p, q)", ink),
        ]
    return Sketch(
        key="direction",
        title="A direction",
        subtitle=f"One step toward {source_tag(index)} casts a shadow on the plane"
        if source.angles
        else f"No direction gives {source_tag(index)}: it lies outside the circle",
        strokes=tuple(strokes),
        labels=tuple(labels),
    )


def _map(sources: tuple[Source, ...], selected: int) -> Sketch:
    points, source = [complex(each.p, each.q) for each in sources], sources[selected]
    lines = [f"p = {fixed(source.p, digits=2)}", f"q = {fixed(source.q, digits=2)}"]
    labels = [_words(1.15 + 0.5j, "\n".join(lines), source_ink(selected))]
    if angles := source.angles:
        azimuth, elevation = (fixed(angle, "°", digits=0) for angle in angles)
        labels.append(_words(1.15 - 0.5j, f"azimuth {azimuth}\nelevation {elevation}"))
    return Sketch(
        key="point",
        title="Its point on the map",
        subtitle="The step goes p to the right and q up",
        strokes=(
            Stroke("neutral", CENTRE + CIRCLE, "filled"),
            Stroke("neutral", CENTRE + _joined(_arrow(-1, 1.1), _arrow(-1j, 1.1j)), "thin"),
            Stroke("desired", CENTRE + np.array([0, source.p, points[selected]]), "bold"),
            *(_marker(index, CENTRE + point) for index, point in enumerate(points)),
        ),
        labels=(
            *labels,
            _words(CENTRE + 1.22, "p"),
            _words(CENTRE - 0.16 + 1.08j, "q"),
            *(_tag(at, CENTRE + points[at] + 0.13 + 0.11j) for at in _tagged(sources, selected)),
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
