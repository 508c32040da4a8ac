"""A message to the browser as one binary frame: the JSON's length, the JSON, then its arrays.

Painted values travel as bytes that index a palette, and other arrays as float32.
"""

import json
import math
import struct
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from kronbeam.app.plots import Painted


def encode(message: dict[str, Any]) -> bytes:
    blobs = bytearray()

    def plain(value: Any) -> Any:
        if is_dataclass(value):
            entries = {name: _finite(entry) for name, entry in vars(value).items()}
            entries = {k: v for k, v in entries.items() if k not in ("weights", "taps", "array")}
            if isinstance(value, Painted):
                entries["values"] = _palette_codes(value)
            return entries | {"type": type(value).__name__.replace("Pattern", "Map")}
        if isinstance(value, np.generic):
            return _finite(value.item())
        if isinstance(value, bytes):
            value = np.frombuffer(value, np.uint8)
        array = np.ascontiguousarray(value, "u1" if value.dtype == np.uint8 else "<f4")
        entry = {"$array": array.dtype.name, "offset": len(blobs), "shape": array.shape}
        blobs.extend(array.data)
        blobs.extend(bytes(-len(blobs) % 4))  # typed arrays must start at a multiple of 4
        return entry

    header = json.dumps(message, default=plain, separators=(",", ":")).encode()
    header += b" " * (-len(header) % 4)
    return b"".join((struct.pack("<I", len(header)), header, blobs))


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _palette_codes(plot: Painted) -> np.ndarray:
    codes = plot.values - plot.scale.low
    codes *= 256 / (plot.scale.high - plot.scale.low)
    return codes.clip(0, 255, out=codes).astype(np.uint8)
