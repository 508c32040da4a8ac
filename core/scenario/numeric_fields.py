"""A scenario's numeric fields by their paths, and the values at which a sweep tries one."""

import numpy as np

from kronbeam.core.array.antenna import Array
from kronbeam.core.limits import InputError, Number, limits_of, quoted
from kronbeam.core.numeric import Real
from kronbeam.core.scenario.edits import angles_of
from kronbeam.core.scenario.format import ANGLE_KEYS
from kronbeam.core.scenario.records import ANGLE, Scenario, Source

WIDE = 100  # ends this far apart, as a ratio, get a logarithmic axis
DECADES = 8  # that such an axis covers, where the field's range starts at 0


def numeric_fields(scenario: Scenario) -> dict[str, Number]:
    """The limit of each number that a result depends on, by its path in `edit`."""
    groups = {"": limits_of(Scenario), "array.": limits_of(Array)}
    for index in range(len(scenario.sources)):
        groups[f"sources.{index}."] = limits_of(Source) | dict.fromkeys(ANGLE_KEYS, ANGLE)
    fields = {
        prefix + name: limit
        for prefix, limits in groups.items()
        for name, limit in limits.items()
        if isinstance(limit, Number)
    }
    return fields | {"sources.0.power_db": Number(0, 0)}  # the others are relative to it


def limit_at(scenario: Scenario, path: str) -> Number:
    """One of `numeric_fields`, or an InputError that lists them."""
    fields = numeric_fields(scenario)
    if isinstance(path, str) and path in fields:
        return fields[path]
    own = ", ".join(name for name in fields if not name.startswith("sources."))
    of_source = ", ".join(name.split(".")[2] for name in fields if name.startswith("sources.0."))
    raise InputError(
        f"{quoted(path)} is not a number of this scene that can be swept. Allowed: {own}, or "
        f"sources.N.FIELD with N from 0 to {len(scenario.sources) - 1} and FIELD one of {of_source}"
    )


def value_at(scenario: Scenario, path: str) -> float | None:
    """What the scenario has at one of its `numeric_fields`."""
    match path.split("."):
        case ["sources", index, name]:
            source = scenario.sources[int(index)]
            return (vars(source) | angles_of(source.p, source.q))[name]
        case ["array", name]:
            return getattr(scenario.array, name)
    return getattr(scenario, path)


def spread(limit: Number, first: float | None, last: float | None, count: int) -> tuple[Real, bool]:
    """At most `count` values from `first` to `last`, and whether they are evenly spaced in log.

    An end that is None is the limit's own. Only a field that is never negative and reaches 100 can
    be logarithmic. It is, unless the ends are near each other or one is given as 0.

    >>> spread(Number(1, 64, whole=True), 2, 4, 9)
    (array([2., 3., 4.]), False)
    >>> spread(Number(0, 100), None, None, 4)
    (array([0.e+00, 1.e-06, 1.e-02, 1.e+02]), True)
    """
    start, stop = limit.low if first is None else first, limit.high if last is None else last
    from_zero = first is None and start == 0 and count > 2
    lowest = stop / 10**DECADES if from_zero else start
    low, high = sorted((lowest, stop))
    is_log = limit.low >= 0 and limit.high >= WIDE and low > 0 and high >= WIDE * low
    if is_log:
        values = np.append([0] * from_zero, np.geomspace(lowest, stop, count - from_zero))
    else:
        values = np.linspace(start, stop, count)
        values[np.abs(values) < 1e-12 * abs(stop - start)] = 0
    # Without the last digits' noise, so that 0.3 reads as 0.3.
    tidy = (round(value) if limit.whole else float(f"{value:.12g}") for value in values.tolist())
    return np.array(list(dict.fromkeys(tidy)), dtype=float), is_log
