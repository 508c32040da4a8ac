"""A page for the browser tests: `?show=studies` or else the controls, with the state beneath."""

import json

import panel as pn

from kronbeam.app.components import Controls, Scene
from kronbeam.app.studies.screen import Studies
from kronbeam.app.widgets import Form, segments, toggle
from kronbeam.core import to_dict

asked = {name: values[0].decode() for name, values in pn.state.session_args.items()}
scene = Scene(theme=asked.get("theme", "light"))
state = pn.pane.Str(css_classes=["state"], visible=False)


def report(*events):
    extras = {"dragging": scene.dragging, "undos": len(scene.past)}
    state.object = json.dumps(to_dict(scene.scenario) | extras)


scene.param.watch(report, ["scenario", "dragging"])
report()
if asked.get("show") == "studies":
    Studies(scene=scene, sizing_mode="stretch_both").servable()
else:
    dark = toggle("Dark", "Light or dark", "theme", bare=True)
    dark.link(scene, callbacks={"value": lambda scene, event: scene.param.update(theme="dark")})
    tabs = segments("Views", {1: "One", 2: "Two"}, "tabs")
    pn.Column(Controls(scene=scene), Form(dark, tabs, theme="light"), state).servable()
