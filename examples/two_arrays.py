"""One set of sources, heard by a small array and by a large one.

Run it with `panel serve examples/two_arrays.py`.
"""

from dataclasses import replace

import panel as pn

from kronbeam.app.components import Controls, PatternMaps, Scene
from kronbeam.core import Scenario, evaluate

small = Scene(n_h=4, n_v=4)
large = Scene(n_h=16, n_v=16)


def share_sources(source: Scene, target: Scene) -> None:
    def copy(scenario: Scenario) -> None:
        if scenario.sources != target.scenario.sources:  # or the two would echo for ever
            target.scenario = replace(target.scenario, sources=scenario.sources)

    pn.bind(copy, source.param.scenario, watch=True)


def verdict(*scenarios: Scenario) -> str:
    before, after = (evaluate(each, ["kmmse"])["kmmse"].sinr_db for each in scenarios)
    return f"## Going from 4×4 to 16×16 changes KMMSE's SINR by {after - before:+.1f} dB"


share_sources(small, large)
share_sources(large, small)

pn.Row(
    pn.Column(
        Controls(
            scene=small, paths=["sources", "source.p", "source.q", "source.power_db"], width=280
        ),
        pn.widgets.FloatSlider.from_param(
            large.param.rho, label="ρ of the large array", end=5, width=260
        ),
    ),
    pn.Column(
        pn.bind(verdict, small.param.scenario, large.param.scenario),
        PatternMaps(scene=small, height=380),
        PatternMaps(scene=large, height=380),
    ),
).servable(title="Two arrays")
