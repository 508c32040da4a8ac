"""Components whose script is several ES modules, joined here so that no build step is needed."""

import hashlib
import re
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.model import Model
from panel.custom import JSComponent

from kronbeam.app.jobs.session import OnTheLoop
from kronbeam.app.notebook import prepare_notebook

_IMPORT = re.compile(r'^import \{([^}]*)\} from "(\.[^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async )?(?:function|const|class) (\w+))", re.MULTILINE)
_BLOCK_COMMENT = re.compile(r"^[ \t]*/\*(?:[^*]|\*(?!/))*\*/\n", re.MULTILINE)
_LINE_START = re.compile(r"^\s*(?://.*\n\s*)*", re.MULTILINE)


def stylesheet(*paths: Path) -> str:
    """These files as one text, without indentation and whole-line comments."""
    text = "".join(path.read_text(encoding="utf-8") for path in paths)
    return _LINE_START.sub("", _BLOCK_COMMENT.sub("", text))


def bundle(entry: Path) -> str:
    """One module that does what `entry` and its imports do, which a notebook can carry inline.

    Modules may use `import { a, b } from "./x.js";` without cycles, and `export` before a
    `function`, `const` or `class`.
    """
    names: dict[Path, str] = {}
    parts: list[str] = []

    def linked(path: Path) -> str:
        def binding(found: re.Match[str]) -> str:
            source = module((path.parent / found[2]).resolve())
            return f"const {{{found[1].replace(' as ', ': ')}}} = {source};\n"

        return _IMPORT.sub(binding, stylesheet(path))

    def module(path: Path) -> str:
        if path not in names:
            text = linked(path)
            names[path] = f"module{len(names)}"
            body = f"{_EXPORT.sub('', text)}return {{ {', '.join(_EXPORT.findall(text))} }};"
            parts.append(f"const {names[path]} = (() => {{\n{body}\n}})();\n")
        return names[path]

    last = linked(entry)
    return "".join(parts) + last


class Scripted(OnTheLoop, JSComponent):
    """A component whose `_esm` is plain JavaScript, which the browser then need not compile."""

    __abstract = True

    def __init__(self, **params: Any) -> None:
        prepare_notebook()
        super().__init__(**params)

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        properties = super()._get_properties(doc)
        return properties | {"bundle": hashlib.sha256(properties["esm"].encode()).hexdigest()}

    def _cleanup(self, root: Model | None = None) -> None:
        if root:
            mute_if_ended(root.ref["id"])
        super()._cleanup(root)


def mute_if_ended(ref: str) -> None:
    """Keep Panel from writing to the view with this root, if its session has been destroyed.

    Closing a component can end a drag. Widgets that are not yet closed would follow, and raise.
    """
    view = pn.state._views.get(ref)
    if view and not hasattr(view[2], "_roots"):
        del pn.state._views[ref]
