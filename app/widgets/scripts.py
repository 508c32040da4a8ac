"""Components whose script is several ES modules, joined here so that no build step is needed."""

import re
from pathlib import Path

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
