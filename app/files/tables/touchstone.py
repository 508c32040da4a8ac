"""Coupling from a Touchstone file, through scikit-rf."""

import io
import re

import numpy as np

from kronbeam.app.files.arrays import damage_named, optional_library
from kronbeam.core import Coupling, InputError
from kronbeam.core.array.responses import MOST_ELEMENTS

_EXTENSION = re.compile(r"\.(?:s[0-9]+p|ts)$", re.IGNORECASE)
_PORTS = re.compile(r"^[ \t]*\[number of ports\](.*)", re.IGNORECASE | re.MULTILINE)


def is_touchstone(name: str) -> bool:
    """Whether the name ends in .sNp or .ts. Version 1 keeps its number of ports nowhere else."""
    return bool(_EXTENSION.search(name))


def read_touchstone(name: str, text: str, notes: list[str]) -> Coupling:
    """Of several frequencies, the one at which the ports are best matched."""
    extension = name.rpartition(".")[2]
    stated = re.findall("[0-9]+", " ".join([extension, *_PORTS.findall(text)]))
    if any(len(ports) > 6 or int(ports) > MOST_ELEMENTS for ports in stated):
        raise InputError(f"a Touchstone file may have at most {MOST_ELEMENTS} ports")
    # Never skrf.Network(file), which first tries to unpickle it.
    parser = optional_library("skrf.io.touchstone", "reading a Touchstone file").Touchstone
    file = io.StringIO(text)
    file.name = f"ports.{extension}"
    with damage_named("Touchstone"):
        network = parser(file)
        hertz, s = network.get_sparameter_arrays()
        if not len(hertz):
            raise InputError("the Touchstone file holds no data")
        if set(network.port_modes) - {"S"}:
            raise InputError("the ports must be single-ended, one for each element")
        at = int((np.abs(s.diagonal(axis1=1, axis2=2)) ** 2).sum(axis=1).argmin())
    if len(hertz) > 1:
        notes.append(
            f"of {len(hertz):,} frequencies, {hertz[at] / 1e9:.6g} GHz is used, where the match "
            "is best; for another, save that one alone"
        )
    return Coupling(name, s[at], f"at {hertz[at] / 1e9:.6g} GHz")
