"""Named arrays of numbers from NPY, NPZ, MATLAB and HDF5 files.

Sizes are checked against the limits before anything is unpacked. Nothing is unpickled, and no file
can make the reader open another.
"""

import importlib
import io
import json
import math
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from types import ModuleType
from typing import IO

import numpy as np
from numpy.lib import format as npy

from kronbeam.app.files import matlab
from kronbeam.core import InputError
from kronbeam.core.limits import quoted

MOST_VALUES = 2**27  # in all of a file's variables together: 2 GB as complex doubles
MOST_VARIABLES = 50_000
OUT_OF_MEMORY = 12  # the exit status of the HDF5 reader
HEAD_BYTES = 1024  # enough for `array_format`

_HDF5 = b"\x89HDF\r\n\x1a\n"
NUMBER_KINDS = "biufc"
NOT_NUMBERS = "it does not hold plain numbers"
IQ_NAMES = (("i", "q"), ("re", "im"), ("real", "imag"), ("r", "i"))


class Variables(dict[str, np.ndarray]):
    """A file's arrays by name, and in `unread` the reason why each other variable was left out.

    MATLAB's arrays keep MATLAB's shapes, so a vector is (1, K) or (K, 1). The field b of a struct a
    is named "a.b", and the cells of c are "c.1", "c.2", … A reader tells what it assumed
    in `notes`, and what looks wrong in `warnings`.
    """

    def __init__(self, most_values: int = MOST_VALUES) -> None:
        self.unread: dict[str, str] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.is_interleaved = False  # x is one stream, in which any number of channels take turns
        self.most_values, self._values, self._variables = most_values, 0, 0

    def need(self, name: str) -> np.ndarray:
        """The array `name`, or an InputError that says what the file holds instead."""
        if name in self.unread:
            raise InputError(f"the variable {quoted(name)} cannot be used: {self.unread[name]}")
        if name not in self:
            raise InputError(f"there is no variable {quoted(name)}; the file holds {self.listed()}")
        return self[name]

    def listed(self) -> str:
        """The first few names and shapes, for a message."""
        first = [f"{quoted(name)} {self[name].shape}" for name in list(self)[:6]]
        return ", ".join(first) + (f" and {len(self) - 6} more" if len(self) > 6 else "")

    def reserve(self, values: int) -> None:
        """Count a variable of this many values toward the limits, before it is unpacked."""
        self._values += abs(values)
        self._variables += 1
        if self._values > self.most_values:
            raise InputError(f"the file must hold at most {self.most_values:,} values")
        if self._variables > MOST_VARIABLES:
            raise InputError(f"the file must hold at most {MOST_VARIABLES:,} variables")


def array_format(head: bytes) -> str | None:
    """What a file is, from its first HEAD_BYTES: NPY, NPZ, MAT v5, MAT v7.3, HDF5, or None."""
    if head.startswith(npy.MAGIC_PREFIX):
        return "NPY"
    if head.startswith(b"PK\x03\x04"):
        first_member = head[30 : 30 + int.from_bytes(head[26:28], "little")]
        return "NPZ" if first_member.endswith(b".npy") else None
    if head.startswith(_HDF5):
        return "HDF5"
    if head.startswith(_HDF5, 512):
        return "MAT v7.3" if head.startswith(b"MATLAB") else "HDF5"
    return "MAT v5" if head[124:128] in (b"\0\1IM", b"\1\0MI") else None


def read_arrays(source: bytes | Path, *, most_values: int = MOST_VALUES) -> Variables:
    """Every array of numbers in a file, given as its bytes or its path, and told by its content.

    An NPY file's one array is called "x". Raises InputError, without the file's name.
    """
    found = Variables(most_values)
    with opened(source) as file:
        head = file.read(HEAD_BYTES)
        kind = array_format(head)
        if kind is None:
            cause = "not an NPY, NPZ or MATLAB (v5 to v7.3) file" if head else "empty"
            raise InputError(f"the file is {cause}")
        file.seek(0)
        with damage_named(kind):
            if kind == "NPY":
                if _admit_npy(file, "x", found):
                    file.seek(0)
                    found["x"] = as_numbers(npy.read_array(file, allow_pickle=False))
            elif kind == "NPZ":
                _read_npz(file, found)
            elif kind == "MAT v5":
                found.update(matlab.read_v5(file, found.reserve))
                for name in [name for name in found if found[name].dtype.kind not in NUMBER_KINDS]:
                    found.unread[name] = NOT_NUMBERS
                    del found[name]
            else:
                _read_hdf5(file, found, column_major=kind != "HDF5")
    if not found:
        causes = "".join(f"; {quoted(n)}: {why}" for n, why in list(found.unread.items())[:1])
        raise InputError(f"the file holds no array of numbers{causes}")
    return found


def holds_numbers(dtype: np.dtype) -> bool:
    """Whether it is a type of number, or a record of I and Q."""
    if not dtype.names:
        return dtype.kind in NUMBER_KINDS
    names = {name.lower() for name in dtype.names}
    is_pair = len(dtype.names) == 2 and names in map(set, IQ_NAMES)
    return is_pair and all(dtype[name].kind in "iuf" for name in dtype.names)


def as_numbers(values: np.ndarray) -> np.ndarray:
    """Records of I and Q become complex numbers."""
    if not values.dtype.names:
        return values
    parts = {name.lower(): values[name] for name in values.dtype.names}
    i, q = next(pair for pair in IQ_NAMES if set(pair) == parts.keys())
    return np.asarray(parts[i] + 1j * parts[q])


def optional_library(name: str, purpose: str) -> ModuleType:
    """Import a library of the `data` extra, or say how to get it. `purpose` is "Reading …"."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{purpose} needs {name}, from the optional extra 'data': pip install 'kronbeam[data]'"
        ) from None


def opened(source: bytes | Path) -> IO[bytes]:
    """A file to read. Only a Path reaches the disk."""
    if not isinstance(source, Path):
        return io.BytesIO(source)
    try:
        return source.open("rb")
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}") from None


@contextmanager
def damage_named(kind: str) -> Iterator[None]:
    """Libraries raise errors of every type on a damaged file; each becomes an InputError."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"the {kind} file does not fit in memory") from None
    except Exception as error:
        raise InputError(f"the {kind} file is cut off or damaged") from error


def _admit_npy(file: IO[bytes], name: str, found: Variables) -> bool:
    is_first_version = npy.read_magic(file) == (1, 0)
    length = file.read(2 if is_first_version else 4)
    header = io.BytesIO(length + file.read(min(int.from_bytes(length, "little"), 2**16)))
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(header)
    found.reserve(math.prod(shape) if holds_numbers(dtype) else 0)
    if not holds_numbers(dtype):
        pickled = "it holds pickled Python objects, which are never loaded"
        found.unread[name] = pickled if dtype.hasobject else NOT_NUMBERS
    return holds_numbers(dtype)


def _read_npz(file: IO[bytes], found: Variables) -> None:
    with zipfile.ZipFile(file) as archive:
        admitted = {}
        for member in archive.infolist():
            # The other compressions unpack without bound, and NumPy never writes them.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the NPZ file must be written by numpy.savez or savez_compressed")
            name = member.filename.removesuffix(".npy")
            if name != member.filename:
                with archive.open(member) as part:
                    if _admit_npy(part, name, found):
                        admitted[name] = member
        for name, member in admitted.items():
            with archive.open(member) as part:
                found[name] = as_numbers(npy.read_array(part, allow_pickle=False))


def _read_hdf5(file: IO[bytes], found: Variables, column_major: bool) -> None:
    """In a process of its own, because a damaged file can crash or hang the HDF5 library."""
    optional_library("h5py", "reading a MATLAB v7.3 or HDF5 file")
    with TemporaryFile() as copy, TemporaryFile() as answer:
        if isinstance(file, io.BytesIO):
            copy.write(file.getvalue())
            copy.flush()
        status = subprocess.run(
            [sys.executable, "-P", "-m", "kronbeam.app.files.hdf5", str(found.most_values)],
            stdin=copy if isinstance(file, io.BytesIO) else file,
            stdout=answer,
            stderr=subprocess.DEVNULL,
        ).returncode
        if status == OUT_OF_MEMORY:
            raise MemoryError
        if status:
            raise ChildProcessError
        answer.seek(0)
        report = json.loads(answer.readline())
        if "refusal" in report:
            raise InputError(report["refusal"])
        found.unread = report["unread"]
        for name in report["names"]:
            values = npy.read_array(answer, allow_pickle=False)
            found[name] = values.T if column_major else values
