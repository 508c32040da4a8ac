"""The three maps as plain Bokeh figures, updated in place as the pointer moves over the first."""

import numpy as np
from bokeh.io import curdoc
from bokeh.layouts import row
from bokeh.models import ColumnDataSource, LinearColorMapper
from bokeh.plotting import figure
from same_work import SIDE, colour_codes, follow_pointer, maps_at, scores

turn = np.linspace(0, 2 * np.pi, 361)
colours = LinearColorMapper(palette="Viridis256", low=0, high=255)
images, markers, figures = [ColumnDataSource() for _ in range(3)], ColumnDataSource(), []
for image in images:
    plot = figure(frame_width=SIDE, frame_height=SIDE, x_range=(-1, 1), y_range=(-1, 1), tools="")
    drawn = plot.image("codes", x=-1, y=-1, dw=2, dh=2, color_mapper=colours, source=image)
    outlines = [[[[-2, 2, 2, -2], np.cos(turn)]]], [[[[-2, -2, 2, 2], np.sin(turn)]]]
    plot.multi_polygons(*outlines, color="grey", alpha=0.6)
    plot.scatter("p", "q", size=16, fill_alpha=0, line_width=3, color="red", source=markers)
    plot.text("p", "q", "tag", x_offset=8, color="white", source=markers)
    figures.append(plot)
plot.add_layout(drawn.construct_color_bar(), "right")


def show(data: tuple) -> None:
    scenario, maps = data
    document.hold("combine")
    p, q = zip(*((source.p, source.q) for source in scenario.sources), strict=True)
    markers.data = {"p": list(p), "q": list(q), "tag": list("D123")}
    for each, source, shown in zip(figures, images, maps, strict=True):
        source.data = {"codes": [colour_codes(shown)]}
        each.title.text = scores(shown)
    document.unhold()


document = curdoc()
show(maps_at())
follow_pointer(figures[0], show)
document.add_root(row(figures))
