"""One element's far field from HFSS (.ffd).

Two lines give the first, the last and the number of θ and of φ, in degrees. Each frequency then
has a line of E_θ and E_φ, as real and imaginary parts, for each direction. φ changes fastest.
"""

import io
import re
from array import array

import numpy as np

from kronbeam.app.files.columns import Column
from kronbeam.app.files.tables.samples import FIELDS_AS_GAIN, Samples, as_hertz, in_hertz
from kronbeam.app.files.text import as_number
from kronbeam.core import InputError
from kronbeam.core.array.table import MOST_DIRECTIONS, MOST_VALUES
from kronbeam.core.limits import quoted
from kronbeam.core.numeric import Real, power

SQUARE_VOLTS = 59.96  # |r·E|² of an isotropic antenna that radiates 1 W: η/2π
_START = re.compile(rb"(\s*[-+.\de]+[ \t]+[-+.\de]+[ \t]+\d+[ \t\r]*\n){2}\s*frequenc", re.I)
_COLUMNS = Column("azimuth_deg", "phi", "deg"), Column("zenith_deg", "theta", "deg")


def is_ffd(name: str, data: bytes) -> bool:
    """Whether it is named like one, or starts like one."""
    return name.lower().endswith(".ffd") or bool(_START.match(data[:300]))


def read_ffd(text: str) -> Samples:
    """The fields at every frequency."""
    axes: list[Real] = []
    hertz, values, stated = [], array("d"), None
    for line, row in enumerate(io.StringIO(text), 1):
        if not (cells := row.lower().split()) or cells[0].startswith(("#", "!", "%", "```")):
            continue
        if len(axes) < 2:
            axes.append(
                _axis(line, *_numbers(line, cells, 3, "the first, last and count of an angle"))
            )
        elif cells[0] == "frequencies":
            (stated,) = _numbers(line, cells[1:], 1, "the number of frequencies")
        elif cells[0] == "frequency" and (value := as_hertz("".join(cells[1:]))) is not None:
            hertz.append(value)
        else:
            values.extend(_numbers(line, cells, 4, "the real and imaginary parts of Eθ and Eφ"))
        if len(values) > 2 * MOST_VALUES:
            raise InputError(f"a table may hold {MOST_VALUES:,} responses")
    if len(axes) < 2:
        raise InputError("the file is cut off: it must start with the ranges of θ and of φ")
    blocks = stated or len(hertz) or 1
    if len(values) != 4 * blocks * len(axes[0]) * len(axes[1]) or len(hertz) not in (0, blocks):
        raise InputError(
            f"it must hold {len(axes[0])} × {len(axes[1])} directions at each of {blocks:g} "
            f"frequencies, but holds {len(values) // 4:,} lines under {len(hertz)}: is it cut off?"
        )
    theta, phi = np.tile(np.reshape(np.meshgrid(*axes, indexing="ij"), (2, -1)), int(blocks))
    fields = np.frombuffer(values, dtype=complex).reshape(-1, 2).T
    notes = [FIELDS_AS_GAIN]
    with np.errstate(all="ignore"):
        area = np.abs(np.sin(np.radians(theta))) + 1e-3
        # No antenna's gain averages over 1, but HFSS's volts do, by far.
        if np.nansum(power(fields) * area) / area.sum() > SQUARE_VOLTS / 10:
            fields = fields / np.sqrt(SQUARE_VOLTS)
            notes = ["its fields are taken as volts for 1 W, with |E|²/60 as the gain"]
    each = (
        np.repeat(in_hertz(np.array(hertz), "hz", notes), len(phi) // len(hertz)) if hertz else None
    )
    named = {"theta": fields[:1], "phi": fields[1:]}
    return Samples(_COLUMNS, np.array([phi, theta]), named, each, notes=tuple(notes))


def _numbers(line: int, cells: list[str], count: int, meaning: str) -> list[float]:
    numbers = [number for cell in cells if (number := as_number(cell)) is not None]
    if not len(numbers) == len(cells) == count:
        raise InputError(f"line {line} must give {meaning}, not {quoted(' '.join(cells))}")
    return numbers


def _axis(line: int, first: float, last: float, count: float) -> Real:
    if not (1 <= count <= MOST_DIRECTIONS and count % 1 == 0 and abs(first) + abs(last) <= 720):
        raise InputError(
            f"line {line} must give two angles in degrees, and then how many there are"
        )
    return np.linspace(first, last, int(count))
