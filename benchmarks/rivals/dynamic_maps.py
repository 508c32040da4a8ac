"""The three maps as HoloViews DynamicMaps, following the pointer over the first."""

import holoviews as hv
import panel as pn
from same_work import SIDE, colour_codes, follow_pointer, maps_at, scores

from kronbeam.app.render.holoviews import map_marks

hv.extension("bokeh")
hv.renderer("bokeh").webgl = False  # the quicker choice without a graphics card
pipe = hv.streams.Pipe(data=maps_at())


def heatmap(index: int) -> hv.DynamicMap:
    def draw(data: tuple) -> hv.Element:
        scenario, plot = data[0], data[1][index]
        image = hv.Image(colour_codes(plot)[::-1], ["x", "y"], bounds=(-1, -1, 1, 1))
        image.opts(cmap="viridis", clim=(0, 255), colorbar=index == 2)
        corners, _, markers, tags = map_marks(plot, scenario)
        layers = image * corners * markers * tags
        return layers.opts(title=scores(plot), xlim=(-1, 1), ylim=(-1, 1), toolbar=None)

    return hv.DynamicMap(draw, streams=[pipe]).opts(frame_width=SIDE, frame_height=SIDE)


first = heatmap(0).opts(hooks=[lambda plot, element: follow_pointer(plot.state, pipe.send)])
pn.Row(first, heatmap(1), heatmap(2)).servable()
