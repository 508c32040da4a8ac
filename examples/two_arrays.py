"""One set of sources, heard by a small array and by a large one.

Run it with `panel serve examples/two_arrays.py`.
"""

from dataclasses import replace

import panel as pn

from kronbeam.app.components import Controls, PatternMaps, Scene
from kronbeam.core import Scenario

small = Scene(n_h=4, n_v=4)
large = Scene(n_h=16, n_v=16)


def share_sources(source: Scene, target: Scene) -> None:
    def copy(scenario: Scenario) -> None:
        target.scenario = replace(target.scenario, sources=scenario.sources)

    pn.bind(copy, source.param.scenario, watch=True)


def verdict(*scenarios: Scenario) -> str:
    gain = large.results["kmmse"].sinr_db - small.results["kmmse"].sinr_db
    return f"## The larger array gains KMMSE {gain:.1f} dB"


share_sources(small, large)
share_sources(large, small)

pn.Row(
    pn.Column(
        Controls(scene=small, paths=["sources", "source.power_db"], width=280),
        pn.widgets.FloatSlider.from_param(large.param.rho, label="ρ of the large array", end=5),
    ),
    pn.Column(
        pn.bind(verdict, small.param.scenario, large.param.scenario),
        PatternMaps(scene=small, width=900, height=380),
        PatternMaps(scene=large, width=900, height=380),
    ),
).servable(title="Two arrays")
