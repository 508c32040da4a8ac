"""The finish of a Bokeh figure that HoloViews has laid out: type, colours, ticks and tools."""

from typing import Any

from bokeh.models import CustomJSTickFormatter, NoOverlap
from bokeh.models.annotations.legends import ColorBar

from kronbeam.app.plots import Axis, Plot
from kronbeam.app.render.style import FONT, THEMES, colour

# Bokeh sets each exponent as a text of its own, which WebKit lets collide with the base.
_LOG_LABEL = """
const [mantissa, exponent] = tick.toExponential(5).split("e").map(Number);
const raised = String(exponent).replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)]);
if (ticks.every((each) => each.toExponential(5).startsWith("1.00000"))) return `10${raised}`;
return Math.abs(exponent) < 4 ? String(Number(tick.toPrecision(6))) : `${mantissa}×10${raised}`;
"""


def finish(figure: Any, plot: Plot, axes: tuple[Axis, Axis], theme_name: str) -> None:
    """Style `figure` in place. `axes` are its horizontal and its vertical one."""
    theme = THEMES[theme_name]
    figure.output_backend = "canvas"  # WebGL takes a second to start without a graphics card
    figure.update(background_fill_color=theme.paper, border_fill_color=theme.paper)
    figure.update(outline_line_color=theme.grid)
    if figure.sizing_mode == "fixed":  # Bokeh would warn that only its frame has a size
        figure.sizing_mode = None
    figure.toolbar.update(logo=None, autohide=True, active_scroll=None)
    figure.title.text = "" if plot.title == axes[1].label else plot.title
    write(figure.title, "", colour(plot.ink or "desired", theme_name), "18px")
    for ruler, axis in zip((*figure.xaxis, *figure.yaxis), axes, strict=False):
        ruler.update(axis_label=axis.label, minor_tick_line_alpha=0)
        ruler.axis_line_color = ruler.major_tick_line_color = theme.grid
        for part in ("axis_label_", "major_label_"):
            write(ruler, part, theme.text, "16px")
        ruler.axis_label_text_font_style = "normal"
        if axis.log:
            ruler.formatter = CustomJSTickFormatter(code=_LOG_LABEL)
            ruler.major_label_policy = NoOverlap()
        elif axis.whole:
            ruler.ticker.min_interval = 1
    for grid in figure.grid:
        grid.grid_line_color = grid.grid_line_color and theme.grid
    for legend in figure.legend:
        legend.update(background_fill_alpha=0, border_line_alpha=0, click_policy="hide")
        legend.update(inactive_fill_color=theme.paper, inactive_fill_alpha=0.65)
        legend.update(location="center", padding=0, margin=4, spacing=6, glyph_width=26)
        write(legend, "label_", theme.text, "15px")
    for bar in (each for each in figure.right if isinstance(each, ColorBar)):
        bar.update(background_fill_alpha=0, title_text_font_style="normal", width=14)
        for part in ("title_", "major_label_"):
            write(bar, part, theme.text, "14px")


def write(model: Any, part: str, shade: str, size: str) -> None:
    """Set the type of one of a model's texts, named by its prefix, such as "title_".

    `size` is in px: on a canvas, WebKit takes a rem for ten of them.
    """
    settings = {"text_font": FONT, "text_color": shade, "text_font_size": size}
    model.update(**{part + name: value for name, value in settings.items()})
