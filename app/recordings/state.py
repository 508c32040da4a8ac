"""One visitor's recording: its files, its settings, and what the pool has made of them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from importlib.resources import files
from typing import Any

import panel as pn
import param

from kronbeam.app.files.link import pack
from kronbeam.app.files.reference import KEY, RecordingNeededError
from kronbeam.app.jobs.forecast import LONG_SECONDS, Forecast, Progress
from kronbeam.app.jobs.jobs import Jobs
from kronbeam.app.jobs.session import jobs_here
from kronbeam.app.recordings.analysis import Analysis, reference_to
from kronbeam.app.recordings.settings import Reading, Training, split_settings
from kronbeam.app.recordings.uploads import MOST_VALUES, Outcome, Plots, retrain, take_in
from kronbeam.app.state.scene import Scene
from kronbeam.core import InputError

SAMPLE = "simulated-8x4.npz"
MOST_BYTES = 48 * 2**20  # in all of a visitor's files
MOST_FILES = 200
_SECONDS_A_VALUE, _MEGABYTES_A_VALUE = 1.5e-6, 1e-4


class OpenRecording(param.Parameterized):
    """The files live here and nowhere else, and go when the visitor's session ends.

    Refusals go to the scene's `problem`; nothing else of the scene is touched. A file that proves
    to hold an array's responses goes to `on_table(name, content)`.
    """

    changed: Any = param.Event(doc="Fires when there is something else to show.")
    advanced: Any = param.Event(doc="Fires when `progress` has grown.")
    arrived: Any = param.Event(doc="Fires when a file or a link has brought something to show.")

    def __init__(self, scene: Scene, on_table: Callable[[str, bytes], None]) -> None:
        super().__init__()
        self._scene, self._on_table = scene, on_table
        self._incoming: dict[str, bytes] = {}  # not yet known to be readable
        self._forget()

    def _forget(self) -> None:
        self.files: dict[str, bytes] = {}
        self.displaced: dict[str, bytes] = {}  # by the last files, which may yet be a calibration
        self.expected_files: tuple[str, ...] = ()  # the files that a link names
        self.reading, self.training = Reading(), Training()
        self.analysis: Analysis | None = None
        self.plots: Plots = {}
        self.obstacle: InputError | None = None
        self._incoming.clear()

    @cached_property
    def _jobs(self) -> Jobs:
        if (document := pn.state.curdoc) and document.session_context:
            document.on_session_destroyed(lambda context: self._forget())
        return jobs_here()

    @property
    def is_busy(self) -> bool:
        """Whether the pool is at work on it."""
        return "_jobs" in vars(self) and bool(self._jobs.busy)

    @property
    def progress(self) -> Progress | None:
        """Of work that takes seconds."""
        return self._jobs.progress if self.is_busy else None

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to show, and nothing on its way."""
        return not (self.files or self.expected_files or self._incoming)

    @property
    def token(self) -> str | None:
        """For a link: the files' names and the settings."""
        names = self.expected_files or tuple(self.files)
        return pack({KEY: reference_to(names, self.reading, self.training)}) if names else None

    def add(self, name: str, content: bytes) -> None:
        """Take one more file: a recording, its symbols, or a part of either."""
        held = self.files | self._incoming | {name: content}
        if len(held) > MOST_FILES or sum(map(len, held.values())) > MOST_BYTES:
            raise InputError(
                f"{name}: at most {MOST_FILES} files of {MOST_BYTES // 2**20} MB in all can be "
                "open. Remove some, or use the command kronbeam train"
            )
        for outdated in (name, SAMPLE):
            self._incoming.pop(outdated, None)
        self._incoming[name] = content
        self._read()

    def remove(self, name: str) -> None:
        """Let go of one file."""
        self.files.pop(name, None)
        self.reading, self.training = replace(self.reading, s=""), Training()
        if self.files:
            self._read()
        else:
            self._clear()

    def open_sample(self) -> None:
        """Replace the files with the simulated recording that Kronbeam ships."""
        self._clear()
        self.add(SAMPLE, (files("kronbeam.assets") / "recordings" / SAMPLE).read_bytes())

    def expect(self, needed: RecordingNeededError) -> None:
        """Take a link's or a snapshot's settings, and ask for any of its files that are missing."""
        settings = split_settings(needed.settings)
        held = {name: self.files[name] for name in needed.files if name in self.files}
        if needed.files == (SAMPLE,) and not held:
            self.open_sample()
        else:
            self._clear()
            self._incoming = held
        self.expected_files, (self.reading, self.training) = needed.files, settings
        if self._incoming:
            self._read()
        self.param.trigger("changed", "arrived")

    def edit(self, **changes: Any) -> None:
        """Change fields of `Reading`, or of `Training`."""
        if changes.keys() <= vars(self.training).keys():
            self.training = replace(self.training, **changes)
            if self.analysis and "read" not in self._jobs.busy:
                return self._train(self.analysis)
        else:
            if changes.get("calibration"):
                self.files, self.displaced = self.displaced | self.files, {}
            forgotten: dict[str, Any] = {"axes": ""} if changes.keys() & {"array", "x"} else {}
            self.reading = replace(self.reading, **forgotten | changes)
        return self._read()

    def cancel(self) -> None:
        """End the work under way, and keep what is on screen."""
        self._jobs.cancel_all()
        if self.analysis and not set(self.analysis.files) <= self.files.keys():
            self._forget()  # it came from a file that has since been removed
        self._failed("")

    def _clear(self) -> None:
        self._jobs.cancel_all()
        self._forget()
        self.param.trigger("changed")

    def _read(self) -> None:
        replaced = {SAMPLE, *self._incoming} if self._incoming else set()
        held = {name: content for name, content in self.files.items() if name not in replaced}
        held |= self._incoming
        fresh = set(self._incoming) - set(self.expected_files)
        values = min(sum(map(len, held.values())) // 4, MOST_VALUES)
        self._jobs.cancel("train")
        task = partial(take_in, held, fresh, self.reading, self.training)
        self._start("read", task, partial(self._taken_in, held), values)

    def _taken_in(self, held: dict[str, bytes], outcome: Outcome) -> None:
        is_news = not self._incoming.keys().isdisjoint(outcome.kept)
        is_unchanged = bool(self._incoming) and not is_news
        self._incoming.clear()
        if not is_unchanged:
            if is_news:
                self.displaced = {name: held[name] for name in outcome.displaced}
            self._keep({name: held[name] for name in outcome.kept}, outcome)
        elif self.analysis and self.analysis.token != self.token:  # an edit was overtaken
            self._read()
        self.param.trigger("changed", *["arrived"] * is_news)
        if outcome.refusals:
            self._scene.problem = " ".join(outcome.refusals)
        for name in outcome.tables:
            with self._scene.reporting():
                self._on_table(name, held[name])

    def _keep(self, kept: dict[str, bytes], outcome: Outcome) -> None:
        self.files, self.obstacle = kept, outcome.obstacle
        if set(kept) < set(self.expected_files):  # the link's settings wait for the rest
            self.obstacle = None
            return
        self.expected_files, self.reading, self.training = (), outcome.reading, outcome.training
        self.analysis, self.plots = outcome.analysis, outcome.plots

    def _train(self, analysis: Analysis) -> None:
        def trained(training: Training, result: Any) -> None:
            self.analysis = replace(analysis, training=training, trials=result[0])
            self.plots = result[1]
            self.param.trigger("changed")

        task, done = partial(retrain, analysis, self.training), partial(trained, self.training)
        self._start("train", task, done, analysis.recording.x.size)

    def _start(self, slot: str, task: Any, done: Callable[[Any], None], values: int) -> None:
        cost = Forecast(0.3 + values * _SECONDS_A_VALUE, values * _MEGABYTES_A_VALUE)
        advance = (
            (lambda _: self.param.trigger("advanced")) if cost.seconds > LONG_SECONDS else None
        )
        self._jobs.start(slot, [task], done, self._failed, slot == "train", cost, advance)
        self.param.trigger("changed")

    def _failed(self, message: str) -> None:
        self._incoming.clear()
        if self.analysis:
            self.reading, self.training = self.analysis.reading, self.analysis.training
        self._scene.problem = message
        self.param.trigger("changed")
