"""The controls of the first screen alone. The variable SIDEBAR says what they are built from."""

import os
from importlib import import_module
from typing import Any

import panel as pn

from kronbeam.app.components import Controls, Scene

SLIDERS = ("source_p", "source_q", "source_power_db", "snr_db", "rho", "n_h", "n_v")


def stock(layouts: Any, widgets: Any, scene: Scene) -> Any:
    """The same widgets in Panel's own rows, with Panel's own tooltips."""

    def row(name: str) -> Any:
        parameter = scene.param[name]
        slider = widgets.FloatSlider(start=parameter.bounds[0], end=parameter.bounds[1], width=120)
        number = widgets.FloatInput(description=parameter.doc, width=70)
        return layouts.Row(pn.pane.HTML(name), slider, number)

    return layouts.Column(
        widgets.Select(options=["Three rivals"]),
        layouts.Row(
            widgets.RadioButtonGroup(options=list("D123")),
            *(widgets.Button(label=sign, description="An interferer") for sign in "+−"),
        ),
        widgets.RadioButtonGroup(options=["p, q", "az, el"]),
        widgets.TextInput(description="A name"),
        *map(row, SLIDERS),
    )


match os.environ["SIDEBAR"]:
    case "kronbeam":
        sidebar = Controls(scene=Scene())
    case "classic":
        sidebar = stock(pn, pn.widgets, Scene())
    case _:
        material = import_module("panel_material_ui")
        sidebar = stock(material, material, Scene())
sidebar.servable()
