"""The screen for a recording: its files, the questions about them, the report and the plots."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

import param

from kronbeam.app.controls import Control
from kronbeam.app.files.image import MOST_IMAGE_BYTES
from kronbeam.app.recordings.analysis import Analysis
from kronbeam.app.recordings.live_plots import TITLES, RecordingPlots, RecordingScene
from kronbeam.app.recordings.settings import Reading, Training
from kronbeam.app.recordings.state import SAMPLE, OpenRecording
from kronbeam.app.state.parameters import parameters_of
from kronbeam.app.state.scene import Scene
from kronbeam.app.widgets.fields import NumberField, SliderField
from kronbeam.app.widgets.form import Node, styled, tag
from kronbeam.app.widgets.makers import button, segments
from kronbeam.app.widgets.scene_form import SceneForm
from kronbeam.core.design.tuning import control_of
from kronbeam.core.methods import METHODS, settings_of
from kronbeam.core.recordings.held_out import snapshot_limit
from kronbeam.core.recordings.layout import AmbiguousError
from kronbeam.core.recordings.training import POWERS

_PARAMETERS = parameters_of(Reading()) | parameters_of(Training())
_METHODS = Control("Methods", choices={key: method.label for key, method in METHODS.items()})
_TRAINABLE = param.ListSelector(
    objects=[key for key in METHODS if not METHODS[key].needs], doc="Which beamformers to train."
)
_ORDERS = {
    "kronbeam": "Rows, bottom first",
    "top-first": "Rows, top first",
    "matlab": "Columns from top (MATLAB)",
    "columns": "Columns from bottom",
}
_CONTROLS = {
    "array": Control("Array"),
    "order": Control("Order", choices=_ORDERS),
    "d_h": Control("d_h (λ)", step=0.01, curve=0),
    "d_v": Control("d_v (λ)", step=0.01, curve=0),
}
_CHANNEL_MAP = param.String(doc="For each channel of the file, the element that it is wired to.")
_OVERRIDES = {"x": "Snapshots", "s": "Symbols", "axes": "Axes", "lag": "Lag"}
_ASIDES = re.compile(r" \((?:order|lag)=[^)]*\)")  # for the command line
_FILLING: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}


class RecordingScreen(SceneForm):
    """Shows an `OpenRecording`. The scene gives only the theme, and takes the `problem`."""

    _stylesheets: ClassVar[list[str]] = styled(__file__)

    def __init__(self, scene: Scene, recording: OpenRecording, **params: Any) -> None:
        self._recording, self._plotted = recording, RecordingScene()
        self._upper, self._lower = (RecordingPlots(self._plotted, **_FILLING) for _ in range(2))
        self._tabs = segments("Views of the recording", {"separability": "Separability"}, "tabs")
        self._tabs.param.watch(lambda event: self._lower.choose(event.new), "value")
        self._buttons: dict[tuple[str, ...], Any] = {}
        self._plotted.param.watch(self._pass_problem, "problem")
        super().__init__(scene, **params)
        recording.param.watch(self._follow, "changed")
        self._follow()

    def _pass_problem(self, event: Any) -> None:
        if event.new:
            self.scene.problem, self._plotted.problem = event.new, ""

    def _follow(self, *events: object) -> None:
        recording, plotted = self._recording, self._plotted
        analysis = recording.analysis
        if recording.plots is not plotted.plots:
            is_blind = bool(analysis and analysis.recording.s is None)
            plotted.on_aim = (lambda look: recording.edit(look=look)) if is_blind else None
            is_current = analysis and analysis.training == recording.training
            plotted.show(recording.plots, analysis.scenario if analysis and is_current else None)
            upper = ("spectrum", "patterns") if is_blind else ("patterns",)
            is_covariance = bool(analysis and analysis.recording.is_covariance)
            hidden = (*upper, *["constellations"] * is_covariance)
            options = {title: key for key, title in TITLES.items() if key not in hidden}
            if options != self._tabs.options:
                first = "separability" if is_covariance else "constellations"
                self._tabs.param.update(options=options, value=first)
            self._upper.choose(*upper)
            self._lower.choose(self._tabs.value)
        self._changed()

    def _enter(self, path: str, value: Any) -> None:
        self.scene.problem = ""
        value = value or Reading().order if path == "order/map" else value
        self._recording.edit(**{path.partition("/")[0]: value})

    def _hand_moved(self) -> None:
        """The slider moves nothing in the scene."""

    def _button(self, label: str, key: str, action: Any, **look: Any) -> Any:
        def press() -> None:
            self.scene.problem = ""
            action()

        if (label, key) not in self._buttons:
            look = {"kind": "framed"} | look
            self._buttons[label, key] = button(label, on_click=self._doing(press), **look)
        return self._buttons[label, key]

    def _content(self) -> Iterator[Node]:
        recording = self._recording
        self._plotted.theme = self.scene.theme
        analysis = recording.analysis
        yield tag(
            "div.screen",
            tag(
                "aside",
                tag("section.files", *self._files()),
                analysis
                and not analysis.recording.is_covariance
                and tag("section.training", *self._training(analysis)),
                recording.files and tag("section.layout", *self._layout()),
                analysis and tag("section.report", *self._report(analysis)),
                aria_label="Recording",
                tabindex=0,
            ),
            tag("div.results", *self._plots(analysis), hidden=not analysis),
            tag("section.question", *self._question(), role="status", hidden=bool(analysis)),
            aria_busy=recording.is_busy and "true",
        )

    def _files(self) -> Iterator[Node]:
        recording = self._recording
        yield tag("h2", "Simulated recording" if SAMPLE in recording.files else "Your recording")
        for name in recording.files:
            action = partial(recording.remove, name)
            remove = self._button(
                f"Remove {name}", "", action, icon="close", bare=True, kind="plain"
            )
            yield tag("div.file", tag("span", name), remove)
        look = {"icon": "open", "kind": "primary", "css_classes": ["opens-file"]}
        opener = self._button("Open your files", "", lambda: None, **look)
        sample = self._button("Simulated sample", "", recording.open_sample)
        yield tag(
            "div.buttons",
            opener,
            SAMPLE not in recording.files and sample,
        )
        yield tag(
            "p.hint",
            f"NPY, NPZ, MATLAB, SigMF or raw I/Q, up to {MOST_IMAGE_BYTES // 2**20} MB each, with "
            "symbols in the same file or another. They are gone when you leave.",
        )

    def _training(self, analysis: Analysis) -> Iterator[Node]:
        most = int(snapshot_limit(analysis.recording).high)
        training = self._recording.training
        parameter = param.Integer(1, bounds=(1, most), doc=_PARAMETERS["snapshots"].doc)
        count = training.snapshots or analysis.recording.x.shape[1] // 2
        control = Control("Train on K", curve=3)
        yield self._row(f"snapshots/{most}", control, parameter, count, SliderField)
        yield tag("p.hint", analysis.split)
        if analysis.recording.s is not None:
            methods = training.methods or tuple(analysis.trials)
            yield self._row("methods", _METHODS, _TRAINABLE, methods)
            for name in settings_of(methods):
                if name in training.tuning and name not in POWERS:  # those follow the data's unit
                    yield self._row(
                        name, control_of(name), _PARAMETERS[name], training.tuning[name]
                    )

    def _layout(self) -> Iterator[Node]:
        analysis, values = self._recording.analysis, dict(vars(self._recording.reading))
        if analysis and not values["array"]:
            values["array"] = f"{analysis.recording.array.n_h}x{analysis.recording.array.n_v}"
        channel_map = "" if values["order"] in _ORDERS else values["order"]
        for name, control in _CONTROLS.items():
            if not (name == "order" and channel_map):
                yield self._row(name, control, _PARAMETERS[name], values[name])
        yield self._row("order/map", Control("Channel map"), _CHANNEL_MAP, channel_map)
        chosen, names = values["calibration"], (*self._recording.files, *self._recording.displaced)
        choices = {"": "None"} | {name: name for name in (*names, chosen) if name}
        control, path = (
            Control("Calibration", choices=choices),
            f"calibration/{hash(tuple(choices))}",
        )
        yield self._row(path, control, _PARAMETERS["calibration"], chosen)
        # A message that says "give lag=3" needs a field to give it in.
        said = (*analysis.recording.notes, *analysis.recording.warnings) if analysis else ()
        advice = _ASIDES.sub("", " ".join((*said, str(self._recording.obstacle))))
        is_blind = analysis and analysis.recording.s is None
        for name, label in _OVERRIDES.items():
            is_asked_for = f" {name}=" in advice and (analysis or name == "x")
            if values[name] not in ("", None) or is_asked_for or (name == "s" and is_blind):
                kind = {"kind": NumberField} if name == "lag" else {}
                yield self._row(name, Control(label), _PARAMETERS[name], values[name], **kind)

    def _report(self, analysis: Analysis) -> Iterator[Node]:
        *findings, _ = analysis.findings  # the last, on the split, stands under the slider
        sentences = (*analysis.recording.notes, *findings, *analysis.method_notes)
        yield tag("h3", "What was done, and found")
        yield tag("ul", *(tag("li", _ASIDES.sub("", sentence)) for sentence in sentences))

    def _plots(self, analysis: Analysis | None) -> Iterator[Node]:
        warnings = analysis.recording.warnings if analysis else ()
        legend = "Markers show estimated directions. Maps assume a calibrated array."
        if self._plotted.on_aim:
            legend = "There are no symbols, so no SINR. Drag the diamond to aim MVDR."
        yield tag(
            "section.upper",
            tag("div", *(tag("p.problem", warning) for warning in warnings), role="status"),
            tag("p.hint.legend", legend),
            tag("div.fill", self._upper),
            aria_label="Patterns",
        )
        yield tag(
            "section.lower", self._tabs, tag("div.fill", self._lower), aria_label="More views"
        )

    def _question(self) -> Iterator[Node]:
        recording = self._recording
        obstacle = recording.obstacle
        if recording.analysis:
            return
        if recording.is_busy:
            yield tag("p", "Reading…")
        elif missing := [name for name in recording.expected_files if name not in recording.files]:
            yield tag("h2", f"Open {' and '.join(missing)}")
            yield tag(
                "p", "A link or a snapshot holds a recording's settings, but not its samples."
            )
        elif isinstance(obstacle, AmbiguousError):
            answers = (
                self._button(
                    f"{value}: {words}",
                    obstacle.setting,
                    partial(recording.edit, **{obstacle.setting: value}),
                )
                for value, words in obstacle.options.items()
            )
            yield from (tag("h2", obstacle.question), tag("div.buttons", *answers))
        else:
            yield tag("h2", str(obstacle or "Open a recording from your own receiver"))
