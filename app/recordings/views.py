"""A recording's plots."""

from collections.abc import Callable

import numpy as np

from kronbeam.app.plots import Axis, Chart, ElementGrid, Fact, Map, Plot, Scale, Series
from kronbeam.app.recordings.analysis import Analysis
from kronbeam.app.views.constellations import constellation
from kronbeam.app.views.patterns import pattern_of
from kronbeam.app.wording import fixed
from kronbeam.core import METHODS
from kronbeam.core.numeric import TINY, to_db
from kronbeam.core.recordings.held_out import Trial
from kronbeam.core.recordings.moments import mean_power

POINTS = 201
MOST_DOTS = 1000
LARGEST_ALPHABET = 64
FLOOR_DB = -60


def _sinr(trial: Trial) -> tuple[Fact, ...]:
    tip = "What the symbols explain of the output, over the rest, on samples not trained on."
    if trial.sinr_db is None:
        return ()
    return (Fact("Held-out SINR", fixed(trial.sinr_db, " dB"), trial.sinr_db, tip),)


def patterns(analysis: Analysis) -> list[Plot]:
    """Each filter's pattern on a calibrated array, with its held-out SINR."""
    scenario = analysis.scenario
    return [
        pattern_of(
            scenario,
            trial.effective,
            key=trial.method,
            title=METHODS[trial.method].label,
            subtitle=METHODS[trial.method].summary,
            ink=trial.method,
            facts=_sinr(trial),
            note=trial.filter.note,
        )
        for trial in analysis.shown
    ]


def constellations(analysis: Analysis) -> list[Plot]:
    """Up to MOST_DOTS of each filter's held-out outputs, with the symbols scaled to unit power."""
    if analysis.recording.is_covariance:
        return []
    s, sent, size = analysis.recording.s, [], 1.0
    if s is not None:
        size = np.sqrt(mean_power(s))
        alphabet = np.unique((s[:MOST_DOTS] / size).round(3))
        if len(alphabet) <= LARGEST_ALPHABET:
            sent = [Series("sent", "desired", alphabet.real, alphabet.imag, "symbols")]
    charts: list[Plot] = []
    for trial in analysis.shown:
        y = trial.output[:: -(-len(trial.output) // MOST_DOTS)] / size
        dots = Series("", trial.method, y.real, y.imag, "dots")
        charts.append(constellation(trial.method, (dots, *sent), _sinr(trial)))
    return charts


def spectrum(analysis: Analysis) -> list[Plot]:
    """Capon's spectrum against its peak. A cell that holds an arrival shows the level there."""
    recording, cosines = analysis.recording, np.linspace(-1, 1, POINTS)
    levels = recording.spectrum.at(cosines, cosines)
    for p, q, _ in recording.arrivals:
        cell = abs(cosines - q).argmin(), abs(cosines - p).argmin()
        levels[cell] = max(levels[cell], recording.spectrum.at(p, q).item())
    values = to_db(levels / levels.max())
    floor = min(5 * float(np.floor(values.min() / 5)), -5)
    return [
        Map(
            key="spectrum",
            title="Spatial spectrum",
            subtitle="Capon's, with no symbols",
            values=values,
            scale=Scale("Power relative to peak (dB)", floor, 0, "magma"),
        )
    ]


def separability(analysis: Analysis) -> list[Plot]:
    """The measured response on the element grid, and its power in each Kronecker term."""
    recording = analysis.recording
    matrix, shares = recording.response.matrix, recording.response.shares[:8]
    levels, terms = np.maximum(to_db(shares), FLOOR_DB), np.arange(1.0, len(shares) + 1)
    return [
        ElementGrid(
            key="response",
            title="Strongest component" if recording.s is None else "Desired response",
            subtitle=f"{shares[0]:.1%} separable",
            values=abs(matrix) / (abs(matrix).max() + TINY),
            scale=Scale("Magnitude", 0, 1),
            phase=np.angle(matrix),
            dead=recording.array.dead,
        ),
        Chart(
            key="terms",
            title="Its Kronecker terms",
            x=Axis("Kronecker term", 0.5, len(terms) + 0.5, whole=True),
            y=Axis("Share of the power (dB)", FLOOR_DB, 0),
            series=(Series("", "desired", terms, levels, "marked"),),
        ),
    ]


VIEWS: dict[str, Callable[[Analysis], list[Plot]]] = {
    view.__name__: view for view in (patterns, constellations, spectrum, separability)
}
