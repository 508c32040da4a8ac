"""Any view of a scene as a HoloViews object or a Matplotlib figure, for notebooks and scripts."""

import io
from dataclasses import replace
from functools import partial
from textwrap import wrap
from typing import Any

from matplotlib.figure import Figure

from kronbeam.app.exports import Export
from kronbeam.app.exports.figure import fact_lines, laid_out
from kronbeam.app.exports.settings import COMPARISON
from kronbeam.app.exports.sheet import Sheet, scene_sheet
from kronbeam.app.notebook import prepare_holoviews
from kronbeam.app.plots import Plot
from kronbeam.app.render.style import THEMES
from kronbeam.app.views import VIEWS, Options, Request
from kronbeam.core import InputError, Scenario
from kronbeam.core.limits import Choice, limits_of

__all__ = ["to_holoviews", "to_matplotlib"]


def to_holoviews(
    scene: Any,
    view: str = "patterns",
    *,
    theme: str | None = None,
    pinned: Scenario | None = None,
    **options: Any,
) -> Any:
    """A view as HoloViews elements that pan, zoom and hover, styled for the Bokeh backend.

    Args:
        scene: A `Scenario`, or a `Scene`, whose theme, pin and options are then the defaults.
        view: "patterns", "comparison", a lower view such as "danger", or one plot of a view,
            such as "patterns/kmmse". An unknown name's error lists the known ones.
        theme: "light" or "dark".
        pinned: A scenario to compare with.
        options: Fields of `kronbeam.app.views.Options`, such as `selected=2` or `measure="ber"`.

    Returns:
        An `Overlay` or a `Table` for one plot, and a `Layout` of them for several. Polar cuts get
        straight axes, and the 3D pattern is seen from one side. It shows itself in a notebook.
        Your HoloViews backend stays as it is. If that is not Bokeh, show the result with
        `pn.pane.HoloViews(result, backend="bokeh")`.
    """
    import holoviews as hv  # slow to import

    from kronbeam.app.render.holoviews import element_of

    sheet, theme = _sheet(scene, view, theme, pinned, options)
    prepare_holoviews()
    elements = [
        element_of(plot, sheet.scenario, theme, partial(_add_scores, plot, theme))
        for plot in sheet.plots
    ]
    if len(elements) == 1:
        return elements[0]
    return hv.Layout(elements).opts(backend="bokeh", shared_axes=False).cols(3)


def to_matplotlib(
    scene: Any,
    view: str = "patterns",
    *,
    theme: str | None = None,
    pinned: Scenario | None = None,
    size: str = "slide",
    **options: Any,
) -> Figure:
    """A view as the Matplotlib figure that an export would save.

    `scene`, `view`, `theme`, `pinned` and `options` are as for `to_holoviews`, and `size` is
    "slide", "page" or "column". The figure's first axes are the view's plots, in order. It shows
    itself in a notebook, and is unknown to pyplot, so it needs no closing.
    """
    sheet, theme = _sheet(scene, view, theme, pinned, options)
    with laid_out(sheet, Export(size=size, theme=theme, dpi=100), _NotebookFigure()) as figure:
        figure.draw_without_rendering()  # ticks take their style when first drawn
    return figure


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """IPython knows how to show a figure only once pyplot has been used."""
        file = io.BytesIO()
        self.savefig(file, format="png")
        return file.getvalue()


def _sheet(
    scene: Any, view: str, theme: str | None, pinned: Scenario | None, options: dict[str, Any]
) -> tuple[Sheet, str]:
    scenario, pinned = getattr(scene, "scenario", scene), pinned or getattr(scene, "pinned", None)
    if not isinstance(scenario, Scenario):
        raise InputError(f"scene must be a Scenario or a Scene, not {type(scene).__name__}")
    if not isinstance(pinned, Scenario | None):
        raise InputError(f"pinned must be a Scenario, not {type(pinned).__name__}")
    for name in options:
        Choice(limits_of(Options)).check("an option", name)
    Choice((COMPARISON, *VIEWS)).check("view", str(view).partition("/")[0])
    export = Export(panel=view, theme=theme or getattr(scene, "theme", "light"))
    request = Request.build(
        scenario, replace(getattr(scene, "options", Options()), **options), pinned
    )
    return scene_sheet(request, export.panel), export.theme


def _add_scores(plot: Plot, theme: str, drawn: Any, element: Any) -> None:
    from bokeh.models.annotations.labels import Title

    from kronbeam.app.render.bokeh_style import write

    in_pairs = not any(fact.change for fact in plot.facts)
    lines = [*(fact_lines(plot, in_pairs) or wrap(plot.subtitle, 50)), *wrap(plot.note, 50)]
    if not drawn.state.select(name="scores"):
        for line in lines:  # within one Title they would overlap
            title = Title(
                text=line, name="scores", align="center", text_font_style="normal", standoff=6
            )
            write(title, "", THEMES[theme].text, "14px")
            drawn.state.add_layout(title, "below")
