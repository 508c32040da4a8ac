"""Change a scenario by field path, with the same checks that a file gets."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kronbeam.core.array.antenna import RESPONSES, SIDE, Array
from kronbeam.core.array.geometry import to_angles
from kronbeam.core.limits import InputError, as_object, quoted
from kronbeam.core.scenario.format import ANGLE_KEYS, from_dict, to_dict
from kronbeam.core.scenario.records import COSINE, MOST_SOURCES, Display, Scenario

_COSINES = {f"sources.{index}.{key}": (index, key) for index in range(MOST_SOURCES) for key in "pq"}


def edit(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A copy of a scenario with some fields changed, checked as a file would be.

    Args:
        scenario: The scene to start from.
        changes: New values by path, such as "snr_db", "array.n_h" or "sources.1.p". A source also
            takes "azimuth_deg" and "elevation_deg".

    Returns:
        The new scenario. When the array is resized, its dead elements keep their row and column.
        An array with `responses` keeps them, and so its number of elements. New responses bring
        any size and spacing that they fix, and the frequency and load of the old ones are dropped.
    """
    changes = as_object("changes", changes)
    if isinstance(scenario, Scenario) and (moved := _moved(scenario, changes)):
        return moved
    document = to_dict(scenario)
    named = _held(scenario, changes.get("array.responses"))
    if new := RESPONSES.check("array.responses", named):
        document["array"] |= new.layout
    old = scenario.array.responses
    if old and "array.responses" in changes and old.name != (new and new.name):
        document["array"] |= {"frequency_hz": None, "load_ohms": None}
    for path, value in changes.items():
        match str(path).split("."):
            case ["array" | "display" as group] if isinstance(value, Array | Display):
                document[group] = vars(value)
            case [key]:
                document[key] = value
            case ["array" | "display" as group, key] if isinstance(document[group], dict):
                document[group] = {**document[group], key: value}
            case ["sources", index, key] if "sources" not in changes and index in map(
                str, range(len(scenario.sources))
            ):
                source = document["sources"][int(index)]
                if key in ANGLE_KEYS and "p" in source and "q" in source:
                    _restate_in_angles(f"sources[{index}]", source)
                source[key] = value
            case _:
                raise InputError(f"{quoted(path)} is not a field of this scenario")
    if scenario.array.dead and not {"array", "array.dead"} & changes.keys():
        document["array"]["dead"] = _surviving_dead(scenario.array, document["array"])
    if isinstance(array := document["array"], Mapping) and "responses" in array:
        document["array"] = {**array, "responses": _held(scenario, array["responses"])}
    return from_dict(document)


def retuned(scenario: Scenario, frequency_hz: float) -> Scenario:
    """The same antennas at another of their file's frequencies, with the spacing scaled to it."""
    array = scenario.array
    now = array.responses.frequency_hz
    ratio = frequency_hz / now if now and frequency_hz else 1
    spacings = {f"array.{key}": round(vars(array)[key] * ratio, 9) for key in ("d_h", "d_v")}
    return edit(scenario, {"array.frequency_hz": frequency_hz, **spacings})


def _moved(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario | None:
    """The quick way, for a drag: only if all changes are valid cosines of its sources."""
    moves: dict[int, dict[str, Any]] = {}
    for path, value in changes.items():
        index, key = _COSINES.get(path, (MOST_SOURCES, ""))
        if index >= len(scenario.sources) or type(value) is not float or not abs(value) <= 1:
            return None
        moves.setdefault(index, {})[key] = value
    sources = (replace(s, **moves[i]) if i in moves else s for i, s in enumerate(scenario.sources))
    return replace(scenario, sources=tuple(sources))


def _held(scenario: Scenario, name: Any) -> Any:
    """The scenario's own responses if `name` is theirs, and otherwise `name`."""
    own = scenario.array.responses
    return own if own and isinstance(name, str) and name == own.name else name


def _restate_in_angles(place: str, source: dict[str, Any]) -> None:
    """So that one angle can be set."""
    source.update(angles_of(*(COSINE.check(f"{place}.{key}", source.pop(key)) for key in "pq")))


def angles_of(p: float, q: float) -> dict[str, float]:
    """Both angles by their names. A non-physical direction first moves onto the horizon."""
    radius = max(1, math.hypot(p, q))
    return dict(zip(ANGLE_KEYS, to_angles(p / radius, q / radius) or (0, 0), strict=True))


def _surviving_dead(old: Array, new: Mapping[str, Any]) -> list[int]:
    n_h, n_v = (SIDE.check(f"array.{key}", new[key]) for key in ("n_h", "n_v"))
    places = (divmod(element, old.n_h) for element in old.dead)
    return [column + row * n_h for row, column in places if column < n_h and row < n_v]
