"""The Panel components that show a scene's plots."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from matplotlib import colormaps

from kronbeam.app.compat import send_without_delay
from kronbeam.app.flight import LAP_SECONDS, Flight
from kronbeam.app.live.frames import Frames
from kronbeam.app.live.preview_route import PREVIEW_ROUTE
from kronbeam.app.live.previews import Preview, draw_previews
from kronbeam.app.plots import COLORMAPS
from kronbeam.app.render.style import INKS
from kronbeam.app.state.moves import Move
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import solver_of
from kronbeam.app.terms import TERMS
from kronbeam.app.views import PATTERNS, TABS, VIEWS, View
from kronbeam.app.views.budgets import BUDGETS
from kronbeam.app.widgets.component import Message, SceneComponent
from kronbeam.app.widgets.scripts import bundle, stylesheet
from kronbeam.app.widgets.theme import THEME_CSS
from kronbeam.core import InputError, Scenario
from kronbeam.core.limits import Choice
from kronbeam.core.scenario.records import NARROWEST_WINDOW

_HERE = Path(__file__).parent
_TALL_MODES = ("stretch_both", "stretch_height", "scale_both", "scale_height")
_SETTINGS = {
    "inks": {key: {"dash": list(ink.dash), "symbol": ink.symbol} for key, ink in INKS.items()},
    "palettes": {
        name: colormaps[name].resampled(256)(range(256), bytes=True)[:, :3].tobytes().hex()
        for name in COLORMAPS
    },
    "terms": TERMS,
    "lapSeconds": LAP_SECONDS,
    "narrowestWindow": NARROWEST_WINDOW,
}


class LivePlots(SceneComponent):
    """Views of a scene, painted in the browser. They are drawn from the browser's hello on."""

    only: Any = param.String(precedence=-1, doc="The key of the one plot to show; empty for all.")
    first: Any = param.String(
        precedence=-1, doc="The key of the plot that is in sight at first, where not all fit."
    )
    enlarged: Any = param.String(
        precedence=-1,
        doc="""'view/key' of the plot whose Enlarge button was pressed last. It fires on every
        press. If nothing watches it, the button gives the plot this component's whole box.""",
    )
    settings: Any = param.Dict()  # for the script

    _esm = bundle(_HERE / "main.js")
    _stylesheets: ClassVar[list[str]] = [THEME_CSS + stylesheet(*sorted(_HERE.glob("*.css")))]
    _usual_height: ClassVar[int]
    __abstract = True

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        if not params.keys() & {"sizing_mode", "width"}:
            params["sizing_mode"] = "stretch_width"
        if params.get("sizing_mode") not in _TALL_MODES:
            params.setdefault("height", self._usual_height)
        if params.get("sizing_mode") in ("fixed", "stretch_height"):
            params.setdefault("width", 900)
        super().__init__(scene, settings=_SETTINGS, **params)
        self._solver = solver_of(self.scene)
        self._frames: Frames | None = None  # None while no browser listens
        self._is_held = False
        self._attach()

    @property
    def views(self) -> Sequence[View]:
        """The views that are drawn for this component; none while it is not `visible`."""
        raise NotImplementedError

    def send_frame(self) -> None:
        """Send the browser what has changed."""
        if self._frames and (frame := self._frames.next(self._state(self._frames))):
            self._send("frame", frame)

    def detach(self) -> None:
        self._frames = None
        self._solver.leave(self)
        if self._is_held:
            self._is_held = self.scene.dragging = False

    def _removed(self) -> None:
        self.detach()
        self._send("say_hello")  # to any other page that shows this very component

    @param.depends("only", "first", "visible", watch=True)
    def _redraw(self) -> None:
        self._solver.refresh()

    def _answer(self, message: Message) -> object:
        match message:
            case {"type": "hello"}:
                self._frames = Frames()
                send_without_delay(pn.state.curdoc)
                self._solver.join(self, pn.state.curdoc)
            case {"type": "move"}:
                self._commit(Move.read(message))
            case {"type": "add", "p": p, "q": q}:
                self.scene.add_interferer(p, q)
            case {"type": "toggle", "element": element}:
                self.scene.toggle_element(element)
            case {"type": "enlarge", "view": view, "key": key}:
                self._enlarge(view, key)
            case _:
                return super()._answer(message)
        return None

    def _commit(self, move: Move) -> None:
        others: dict[str, Any] = {} if move.selected is None else {"selected": move.selected}
        if move.holding != self._is_held:  # otherwise another component's hand may hold it
            others["dragging"] = self._is_held = move.holding
        try:
            self.scene.edit(move.changes, move.gesture, **others)
        finally:  # even a refused move ends its drag
            self.scene.dragging = others.get("dragging", self.scene.dragging)

    def _enlarge(self, view: Any, key: Any) -> None:
        view = Choice([each.key for each in self.views]).check("view", view)
        key = Choice([plot.key for plot in self._solver.plots.get(view, [])]).check("key", key)
        if self.enlarged == f"{view}/{key}":
            self.param.trigger("enlarged")
        else:
            self.enlarged = f"{view}/{key}"

    def _state(self, frames: Frames) -> dict[str, Any]:
        watchers = self.param.watchers.get("enlarged", {}).get("value", ())
        # Panel itself watches every parameter, through a method of this component.
        enlarges = any(getattr(each.fn, "__self__", None) is not self for each in watchers)
        return frames.state(self.scene, self.views, self.only, self.first, enlarges)


class PatternMaps(LivePlots):
    """Each method's pattern with its scores, under markers that move the scene's sources.

    Args:
        scene: The Scene to show and to change; by default a new one.
        **params: `only`, `flying`, and Panel's layout parameters. By default it is as wide as
            its parent and 440 pixels high. It shows as many maps as fit, with a switch.

    >>> maps = PatternMaps(Scene(n_h=16), height=500)
    >>> maps.scene.scenario.array.n_h
    16
    """

    flying: Any = param.Boolean(
        doc="Whether the selected interferer circles the desired source, until a source is moved."
    )

    _usual_height = 440

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        super().__init__(scene, **params)
        self.previewed: Scenario | None = None  # in a drag, what the maps show ahead of the scene
        self._flight: Flight | None = None
        self._route_key: str | None = None
        self._take_off()

    @property
    def views(self) -> Sequence[View]:
        return (PATTERNS, BUDGETS) if self.visible else ()

    def send_frame(self) -> None:
        if not self.scene.dragging:
            self.previewed = None
        super().send_frame()

    def detach(self) -> None:
        PREVIEW_ROUTE.dismiss(self._route_key)
        self._route_key = None
        super().detach()

    def _answer(self, message: Message) -> object:
        match message:
            case {"type": "preview"}:
                preview = self._preview(Move.read(message))
                return preview and draw_previews([preview])[0]
            case {"type": "route"}:
                self._route_key = self._route_key or PREVIEW_ROUTE.admit(self._preview)
                return self._route_key
            case {"type": "remedy", "method": method, "text": text}:
                self._apply_remedy(method, text)
                return None
        return super()._answer(message)

    def _apply_remedy(self, method: Any, text: Any) -> None:
        """Only one that was tried on the scene as it is now, so that it gains what it says."""
        plots = [] if self._solver.is_stale(BUDGETS) else self._solver.plots.get(BUDGETS.key, [])
        for offer in (offer for plot in plots if plot.key == method for offer in plot.offers):
            if offer.action and offer.text == text:
                return self.scene.edit(dict(offer.changes))
        raise InputError("That advice was for the scene as it was. New advice is on its way")

    def _preview(self, move: Move) -> Preview | None:
        """None if the scene would refuse the move, or if its maps need the workers."""
        request, self.previewed = self._solver.request, None
        with suppress(InputError):
            scenario = self.scene.edited(self._flown(move).changes)
            if request and self._solver.is_quick(scenario):
                self.previewed = scenario if self.scene.dragging else None
                return Preview(scenario, request.options, request.pinned, self.only)
        return None

    def _commit(self, move: Move) -> None:
        if self._flight and not self._flight.fits(self.scene.scenario):
            self.flying = False
        super()._commit(self._flown(move))

    def _flown(self, move: Move) -> Move:
        """With the flying interferer's place among its changes."""
        if move.lap is None or not (self._flight and self._flight.fits(self.scene.scenario)):
            return move
        changes = move.changes | self._flight.changes_at(move.lap)
        return replace(move, changes=changes, selected=self._flight.source)

    @param.depends("flying", watch=True)
    def _take_off(self) -> None:
        scenario, self._flight = self.scene.scenario, None
        if self.flying:
            with self.scene.reporting():
                self._flight = Flight(scenario, self.scene.options.interferer(scenario))
            self.flying = self._flight is not None


class ViewPlots(LivePlots):
    """The plots of one of the dashboard's lower tabs, such as "cuts", "danger" or "weights".

    Args:
        scene: The Scene to show; by default a new one.
        **params: `view`, `only`, and Panel's layout parameters. By default it is as wide as its
            parent and 280 pixels high. It shows as many plots as fit, with a switch.
    """

    view: Any = param.Selector(
        default="cuts", objects=list(VIEWS), precedence=-1, doc="The key of a tab, or of a view."
    )

    _usual_height = 280

    @property
    def views(self) -> Sequence[View]:
        return TABS.get(self.view, [VIEWS[self.view]]) if self.visible else ()

    @param.depends("view", "only", "first", "visible", watch=True)
    def _redraw(self) -> None:
        super()._redraw()
