"""The Studies tab: one study at a time, redrawn as its trials come in."""

import time
from typing import Any

from bokeh.models import Row

from kronbeam.app.exports.studies import study_caption, study_charts
from kronbeam.app.page.store import Store
from kronbeam.app.render.holoviews import ChartFigure
from kronbeam.app.runtime.jobs import Jobs
from kronbeam.core import InputError
from kronbeam.core.studies import Piece, Run

MOST_STUDY_MINUTES = 30  # of forecast work, on one core
REDRAW_SECONDS = 0.4
SLOT = "study"


class StudyTab:
    def __init__(self, store: Store, jobs: Jobs, outbox: dict[str, Any]) -> None:
        self.layout = Row(name="studies", sizing_mode="stretch_both")
        self.run: Run | None = None
        self._store, self._jobs, self._outbox = store, jobs, outbox
        self._figures: list[ChartFigure] = []
        self._structure: object = None
        self._drawn_at = 0.0
        store.param.watch(lambda event: self._draw(), "theme")

    def start(self, kind: str, settings: dict[str, Any]) -> None:
        run = Run(kind, **settings)
        if run.forecast_seconds > 60 * MOST_STUDY_MINUTES:
            raise InputError(
                f"This study would take about {run.forecast_seconds / 60:.0f} minutes of one core, "
                f"and the limit is {MOST_STUDY_MINUTES}: use fewer trials"
            )
        self._jobs.start(SLOT, run.tasks(), self._absorb, self._fail)
        self.run, self._drawn_at = run, 0.0
        self._report()

    def cancel(self) -> None:
        self._jobs.cancel(SLOT)
        self._draw()

    def _absorb(self, piece: Piece) -> None:
        assert self.run
        self.run.absorb(piece)
        if self.run.progress == 1 or time.monotonic() - self._drawn_at > REDRAW_SECONDS:
            self._draw()

    def _fail(self, message: str) -> None:
        self._outbox["error"] = message
        self._report()

    def _draw(self) -> None:
        charts = study_charts(self.run) if self.run else []
        if charts:
            labels = [(c.title, c.x.label, [s.label for s in c.series]) for c in charts]
            if self._structure != (self._store.theme, labels):
                self._structure = (self._store.theme, labels)
                self._figures = [ChartFigure(chart, self._store.theme) for chart in charts]
                self.layout.children = [each.figure for each in self._figures]
            else:
                for figure, chart in zip(self._figures, charts, strict=True):
                    figure.update(chart)
            self._drawn_at = time.monotonic()
        self._report()

    def _report(self) -> None:
        if self.run:
            self._outbox["study"] = {
                "progress": self.run.progress,
                "caption": study_caption(self.run),
                "running": SLOT in self._jobs.busy,
            }
