"""SigMF recordings: a metadata and a data file, a collection of such pairs, or a tar of either."""

import io
import json
import tarfile
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from kronbeam.app.files.arrays import Variables, damage_named, opened, optional_library
from kronbeam.app.files.text import decode
from kronbeam.core import InputError
from kronbeam.core.limits import Number, quoted
from kronbeam.core.recordings.recording import MOST_ELEMENTS

META, DATA, COLLECTION, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf-collection", ".sigmf"
SUFFIXES = (META, DATA, COLLECTION, ARCHIVE)
MOST_META_BYTES = 2**20

Source = bytes | Path
Beside = Callable[[str], Source | None]  # finds a file by its bare name


class PartNeededError(InputError):
    """One more file belongs to this recording."""


def read_sigmf(name: str, beside: Beside, found: Variables) -> Variables:
    """Add the recording `name` to `found`, as (K, N) arrays "x.1", "x.2", …, one for each capture.

    Integer samples are scaled to ±1. A file's metadata can name only files that `beside` offers.
    """
    with damage_named("SigMF"):
        if name.endswith(ARCHIVE):
            members = _members(_need(name, beside), found.most_values)
            name, beside = _main_member(members), members.get
        stems = [name.rpartition(".")[0]]
        if name.endswith(COLLECTION):
            streams = _document(name, beside)["collection"]["core:streams"]
            stems = [
                stream["name"] if isinstance(stream, dict) else stream[0] for stream in streams
            ]
        channels = [_captures(stem, beside, found) for stem in stems]
        if len({tuple(map(len, captures)) for captures in channels}) != 1:
            raise InputError("the collection's recordings must all have the same length")
        for number, parts in enumerate(zip(*channels, strict=True), 1):
            found[f"x.{number}"] = np.hstack(parts) if len(parts) > 1 else parts[0]
    return found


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
    with opened(source) as file:
        if file.read(262)[257:] != b"ustar":
            raise InputError("a .sigmf archive must be an uncompressed tar file")
        file.seek(0)
        with tarfile.open(fileobj=file, mode="r:") as archive:
            plain = [m for m in archive if m.isreg() and not m.issparse()]
            if sum(member.size for member in plain) > 16 * most_values + MOST_META_BYTES:
                raise InputError(f"the file must hold at most {most_values:,} values")
            return {
                name: archive.extractfile(member).read()  # type: ignore[union-attr]
                for member in plain
                if not (name := PurePosixPath(member.name).name).startswith(".")
            }


def _main_member(members: Mapping[str, bytes]) -> str:
    collections = [name for name in members if name.endswith(COLLECTION)]
    names = collections or [name for name in members if name.endswith(META)]
    if len(names) != 1:
        raise InputError(f"the archive must hold one recording or collection, not {len(names)}")
    return names[0]


def _captures(stem: str, beside: Beside, found: Variables) -> list[np.ndarray]:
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
    starts = {
        capture.get("core:sample_start", 0) - overall.get("core:offset", 0) for capture in captures
    }
    return np.split(samples, sorted(start for start in starts if 0 < start < len(samples)))
