"""Spells out what an output's encoding lacks: a Windows pipe has no − and no ρ."""

import codecs
import re
import sys
import unicodedata

_SIGNS = {"−": "-", "–": "-", "—": "--", "×": "x", "·": "*", "≈": "~", "≤": "<=", "≥": ">="}
_SIGNS |= {"∞": "inf", "→": "->", "√": "sqrt", "±": "+/-", "°": " deg", "⊗": "(x)", "’": "'"}
_EXPONENT = re.compile("[⁻⁺⁰¹²³⁴-⁹]+")


def spell_out_missing_characters() -> None:
    """From now on standard output and error write "-5", "rho" and "10^-7" where they must."""
    codecs.register_error(__name__, _spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=__name__)


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, at = error.object, error.start
    if exponent := _EXPONENT.match(text, at):
        caret = "" if at and _EXPONENT.match(text, at - 1) else "^"
        return caret + unicodedata.normalize("NFKC", exponent[0]).replace("−", "-"), exponent.end()
    plain = _SIGNS.get(text[at]) or unicodedata.normalize("NFKC", text[at])
    if greek := re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(text[at], "")):
        name = greek[2].replace("LAMDA", "LAMBDA")
        plain = name.lower() if greek[1] == "SMALL" else name.title()
    return plain.encode("ascii", "backslashreplace").decode(), at + 1
