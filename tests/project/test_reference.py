"""Every public name answers help(), and the reference page can be made from those answers."""

import re

import pytest

from docs.make_reference import arguments, docstring, markdown, page, public_names

PUBLIC = {f"{package}.{name}": (package, name, value) for package, name, value in public_names()}


@pytest.mark.parametrize("path", PUBLIC)
def test_the_docstring_names_each_argument(path):
    package, name, value = PUBLIC[path]
    prose = docstring(package, name, value).split(">>>")[0]
    words = set(re.findall(r"\w+", prose))
    assert len(words) > 3
    assert [each.name for each in arguments(value) if each.name not in words] == []


def test_a_page_made_now_shows_signatures_and_limits():
    text = page()
    assert "evaluate(scenario, methods=None)" in text
    assert "- `power_db`: Relative to the desired source. A number from -60 to 60." in text
    assert " at 0x" not in text
    assert "- `only`" in text and "`outline`" not in text


def test_a_docstring_becomes_markdown():
    text = "Is a*b\n< c.\n\nArgs:\n    a, b: One,\n        `x*y`.\n    c: Two.\n\n>>> 1\n1"
    assert markdown(text).split("\n\n") == [
        r"Is a\*b \< c.",
        "**Args**",
        "- `a, b`: One, `x*y`.\n- `c`: Two.",
        "```pycon\n>>> 1\n1\n```",
    ]
