"""The pages at /app?lead and /app?follow."""

import panel as pn

from kronbeam.app.classroom.follow import Follow
from kronbeam.app.classroom.lead import HIDE_KEY, Lead


def class_page() -> Lead | Follow:
    """The one that this visit's address asks for."""
    if "lead" not in pn.state.session_args:
        return Follow()
    assert pn.state.curdoc
    pn.state.curdoc.template_variables["head"] = HIDE_KEY
    return Lead()
