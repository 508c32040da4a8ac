"""The numbers behind the pictures: beam figures, and the gain toward each source."""

from functools import partial

from kronbeam.app.plots import Plot, Table
from kronbeam.app.views.base import Plan, Request, View, in_background
from kronbeam.app.views.levels import peak_of
from kronbeam.app.wording import fixed, scientific
from kronbeam.core import METHODS, Array, beam_figures
from kronbeam.core.numeric import to_db
from kronbeam.core.scenario.records import source_title

BEAM_ROWS = {
    "directivity_dbi": ("Directivity", " dBi"),
    "beamwidth_azimuth_deg": ("Half-power width, azimuth", "°"),
    "beamwidth_elevation_deg": ("Half-power width, elevation", "°"),
    "peak_sidelobe_db": ("Peak sidelobe level", " dB"),
    "white_noise_gain_db": ("White-noise gain", " dB"),
}


def _model_notes(array: Array) -> str:
    """Where the array's model lets gains and SINR promise more than a real array would give."""
    notes = {
        "Element gain is not normalised for neighbours, so gains and SINR can imply more than "
        "the directivity.": array.element != "isotropic" and not array.table,
        "The coupling model is not passive: it can add power, and so raise gains and SINR.": (
            array.coupling
        ),
    }
    return " ".join(note for note, applies in notes.items() if applies)


def draw(request: Request) -> Plan:
    """The two tables, with one column for each method."""
    return in_background(partial(_plots, request))


def _plots(request: Request) -> list[Plot]:
    scenario, shown = request.scenario, request.shown
    labels = [METHODS[result.method].label for result in shown]
    beams = [beam_figures(scenario, result) for result in shown]
    beam_rows = [
        (label, *(fixed(getattr(beam, name), unit, 2) for beam in beams))
        for name, (label, unit) in BEAM_ROWS.items()
    ]
    beam_rows.append(("Mean square error", *(scientific(result.mse) for result in shown)))
    beam_rows.append(("RF chains", *(str(result.filter.rf_chains) for result in shown)))
    gain_rows = [
        (
            source_title(scenario, index),
            *(fixed(result.gains_db[index], " dB", 2) for result in shown),
        )
        for index in range(len(scenario.sources))
    ]
    peaks = (float(to_db(peak_of(scenario.array, result.effective))) for result in shown)
    gain_rows.append(("Peak: 0 dB in maps and cuts", *(fixed(peak, " dB", 2) for peak in peaks)))
    return [
        Table(
            key="beam",
            title="The beam",
            columns=("Figure", *labels),
            rows=tuple(beam_rows),
            note=_model_notes(scenario.array),
        ),
        Table(
            key="gains",
            title="Gain toward each source",
            subtitle="Here 0 dB passes a signal unchanged",
            columns=("Source", *labels),
            rows=tuple(gain_rows),
        ),
    ]


TABLES = View("numbers", "Beam figures and gains", "Numbers", draw)
