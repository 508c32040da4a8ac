"""The process in which `read_arrays` opens an HDF5 file.

It reads the file from standard input, and writes a line of JSON and then each array as NPY.
"""

import faulthandler
import json
import math
import sys
from typing import Any

import h5py
import numpy as np

from kronbeam.app.files.arrays import (
    NOT_NUMBERS,
    OUT_OF_MEMORY,
    Variables,
    as_numbers,
    holds_numbers,
)
from kronbeam.core import InputError

MOST_SECONDS = 120


class _Reader:
    def __init__(self, most_values: int) -> None:
        self.found = Variables(most_values)
        self.datasets: dict[str, Any] = {}

    def visit(self, name: str, node: Any) -> None:
        if isinstance(node, h5py.Group):
            self.found.reserve(0)
            for key in node:
                child = f"{name}.{key}" if name else key
                if not isinstance(node.get(key, getlink=True), h5py.HardLink):
                    self.found.unread[child] = "it is a link, and links are never followed"
                elif not key.startswith("#"):  # MATLAB's own tables
                    self.visit(child, node[key])
        elif not isinstance(node, h5py.Dataset) or node.shape is None:
            self.found.unread[name] = NOT_NUMBERS
        elif node.external or node.is_virtual:
            self.found.unread[name] = "it is stored in another file, which is never opened"
        elif missing := _missing_filter(node):
            self.found.unread[name] = (
                f"it is compressed with the HDF5 filter {missing}, which is not installed: save it "
                "with gzip or without compression"
            )
        else:
            # A chunk is unpacked whole, however little of it the array uses.
            self.found.reserve(max(node.size, math.prod(node.chunks or ())))
            if h5py.check_ref_dtype(node.dtype) is h5py.Reference:
                for number, cell in enumerate(np.ravel(node[()]), 1):
                    self.visit(f"{name}.{number}", node.file[cell])
            elif _holds_numbers(node):
                self.datasets[name] = node
            else:
                self.found.unread[name] = NOT_NUMBERS


def _holds_numbers(dataset: Any) -> bool:
    dtype, attributes = dataset.dtype, dataset.attrs
    is_text = attributes.get("MATLAB_class") in (b"char", "char")
    if is_text or "MATLAB_empty" in attributes or "MATLAB_object_decode" in attributes:
        return False
    return holds_numbers(dtype)


def _missing_filter(dataset: Any) -> int | None:
    properties = dataset.id.get_create_plist()
    codes = (properties.get_filter(n)[0] for n in range(properties.get_nfilters()))
    return next((code for code in codes if not h5py.h5z.filter_avail(code)), None)


def _main(most_values: int) -> None:
    reader, out = _Reader(most_values), sys.stdout.buffer
    faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)  # works even if the library hangs
    with h5py.File(sys.stdin.buffer, "r") as root:
        try:
            reader.visit("", root)
        except InputError as error:
            print(json.dumps({"refusal": str(error)}))
            return
        report = {"names": list(reader.datasets), "unread": reader.found.unread}
        out.write(json.dumps(report).encode() + b"\n")
        for dataset in reader.datasets.values():
            np.save(out, as_numbers(np.asarray(dataset[()])))


if __name__ == "__main__":
    try:
        _main(int(sys.argv[1]))
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
