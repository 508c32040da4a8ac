"""The Panel components that show a scene's plots."""

import weakref
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import param
from bokeh.document import Document
from bokeh.model import Model
from matplotlib import colormaps

from kronbeam.app.flight import LAP_SECONDS, flight_path
from kronbeam.app.live.feed import Feed
from kronbeam.app.plots import COLORMAPS
from kronbeam.app.render.style import INKS
from kronbeam.app.state.scene import Scene
from kronbeam.app.state.solver import stage_of
from kronbeam.app.views import PATTERNS, TABS, VIEWS, View
from kronbeam.app.views.budgets import BUDGETS
from kronbeam.app.widgets.scripts import Scripted, bundle, mute_if_ended, stylesheet
from kronbeam.app.widgets.theme import THEME_CSS
from kronbeam.core import Scenario, edit
from kronbeam.core.scenario.records import NARROWEST_WINDOW

FLIGHT_POINTS = 480
_HERE = Path(__file__).parent
_TALL_MODES = ("stretch_both", "stretch_height", "scale_both", "scale_height")


class LivePlots(Scripted):
    """Views of a scene, painted in the browser. Each browser that shows them has a Feed."""

    # A negative precedence keeps a parameter out of the Bokeh model.
    scene: Any = param.ClassSelector(
        class_=Scene, constant=True, precedence=-1, doc="What is shown, and what a drag changes."
    )
    only: Any = param.String(precedence=-1, doc="The key of the one plot to show; empty for all.")
    first: Any = param.String(
        precedence=-1, doc="The key of the plot that a box with room for only one shows at first."
    )
    enlarged: Any = param.String(
        precedence=-1,
        doc="""'view/key' of the plot whose Enlarge button was pressed last. It fires on every
        press. If nothing watches it, the button gives the plot this component's whole box.""",
    )

    _esm = bundle(_HERE / "main.js")
    _stylesheets: ClassVar[list[str]] = [THEME_CSS + stylesheet(*sorted(_HERE.glob("*.css")))]
    _constants: ClassVar[dict[str, Any]] = {
        "inks": {key: {"dash": list(ink.dash), "symbol": ink.symbol} for key, ink in INKS.items()},
        "palettes": {
            name: colormaps[name].resampled(256)(range(256), bytes=True)[:, :3].tobytes().hex()
            for name in COLORMAPS
        },
        "lapSeconds": LAP_SECONDS,
        "narrowestWindow": NARROWEST_WINDOW,
    }
    _rename: ClassVar[Mapping[str, str | None]] = dict.fromkeys(
        ("scene", "only", "first", "enlarged")
    )
    _usual_height: ClassVar[int]
    __abstract = True

    def __init__(self, scene: Scene | None = None, **params: Any) -> None:
        if not params.keys() & {"sizing_mode", "width"}:
            params["sizing_mode"] = "stretch_width"
        if params.get("sizing_mode") not in _TALL_MODES:
            params.setdefault("height", self._usual_height)
        if params.get("sizing_mode") in ("fixed", "stretch_height"):
            params.setdefault("width", 900)
        super().__init__(scene=Scene() if scene is None else scene, **params)
        self._feeds: dict[str, Feed] = {}

    @property
    def views(self) -> Sequence[View]:
        """The views that are drawn for this component; none while it is not `visible`."""
        raise NotImplementedError

    @property
    def _synced_params(self) -> list[str]:
        return [name for name in super()._synced_params if self._rename.get(name, name)]

    @param.depends("only", "first", "visible", watch=True)
    def _redraw(self) -> None:
        for feed in list(self._feeds.values()):
            feed.in_turn(stage_of(self.scene).refresh)

    def _flight_step(self, lap: float) -> tuple[Scenario, int] | None:
        return None

    def _get_model(
        self,
        doc: Document,
        root: Model | None = None,
        parent: Model | None = None,
        comm: Any = None,
    ) -> Model:
        model = super()._get_model(doc, root, parent, comm)
        ref = (root or model).ref["id"]
        self._close(ref)
        self._feeds[ref] = Feed(self, doc, model)
        # Weakly, or the document would keep every component that it ever showed.
        owner = weakref.ref(self)
        model.on_event("data_event", partial(_deliver, owner, ref))
        if doc.session_context:
            doc.on_session_destroyed(lambda context: _end(owner(), ref))
        return model

    def _register_events(self, *names: str, **where: Any) -> None:
        """Messages skip Panel's own bookkeeping, which would take as long as a solve."""

    def _cleanup(self, root: Model | None = None) -> None:
        if root:
            self._close(root.ref["id"])
        super()._cleanup(root)

    def _close(self, ref: str) -> None:
        if feed := self._feeds.pop(ref, None):
            mute_if_ended(ref)
            feed.close()


def _end(component: LivePlots | None, ref: str) -> None:
    if component:
        component._close(ref)


def _deliver(owner: "weakref.ref[LivePlots]", ref: str, event: Any) -> None:
    if (component := owner()) and (feed := component._feeds.get(ref)):
        feed.in_turn(partial(feed.receive, event.data))


class PatternMaps(LivePlots):
    """Each method's pattern with its scores, under markers that move the scene's sources.

    Args:
        scene: The Scene to show and to change; by default a new one.
        **params: `only`, `flying`, and Panel's layout parameters. By default it is as wide as
            its parent and 440 pixels high. In a small box it shows one method at a time.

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
        self._flight: tuple[int, list[tuple[float, float]]] | None = None
        self._flown: list[tuple[float, float]] = []

    @property
    def views(self) -> Sequence[View]:
        return (PATTERNS, BUDGETS) if self.visible else ()

    @param.depends("flying", watch=True)
    def _forget_flight(self) -> None:
        self._flight = None

    def _flight_step(self, lap: float) -> tuple[Scenario, int] | None:
        """The scenario at this share of the lap, and the source that flies."""
        scenario = self.scene.scenario
        if self._flight and self._flown != _directions(scenario):
            self.flying = False
        if not self.flying:
            return None
        try:
            if not self._flight:
                source = self.scene.options.interferer(scenario)
                self._flight = source, flight_path(scenario, source, FLIGHT_POINTS)
            source, path = self._flight
            p, q = path[int(lap * len(path)) % len(path)]
            scenario = edit(scenario, {f"sources.{source}.p": p, f"sources.{source}.q": q})
        except Exception:
            self.flying = False
            raise
        self._flown = _directions(scenario)
        return scenario, source


def _directions(scenario: Scenario) -> list[tuple[float, float]]:
    return [(source.p, source.q) for source in scenario.sources]


class ViewPlots(LivePlots):
    """The plots of one of the dashboard's lower tabs, such as "cuts", "danger" or "weights".

    Args:
        scene: The Scene to show; by default a new one.
        **params: `view`, `only`, and Panel's layout parameters. By default it is as wide as its
            parent and 280 pixels high. In a small box it shows one plot at a time.
    """

    view: Any = param.Selector(
        default="cuts", objects=list(VIEWS), precedence=-1, doc="The key of a tab, or of a view."
    )

    _rename: ClassVar[Mapping[str, str | None]] = {**LivePlots._rename, "view": None}
    _usual_height = 280

    @property
    def views(self) -> Sequence[View]:
        return TABS.get(self.view, [VIEWS[self.view]]) if self.visible else ()

    @param.depends("view", "only", "first", "visible", watch=True)
    def _redraw(self) -> None:
        super()._redraw()
