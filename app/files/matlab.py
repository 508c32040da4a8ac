"""MATLAB v5 to v7 files, checked and then decoded by SciPy.

SciPy trusts a file's tags: a wrong one crashes the interpreter, and it allocates whatever a nested
array declares. So the tags are walked first, as "MAT-File Format" (MathWorks) lays them out.
"""

import io
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from kronbeam.core import InputError

_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_TEXT_TYPES = {1, 2, 4, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _OPAQUE = 1, 2, 4, 17
_NUMBER_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_PEEK_BYTES = 4096  # holds a variable's tag, flags and shape
_BYTES_A_VALUE = 16


def read_v5(file: IO[bytes], reserve: Callable[[int], None]) -> dict[str, np.ndarray]:
    """The leaves of every variable. `reserve` hears of each size first, and may refuse it."""
    from scipy.io import loadmat  # slow to import

    header = file.read(128)
    order = "<" if header.endswith(b"IM") else ">"
    stored = []
    while tag := file.read(8):
        kind, length = struct.unpack(f"{order}II", tag)
        start = file.tell()
        peek = file.read(min(length, _PEEK_BYTES))
        peek = zlib.decompressobj().decompress(peek, 512) if kind == _COMPRESSED else tag + peek
        unpacked = 8 + struct.unpack_from(f"{order}I", peek, 4)[0]
        counted = max(unpacked, length) // _BYTES_A_VALUE
        if _class_of(peek[16:20], order) in _NUMBER_CLASSES:
            _, shape = next(_parts(memoryview(peek)[24:], order))
            counted = max(counted, _count(shape, order))
        reserve(counted)
        stored.append((kind, start, length, unpacked, counted))
        file.seek(start + length)

    leaves: dict[str, np.ndarray] = {}
    for kind, start, length, unpacked, counted in stored:
        file.seek(start - 8)
        element = file.read(length + 8)
        if kind == _COMPRESSED:
            element = zlib.decompressobj().decompress(memoryview(element)[8:], unpacked)
        _require(len(element) == unpacked)
        if _class_of(element[16:20], order) in (_CELL, _STRUCT):
            element = bytearray(element)  # type: ignore[assignment]  # so that parts can be blanked
        sizes: list[int] = []
        if _is_plain(memoryview(element)[8:], order, sizes):
            reserve(max(sum(sizes) - counted, 0))
            for _ in sizes[2:]:
                reserve(0)
            for name, value in loadmat(io.BytesIO(header + element)).items():
                if not name.startswith("__"):
                    leaves.update(_leaves(name, value))
    return leaves


def _require(condition: bool) -> None:
    if not condition:
        raise InputError("the MAT v5 file is cut off or damaged")


def _class_of(flags: bytes | memoryview, order: str) -> int:
    return int(struct.unpack_from(f"{order}I", flags)[0] & 0xFF)


def _count(shape: memoryview, order: str) -> int:
    return math.prod(np.frombuffer(shape, f"{order}u4", min(len(shape) // 4, 33)).tolist())


def _parts(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # four bytes or fewer are packed into the tag
            yield kind & 0xFFFF, data[at + 4 : at + 8][: kind >> 16]
            at += 8
        else:
            yield kind, data[at + 8 : at + 8 + length]
            at += 8 + length + -length % 8
    _require(at == len(data))


def _is_plain(matrix: memoryview, order: str, sizes: list[int]) -> bool:
    """Whether SciPy can be given this array: not if it is sparse, an object or a function.

    Such a field or cell is overwritten with text, so that those beside it can be read.
    """
    if not matrix:
        return True
    kinds, parts = zip(*_parts(matrix, order), strict=True)
    _require(len(parts[0]) == 8)
    kind = _class_of(parts[0], order)
    if kind == _OPAQUE:
        _require(kinds[4:] == (_MATRIX,))
        return _is_plain(parts[4], order, sizes)
    _require(len(parts[1]) >= 8)
    count = _count(parts[1], order)
    sizes.append(count)
    if kind in _NUMBER_CLASSES:
        is_complex = struct.unpack_from(f"{order}I", parts[0])[0] & _COMPLEX_FLAG
        _require(len(kinds) == (5 if is_complex else 4) and _NUMBER_TYPES.issuperset(kinds[3:]))
        return True
    if kind == _CHAR:
        _require(len(kinds) == 4 and kinds[3] in _TEXT_TYPES)
        return True
    if kind not in (_CELL, _STRUCT):
        return False
    first = 3
    if kind == _STRUCT:
        first, count = 5, count * (len(parts[4]) // _count(parts[3], order))
    _require(len(kinds) == first + count and {_MATRIX}.issuperset(kinds[first:]))
    if matrix.readonly:  # inside an object
        return all(_is_plain(part, order, sizes) for part in parts[first:])
    for part in parts[first:]:
        if not _is_plain(part, order, sizes):
            _require((length := len(part) - 48) >= 0)
            # Flags, the shape 1 × length, no name, and the tag of the characters.
            head = (6, 8, _CHAR, 0, 5, 8, 1, length, 1, 0, 2, length)
            part[:] = struct.pack(f"{order}12I", *head) + b" " * length
    return True


def _leaves(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    if type(value) is not np.ndarray or not value.dtype.hasobject:
        yield name, np.asarray(value)
        return
    for number, item in enumerate(value.ravel(order="F"), 1):
        if value.dtype.names is None:
            yield from _leaves(f"{name}.{number}", item)
        else:
            own = name if value.size == 1 else f"{name}.{number}"
            for field in value.dtype.names:
                yield from _leaves(f"{own}.{field}", item[field])
