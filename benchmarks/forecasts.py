"""Forecasts against measured CPU time and peak memory, each job in a worker of its own.

Words after the command choose jobs by name. The largest scene runs only when "largest" is one.
"""

import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks import heading, line
from kronbeam.app.exports import Export, export_pins, export_scene
from kronbeam.app.exports.cost import export_forecast, pins_forecast, study_forecast
from kronbeam.app.jobs.forecast import Forecast
from kronbeam.app.jobs.worker import Task, Worker
from kronbeam.app.presets import OPENING_SCENE
from kronbeam.app.views import VIEWS, Plan, Request, Solved, design_forecast, view_forecast
from kronbeam.app.views.budgets import BUDGETS
from kronbeam.core import METHODS, Array, Scenario, Source
from kronbeam.core.studies import KINDS, Run

Job = tuple[str, Forecast, Sequence[Task]]


def scene(side: int, sources: int, snapshots: int | None, rank: int, snr_db: float) -> Scenario:
    places = np.random.default_rng(side).uniform(-0.7, 0.7, (sources, 2))
    return Scenario(
        Array(side, side),
        tuple(Source(p, q) for p, q in places),
        snr_db,
        snapshots,
        tuple(METHODS),
        rank=rank,
    )


SCENES = {
    "opening": OPENING_SCENE,
    "wide": scene(64, 32, None, 8, 10),
    "trained": scene(12, 6, 400, 3, 10),
}
DESIGNS = {
    "48×48, K = 700": scene(48, 12, 700, 2, 10),
    "20×20, K = 5,000": scene(20, 8, 5000, 3, 0),
    "32×32, K = 800, 60 dB": scene(32, 8, 800, 32, 60),
    "largest": scene(64, 32, 2441, 64, 10),
}
EXPORTS = {
    "PNG": Export(),
    "PNG, 600 dpi": Export(dpi=600),
    **{kind.upper(): Export(kind) for kind in ("pdf", "html", "gif", "npz")},
}


def jobs() -> Iterator[Job]:
    for name, scenario in DESIGNS.items():
        yield f"design: {name}", design_forecast(scenario), [partial(Solved.of, scenario)]
    for name, scenario in SCENES.items():
        request = Request.build(scenario)
        for view in (*VIEWS.values(), BUDGETS):
            forecast = view_forecast(view.key, scenario)
            if forecast.seconds < 20 and isinstance(plan := view.draw(request), Plan):
                yield f"view: {name}, {view.key}", forecast, plan.tasks
        for label, export in EXPORTS.items():
            task = partial(export_scene, scenario, export)
            yield f"export: {name}, {label}", export_forecast(scenario, export), [task]
    pinned = replace(SCENES["trained"], snapshots=2000)
    task = partial(export_scene, OPENING_SCENE, Export(), None, pinned)
    yield "export: with a pinned scene", export_forecast(OPENING_SCENE, Export(), pinned), [task]
    pins = list(SCENES.items())
    yield "export: three pins", pins_forecast(pins), [partial(export_pins, pins)]
    for kind in KINDS:
        probe = Run(kind)
        run = Run(kind, trials=max(2, round(2 * probe.study.trials / probe.forecast_seconds)))
        yield f"study: {kind}", study_forecast(run), run.tasks()


def measure(tasks: Sequence[Task]) -> tuple[float, float]:
    """Seconds of CPU, and the most megabytes that the worker grew by."""
    seconds = kept = peak = 0.0
    with closing(Worker(1)) as worker, ThreadPoolExecutor(1) as thread:
        for task in tasks:
            worker.reset_usage(worker.usage())
            running = thread.submit(worker.run, task)
            while not wait([running], 0.003).done:
                peak = max(peak, kept + worker.usage().megabytes)
            running.result()
            usage = worker.usage()
            seconds, kept = seconds + usage.seconds, kept + usage.megabytes
    return seconds, max(peak, kept)


def main(words: list[str]) -> None:
    heading("Forecast / measured")
    for name, forecast, tasks in jobs():
        if any(word in name for word in words) or not (words or "largest" in name):
            seconds, megabytes = measure(tasks)
            time = f"{forecast.seconds:6.2f} /{seconds:6.2f} s"
            line(name, f"{time}  {forecast.megabytes:5.0f} /{megabytes:5.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
