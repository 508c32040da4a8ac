"""A lesson's Markdown and TeX as HTML that is safe to put into the page."""

import re
from html import escape
from typing import Any

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from kronbeam.app.terms import TERMS
from kronbeam.core import InputError
from kronbeam.core.limits import quoted

LONGEST_FORMULA = 600
_TEXT_TAGS = {"p", "br", "em", "strong", "code", "pre", "ul", "ol", "li", "blockquote"}
_MATH_TAGS = {
    *("math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mstyle", "mpadded", "mfrac", "msqrt"),
    *("mroot", "msub", "msup", "msubsup", "mover", "munder", "munderover", "mtable", "mtr", "mtd"),
}
_MATH_ATTRIBUTES = {"display", "mathvariant", "stretchy", "fence", "form", "accent", "width"}
# Formulas and code are matched too, so that they are passed over.
_TERM = re.compile(rf"<(math|code)\b.*?</\1>|\b({'|'.join(map(re.escape, TERMS))})\b", re.DOTALL)


def _mathml(tex: str, options: dict[str, Any]) -> str:
    # TeX macro definitions are refused, since they could expand without bound.
    if len(tex) > LONGEST_FORMULA or re.search(r"\\(def|let|(re)?new|Declare)", tex):
        raise InputError(
            f"a formula must have at most {LONGEST_FORMULA} characters and define no macros"
        )
    try:
        return str(convert(tex, display="block" if options["display_mode"] else "inline"))
    except Exception:  # latex2mathml's errors share no base class
        raise InputError(f"the formula {quoted(tex)} is not valid TeX") from None


_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .disable(["image", "link", "autolink", "reference", "heading", "lheading"])
    .use(dollarmath_plugin, renderer=_mathml, allow_labels=False)
)


def _explain_terms(html: str) -> str:
    """Give each of TERMS its tip, where it first appears."""
    unexplained = dict(TERMS)

    def explained(found: re.Match[str]) -> str:
        tip = unexplained.pop(found[2], None)
        return f'<abbr tabindex="0" data-tip="{escape(tip)}">{found[0]}</abbr>' if tip else found[0]

    return _TERM.sub(explained, html)


def to_html(text: str, inline: bool = False, tips: bool = True) -> str:
    """Markdown, with TeX between dollar signs, as HTML.

    `inline` leaves out the paragraph. With `tips` its terms explain themselves, which on a button
    they cannot.
    """
    text = re.sub(r"(?<=\d) (?=dB|%)", "\N{NO-BREAK SPACE}", text)
    html = _MARKDOWN.renderInline(text) if inline else _MARKDOWN.render(text)
    attributes = dict.fromkeys(_MATH_TAGS, _MATH_ATTRIBUTES)
    html = nh3.clean(html, tags=_TEXT_TAGS | _MATH_TAGS, attributes=attributes)
    return _explain_terms(html) if tips else html
