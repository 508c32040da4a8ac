"""A page for `panel serve`, with two dashboards that share nothing."""

import panel as pn

from kronbeam.app.components import Dashboard, Scene

pn.Column(
    *(Dashboard(Scene(snr_db=snr), width=1200, height=540) for snr in (0, 10)),
).servable()
