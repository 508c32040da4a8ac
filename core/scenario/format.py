"""Scenarios as plain dictionaries, in the layout of a scenario file."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

from kronbeam.core.array.antenna import Array
from kronbeam.core.array.responses import MissingFileError, Responses
from kronbeam.core.limits import (
    Choice,
    InputError,
    ListOf,
    Text,
    as_object,
    check_keys,
    instance,
    limits_of,
    quoted,
)
from kronbeam.core.scenario.records import Display, Scenario, Source, as_source, source_rows

FORMAT_VERSION = 1
ANGLE_KEYS = ("azimuth_deg", "elevation_deg")
T = TypeVar("T")


def to_dict(scenario: Scenario) -> dict[str, Any]:
    """A scenario in the layout of its file, ready for `json.dump`.

    Args:
        scenario: The scene.

    Returns:
        Every field, defaults included, so that a later change of a default cannot alter it.
    """
    document = _plain(instance("scenario", scenario, Scenario))
    leading = {key: document.pop(key) for key in ("array", "sources", "snr_db")}
    return {"version": FORMAT_VERSION, **leading, **document}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Responses):
        return value.name
    if not is_dataclass(value):
        return value
    return {
        name: entry if isinstance(entry, float | int | str) else _plain(entry)
        for name, entry in vars(value).items()
    }


def from_dict(document: Any) -> Scenario:
    """Check a parsed scenario file. An InputError names the first field that is wrong.

    Args:
        document: A mapping with at least "array" and "sources", as `to_dict` gives.

    Returns:
        The scenario, with defaults for the fields left out. No file is opened: if
        `array.responses` names one, a `MissingFileError` holds all the rest.
    """
    entries = dict(as_object("the scenario", document))
    check_version(entries.pop("version", FORMAT_VERSION))
    _check_record_keys("", entries, Scenario, also=("version",))
    try:
        entries["array"] = _record("array", entries["array"], Array)
    except MissingFileError as missing:
        rest = from_dict(entries | {"array": {**entries["array"], "responses": None}})
        raise MissingFileError(f"array.{missing}", missing.name, rest) from None
    entries["display"] = _record("display", entries.get("display", {}), Display)
    sources = source_rows(entries["sources"])
    entries["sources"] = [_source(f"sources[{i}]", source) for i, source in enumerate(sources)]
    return Scenario(**_as_meant(entries, Scenario))


def check_version(version: Any) -> None:
    """Refuse a file format other than this one."""
    if isinstance(version, bool | np.ndarray) or version != FORMAT_VERSION:
        is_newer = isinstance(version, int) and version > FORMAT_VERSION
        advice = ": it was saved by a newer Kronbeam, so update this one" if is_newer else ""
        raise InputError(f"version must be {FORMAT_VERSION}, not {quoted(version)}{advice}")


def _check_record_keys(
    prefix: str, entries: Mapping[str, Any], record: Any, also: tuple[str, ...] = ()
) -> None:
    known = fields(record)
    required = [f.name for f in known if f.default is MISSING and f.default_factory is MISSING]
    check_keys(prefix, entries, [*(f.name for f in known), *also], required)


def _record(place: str, value: Any, record: type[T]) -> T:
    if isinstance(value, record):
        return value
    _check_record_keys(f"{place}.", as_object(place, value), record)
    return _within(place, record, _as_meant(value, record))


def _as_meant(entries: Mapping[str, Any], record: Any) -> dict[str, Any]:
    """A choice may be written in any case, and null stands for no text."""
    limits = limits_of(record)
    return {key: _meant(value, limits.get(key)) for key, value in entries.items()}


def _meant(value: Any, limit: object) -> Any:
    match limit, value:
        case Text(), None:
            return ""
        case Choice(options=options), str() if value not in options:
            return next((each for each in options if each.lower() == value.strip().lower()), value)
        case ListOf(item=Choice() as item), list():
            return [_meant(each, item) for each in value]
        case ListOf(item=item), str():
            return _meant(value, item)
    return value


def _within(place: str, make: Callable[..., T], entries: Mapping[str, Any]) -> T:
    try:
        return make(**entries)
    except MissingFileError:
        raise
    except InputError as error:
        raise InputError(f"{place}.{error}") from None


def _source(place: str, value: Any) -> Source:
    if isinstance(value, Source | list | tuple | np.ndarray):
        return as_source(place, value)
    entries = as_object(place, value)
    by_angles = any(key in entries for key in ANGLE_KEYS)
    if by_angles and ("p" in entries or "q" in entries):
        raise InputError(f"{place} must give p and q, or azimuth_deg and elevation_deg, not both")
    allowed = [*(f.name for f in fields(Source)), *ANGLE_KEYS]
    check_keys(f"{place}.", entries, allowed, ANGLE_KEYS if by_angles else ("p", "q"))
    return _within(place, Source.from_angles if by_angles else Source, _as_meant(entries, Source))
