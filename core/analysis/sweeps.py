"""One scenario with one thing varied. Each point is what `evaluate` gives for that scene."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from kronbeam.core.analysis.evaluation import hardware_of, problem_of, scenes_of, statistics_of
from kronbeam.core.analysis.scores import score
from kronbeam.core.array.batch import Scenes
from kronbeam.core.array.geometry import direction_cosines, to_cosines
from kronbeam.core.design.tuning import SETTINGS
from kronbeam.core.limits import Choice, InputError, Number, broadcast, instance, real_numbers
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.edits import angles_of, edit
from kronbeam.core.scenario.format import ANGLE_KEYS
from kronbeam.core.scenario.numeric_fields import limit_at
from kronbeam.core.scenario.records import SCORES, Scenario

MEASURES = Choice(("sinr_db", "ber"))  # of `against_snr` and `against_direction`
BLOCK_SAMPLES = 2**18  # scenes × elements × columns at once; small enough to stay in cache
_SOURCE_FIELDS = ("p", "q", "power_db")  # in which the scenes of one batch may differ


class Curves(dict[str, Real]):
    """Scores by method key. Where they are NaN, `gaps` gives the reason by the value."""

    gaps: dict[float, str]


def against(scenario: Scenario, path: str, values: ArrayLike, measure: str = "sinr_db") -> Curves:
    """Each of the scenario's methods, redesigned and scored at each value of one field.

    Args:
        scenario: The scene.
        path: A numeric field, as `edit` names it: "array.n_h", "sources.1.azimuth_deg", "rho".
        values: The field's values, in any shape.
        measure: "sinr_db", "ber", "mse" or "flops".

    Returns:
        A dict from each method's key to the measure, in the shape of `values`; (1,) for one
        number. A value that the scene refuses gives NaN, and the dict's `gaps[value]` says why.
    """
    limit = limit_at(instance("scenario", scenario, Scenario), path)
    SCORES.check("measure", measure)
    numbers = np.atleast_1d(real_numbers("values", values))
    curves = Curves({key: np.full(numbers.shape, np.nan) for key in scenario.methods})
    curves.gaps = {}
    batched = is_batched(path) & (limit.low <= numbers) & (numbers <= limit.high)
    if batched.any():
        scenes = _scenes_with(scenario, path, numbers[batched])
        for key, scores in sweep(scenario, scenes, measure).items():
            curves[key][batched] = scores
    scores_at = _scorer(scenario, path, measure)
    for index in zip(*np.nonzero(~batched), strict=True):
        value = float(numbers[index])
        try:
            for key, scores in scores_at(int(value) if value.is_integer() else value).items():
                curves[key][index] = scores[0]
        except InputError as error:
            curves.gaps[value] = str(error)
    return curves


def is_batched(path: str) -> bool:
    """Whether scenes that differ only in this field are solved together."""
    return path == "snr_db" or path.rpartition(".")[2] in (*_SOURCE_FIELDS, *ANGLE_KEYS)


def redesigned(scenario: Scenario, path: str) -> list[str]:
    """The scenario's methods whose filters can change with this field."""
    keys = scenario.methods
    return [key for key in keys if path not in SETTINGS or path in METHODS[key].settings]


def _scenes_with(scenario: Scenario, path: str, values: Real) -> Scenes:
    if path == "snr_db":
        return scenes_of(scenario, snr_db=values)
    _, index, name = path.split(".")
    changes = {name: values}
    if name in ANGLE_KEYS:
        source = scenario.sources[int(index)]
        cosines = to_cosines(*(angles_of(source.p, source.q) | changes).values())
        changes = dict(zip("pq", cosines, strict=True))
    return _scenes_with_source(scenario, int(index), changes)


def _scenes_with_source(scenario: Scenario, index: int, changes: dict[str, Real]) -> Scenes:
    """One scene for each of the values (B,) that `changes` gives to the fields of one source."""
    rows = {name: [vars(each)[name] for each in scenario.sources] for name in _SOURCE_FIELDS}
    count = len(next(iter(changes.values())))
    fields = {name: np.tile(row, (count, 1)) for name, row in rows.items()}
    for name, values in changes.items():
        fields[name][:, index] = values
    return Scenes.build(scenario.array, snr_db=scenario.snr_db, **fields)


def _scorer(scenario: Scenario, path: str, measure: str) -> Callable[[float], dict[str, Real]]:
    """From one value of the field to each method's measure (1,)."""
    if path in SETTINGS:  # the statistics stay, and so do the methods that ignore it
        measured, moving = (
            _measurer(scenario, scenes_of(scenario), measure),
            redesigned(scenario, path),
        )
        fixed = {key: measured(key, scenario) for key in scenario.methods if key not in moving}

    def scores_at(value: float) -> dict[str, Real]:
        scene = edit(scenario, {path: value})
        if path in SETTINGS:
            return fixed | {key: measured(key, scene) for key in moving}
        return sweep(scene, scenes_of(scene), measure)

    return scores_at


def against_snr(scenario: Scenario, snr_db: ArrayLike, measure: str = "ber") -> dict[str, Real]:
    """Each of the scenario's methods, redesigned and scored at each SNR.

    Args:
        scenario: The scene; its own SNR is set aside.
        snr_db: The SNRs at one element, from −200 to 200 dB, in any shape.
        measure: "ber" or "sinr_db".

    Returns:
        By method key, the measure in the shape of `snr_db`; (1,) for one number.
    """
    instance("scenario", scenario, Scenario)
    levels = np.atleast_1d(real_numbers("snr_db", snr_db, -200, 200))
    swept = sweep(
        scenario, scenes_of(scenario, snr_db=levels.ravel()), MEASURES.check("measure", measure)
    )
    return {key: values.reshape(levels.shape) for key, values in swept.items()}


def against_direction(
    scenario: Scenario, source: int, p: ArrayLike, q: ArrayLike, measure: str = "sinr_db"
) -> dict[str, Real]:
    """Each of the scenario's methods, redesigned and scored with one source at each direction.

    Args:
        scenario: The scene.
        source: The number of the source to move; 0 is the desired one.
        p: Its horizontal direction cosines, from −1 to 1, in any shape.
        q: Its vertical ones. They broadcast with p, so a row and a column make a grid.
        measure: "sinr_db" or "ber".

    Returns:
        By method key, the measure in the common shape of p and q.
    """
    instance("scenario", scenario, Scenario)
    source = Number(0, len(scenario.sources) - 1, whole=True).check("source", source)
    p, q = broadcast(p=direction_cosines("p", p, 1), q=direction_cosines("q", q, 1))
    scenes = _scenes_with_source(scenario, source, {"p": p.ravel(), "q": q.ravel()})
    swept = sweep(scenario, scenes, MEASURES.check("measure", measure))
    return {key: values.reshape(p.shape) for key, values in swept.items()}


def sweep(scenario: Scenario, scenes: Scenes, measure: str) -> dict[str, Real]:
    """The measure (B,) of each method in a batch of scenes with the scenario's settings."""
    SCORES.check("measure", measure)
    columns = scenario.snapshots or len(scenario.sources)
    step = max(1, BLOCK_SAMPLES // (scenario.array.size * columns))
    values: dict[str, Real] = {key: np.empty(len(scenes)) for key in scenario.methods}
    for start in range(0, len(scenes), step):
        measured = _measurer(scenario, scenes[start : start + step], measure)
        for key, out in values.items():
            out[start : start + step] = measured(key, scenario)
    return values


def _measurer(scenario: Scenario, scenes: Scenes, measure: str) -> Callable[[str, Scenario], Real]:
    """From a method's key, and a scenario with its settings, to its measure (B,) here."""
    hardware = hardware_of(scenario)
    statistics = statistics_of(scenario, scenes, hardware)

    def measured(key: str, tuned: Scenario) -> Real:
        design = METHODS[key].design(statistics, tuned)
        if measure != "flops":
            return getattr(score(design.matrix, scenes, hardware), measure)
        counts = np.broadcast_to(design.iterations, len(scenes)).tolist()
        flops = {count: METHODS[key].flops(problem_of(tuned, count)) for count in set(counts)}
        return np.array([flops[count] for count in counts])

    return measured


def merit(scores: ArrayLike, measure: str) -> Real:
    """Any measure in dB, so that more is better. It is rounded, so that a flat curve has ties."""
    levels = scores if measure == "sinr_db" else -10 * np.log10(np.maximum(scores, 1e-300))
    return np.round(np.asarray(levels), 9)


def best_value(
    scenario: Scenario, key: str, path: str, values: Real, scores: Real, measure: str = "sinr_db"
) -> tuple[float, float]:
    """The value at which one method does best, and its measure there.

    `scores` are its curve over `values`, which are in order. The search runs between the
    neighbours of the curve's top, and keeps three digits, or more in a narrow range.
    """
    top = int(np.nanargmax(merit(scores, measure)))
    near = slice(max(top - 1, 0), top + 2)
    around = values[near][np.isfinite(scores[near])]
    low, high = float(around.min()), float(around.max())
    if low == high or limit_at(scenario, path).whole:
        return float(values[top]), float(scores[top])
    scores_at = _scorer(replace(scenario, methods=(key,)), path, measure)

    def loss(value: float) -> float:
        return -float(merit(scores_at(value)[key][0], measure))

    size = max(abs(low), abs(high))
    tolerance = min(size * 1e-4, (high - low) * 1e-2)
    refined = optimize.minimize_scalar(loss, bounds=(low, high), options={"xatol": tolerance}).x
    digits = 3 + max(0, math.floor(math.log10(size / (high - low))))
    rounded = (float(f"{value:.{digits}g}") for value in (values[top], refined))
    best = min((min(max(value, low), high) for value in rounded), key=loss)
    return best, float(scores_at(best)[key][0])


@dataclass(frozen=True)
class RhoSearch:
    """KMMSE's SINR against ρ.

    Attributes:
        rho: The values tried, from 0 to 100.
        sinr_db: The SINR at each.
        best_rho: The best within that range, to three digits.
        best_sinr_db: The SINR there.
        end: "upper" if the best is only the range's limit and the SINR still rises there,
            "lower" if it is ρ = 0 and any more does harm, and otherwise "".
    """

    rho: Real
    sinr_db: Real
    best_rho: float
    best_sinr_db: float
    end: str = ""


def best_rho(scenario: Scenario) -> RhoSearch:
    """Search ρ from 0 to 100 for KMMSE's highest SINR.

    Args:
        scenario: The scene. Its own ρ is kept where no other is better.

    Returns:
        The curve (`rho`, `sinr_db`), its top (`best_rho`, `best_sinr_db`), and `end`, which is
        "upper" or "lower" when that top is only an end of the range.
    """
    alone = replace(instance("scenario", scenario, Scenario), methods=("kmmse",))
    rho = np.append(0, np.logspace(-6, 2, 65))
    scores = against(alone, "rho", [*rho, scenario.rho])["kmmse"]
    curve, own = scores[:-1], (scenario.rho, float(scores[-1]))
    found = best_value(alone, "kmmse", "rho", rho, curve)
    best, sinr_db = max(own, found, key=lambda candidate: round(candidate[1], 9))
    is_flat = np.ptp(curve) < 1e-6
    end = "" if is_flat else {rho[0]: "lower", rho[-1]: "upper"}.get(best, "")
    return RhoSearch(rho, curve, best, sinr_db, end)
