"""SigMF recordings: a metadata and a data file, a collection of such pairs, or an archive."""

import gzip
import io
import json
import lzma
import tarfile
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np

from kronbeam.app.files.arrays import Variables, damage_named, opened, optional_library
from kronbeam.app.files.text import decode
from kronbeam.app.recordings.variables import side_by_side
from kronbeam.core import InputError
from kronbeam.core.limits import Number, quoted
from kronbeam.core.recordings.recording import MOST_ELEMENTS

META, DATA, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
SUFFIXES = (META, DATA, COLLECTION, *ARCHIVES)
SAME_FREQUENCY = 0.01  # a change this small moves no direction cosine by more
MOST_BANDS = 1000
MOST_META_BYTES = 2**20

Source = bytes | Path
Beside = Callable[[str], Source | None]  # finds a file by its bare name


class PartNeededError(InputError):
    """One more file belongs to this recording."""


def read_sigmf(name: str, beside: Beside, found: Variables) -> Variables:
    """Add the recording `name` to `found`, as (K, N) arrays "x.1", "x.2", …, one for each capture.

    Captures at another frequency than the first are named after theirs, such as "x_450MHz.2".
    Integer samples are scaled to ±1. A file's metadata can name only files that `beside` offers.
    """
    with damage_named("SigMF"):
        if name.endswith(ARCHIVES):
            members = _members(_need(name, beside), found.most_values)
            name, beside = _main_member(members), members.get
        stems = [name.rpartition(".")[0]]
        if name.endswith(COLLECTION):
            streams = _document(name, beside)["collection"]["core:streams"]
            stems = [
                stream["name"] if isinstance(stream, dict) else stream[0] for stream in streams
            ]
        streams = [_captures(stem, beside, found) for stem in stems]
        if len({len(captures) for captures in streams}) != 1:
            raise InputError("the collection's recordings must all have as many captures")
        bands: list[float] = []
        for number, captures in enumerate(zip(*streams, strict=True), 1):
            parts, frequencies = zip(*captures, strict=True)
            if len(own := {_band(each, bands) for each in frequencies if each}) > 1:
                raise InputError(
                    f"the collection's channels are at {_megahertz(sorted(own))}, and an array's "
                    "must be at one frequency"
                )
            band = "".join(f"_{each / 1e6:g}MHz" for each in own if each != bands[0])
            found[f"x{band}.{number}"] = side_by_side(parts, found.notes)
        if found["x.1"].shape[1] == 1:  # one stream, whose captures must not pass for channels
            found["x"] = np.vstack([found.pop(key) for key in list(found) if key.startswith("x.")])
        if len(bands) > 1:
            found.warnings.append(
                f"The captures are at {_megahertz(bands)}, and a spacing in wavelengths holds at "
                f"only one frequency. So x has only those at {_megahertz(bands[:1])}; others are "
                f"chosen as with x=x_{bands[1] / 1e6:g}MHz."
            )
    return found


def _band(frequency: float, bands: list[float]) -> float:
    """The one of `bands` that this frequency is, after adding it if it is new."""
    for band in bands:
        if abs(frequency - band) <= SAME_FREQUENCY * abs(band):
            return band
    if len(bands) == MOST_BANDS:
        raise InputError(f"the captures must be at no more than {MOST_BANDS} frequencies")
    bands.append(frequency)
    return frequency


def _megahertz(frequencies: list[float]) -> str:
    more = f" and at {len(frequencies) - 4} more" if len(frequencies) > 4 else ""
    return " and ".join(f"{each / 1e6:g}" for each in frequencies[:4]) + f" MHz{more}"


def _need(name: str, beside: Beside) -> Source:
    is_bare = not set(name) & set("/\\:")
    if not is_bare or (source := beside(name)) is None:
        raise PartNeededError(f"the file {quoted(name)} is needed too")
    return source


def _document(name: str, beside: Beside) -> Any:
    with opened(_need(name, beside)) as file:
        text = decode(file.read(MOST_META_BYTES + 1))
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} of {quoted(name)} is not valid JSON") from None


def _members(source: Source, most_values: int) -> dict[str, bytes]:
    """An archive's files by their bare names. Its kind is told by its content."""
    most_bytes, members = 16 * most_values + MOST_META_BYTES, {}

    def unpacked(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
        nonlocal most_bytes
        pieces = []
        while piece := stream.read(2**20):
            if (most_bytes := most_bytes - len(piece)) < 0:
                raise InputError(f"the file must hold at most {most_values:,} values")
            pieces.append(piece)
        return b"".join(pieces)

    with opened(source) as file:
        head = file.read(262)
        file.seek(0)
        if head.startswith(b"PK"):
            with zipfile.ZipFile(file) as zipped:
                for entry in zipped.infolist():
                    # The other compressions unpack without bound.
                    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise InputError("a ZIP archive must be stored or deflated")
                    if entry.flag_bits & 1:
                        raise InputError("the archive is protected by a password")
                    members[entry.filename] = unpacked(zipped.open(entry))
        else:
            if head.startswith((b"\x1f\x8b", b"\xfd7zXZ")):
                file = io.BytesIO(unpacked((gzip if head[0] == 0x1F else lzma).open(file)))
                most_bytes += len(file.getvalue())
            elif head[257:] != b"ustar":
                raise InputError("a SigMF archive must be a tar file, plain, gzip or xz, or a ZIP")
            with tarfile.open(fileobj=file, mode="r:") as archive:
                for member in archive:
                    if member.isreg() and not member.issparse():
                        members[member.name] = unpacked(archive.extractfile(member))  # type: ignore[arg-type]
    bare = {PurePosixPath(name).name: content for name, content in members.items()}
    return {name: content for name, content in bare.items() if not name.startswith(".")}


def _main_member(members: Mapping[str, bytes]) -> str:
    collections = [name for name in members if name.endswith(COLLECTION)]
    names = collections or [name for name in members if name.endswith(META)]
    if len(names) != 1:
        raise InputError(f"the archive must hold one recording or collection, not {len(names)}")
    return names[0]


def _captures(stem: str, beside: Beside, found: Variables) -> list[tuple[np.ndarray, float]]:
    """Each capture's samples (K, channels), and its frequency or 0."""
    sigmf = optional_library("sigmf", "reading SigMF")
    meta = _document(stem + META, beside)
    overall, captures = meta.get("global", {}), meta.get("captures", [])
    has_extras = overall.get("core:trailing_bytes") or any(
        c.get("core:header_bytes") for c in captures
    )
    if has_extras or overall.get("core:dataset", stem + DATA) != stem + DATA:
        raise InputError(
            "a non-conforming dataset cannot be read: convert it to a .sigmf-data file"
        )
    channels = Number(1, MOST_ELEMENTS, whole=True).check(
        "core:num_channels", overall.get("core:num_channels", 1)
    )
    datatype = overall.get("core:datatype")
    try:
        sample_bytes = sigmf.sigmffile.dtype_info(datatype)["sample_size"]
    except Exception:
        raise InputError(f"core:datatype must be such as cf32_le, not {quoted(datatype)}") from None
    with opened(_need(stem + DATA, beside)) as file:
        size = file.seek(0, io.SEEK_END)
        found.reserve(size // sample_bytes)
        if not size or size % (sample_bytes * channels):
            raise InputError(
                f"{size:,} bytes are not whole samples of {channels} channels of {datatype}: "
                "the data are cut off, or the metadata are another file's"
            )
        file.seek(0)
        data = io.BytesIO(file.read())
    recording = sigmf.SigMFFile(
        global_info={"core:datatype": datatype, "core:num_channels": channels}
    )
    recording.set_data_file(data_buffer=data, skip_checksum="core:sha512" not in overall)
    if (stated := overall.get("core:sha512")) and stated.lower() != recording.sha512:
        raise InputError("the data do not match core:sha512")
    samples = recording.read_samples().reshape(-1, channels)
    tuned = {0: 0.0}
    for capture in captures:
        start = max(capture.get("core:sample_start", 0) - overall.get("core:offset", 0), 0)
        if start < len(samples):
            hertz = capture.get("core:frequency")
            tuned[int(start)] = hertz if isinstance(hertz, int | float) and abs(hertz) < 1e15 else 0
    starts = sorted(tuned)
    return list(zip(np.split(samples, starts[1:]), map(tuned.__getitem__, starts), strict=True))
