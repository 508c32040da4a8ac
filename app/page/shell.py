"""The page's HTML, which is the same for every visitor and so is rendered once."""

import hashlib
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import colormaps

from kronbeam.app.exports import Export
from kronbeam.app.files.image import MOST_IMAGE_BYTES
from kronbeam.app.files.link import LINK_MARK
from kronbeam.app.flight import LAP_SECONDS
from kronbeam.app.lessons import built_in_lessons
from kronbeam.app.page import controls
from kronbeam.app.page.actions import MOST_PINS
from kronbeam.app.page.visit import MOST_ACTIONS
from kronbeam.app.plots import COLORMAPS
from kronbeam.app.presets import TITLES
from kronbeam.app.render.style import INKS, MARKER_COLOURS, THEMES
from kronbeam.app.views import PATTERNS, TABS
from kronbeam.core.studies import KINDS, Study

STATIC = Path(__file__).parent.parent / "static"


def _versioned(pattern: str) -> dict[str, str]:
    """Addresses that change with the content, so that a browser may cache them for good."""
    return {
        (name := f"./app/static/{path.relative_to(STATIC).as_posix()}"): (
            f"{name}?v={hashlib.sha256(path.read_bytes()).hexdigest()[:10]}"
        )
        for path in sorted(STATIC.glob(pattern))
    }


def _settings() -> dict[str, Any]:
    """What the scripts need to know from Python."""
    return {
        "inks": {key: {"dash": ink.dash, "symbol": ink.symbol} for key, ink in INKS.items()},
        "palettes": {
            name: colormaps[name].resampled(256)(range(256), bytes=True).tobytes().hex()
            for name in COLORMAPS
        },
        "studies": {
            key: {name: getattr(Study(**kind.defaults), name) for name in kind.reads}
            for key, kind in KINDS.items()
        },
        "export": asdict(Export()),
        "lessons": len(built_in_lessons()),
        "linkMark": LINK_MARK,
        "lapSeconds": LAP_SECONDS,
        "mostActions": MOST_ACTIONS,
        "mostFileBytes": MOST_IMAGE_BYTES,
        "mostPins": MOST_PINS,
    }


@cache
def page_parts() -> dict[str, str]:
    templates = Environment(
        loader=PackageLoader("kronbeam.app"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    context = {
        "modules": _versioned("js/**/*.js"),
        "styles": _versioned("css/*.css"),
        "settings": _settings(),
        "inks": INKS,
        "themes": THEMES,
        "marker_colours": MARKER_COLOURS,
        "controls": controls,
        "patterns": PATTERNS,
        "tabs": TABS,
        "presets": TITLES,
        "lessons": built_in_lessons(),
        "studies": KINDS,
    }
    return {
        f"page_{part}": templates.get_template(f"{part}.html").render(context)
        for part in ("head", "header", "explore", "studies", "dialogs")
    }
