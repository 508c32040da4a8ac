"""Monte Carlo studies: their settings, and their curves as the trials come in."""

import time
from collections.abc import Iterator
from functools import cached_property
from types import SimpleNamespace
from typing import Any, ClassVar

import panel as pn
import param
from panel.io import unlocked

from kronbeam.app.controls import Control, named_after
from kronbeam.app.exports.cost import study_forecast
from kronbeam.app.jobs.jobs import Jobs
from kronbeam.app.jobs.session import jobs_here
from kronbeam.app.state.parameters import parameters_of
from kronbeam.app.state.scene import Scene
from kronbeam.app.studies.charts import study_caption, study_charts
from kronbeam.app.studies.controls import STUDY_CONTROLS
from kronbeam.app.studies.settings import StudySettings
from kronbeam.app.widgets.fields import MenuField
from kronbeam.app.widgets.form import Node, styled, tag
from kronbeam.app.widgets.makers import button
from kronbeam.app.widgets.scene_form import SceneForm
from kronbeam.core.studies import KINDS, Piece, Run, Study

REDRAW_SECONDS = 0.4
_SLOT = "study"
_PARAMETERS = parameters_of(Study())
_TITLES = {
    key: f"Fig. {kind.figure}: {kind.title}" if kind.figure else kind.title
    for key, kind in KINDS.items()
}
# In a narrow box the figures wrap, one below the other.
_BOARD_CSS = ":host{flex-wrap:wrap} .bk-Figure{flex:1 1 360px;height:auto;min-height:440px}"


class Studies(SceneForm):
    """A menu of studies, the chosen one's settings, and its charts. Call `start` to run it.

    `run` is the `Run` that the settings describe, or None. Any change of a setting runs the study
    again, in the worker pool. The scene gives only the theme, and takes the `problem`.
    """

    _stylesheets: ClassVar[list[str]] = styled(__file__)

    def __init__(
        self, scene: Scene | None = None, settings: StudySettings | None = None, **params: Any
    ) -> None:
        self.run: Run | None = None
        self._settings = settings or StudySettings()
        self._is_running = False
        self._board = pn.Row(name="studies", sizing_mode="stretch_both", stylesheets=[_BOARD_CSS])
        self._figures: list[Any] = []
        self._structure: object = None  # what the figures were laid out for
        self._drawn: Run | None = None
        self._drawn_at = 0.0
        self._buttons = [
            button(label, tip, icon, kind=kind, on_click=self._doing(action))  # type: ignore[arg-type]
            for label, tip, icon, kind, action in (
                ("Run", "Run with these settings", "play", "primary", self.start),
                ("Cancel", "Stop, and keep the curves so far", None, "framed", self.cancel),
                ("Default settings", "For the paper's figures, the paper's own", None, "framed",
                 self._forget_edits),
            )
        ]  # fmt: skip
        super().__init__(scene, **params)
        self._settings.param.watch(self._follow_settings, ["kind", "edits"])

    def start(self) -> None:
        """Run the chosen study from its first trial. A refusal goes to `scene.problem`."""
        self._stop()
        self.run = None
        with self.scene.reporting():
            run = Run(self._settings.kind, **self._settings.values)
            forecast = study_forecast(run)
            forecast.check(pieces=2)  # first, as merely listing far too many tasks takes long
            self._jobs.start(_SLOT, run.tasks(), self._absorb, self._fail, forecast=forecast)
            self.run, self._is_running, self._drawn_at = run, True, 0.0
            self.scene.problem = ""
        self._draw()

    def cancel(self) -> None:
        """Stop, and keep the curves so far."""
        self._stop()
        self._draw()

    @cached_property
    def _jobs(self) -> Jobs:
        return jobs_here()

    def _stop(self) -> None:
        if self._is_running:
            self._jobs.cancel(_SLOT)
        self._is_running = False

    def _forget_edits(self) -> None:
        self._settings.edits = {}

    def _enter(self, path: str, value: Any) -> None:
        if path == "study":
            self._settings.choose(value)
        else:
            self._settings.edit(path.removeprefix("study."), value)

    def _follow_settings(self, *events: Any) -> None:
        if any(event.name == "kind" for event in events):
            self._lay_out([], None)
        if not self._held:
            self.start()

    def _hand_moved(self) -> None:
        if self._held is None and self._is_outdated():
            self.start()

    def _is_outdated(self) -> bool:
        settings = self._settings.values.items()
        return not self.run or any(getattr(self.run.study, k) != v for k, v in settings)

    def _watch(self) -> list[Any]:
        return [*super()._watch(), self.scene.param.watch(lambda event: self._draw(), "theme")]

    def _absorb(self, piece: Piece) -> None:
        assert self.run
        self.run.absorb(piece)
        self._is_running = _SLOT in self._jobs.busy
        if not self._is_running or time.monotonic() - self._drawn_at > REDRAW_SECONDS:
            self._draw()

    def _fail(self, message: str) -> None:
        self._stop()
        self.scene.problem = message
        self.refresh()

    def _draw(self) -> None:
        charts = study_charts(self.run) if self.run else []
        labels = [(c.title, c.x.label, [s.label for s in c.series]) for c in charts]
        structure = (self.scene.theme, labels)
        with unlocked():
            if charts and structure == self._structure and pn.state.loaded:
                for figure, chart in zip(self._figures, charts, strict=True):
                    figure.update(chart)
                pn.io.push_notebook(self._board)
            elif charts or not self._is_running:  # or the earlier curves stay, dimmed
                self._lay_out(charts, structure)
            if charts:
                self._drawn, self._drawn_at = self.run, time.monotonic()
            self.refresh()

    def _lay_out(self, charts: list[Any], structure: object) -> None:
        from kronbeam.app.render.holoviews import ChartFigure  # HoloViews is slow to import

        self._figures = [ChartFigure(chart, self.scene.theme) for chart in charts]
        self._structure = structure
        self._board.objects = [pn.pane.Bokeh(each.figure) for each in self._figures]

    def _content(self) -> Iterator[Node]:
        yield tag(
            "div.screen",
            tag("aside", *self._form(), aria_label="Study settings"),
            tag(
                "section.study",
                *self._results(),
                aria_label="Study results",
                aria_busy=self._is_running and "true",
            ),
        )

    def _form(self) -> Iterator[Node]:
        kinds = Control("Study", choices=_TITLES)
        yield self._row("study", kinds, param.Parameter(), self._settings.kind, MenuField)
        settings = self._settings.values
        study = SimpleNamespace(**vars(Study()) | settings)  # carried-over edits may clash
        for path in dict.fromkeys([*STUDY_CONTROLS, *(f"study.{name}" for name in settings)]):
            name, control = path.removeprefix("study."), STUDY_CONTROLS.get(path, named_after(path))
            if name in settings and control.matters(study):
                yield self._row(path, control, _PARAMETERS[name], settings[name])

    def _results(self) -> Iterator[Node]:
        run, kind, (start, cancel, _) = self.run, KINDS[self._settings.kind], self._buttons
        start.disabled, cancel.disabled = self._is_running, not self._is_running
        yield tag(
            "div.bar",
            tag("h2", kind.title, kind.figure and tag("small", f" the paper's Fig. {kind.figure}")),
            tag("progress", aria_label="Progress", value=run.progress if run else 0),
            tag("div.buttons", *self._buttons),
        )
        is_current = run is not None and self._drawn is run and not self._is_outdated()
        yield tag("div.study-figures", self._board, data_stale=not is_current)
        if not (run and is_current):
            is_coming = self._is_running or self._held
            caption = "Computing…" if is_coming else "No results for these settings."
        elif self._is_running or run.progress >= 1:
            caption = study_caption(run)
        else:
            caption = f"Stopped early. {study_caption(run)}"
        yield tag("p.caption", caption, id="study-caption")
        yield kind.note and tag("p.note", kind.note)
