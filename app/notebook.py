"""Gives a Jupyter notebook the scripts that Panel needs, so that nobody has to ask for them."""

import sys
from typing import Any

# The cell whose output holds the scripts, and the run of it that wrote them.
_holder: dict[str, object] = {}


def prepare_notebook() -> bool:
    """Run `pn.extension` once if this is a Jupyter kernel, and tell whether it is one.

    The scripts go into the present cell's output. Running that cell again replaces its output, so
    then they are written again.
    """
    shell: Any = "ipykernel" in sys.modules and sys.modules["IPython"].get_ipython()
    if not hasattr(shell, "kernel"):
        return False
    import panel as pn

    request = shell.kernel.get_parent()
    cell, run = request.get("metadata", {}).get("cellId"), request.get("msg_id")
    is_rerun = cell and cell == _holder.get("cell") and run != _holder["run"]
    if is_rerun or not _holder:
        _holder.update(cell=cell, run=run)
        pn.extension("modal", inline=True)  # or they would come from a CDN
    return True


def prepare_holoviews() -> None:
    """Let a notebook show HoloViews objects. `hv.extension` would fetch scripts from a CDN."""
    import holoviews as hv

    from kronbeam.app.compat import has_holoviews_extension  # imports Panel, which is slow

    if prepare_notebook() and not has_holoviews_extension():
        hv.Store.set_display_hook("html+js", hv.core.Dimensioned, _through_panel)


def _through_panel(element: Any) -> Any:
    import panel as pn

    return pn.pane.HoloViews(element, backend="bokeh")._repr_mimebundle_()
