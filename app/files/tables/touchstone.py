"""Coupling from a Touchstone file.

scikit-rf reads the matrices. The options and the conversion to S are done here, since it wants
the options in one order, takes some comments for data, and scales version 1's Y, G and H wrongly.
"""

import io
import math
import re
from functools import partial

import numpy as np

from kronbeam.app.files.arrays import damage_named, optional_library
from kronbeam.app.files.tables.samples import HERTZ
from kronbeam.app.files.text import MINUS_SIGNS, as_number
from kronbeam.core import Coupling, InputError
from kronbeam.core.array.responses import MOST_ELEMENTS, Band, Responses
from kronbeam.core.limits import quoted
from kronbeam.core.numeric import Complex, Real, power

USUAL_OHMS = 50.0
LEAST_OHMS = 5.0  # a lower reference, such as R 1, is a way to write ohms and no receiver's load
_EXTENSION = re.compile(r"\.(?:[syzgh]([0-9]+)p|snp|ts)$", re.IGNORECASE)
_START = re.compile(
    rb"^ *(\[version\] +2|#( +([kmg]?hz|[syz]|ri|ma|db|r +[0-9.]+)){3,4}\s*$)", re.I | re.M
)
_NOT_DATA = re.compile(
    r"!.*|\[begin information\](?s:.*?)(\[end information\]|\Z)|\[(noise data|end)\](?s:.*)"
)
_KEYWORD = re.compile(r"^[ \t]*\[(reference)\]([^[#]*)|^[ \t]*\[([^\]\n]*)\](.*)", re.MULTILINE)
_OPTIONS = re.compile(r"^[ \t]*#(.*)", re.MULTILINE)
_COMPLEX = re.compile(r"\(?[-+.\de]+j\)?")
# For each port: 1 if the matrix gives its voltage, and −1 if it gives its current.
_GIVES = {"s": [0], "z": [1], "y": [-1], "h": [1, -1], "g": [-1, 1]}


def is_touchstone(name: str, data: bytes) -> bool:
    """Whether it is named like one, or has a line near the top that only such a file has."""
    return bool(_EXTENSION.search(name) or _START.search(data[:4096]))


def read_touchstone(name: str, text: str) -> Responses:
    """Of several frequencies, the one at which the ports are best matched."""
    text = text.lower().translate(MINUS_SIGNS)
    is_unreferred = "data is not renormalized" in text  # HFSS: each port has its own impedance
    text = _NOT_DATA.sub("", text)
    keywords = {
        " ".join((a or c).split()): (b or d).split() for a, b, c, d in _KEYWORD.findall(text)
    }
    unit, kind, form, ohms = _options("".join(_OPTIONS.findall(text)[:1]))
    data = _OPTIONS.sub("", _KEYWORD.sub("", text))
    ports = _ports(name, keywords, data)
    if any(port[0] != "s" for port in keywords.get("mixed-mode order", ())):
        raise InputError("the ports must be single-ended, one for each element")
    if kind in "gh" and ports != 2:
        raise InputError(f"{kind.upper()} parameters describe two ports, not {ports}")
    reference = _reference(keywords.get("reference", ohms), ports)
    if kind != "s" and not reference.all():
        raise InputError(f"{kind.upper()} parameters need a real reference R above 0")
    hertz, s = _matrices(data, unit, form, ports, keywords)
    is_known = reference.all() and not (is_unreferred and kind == "s")
    loads = np.where(reference < LEAST_OHMS, USUAL_OHMS, reference)
    with np.errstate(all="ignore"):
        if kind != "s":
            gives = np.resize(_GIVES[kind], ports)
            scale = reference ** (-gives / 2) if "version" in keywords else np.ones(ports)
            normalised: np.ndarray = scale[:, None] * s * scale
            s = gives[:, None] * _over(normalised - np.eye(ports), normalised + np.eye(ports))
        if is_known:
            s = _referred(s, reference, loads)
        best = int(
            np.nan_to_num(power(s.diagonal(axis1=1, axis2=2)).sum(axis=1), nan=np.inf).argmin()
        )
    make = partial(_coupling, name, s, loads if is_known else None)
    return Band(tuple(hertz.round(3).tolist()), best, "where the match is best", make).choose()


def _options(line: str) -> tuple[str, str, str, list[str]]:
    """The unit, the parameter, the number format and R. Each is optional, in any order."""
    unit, kind, form, ohms = "ghz", "s", "ma", []
    for word in line.split():
        if word in HERTZ:
            unit = word
        elif word in _GIVES:
            kind = word
        elif word in ("ri", "ma", "db"):
            form = word
        elif as_number(word) is not None:
            ohms.append(word)
        elif _COMPLEX.fullmatch(word):  # as scikit-rf writes it; 0 stands for no resistance
            ohms.append(word.strip("()").removesuffix("+0j") if word.endswith("+0j)") else "0")
        elif word != "r":
            raise InputError(
                f"the option line holds {quoted(word)}; it may give a unit of frequency, "
                "S, Y or Z, one of RI, MA and DB, and R with the ohms"
            )
    return unit, kind, form, ohms or [str(USUAL_OHMS)]


def _ports(name: str, keywords: dict[str, list[str]], data: str) -> int:
    """As stated or named. Failing that, counted: only a matrix's first line has an odd length."""
    named = _EXTENSION.search(name)
    if stated := "".join(keywords.get("number of ports", ())) or (named and named[1]):
        if not re.fullmatch("[0-9]{1,6}", stated) or not 0 < int(stated) <= MOST_ELEMENTS:
            raise InputError(
                f"a Touchstone file may have at most {MOST_ELEMENTS} ports, and at least one, "
                f"not {quoted(stated)}"
            )
        return int(stated)
    count = 0
    for line in io.StringIO(data):
        if count and len(line.split()) % 2:
            break
        count += len(line.split())
    if count < 3 or count != 1 + 2 * (ports := math.isqrt(count // 2)) ** 2:
        raise InputError("the number of ports is missing: end the name in .s4p for four ports")
    return ports


def _reference(words: list[str], ports: int) -> Real:
    ohms = np.array([as_number(word) for word in words], dtype=float)
    if len(ohms) not in (1, ports) or not ((ohms >= 0) & (ohms < 1e9)).all():
        raise InputError(
            f"the reference must be one resistance in ohms, or one for each of the {ports} ports, "
            f"not {quoted(' '.join(words))}"
        )
    return np.resize(ohms, ports)


def _matrices(
    data: str, unit: str, form: str, ports: int, keywords: dict[str, list[str]]
) -> tuple[Real, Complex]:
    """The frequencies (F,) and the matrices as they stand in the file, (F, N, N)."""
    data = re.sub(r"(?<=\d),(?=\d)", ".", data) if "." not in data else data
    if not data.strip():
        raise InputError("the Touchstone file holds no data")
    if wrong := re.search(
        r"(?<!\S)(?![+-]?(\d++\.?\d*+|\.\d++)(e[+-]?\d++)?(?!\S)|-inf\s)\S+", data
    ):
        raise InputError(f"the Touchstone file's data hold {quoted(wrong[0])}, which is no number")
    shape = "".join(keywords.get("matrix format", ["full"]))
    if shape not in ("full", "lower", "upper"):
        raise InputError(f"[Matrix Format] must be Full, Lower or Upper, not {quoted(shape)}")
    head = f"# {unit} s {form} r 50\n"
    if "version" in keywords:
        order = keywords.get("two-port data order", ["21_12"]) if shape == "full" else ["12_21"]
        head = f"[Version] 2.0\n{head}[Number of Ports] {ports}\n[Matrix Format] {shape}\n"
        head += f"[Two-Port Data Order] {''.join(order)}\n[Network Data]\n"
    # Never skrf.Network(file), which first tries to unpickle it.
    parser = optional_library("skrf.io.touchstone", "reading a Touchstone file").Touchstone
    file = io.StringIO(head + data)
    file.name = f"ports.s{ports}p"
    try:
        with damage_named("Touchstone"):
            hertz, matrices = parser(file).get_sparameter_arrays()
    except InputError as error:
        raise InputError(f"{error}, or it has another number of ports than {ports}") from None
    stated = "".join(keywords.get("number of frequencies", ())) or str(len(hertz))
    if stated.lstrip("0") != str(len(hertz)):
        raise InputError(f"the file states {quoted(stated)} frequencies, but holds {len(hertz):,}")
    if not (np.isfinite(hertz) & (hertz >= 0)).all():
        raise InputError(f"a frequency is negative or infinite: has the file really {ports} ports?")
    return hertz, matrices


def _over(above: Complex, below: Complex) -> Complex:
    try:
        return np.linalg.solve(below.mT, above.mT).mT
    except np.linalg.LinAlgError:
        raise InputError("the ports have a negative resistance, as no antenna does") from None


def _referred(s: Complex, old: Real, new: Real) -> Complex:
    """S for other reference resistances, (N,)."""
    if (old == new).all():
        return s
    reflection, scale = (new - old) / (new + old), (new + old) / np.sqrt(new * old)
    waves = _over(s - np.diag(reflection), np.eye(len(old)) - reflection[:, None] * s)
    return scale[:, None] * waves / scale


def _coupling(name: str, s: Complex, usual: Real | None, at: int, load: float | None) -> Coupling:
    """`s` (F, N, N) is referred to the `usual` loads, which are None if the file hides them."""
    if usual is None:
        coupling = Coupling(name, s[at])
        coupling.notes = ("S is not renormalised, so each load is its port's own impedance",)
        return coupling
    loads = usual if load is None else np.full(len(usual), load)
    coupling = Coupling(name, _referred(s[at], usual, loads))
    low, high = loads.min(), loads.max()
    ohms = f"{low:g} Ω" if low == high else f"the ports' references, {low:g} to {high:g} Ω"
    coupling.takes_load, coupling.notes = True, (f"the loads are {ohms}",)
    return coupling
