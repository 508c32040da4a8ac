"""The dashboard's one dialog, whose content changes."""

from typing import Any

import panel as pn

from kronbeam.app.notebook import prepare_notebook
from kronbeam.app.widgets.form import Node, tag
from kronbeam.app.widgets.slot import small_form

_STYLE = """
:host, .dialog-container { font: inherit; outline: none; }
.dialog-overlay { background: #050a1499; animation: none; }
.dialog-content {
  box-sizing: border-box; width: min(var(--width), 96vw); max-height: 96dvh;
  padding: 1em 1.3em 1.3em; border: 1px solid var(--edge); border-radius: 0.8em;
  background: var(--paper); color: var(--text); animation: none;
}
.pnx-dialog-close { margin: 0.3em; width: 2em; height: 2em; color: inherit; font-size: 1.3em; }
"""


class Dialog:
    """A Panel modal in the page's colours."""

    def __init__(self) -> None:
        if not prepare_notebook():
            pn.extension("modal")
        self.panel = pn.Modal(margin=0, stylesheets=[_STYLE])
        self.panel.param.watch(self._empty, "open")
        self.title = ""
        self._kept: Any = None

    def show(self, title: str, *content: Node, width_em: int = 34) -> None:
        """Open it with this title above these elements and components."""
        page = small_form(tag("h2.dialog-title", title), *content)
        self.title, self._kept = title, None
        self.panel.param.update(objects=[page], styles={"--width": f"{width_em}em"})
        self.panel.open = True

    def show_kept(self, title: str, form: Any) -> None:
        """Like `show`, but closing only hides the form, since building it holds up the server."""
        form.visible = True
        if form is not self._kept:
            self.show(title, form)
        self._kept, self.panel.open = form, True

    @property
    def open_title(self) -> str:
        """Its title while it is open, and else nothing."""
        return self.title * self.panel.open

    def close(self) -> None:
        """Close it, if it is open."""
        self.panel.open = False

    def _empty(self, event: Any) -> None:
        if self._kept:
            self._kept.visible = event.new
        elif not event.new:
            self.panel.objects = []
