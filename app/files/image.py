"""The scenario inside an exported PNG or SVG, as the token of a link."""

import io
import re

from PIL.PngImagePlugin import PngImageFile

from kronbeam.app.files.link import from_token, to_token
from kronbeam.app.files.reference import RecordingNeededError
from kronbeam.app.files.text import check_size
from kronbeam.core import InputError, MissingFileError, Scenario

MOST_IMAGE_BYTES = 12 * 2**20  # in base64 it must fit Bokeh's 20 MB websocket message
PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PREFIX = "kronbeam:"


def scene_metadata(scenario: Scenario, token: str = "") -> dict[str, str]:
    """For Matplotlib: a text chunk in a PNG, and dc:identifier in an SVG."""
    return {"Identifier": _PREFIX + (token or to_token(scenario))}


def read_png(data: bytes) -> Scenario:
    """The scenario that an exported PNG carries."""
    check_size(data, MOST_IMAGE_BYTES)
    try:
        image = PngImageFile(io.BytesIO(data))
        image.verify()  # checksums only: no pixel is decoded
    except Exception:  # Pillow raises half a dozen kinds for a broken file
        raise InputError("the PNG is cut off or damaged") from None
    return _scene("PNG", str(image.info.get("Identifier", "")))


def read_svg(data: bytes) -> Scenario:
    """The scenario that an exported SVG carries. A search: an XML parser expands entities."""
    check_size(data, MOST_IMAGE_BYTES)
    text = data.replace(b"\0", b"").decode("latin-1")  # the token is ASCII in UTF-16 too
    found = re.search(r"<dc:identifier>([^<]*)</dc:identifier>", text)
    if found and "</svg" not in text:
        raise InputError("the SVG is cut off")
    return _scene("SVG", found[1].strip() if found else "")


def _scene(kind: str, identifier: str) -> Scenario:
    if not identifier.startswith(_PREFIX):
        raise InputError(
            f"the {kind} holds no scenario: only scene snapshots from Kronbeam do, and image "
            "editors or chat programs may strip it"
        )
    try:
        return from_token(identifier.removeprefix(_PREFIX))
    except (MissingFileError, RecordingNeededError):
        raise
    except InputError as error:
        raise InputError(f"the scenario in the {kind} cannot be read: {error}") from None
