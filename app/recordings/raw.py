"""Raw I/Q files, as GNU Radio, UHD, HackRF and RTL-SDR tools write them."""

import io
from pathlib import Path

import numpy as np

from kronbeam.app.files.arrays import Variables, opened
from kronbeam.core import InputError

# The type of I and of Q, its zero, and its full scale.
TYPES = {
    ".cf32": ("<f4", 0, 1),
    ".cs16": ("<i2", 0, 2**15),
    ".cs8": ("i1", 0, 2**7),
    ".cu8": ("u1", 127.5, 2**7),
}
SUFFIXES = tuple(TYPES)


def is_raw(name: str) -> bool:
    """Such a file has no header, so only its name tells."""
    return name.lower().endswith(SUFFIXES)


def read_raw(name: str, source: bytes | Path, found: Variables) -> Variables:
    """Add the file's samples to `found` as one stream "x". Integers are scaled to ±1."""
    kind, zero, scale = TYPES["." + name.lower().rpartition(".")[2]]
    width = 2 * np.dtype(kind).itemsize
    with opened(source) as file:
        if not (size := file.seek(0, io.SEEK_END)):
            raise InputError("the file is empty")
        if size % width:
            raise InputError(
                f"{size:,} bytes are not whole samples of {width} bytes: the file is cut off, or "
                "its suffix names another type than it holds"
            )
        found.reserve(size // width)
        file.seek(0)
        parts = np.frombuffer(file.read(), kind).astype(np.float32, copy=False)
    found["x"] = (parts if scale == 1 else (parts - zero) / scale).view(np.complex64)
    found.is_interleaved = True
    return found
