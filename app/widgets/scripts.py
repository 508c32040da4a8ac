"""Joins a component's ES modules and stylesheets, so that no build step is needed."""

import re
from pathlib import Path

_KEYWORD = re.compile(r"(?<![\w$.])(?:import|export)(?![\w$:])")
_STATEMENT_LINE = re.compile(r"^[ \t]*((?:import|export)[ {*])", re.MULTILINE)
_IMPORT = re.compile(r'import \{([\w$,\s]*)\} from "(\.[^"]+)";')
_EXPORT = re.compile(r"export (?:async function|function|const|class) ([\w$]+)")
_OPENER = re.compile(r"""["'`/{}]""")
_STRING_OR_COMMENT = re.compile(r"""//.*|/\*[\s\S]*?\*/|(["'])(?:\\[\s\S]|(?!\1)[^\\\n])*\1""")
_TEMPLATE_PART = re.compile(r"[`}](?:\\[\s\S]|[^\\])*?(?:`|\$\{)")
_REGEX = re.compile(r"/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\[\\\n])+/")
_DIVISION = re.compile(r"(?<=\s)/=?\s")


def stylesheet(*paths: Path) -> str:
    """These files as one text."""
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def bundle(entry: Path) -> str:
    """One module that does what `entry` and its imports do, which a notebook can carry inline.

    Each module becomes a function that returns its exports; the rest of its text is unchanged. It
    may begin with lines of `import { a, b as c } from "./x.js";`, and put `export` before a
    `function`, `const` or `class`. Anything else raises a ValueError with the file and line.
    """
    parts: list[str] = []
    joined: dict[Path, tuple[str, list[str]]] = {}  # each module's variable, and its exports

    def join(path: Path, importers: tuple[Path, ...]) -> tuple[str, list[str]]:
        if path in joined:
            return joined[path]
        text = path.read_text(encoding="utf-8")
        code, body, exports, done = _code_of(path, text), "", [], 0
        for at in (keyword.start() for keyword in _KEYWORD.finditer(code)):
            body += text[done:at]
            if found := _EXPORT.match(text, at):
                exports.append(found[1])
                done = at + len("export ")
                continue
            if not (found := _IMPORT.match(text, at)):
                raise _refusal(path, text, at, "this form of import or export is not supported")
            if exports or code[done:at].strip():
                raise _refusal(path, text, at, "imports must come first")
            source = (path.parent / found[2]).resolve()
            if source in (*importers, path):
                raise _refusal(path, text, at, f"importing {found[2]} makes a cycle")
            if not source.is_file():
                raise _refusal(path, text, at, f"there is no file {found[2]}")
            variable, offered = join(source, (*importers, path))
            names = [words for each in found[1].split(",") if (words := each.split())]
            if missing := [words[0] for words in names if words[0] not in offered]:
                raise _refusal(path, text, at, f"{found[2]} does not export {missing[0]}")
            pairs = ", ".join(f"{words[0]}: {words[-1]}" for words in names)
            body, done = f"{body}const {{ {pairs} }} = {variable};", found.end()
        joined[path] = f"$module{len(joined)}", exports
        body += f"{text[done:]}\nreturn {{ {', '.join(exports)} }};"
        parts.append(f"const {joined[path][0]} = (() => {{\n{body}\n}})();\n")
        return joined[path]

    # The entry's exports get other names here, or they would hide globals from the other modules.
    variable, exports = join(entry.resolve(), ())
    parts += [f"const $_{n} = {variable}.{n};\nexport {{ $_{n} as {n} }};\n" for n in exports]
    return "".join(parts)


def _code_of(path: Path, text: str) -> str:
    """`text` with its comments, strings, templates and regular expressions turned into spaces."""
    code = ""
    braces: list[bool] = []  # for each open brace, whether it is a template's ${
    while opener := _OPENER.search(text, len(code)):
        at, sign = opener.start(), opener[0]
        code += text[len(code) : at]
        if sign == "{":
            braces.append(False)
        is_template = sign == "`" or (sign == "}" and bool(braces) and braces.pop())
        if not is_template and (sign in "{}" or _DIVISION.match(text, at)):
            code += sign
            continue
        found = (_TEMPLATE_PART if is_template else _STRING_OR_COMMENT).match(text, at)
        if not found and sign == "/":
            # Only a parser can tell a regular expression from a division, so go by the spaces.
            if re.match(r"""[\w$)\]"'`]""", text[at - 1 : at]):
                raise _refusal(path, text, at, "a division needs a space on each side")
            found = _REGEX.match(text, at)
        if not found:
            raise _refusal(path, text, at, f"this {sign} is never closed")
        if line := _STATEMENT_LINE.search(text, at, found.end()):
            raise _refusal(path, text, line.start(1), "import or export within a text or comment")
        if is_template and found[0].endswith("${"):
            braces.append(True)
        code += " " * len(found[0])
    return code + text[len(code) :]


def _refusal(path: Path, text: str, at: int, reason: str) -> ValueError:
    line = text.count("\n", 0, at) + 1
    return ValueError(f"{path}, line {line}: {reason}")
