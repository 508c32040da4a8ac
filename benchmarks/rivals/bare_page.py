"""The least that a Panel page with a plot can be."""

import panel as pn
from bokeh.plotting import figure

plot = figure(width=600, height=400)
plot.line([0, 1, 2], [0, 1, 0])
pn.panel(plot).servable()
