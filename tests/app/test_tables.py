"""Files of responses: every accepted form, the messages for bad ones, and what is never read."""

import gc
import json
import pickle
import sys
import weakref
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kronbeam.app.exports import Export, export_scene
from kronbeam.app.files import from_token, load, read_scene, to_token, write_scenario
from kronbeam.app.files.link import LINK_MARK
from kronbeam.app.files.tables import completed, holds_responses, read_responses
from kronbeam.app.views import VIEWS, Request
from kronbeam.core import Array, InputError, MissingFileError, Scenario, Source, edit, evaluate
from tests.app.test_fuzzing import assert_one_clear_line, damaged
from tests.array_files import mat5, written
from tests.solved import Truth

TRUTH = Truth(3, 2, 0.6, 0.5, coupling=0.01, squint=0)
AZ, EL = np.meshgrid(np.arange(-80.0, 81, 10), np.arange(-60.0, 61, 10))
P, Q = np.sin(np.radians(AZ)) * np.cos(np.radians(EL)), np.sin(np.radians(EL))
A = TRUTH(P.ravel(), Q.ravel())
CUBE = A.reshape(6, *AZ.shape)
SCENE = Scenario(Array(8, 8), (Source(0.1, 0.1), Source(-0.5, 0.3, 10)))
S = np.array([[0.1 + 0.2j, 0.05, 0], [0.04j, -0.1, 0.2], [0, 0.1, 0.3j]])


def npz(**variables):
    return written(np.savez, **variables)


def text(columns, separator=","):
    rows = zip(*(np.ravel(values).tolist() for values in columns.values()), strict=True)
    return "\n".join(separator.join(map(str, row)) for row in [columns, *rows]).encode()


def long_form(directions, first=0, **parts):
    columns = {name: np.tile(values.ravel(), 6) for name, values in directions.items()}
    return columns | {"element": np.repeat(np.arange(6) + first, AZ.size)} | parts


def touchstone(*matrices):
    lines = ["! three dipoles", "# GHz S RI R 50"]
    for number, matrix in enumerate(matrices, 1):
        rows = [" ".join(f"{value.real} {value.imag}" for value in row) for row in matrix]
        lines.append(f"{number} " + "\n".join(rows))
    return "\n".join(lines).encode()


NATIVE = npz(p=P.ravel(), q=Q.ravel(), a=A)
LONG = long_form({"p": P, "q": Q}, re=A.real, im=A.imag)
FORMS = {
    "native.npz": lambda: NATIVE,
    "transposed.npz": lambda: npz(u=P.ravel(), v=Q.ravel(), a=A.T),
    "grids.npz": lambda: npz(azimuth_deg=AZ, elevation_deg=EL, a=CUBE),
    "axes.mat": lambda: mat5(az=AZ[0], el=EL[:, 0], A=CUBE.T),
    "columns.mat": lambda: mat5(p=P.reshape(-1, 1), q=Q.reshape(1, -1), a=A, n_h=3.0, d_h=0.6),
    "radians.npz": lambda: npz(az_rad=np.radians(AZ), el_rad=np.radians(EL), a=CUBE),
    "facing-x.npz": lambda: npz(theta=90 - EL, phi=AZ % 360, a=CUBE),
    "facing-z.npz": lambda: npz(
        theta=np.degrees(np.arcsin(np.hypot(P, Q))), phi=np.degrees(np.arctan2(Q, P)), a=CUBE
    ),
    "long.csv": lambda: b"# from the chamber\n\n" + text(LONG),
    "european.csv": lambda: text(LONG, ";").decode().replace(".", ",").encode("utf-16"),
    "polar.txt": lambda: text(
        long_form(
            {"Azimuth(deg)": AZ, "Elevation(deg)": EL},
            first=1,
            gain_dBi=20 * np.log10(np.abs(A)),
            phase_deg=np.angle(A, deg=True),
        ),
        "  ",
    ),
    "wide.csv": lambda: text(
        {"q": Q, "p": P}
        | {f"{k}_{n + 1}": f(A[n]) for n in range(6) for k, f in (("Im", np.imag), ("Re", np.real))}
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_array(name):
    notes = []
    array = read_scene(name, FORMS[name](), SCENE, notes=notes).array
    assert (array.ideal(), array.responses.name) == (Array(3, 2, 0.6, 0.5), name)
    np.testing.assert_allclose(array.response(P.ravel(), Q.ravel()), A, atol=1e-9)
    assert notes[-1] == f"{name}: 6 elements in 221 directions, taken as 3×2 at 0.6λ × 0.5λ"


@pytest.mark.parametrize(
    ("variables", "note"),
    [
        ({"a": CUBE.conj()}, "conjugate them"),
        ({"a": CUBE[[3, 4, 5, 0, 1, 2]]}, "count from the top row"),
        ({"a": CUBE[[0, 3, 1, 4, 2, 5]]}, "count along columns"),
        ({"a": np.abs(CUBE) * np.exp(1e3j * CUBE.real)}, "fit no rectangular array"),
        ({"a": CUBE * 1e-3}, "is |a|² a gain?"),
        ({"a": np.where(AZ == 80, np.nan, CUBE)}, "left out 13 directions with NaN"),
        ({"az": np.where(AZ == 80, 100, AZ)}, "left out 13 directions behind"),
        ({"az": AZ[::2, ::2], "el": EL[::2, ::2], "a": CUBE[:, ::2, ::2]}, "° apart"),
        ({"d_h": 0.5}, "suggest 3×2 at 0.6λ × 0.5λ"),
    ],
)
def test_doubts_are_voiced(variables, note):
    notes, data = [], npz(**{"az": AZ, "el": EL, "a": CUBE} | variables)
    read_scene("t.npz", data, replace(SCENE, array=Array(3, 2, 0.6)), notes=notes)
    assert note in " ".join(notes)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("t.npz", npz(p=P, q=Q), "no variable 'a'"),
        ("t.npz", npz(x=P, a=A), "directions must be p and q"),
        ("t.npz", npz(p=P.ravel(), q=Q.ravel(), a=A[:, 1:]), r"the shapes are a \(6, 220\)"),
        ("t.npz", npz(az=AZ[0, :13], el=EL[:, 0], a=CUBE[..., :13]), "full grids"),
        ("t.npz", npz(az=np.radians(AZ), el=np.radians(EL), a=CUBE), "may be in radians"),
        ("t.npz", npz(p=AZ, q=EL, a=CUBE), "direction cosines"),
        ("t.npz", npz(p=P, q=Q, a=CUBE, n_h=0), "n_h must be a whole number"),
        ("t.npz", npz(p=P, q=Q, a=np.array([{}])), "pickled"),
        ("t.npz", npz(p=[0, 0], q=[0, 1], a=np.ones((1025, 2))), "at most 1024 elements"),
        ("t.npz", NATIVE[:-300], "cut off or damaged"),
        ("t.csv", b"p,q,element,re,im\n0,0,0,1,x", "line 2: 'im' must be a number, not 'x'"),
        ("t.csv", b"p,q,element,re,im\n0,0,0,1,5,0,5", "line 2 has more cells"),
        ("t.csv", b"p,q,element,re,im\n0,0,0,1,0\n0,1,1,1,0", r"element 0 has no row for \(0, 1"),
        ("t.csv", b"p,q,element,re,im\n0,0,0,1,0\n0,0,2,1,0", "without gaps"),
        ("t.csv", b"p,q,element,gain,phase\n0,0,0,1,0", "gain_db .* and phase_deg"),
        ("t.csv", b"p,q,element,re,im\n0,0,0,1,0\nnan,0,0,1,0", "row 2 .* is NaN"),
        ("t.csv", b"p,q,element,re,im\n", "no rows"),
        ("t.csv", b"p,q,re_0,im_0\n0,0,1,0\n#REF!,0,1,0", "line 3: 'p' must be a number"),
        ("t.csv", b"p,q,power\n0,0,0", "such as: p, q, element, re, im"),
        ("t.s3p", touchstone(S)[:-9], "Touchstone file is cut off or damaged"),
        ("t.s3p", touchstone(S * 5), "more power"),
        ("t.s3p", pickle.dumps(S), "not text"),
        ("t.s9999p", touchstone(S), "at most 1024 ports"),
        ("t.ts", b"[Version] 2.0\n[Number of Ports] 99999\n", "at most 1024 ports"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_s_message_names_the_cause(name, data, message):
    with pytest.raises(InputError, match=message):
        read_responses(name, data)


def test_a_touchstone_file_is_read_where_it_is_best_matched():
    notes, line = [], replace(SCENE, array=Array(3, 1))
    data = touchstone(S + 0.4 * np.eye(3), S, S - 0.4 * np.eye(3))
    matrix = read_scene("t.S3P", data, line, notes=notes).array.responses.matrix
    np.testing.assert_allclose(matrix / matrix.diagonal(), (np.eye(3) - S) / (1 - S.diagonal()))
    assert "of 3 frequencies, 2 GHz is used" in notes[0]
    with pytest.raises(InputError, match="3 elements but not their layout"):
        read_scene("t.s3p", data, SCENE)


def test_without_scikit_rf_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf.io.touchstone", None)
    with pytest.raises(InputError, match=r"kronbeam\[data\]"):
        read_responses("t.s3p", touchstone(S))


def test_recordings_and_source_lists_are_not_taken_for_tables():
    assert not holds_responses("r.npz", npz(x=A, s=A[0], azimuth=10, elevation=0))
    assert not holds_responses("s.csv", b"az,el,power,name\n0,0,0,re\n")


@cache
def mine():
    return read_scene("mine.npz", NATIVE, SCENE)


def test_a_scenario_file_finds_its_table_beside_it(tmp_path):
    (tmp_path / "scene.json").write_bytes(write_scenario(mine()))
    with pytest.raises(MissingFileError, match=r"mine\.npz.*beside the scenario"):
        load(tmp_path / "scene.json")
    (tmp_path / "mine.npz").write_bytes(NATIVE)
    assert load(tmp_path / "scene.json") == mine()
    (tmp_path / "below").mkdir()
    stray = write_scenario(mine()).replace(b"mine.npz", b"../mine.npz")
    (tmp_path / "below" / "scene.json").write_bytes(stray)
    with pytest.raises(MissingFileError):
        load(tmp_path / "below" / "scene.json")
    (tmp_path / "scene.json").write_text(
        json.dumps({"array": {"n_h": 4, "n_v": 2, "responses": "mine.npz"}, "sources": [[0, 0]]})
    )
    with pytest.raises(InputError, match=r"mine\.npz: array\.n_h × n_v must be 6"):
        load(tmp_path / "scene.json")


@pytest.mark.parametrize("absolute", [False, True])
def test_links_and_uploads_ask_for_the_file_though_it_is_there(tmp_path, monkeypatch, absolute):
    monkeypatch.chdir(tmp_path)
    name = str(tmp_path / "mine.npz") if absolute else "mine.npz"
    Path(name).write_bytes(NATIVE)
    scene = read_scene(name, NATIVE, SCENE)
    snapshot = export_scene(scene, Export("svg", "cuts/vertical", "column"))
    for read in (
        lambda: from_token(to_token(scene)),
        lambda: load(f"http://localhost/app{LINK_MARK}{to_token(scene)}"),
        lambda: read_scene(str(tmp_path / "scene.json"), write_scenario(scene), scene),
        lambda: read_scene("scene.svg", snapshot),
    ):
        with pytest.raises(MissingFileError, match=r"names the file .*mine\.npz") as caught:
            read()
        assert completed(pickle.loads(pickle.dumps(caught.value)), NATIVE) == scene


@pytest.mark.parametrize("name", ["mine.npz", "mine.s3p"])
def test_nothing_keeps_an_upload_once_its_scenarios_are_gone(name):
    line = replace(SCENE, array=Array(3, 1))
    scene = read_scene(name, touchstone(S) if "s3p" in name else NATIVE, line)
    request = Request.build(edit(scene, {"array.calibrated": True}))
    for view in ("patterns", "cuts", "ber", "numbers", "solid"):
        assert VIEWS[view].plots(request)
    assert export_scene(request.scenario, Export("csv"))
    upload = weakref.ref(scene.array.responses)
    del scene, request
    gc.collect()
    assert upload() is None


SMALL = {"az": AZ[:2, :3], "el": EL[:2, :3], "a": CUBE[:, :2, :3]}
SAMPLES = {
    "t.npz": npz(**SMALL),
    "t.mat": mat5(**SMALL),
    "long.csv": b"az,el,element,re,im\n0,0,0,1,0\n0,0,1,1,0.1\n30,5,0,1,0\n30,5,1,0,1\n",
    "wide.csv": b"theta;phi;mag_1;phase_deg_1;mag_2;phase_deg_2\n0;0;1;0;1;0\n30;0;1;0;1;90",
    "band.csv": b"f,pol,run,az,el,port,gain,phase\nGHz,,,deg,deg,,dB,deg\n"
    + b"".join(
        b"%d,%c,%d,30,0,%d,-3,%d\n" % (*k, 9 * sum(k))
        for k in product((1, 2), b"HV", (1, 2), (1, 2))
    ),
    "one.ffd": b"0 90 2\n0 90 2\nFrequencies 2\n"
    + b"".join(b"Frequency %de9\n1 0 0 0\n0 0 -1 0\n.1 0 0 .1\n0 .1 0 0\n" % n for n in (1, 2)),
    "one.txt": b"Theta [deg.] Phi [deg.] Abs(Theta)[dBi ] Phase(Theta)[deg.] Abs(Phi )[dBi ] "
    + b"Phase(Phi )[deg.]\n------\n0 0 3 10 -20 0\n30 0 1 10 -20 0\n30 90 -20 0 1 190\n",
    "t.y2p": b"# MHz Y MA R 75\n900 1 10 .1 80 .1 80 1 10\n",
    "t.s3p": touchstone(S, S / 2),
    "t.ts": b"[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 3\n[Reference] 50 50 50\n"
    + b"[Number of Frequencies] 1\n[Network Data]\n1"
    + touchstone(S).partition(b"\n1")[2]
    + b"\n[End]",
}


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=80)
@given(data=st.data())
def test_a_damaged_file_gives_a_working_scene_or_one_clear_line(name, data):
    line = replace(SCENE, array=Array(2 if "2p" in name else 3, 1), methods=("mmse",))
    try:
        scene = read_scene(name, data.draw(damaged(SAMPLES[name])), line)
    except InputError as error:
        assert_one_clear_line(error)
    else:
        assert np.isfinite(evaluate(edit(scene, {"array.calibrated": True}))["mmse"].sinr_db)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_fuzzer_starts_from_good_files(name):
    assert read_responses(name, SAMPLES[name]).size in ((1,) if "one" in name else (2, 3, 6))
