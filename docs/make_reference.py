"""Remake docs/reference.md from signatures and docstrings: python -m docs.make_reference"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

import param

PACKAGES = (
    "kronbeam.core",
    "kronbeam.core.studies",
    "kronbeam.app.components",
    "kronbeam.app.figures",
)
INTRODUCTION = """# API reference

`python -m docs.make_reference` makes this page from the docstrings, which `help()` shows too.
[The library](library.md) has examples, and [Methods](methods.md) the symbols and conventions."""
# These keep working, but only Kronbeam's own parts have a use for them.
UNLISTED = {"stage_of", "outline", "widgets", "arrange", "bind", "let_go", "detach", "offers"}
UNLISTED |= {"refresh", "unfold", "send_frame", "views", "Controls.theme", "history", "read"}
UNLISTED |= {"kept_query"}
ENTRY = re.compile(r"((?:\*{0,2}[a-z_]\w*(?:, )?)+): (.*)", re.DOTALL)


def public_names() -> Iterator[tuple[str, str, Any]]:
    """The package, name and value of everything in an `__all__`."""
    for package in PACKAGES:
        module = import_module(package)
        yield from ((package, name, getattr(module, name)) for name in module.__all__)


def docstring(package: str, name: str, value: Any) -> str:
    """Its own, not an inherited one. A constant's is the string that follows its assignment."""
    if not _is_constant(value):
        text = inspect.cleandoc(value.__doc__ or "")
        return "" if text.startswith(f"{name}(") else text  # a dataclass makes that one up
    for module in [each for key, each in sys.modules.items() if key.startswith(package)]:
        if vars(module).get(name) is value:
            for line, after in pairwise(ast.parse(inspect.getsource(module)).body):
                if re.match(rf"{name}\b", ast.unparse(line)) and isinstance(after, ast.Expr):
                    return inspect.cleandoc(ast.literal_eval(after.value))
    return ""


def arguments(value: Any) -> list[inspect.Parameter]:
    """Without `self`. A constant and an exception have none."""
    if _is_constant(value) or _is_a(value, Exception):
        return []
    signature = inspect.signature(value.__init__ if _is_a(value, param.Parameterized) else value)
    return [each for each in signature.parameters.values() if each.name not in ("self", "cls")]


def _is_constant(value: Any) -> bool:
    return not (inspect.isclass(value) or inspect.isroutine(value))


def _is_a(value: Any, base: type) -> bool:
    return isinstance(value, type) and issubclass(value, base)


def _call(name: str, value: Any) -> str:
    plain = [each.replace(annotation=each.empty) for each in arguments(value)]
    short = [
        each.replace(default=...)
        if re.search(r"[(<]\w|.{40}", repr(each.default)) and each.default is not each.empty
        else each
        for each in plain
    ]
    return name + str(inspect.Signature(short)).replace("Ellipsis", "…")


def _prose(text: str) -> str:
    """On one line, with Markdown's marks escaped outside code."""
    parts = " ".join(text.split()).split("`")
    return "`".join(p if i % 2 else re.sub(r"[*<\[]", r"\\\g<0>", p) for i, p in enumerate(parts))


def markdown(text: str) -> str:
    """A docstring's examples as code, and its "name: meaning" lines as a list."""
    blocks = []
    for block in filter(str.strip, re.split(r"\n\s*\n", text)):
        heading, _, rest = block.partition("\n")
        if heading in ("Args:", "Attributes:", "Returns:", "Raises:"):
            blocks.append(f"**{heading[:-1]}**")
            block = textwrap.dedent(rest)
        if block.lstrip().startswith(">>>"):
            blocks.append(f"```pycon\n{textwrap.dedent(block)}\n```")
        elif block.startswith("    "):
            blocks.append(f"```text\n{textwrap.dedent(block)}\n```")
        elif ENTRY.match(block):
            blocks.append("\n".join(map(_bullet, re.split(r"\n(?=\S)", block))))
        else:
            blocks.append(_prose(block))
    return "\n\n".join(blocks)


def _bullet(entry: str) -> str:
    found = ENTRY.match(entry)
    return f"- `{found[1]}`: {_prose(found[2])}" if found else f"- {_prose(entry)}"


def _members(owner: type) -> Iterator[str]:
    """The class's documented methods, properties and param parameters."""
    ours = [base for base in owner.__mro__ if base.__module__.startswith("kronbeam")]
    members = {name: member for base in reversed(ours) for name, member in vars(base).items()}
    for name, member in members.items():
        if isinstance(member, param.Parameter):
            title, text = name, member.doc
        elif isinstance(member, property | cached_property):
            title, text = name, member.__doc__
        elif inspect.isroutine(member):
            title, text = _call(name, getattr(owner, name)), getattr(owner, name).__doc__
        else:
            continue
        is_component = owner.__module__.startswith("kronbeam.app")
        if is_component and UNLISTED & {name, f"{owner.__name__}.{name}"}:
            continue
        if text and not name.startswith("_") and name != "name":  # param gives every class a name
            body = textwrap.indent(markdown(inspect.cleandoc(text)), "  ").lstrip()
            yield f"- `{title}`: {body}"


def page() -> str:
    """The whole reference, as Markdown."""
    parts, section = [INTRODUCTION], None
    for package, name, value in public_names():
        if name in UNLISTED:
            continue
        if package != section:
            parts.append(f"## `{(section := package)}`")
        parts.append(f"### `{name}`")
        if arguments(value):
            call = textwrap.fill(_call(name, value), 96, subsequent_indent="    ")
            parts.append(f"```text\n{call}\n```")
        parts.append(markdown(docstring(package, name, value)))
        if isinstance(value, type) and (members := "\n".join(_members(value))):
            parts += ["**Members**", members]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent / "reference.md").write_text(page(), encoding="utf-8")
