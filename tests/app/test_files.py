import base64
import io
import json
import zlib

import numpy as np
import pytest
from hypothesis import given
from PIL import Image

from kronbeam.app.files import from_token, load, read_scene, save, to_token, write_scenario
from kronbeam.app.files.saving import csv_bytes
from kronbeam.core import InputError, Source
from tests.array_files import mat5, npy, npz
from tests.scenes import TYPICAL, any_scenarios, scene

JSON = """{
  "array": {"n_h": 4, "n_v": 2},
  "sources": [{"p": 0, "q": 0}, {"p": -0.5, "q": 0.25, "name": "Störer – 1"}]
}
"""
CSV = "azimuth,elevation,power,name\n0,0,,Tür\n-30.5,10,-3.5,Mast\n"
SOURCES = (Source(0, 0, name="Tür"), Source.from_angles(-30.5, 10, -3.5, "Mast"))
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@given(any_scenarios())
def test_files_and_links_give_the_same_scenario_back(scenario):
    assert read_scene("scene.json", write_scenario(scenario)) == scenario
    assert load(f"http://localhost:5006/app#scene={to_token(scenario)}") == scenario


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(encoding, line_end):
    def saved(text):
        return text.replace("\n", line_end).encode(encoding)

    assert read_scene("a.json", saved(JSON)) == scene(4, 2, (0, 0), (-0.5, 0.25, 0, "Störer – 1"))
    assert read_scene("a.csv", saved(CSV)).sources == SOURCES


def test_a_unicode_minus_in_json_is_a_minus():
    assert read_scene("a", JSON.replace("-0.5", "−0.5").encode()).sources[1].p == -0.5


@pytest.mark.parametrize(
    "text",
    [
        "azimuth;elevation;power;name\n0;0;;Tür\n-30,5;10;-3,5;Mast\n",
        'azimuth,elevation,power,name\n0,0,0,Tür\n"-30,5",10,"-3,5","Mast"',
        "sep=;\nazimuth;elevation;power;name\n0;0;0;Tür\n-30.5;10;-3.5;Mast\n",
        " Azimuth (°) \t ELEVATION [deg]\tPower (dB)\tName\n"
        "0°\t0°\t\tTür\n−30.5°\t+10 °\t−3.5 dB\tMast",
        "Sources, lecture 3,,\n\n,,,\nname,el,az,power_db,\n\n"
        "Tür,0,0\n,,,\nMast,1e1,-30.5,-3.5,\n\n",
        "az,el,power,name,Remarks\n0,0,0,Tür,ours\n-30.5,10,-3.5,Mast,\n",
        "Name\naz,el,power,label\n0,0,0,Tür\n# the second\n-30.5,10,-3.5,Mast\n",
    ],
)
def test_spreadsheets_as_people_save_them(text):
    assert read_scene("list.csv", text.encode()).sources == SOURCES


def test_a_source_list_keeps_the_rest_of_the_scene():
    opened = read_scene("a.csv", b"p,q\n0.1,0.2\n", TYPICAL)
    assert (opened.array, opened.sources) == (TYPICAL.array, (Source(0.1, 0.2),))


def plain_png():
    file = io.BytesIO()
    Image.new("L", (4, 4)).save(file, "PNG")
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.json", JSON.replace("n_v", "nv"), "array.nv is not a known field; did you mean n_v"),
        ("a.json", JSON.replace("0.25", "NaN"), r"sources\[1\].q must be a number from -1 to 1"),
        ("a.json", JSON.replace("4", "65"), "array.n_h must be a whole number from 1 to 64"),
        ("a.json", JSON.replace("4", "9" * 5000), "array.n_h must be"),
        ("a.json", JSON.replace("{", '{"version": 2,', 1), "newer Kronbeam"),
        ("a.json", JSON.replace('"q": 0}', '"p": 0}'), "'p' is given twice"),
        ("a.json", "// mine\n" + JSON, "line 1, .* no comments"),
        ("a.json", JSON.replace("2}", "2,}"), "line 2, .* remove the comma"),
        ("a.json", JSON[:60], "line 3, column .* cut off"),
        ("a.json", "[" * 100_000, "nested at most 16"),
        ("a.json", " " * 2**20 + JSON, "at most 1 MB"),
        ("a.json", JSON.encode("utf-16")[:-1], "cut off in the middle of a character"),
        ("a.csv", "p,q\n0,0\n0.5,nan\n", "row 3: q must be a number, not 'nan'"),
        ("a.csv", "p,q\n0,0\n0.5,\n", "row 3: q must be a number, not empty"),
        ("a.csv", "p,q\n0,0\n\n1.5,0\n", "row 4: p must be a number from -1 to 1"),
        ("a.csv", "p,q\n0,1,0,2\n", "row 2: column 3 .*decimal commas"),
        ("a.csv", "p,q\n30°,0\n", "row 2: p must be a number"),
        ("a.csv", "p,q,az,el\n0,0,0,0\n", "either p and q, or azimuth and elevation"),
        ("a.csv", "p,q,powr\n0,0,0\n", "'powr' is not a known column; did you mean power_db"),
        ("a.csv", "az (mil),el (mil),name\n0,0,a\n", r"'az \(mil\)' is not a known column"),
        ("a.csv", "p,q,power\n0,0,0\n0.5,0.", "row 3 .* cut off"),
        ("a.csv", CSV.encode() + b"1,1,1,\xe9", "mixes encodings"),
        ("a.csv", "0,0\n0.5,0.5\n", "no header row"),
        ("a.csv", "p,q\n" + "0,0\n" * 33, "1 to 32 sources, not 33"),
        ("a.png", plain_png(), "PNG holds no scenario"),
        ("a.png", plain_png()[:-20], "PNG is cut off"),
        ("a.svg", "<svg></svg>", "SVG holds no scenario"),
        ("a.xlsx", b"PK\x03\x04", "workbook cannot be opened"),
        ("a.npz", npz(x=np.ones((4, 9))), "NPZ file holds no scenario.*kronbeam train"),
        ("a.npy", npy(np.ones((4, 9))), "NPY file holds no scenario.*kronbeam train"),
        ("a.mat", mat5(x=np.ones((4, 9))), "MAT v5 file holds no scenario.*kronbeam train"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_wrong_files_are_refused_with_place_and_cause(name, data, message):
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        read_scene(name, data if isinstance(data, bytes) else data.encode())


def test_a_link_cut_anywhere_is_refused():
    token = to_token(TYPICAL)
    for length in range(len(token)):
        with pytest.raises(InputError, match="cut off"):
            from_token(token[:length])


def test_a_link_that_unpacks_to_megabytes_is_refused():
    with pytest.raises(InputError, match="at most 1 MB"):
        from_token(base64.urlsafe_b64encode(zlib.compress(b" " * 2**24)).decode())


def test_a_version_1_file_and_link_keep_opening():
    document = {"version": 1, "array": {"n_h": 2, "n_v": 3}, "sources": [{"p": 0.5, "q": 0}]}
    assert read_scene("a.json", json.dumps(document).encode()) == scene(2, 3, (0.5, 0))
    token = (
        "eJyrVipLLSrOzM9TsjLUUUosKkqsVLKqVsqLz1CyMtIB0mVKVsa1"
        "OkrF-aVFyanFSlbR1UoFSlYGeqY6SoVAuja2FgDVpBSe"
    )
    assert from_token(token) == scene(2, 3, (0.5, 0))


def test_a_failed_save_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "figure.png"
    save(path, b"old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        save(path, b"new")
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [(path.name, b"old")]


def test_text_in_a_csv_is_no_formula_and_numbers_stay_numbers():
    assert csv_bytes(["a", "b", "c"], [["=1+1", -2.5, 'x,"y']]) == b'a,b,c\n\'=1+1,-2.5,"x,""y"\n'
