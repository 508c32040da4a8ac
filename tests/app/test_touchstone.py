"""Touchstone files against circuit theory: each way to write one network gives one coupling."""

import pickle

import numpy as np
import pytest

from kronbeam.app.files import load, read_scene, write_scenario
from kronbeam.app.files.tables import read_responses
from kronbeam.app.wording import settings_line
from kronbeam.core import Array, Coupling, InputError, Scenario, edit

Z = np.array([[73 + 9j, -12 - 30j, 4j], [-11 - 28j, 68, -14 - 25j], [1 + 5j, -13 - 26j, 80 - 6j]])
RECIPROCAL, TWO = (Z + Z.T) / 2, Z[:2, :2]
H = np.array([[np.linalg.det(TWO), TWO[0, 1]], [-TWO[1, 0], 1]]) / TWO[1, 1]
LINE = Scenario(Array(3, 1), [(0.5, 0), (-0.5, 0, 10)])


def scattering(z, ohms):
    loads = np.diag(np.resize(ohms, len(z)).astype(float))
    root = np.sqrt(loads)
    return np.linalg.inv(root) @ (z - loads) @ np.linalg.inv(z + loads) @ root


def across_loads(z, ohms=50):
    """The voltage divider of the loads and the array, for open-circuit voltages of √(4·Re Z_nn)."""
    root = np.sqrt(np.resize(ohms, len(z)))
    return root[:, None] * np.linalg.inv(z + np.diag(root**2)) * 2 * np.sqrt(z.diagonal().real)


def block(rows, form="ri", frequency=2.4):
    def pair(value):
        size, phase = abs(value), np.angle(value, deg=True)
        parts = {"ri": (value.real, value.imag), "ma": (size, phase)}
        return "{} {}".format(*parts.get(form, (20 * np.log10(size), phase)))

    return f"{frequency} " + "\n".join(" ".join(map(pair, row)) for row in rows) + "\n"


def second(options, rows, keywords=""):
    start = f"[Version] 2.0\n# {options}\n[Number of Ports] {len(rows)}\n{keywords}"
    return f"{start}[Number of Frequencies] 1\n[Network Data]\n{block(rows)}[End]\n"


S, Y = scattering(Z, 50), np.linalg.inv(Z)
INFORMATION = "[Begin Information]\n[Maker] us\n7\n[End Information]\n"
WAYS = {
    "plain.s3p": ("# GHz S RI R 50\n" + block(S), Z, 50),
    "order.s3p": ("#R 50 db\tGHz\n" + block(S, "db"), Z, 50),
    "defaults.s3p": ("#\n" + block(S, "ma"), Z, 50),
    "comments.s3p": ("! Port impedance: 50\n!Gamma\n# ri ! x\n# Z\n" + block(S), Z, 50),
    "commas.s3p": ("# GHz S RI R 50,0\n" + block(S).replace(".", ","), Z, 50),
    "misnamed.txt": ("# GHz S RI R 50\n" + block(S), Z, 50),
    "75.s3p": ("# RI R 75\n" + block(scattering(Z, 75)), Z, 75),
    "y.s3p": ("# Y RI R 50\n" + block(Y * 50), Z, 50),
    "named.z3p": ("# Z RI R 50\n" + block(Z / 50), Z, 50),
    "ohms.s3p": ("# Z RI R 1\n" + block(Z), Z, 50),
    "siemens.y3p": ("# Y RI R 1\n" + block(Y), Z, 50),
    "h.h2p": ("# H RI R 50\n" + block([(H / [[50, 1], [1, 1 / 50]]).T.ravel()]), TWO, 50),
    "g.s2p": ("# G RI R 1\n" + block([np.linalg.inv(H).T.ravel()]), TWO, 50),
    "noise.s2p": ("# RI\n" + block([scattering(TWO, 50).T.ravel()]) + "1 .7 .6 69 .4", TWO, 50),
    "y.ts": (second("Y RI R 50", Y, INFORMATION), Z, 50),
    "z.ts": (second("Z RI", Z, "[Reference] 50\n 75 100\n"), Z, (50, 75, 100)),
    "order.ts": (second("Z RI", TWO, "[Two-Port Data Order] 12_21\n"), TWO, 50),
    "lower.ts": (
        second("Z RI", [RECIPROCAL[0, :1], RECIPROCAL[1, :2]], "[Matrix Format] Lower\n"),
        RECIPROCAL[:2, :2],
        50,
    ),
}


@pytest.mark.parametrize("name", WAYS)
def test_every_way_to_write_a_network_gives_its_coupling_for_any_load(name):
    (text, z, ohms), notes = WAYS[name], []
    line = edit(LINE, {"array.n_h": len(z)})
    scene = read_scene(name, text.encode(), line, notes=notes)
    np.testing.assert_allclose(scene.array.responses.matrix, across_loads(z, ohms), atol=1e-9)
    assert "its frequency is 2.4 GHz" in notes[0]
    assert f"{np.max(ohms)} Ω" in notes[1]
    loaded = edit(scene, {"array.load_ohms": 120})
    np.testing.assert_allclose(loaded.array.responses.matrix, across_loads(z, 120), atol=1e-9)
    assert edit(loaded, {"array.load_ohms": None}) == scene


SWEEP = "# MHz Z RI R 1\n" + "".join(block(Z + 40j * n, "ri", 900 + 10 * n) for n in (-1, 0, 1))


def test_a_scenario_chooses_the_frequency_and_the_load(tmp_path):
    opened = pickle.loads(pickle.dumps(read_scene("t.s3p", SWEEP.encode(), LINE)))
    scene = edit(opened, {"array.frequency_hz": 909e6, "array.load_ohms": 75})
    np.testing.assert_allclose(scene.array.responses.matrix, across_loads(Z + 40j, 75))
    assert "t.s3p, at 910 MHz, loads 75 Ω" in settings_line(scene)
    (tmp_path / "t.s3p").write_text(SWEEP)
    (tmp_path / "scene.json").write_bytes(write_scenario(scene))
    notes = []
    assert load(tmp_path / "scene.json", notes=notes) == scene
    assert notes == [
        "t.s3p: of 3 frequencies, 910 MHz is used, the nearest to 909 MHz",
        "t.s3p: the loads are 75 Ω",
    ]
    with pytest.raises(InputError, match=r"array\.frequency_hz must be from 890000000 to 91"):
        edit(scene, {"array.frequency_hz": 0.9})
    other = read_scene("other.s3p", WAYS["plain.s3p"][0].encode(), scene).array
    assert (other.frequency_hz, other.load_ohms) == (None, None)


@pytest.mark.parametrize(
    "start", ["!Data is not renormalized\n# RI\n", "# RI R 0\n", "# RI R (5+5j)\n"]
)
def test_without_a_reference_s_stands_as_it_is_and_takes_no_load(start):
    responses = read_responses("t.s3p", (start + block(S)).encode())
    np.testing.assert_allclose(responses.matrix, Coupling("t", S).matrix)
    with pytest.raises(InputError, match="states no reference impedance"):
        Array(3, 1, responses=responses, load_ohms=50)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("t.s3p", "# GHz S RX\n" + block(S), "option line holds 'rx'"),
        ("t.s3p", "# RI\n" + block(S) + "n/a", "'n/a', which is no number"),
        ("t.s4p", "# RI\n" + block(S), "another number of ports than 4"),
        ("t.s3p", "# H RI\n" + block(S), "two ports, not 3"),
        ("t.s3p", "# RI R -50\n" + block(S), "reference must be one resistance"),
        ("t.ts", second("RI", S).replace("cies] 1", "cies] 2"), "states '2' frequencies"),
        ("t.ts", second("RI", S, "[Mixed-Mode Order] D1,2 C1,2 S3\n"), "single-ended"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_cause(name, text, message):
    with pytest.raises(InputError, match=message):
        read_responses(name, text.encode())
