"""The array that goes with a file's responses, and what looks wrong with the two together."""

import math
from typing import Any

from kronbeam.app.files.tables.phases import LEAST_LIKENESS, Layout, layouts
from kronbeam.core import Array, InputError, ResponseTable, Scenario, edit
from kronbeam.core.array.responses import Responses
from kronbeam.core.numeric import power, to_db

SAME_SPACING = 0.002  # in wavelengths
_NO_POSITIONS = (
    "its phases hold no positions, as if each pattern were taken about its own element: refer "
    "them all to one origin, or give one element's pattern alone"
)


def fitted(scenario: Scenario, responses: Responses, notes: list[str]) -> Scenario:
    """`scenario` with these responses, and with the size and spacing that they state or show."""
    if scenario.array.responses and scenario.array.responses.name != responses.name:
        scenario = edit(scenario, {"array.responses": None})
    array, layout, guesses = scenario.array, {}, []
    responses = responses.chosen(array.frequency_hz, array.load_ohms)
    if not isinstance(responses, ResponseTable):
        if array.size != responses.size == (side := math.isqrt(responses.size)) ** 2:
            layout = {"n_h": side, "n_v": side}
        guesses.append("ports have no positions, so check that size and spacing")
    elif not responses.is_shared:
        found, *rivals = layouts(*responses.samples, array)
        if found.likeness >= LEAST_LIKENESS:
            if not found.has_positions:
                raise InputError(_NO_POSITIONS)
            layout = _fields(found)
            guesses = _guesses(found, rivals, responses.layout)
    layout |= responses.layout
    if not layout and array.size != responses.size and not responses.is_shared:
        raise InputError(
            f"it describes {responses.size} elements but not their layout: "
            f"give the array that size, in place of {array.n_h}×{array.n_v}, and open it again"
        )
    changes = {f"array.{key}": value for key, value in layout.items()}
    scenario = edit(scenario, changes | {"array.responses": responses})
    notes += [note for note in responses.notes if note not in notes]
    notes.append(f"{responses.summary}, taken as {_words(vars(scenario.array))}")
    notes += guesses + warnings_about(scenario.array)
    return scenario


def _fields(found: Layout) -> dict[str, Any]:
    return {"n_h": found.n_h, "n_v": found.n_v} | found.spacings


def _words(fields: dict[str, Any]) -> str:
    return "{n_h}×{n_v} at {d_h:g}λ × {d_v:g}λ".format_map(fields)


def _guesses(found: Layout, rivals: list[Layout], stated: dict[str, Any]) -> list[str]:
    """What the table leaves open."""
    others = [each for each in rivals if each.n_h != found.n_h and "n_h" not in stated]
    guesses = [f"its phases fit {each.n_h}×{each.n_v} nearly as well" for each in others[:1]]
    for key, count, axis in zip(("d_h", "d_v"), (found.n_h, found.n_v), found.axes, strict=True):
        if key in stated or count == 1:
            continue
        if axis.spacing is None:
            guesses.append(f"its directions do not show the spacing {key}, so the scene's is kept")
        elif axis.doubt >= 0.01:
            guesses.append(f"coupling or noise blurs the spacing {key} by about {axis.doubt:.2f}λ")
    return guesses


def warnings_about(array: Array) -> list[str]:
    """What looks wrong with the array's responses, if it has any."""
    warnings = []
    if array.responses and array.frequency_hz is not None and not array.responses.frequencies:
        warnings.append("it states no frequency, so array.frequency_hz does nothing")
    if (table := array.table) is None:
        return warnings
    if array.load_ohms is not None:
        warnings.append("a table includes its loads, so array.load_ohms does nothing")
    if not table.is_shared:
        warnings += _misfits(layouts(*table.samples, array)[0], array)
    if round(table.step_deg) > round(finest := table.fine_step_deg(array)) and not table.is_shared:
        warnings.append(
            f"its samples are up to about {table.step_deg:.0f}° apart; between them, nulls may be "
            f"off, since an array this wide needs {finest:.0f}°"
        )
    if abs(peak := float(to_db(power(table.samples[2]).max()))) > 20:
        warnings.append(f"its peak gain is {peak:.0f} dBi, which adds to the SNR: is |a|² a gain?")
    return warnings


def _misfits(found: Layout, array: Array) -> list[str]:
    if found.likeness < LEAST_LIKENESS:
        return ["its phases fit no rectangular array: check the elements' order and their origin"]
    if not found.has_positions:
        return [_NO_POSITIONS]
    if found.disorder:
        return [f"{found.disorder}; they must count along rows from the bottom left"]
    if found.n_h != array.n_h or any(
        axis.spacing is not None and abs(axis.spacing - own) > max(axis.doubt, SAME_SPACING)
        for axis, own in zip(found.axes, (array.d_h, array.d_v), strict=True)
    ):
        return [f"its phases suggest {_words(vars(array) | _fields(found))}"]
    strays = [axis.strays for axis in found.axes if axis.strays]
    return [
        f"elements {m} and {n} seem not to be neighbours: check the order" for m, n in strays[:1]
    ]
