"""A user's app for the plots' browser tests. The address gives its scene and its components."""

import json

import panel as pn

from kronbeam.app.components import PatternMaps, Scene, ViewPlots
from kronbeam.app.files import from_token, to_token

asked = json.loads(pn.state.session_args["asked"][0])
scenes = [Scene(from_token(asked["scene"]), theme=asked["theme"]) for _ in range(2)]
plots = [
    (ViewPlots if "view" in params else PatternMaps)(scenes[params.pop("scene", 0)], **params)
    for params in asked["plots"]
]
order, answer = pn.widgets.TextInput(name="Order"), pn.widgets.TextInput(name="Answer")


def obey(event):
    """Set parameters of the first scene or component, and report under the order's number."""
    number, params = json.loads(event.new)
    for name, value in params.items():
        value = from_token(value) if name == "scenario" else value
        setattr(scenes[0] if name in Scene.param else plots[0], name, value)
    report = {
        "tokens": [to_token(scene.scenario) for scene in scenes],
        "dragging": scenes[0].dragging,
        "undo_steps": len(scenes[0].past),
    }
    answer.value = json.dumps([number, report])


order.param.watch(obey, "value")
pn.Column(*plots, order, answer, sizing_mode="stretch_width").servable()
