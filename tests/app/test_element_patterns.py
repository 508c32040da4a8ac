"""One element's pattern, as solvers write it, on every element of an array."""

import numpy as np
import pytest

from kronbeam.app.exports import Export, export_scene
from kronbeam.app.files import read_scene
from kronbeam.app.views import VIEWS, Request
from kronbeam.core import Array, InputError, ResponseTable, Scenario, edit, evaluate
from tests.app.test_tables import npz, text
from tests.solved import polar_grid, scattered

SCENE = Scenario(Array(4, 3, 0.6, calibrated=True), [(0.3, 0.2), (-0.5, 0.1, 10)])
THETA, PHI = np.meshgrid(np.arange(0, 181, 10), np.arange(0, 360, 10), indexing="ij")
T, F = np.radians([THETA, PHI])
X, Y, Z = np.sin(T) * np.cos(F), np.sin(T) * np.sin(F), np.cos(T)


def lopsided(p, q, depth):
    return np.maximum(depth, 1e-5) * (1.5 + 0.4 * p - 0.2 * q)


FIELD = lopsided(X, Y, Z)
ALONG_X = FIELD * np.cos(F) + 1e-9j, -FIELD * np.sin(F) + 1e-9j
RIGHT_HAND = FIELD * np.exp(-1j * F) / np.sqrt(2) * np.array([1, -1j])[:, None, None]


def db(field):
    return 20 * np.log10(np.abs(field))


def ffd(*fields, start="0 180 19\n0 350 36\n"):
    lines = [f"{start}Frequencies {len(fields)}"]
    for number, (theta, phi) in enumerate(fields, 1):
        lines.append(f"Frequency {number}e9")
        pairs = zip(theta.ravel() + 0j, phi.ravel() + 0j, strict=True)
        lines += [f"{t.real} {t.imag} {f.real} {f.imag}" for t, f in pairs]
    return "\n".join(lines).encode()


def cst(theta, phi, unit="dBi   ", scale=db):
    columns = {"Theta [deg.]": THETA, "Phi   [deg.]": PHI, f"Abs(Grlz)[{unit}]": scale(FIELD)}
    for name, field in (("Theta", theta), ("Phi  ", phi)):
        columns[f"Abs({name})[{unit}]"] = scale(field)
        columns[f"Phase({name})[deg.]"] = np.angle(field, deg=True) % 360
    lines = text(columns | {"Ax.Ratio[dB    ]": 40 + 0 * T}, "  ")
    return lines.replace(b"\n", b"\n" + b"-" * 99 + b"\n", 1)


ANGLES = {"theta": THETA, "phi": PHI}
HFSS = {"Freq [GHz]": 2 + 0 * T, "Phi [deg]": PHI, "Theta [deg]": THETA}
# Each file, and what its notes must say.
FORMS = {
    "x.ffd": (lambda: ffd(ALONG_X), "linear along x (Ludwig 3), with 100%"),
    "circular.ffd": (lambda: ffd(RIGHT_HAND), "right-hand circular, with 100%"),
    "three.ffd": (lambda: ffd((Z, Z), ALONG_X, (X, X)), "of 3 frequencies, 2 GHz is used"),
    "volts.ffd": (lambda: ffd(np.multiply(ALONG_X, 59.96**0.5)), "volts for 1 W"),
    "cst.txt": (lambda: cst(*ALONG_X), "x-y plane, facing z"),
    "linear.txt": (lambda: cst(*ALONG_X, "      ", lambda e: abs(e) ** 2), "along x"),
    "plain.csv": (lambda: text(ANGLES | {"gain_db": db(FIELD), "phase_deg": 0 * T}), "facing z"),
    "hfss.csv": (lambda: text(HFSS | {"dB(RealizedGainTotal) []": db(FIELD)}), "is 2 GHz"),
    "fields.csv": (
        lambda: text(
            HFSS
            | {f"re(rE{k}) [V]": e.real for k, e in zip(("Theta", "Phi"), RIGHT_HAND, strict=True)}
            | {f"im(rE{k}) [V]": e.imag for k, e in zip(("Theta", "Phi"), RIGHT_HAND, strict=True)}
        ),
        "right-hand",
    ),
    "rows.csv": (
        lambda: text(
            {name: [angle, angle] for name, angle in ANGLES.items()}
            | {"pol": np.repeat(["E_theta", "E_phi"], T.size)}
            | {"re": np.real(ALONG_X), "im": np.imag(ALONG_X)}
        ),
        "along x",
    ),
    "facing-x.npz": (lambda: npz(**ANGLES, a=lopsided(Y, Z, X)), "y-z plane, facing x"),
    "downward.npz": (lambda: npz(**ANGLES, a=lopsided(X, Y, -Z)), "facing −z"),
    "axes.npz": (lambda: npz(az=PHI[0], el=90 - THETA[:, 0], a=lopsided(X, Z, Y)), "facing y"),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_puts_the_pattern_on_every_element(name):
    (make, words), notes = FORMS[name], []
    array = read_scene(name, make(), SCENE, notes=notes).array
    p, q = np.append(scattered(30, widest_deg=70), [[0], [0]], axis=1)
    assert array.ideal() == SCENE.array.ideal()
    each = array.response(p, q) / array.manifold(p, q)
    np.testing.assert_allclose(each, each[:1].repeat(12, axis=0))
    np.testing.assert_allclose(abs(each[0]), lopsided(p, q, np.sqrt(1 - p**2 - q**2)), atol=0.01)
    assert words in " ".join(notes)
    assert "averaged" not in " ".join(notes)


def test_negative_theta_repeats_the_same_directions():
    t, f = np.radians(np.meshgrid(np.arange(-90, 91, 10), np.arange(0, 360, 10), indexing="ij"))
    field = np.cos(t) * np.cos(f), -np.cos(t) * np.sin(f)
    array = read_scene("t.ffd", ffd(field, start="-90 90 19\n0 350 36\n"), SCENE).array
    assert array.mean_gain(0.5, 0) == pytest.approx(0.75)


def test_a_pattern_without_a_front_names_its_rival():
    notes = []
    read_scene("t.npz", npz(**ANGLES, a=1 + 0 * T), SCENE, notes=notes)
    assert "x-y plane, facing z, but the y-z plane, facing x, fits as well" in notes[0]


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("t.ffd", ffd(ALONG_X).rpartition(b"\n")[0], "19 × 36 directions .* holds 683 lines"),
        ("t.ffd", b"0 180\n0 350 36\n", "line 1 must give the first, last and count"),
        ("t.npz", npz(az=PHI[0, :19], el=THETA[:, 0], a=Z[:, :19]), "either axis"),
        ("t.csv", b"az,el,gain_db\n0,0,0\n30,0,10", "'gain_db' is not a known column"),
        ("t.csv", text(ANGLES | {"gain": FIELD}), "gain_db"),
        ("t.csv", text(ANGLES | {"magnitude": db(FIELD)}), "if they are in dB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_cause(name, data, message):
    with pytest.raises(InputError, match=message):
        read_scene(name, data, SCENE)


@pytest.mark.parametrize("size", [(4, 3), (20, 1)])
def test_one_pattern_is_scored_and_drawn_like_a_table_of_every_element(size):
    p, q = polar_grid(6)
    field = lopsided(p, q, np.sqrt(np.maximum(1 - p**2 - q**2, 0)))
    one = edit(SCENE, {"array.responses": ResponseTable("one.npz", p, q, [field])})
    one = edit(one, {"array.n_h": size[0], "array.n_v": size[1]})
    every = ResponseTable("every.npz", p, q, field * one.array.manifold(p, q))
    every = edit(one, {"array.responses": every})
    ours, theirs = (evaluate(scene)["kmmse"] for scene in (one, every))
    assert ours.sinr_db == pytest.approx(theirs.sinr_db, abs=1e-3)
    weights, cosines = ours.weights.reshape(size[::-1]), np.linspace(-0.7, 0.7, 15)
    skies = [scene.array.table.sky(scene.array) for scene in (one, every)]
    levels = [sky.power(weights, cosines, cosines[:, None]) for sky in skies]
    np.testing.assert_allclose(*levels, atol=2e-3 * levels[1].max())
    level, *place = skies[0].peak(weights)
    assert level == pytest.approx(skies[1].peak(weights)[0], rel=0.01)
    assert level == pytest.approx(skies[1].power(weights, *place), rel=0.01)
    for view in ("patterns", "cuts", "numbers", "solid"):
        assert VIEWS[view].plots(Request.build(one))
    assert export_scene(one, Export("npz"))
