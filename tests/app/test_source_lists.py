import io
import math
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kronbeam.app.commands.cli import main
from kronbeam.app.files import read_scene
from kronbeam.core import InputError

# Broadside, and 20 dB more from azimuth −30°, elevation 10°.
EXPECTED = [0, 0, 0, -0.492403876506, 0.173648177667, 20]
ROWS = [["azimuth", "elevation", "power"], [0, 0, 0], [-30, 10, 20]]


def read(data):
    notes = []
    sources = read_scene(
        "a", data if isinstance(data, bytes) else data.encode(), notes=notes
    ).sources
    return [number for s in sources for number in (s.p, s.q, s.power_db)], "\n".join(notes)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def repacked(data, part, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith(part) else old.read(name))
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("ID,az,el,power\n7,0,0,0\n9,-30,10,20\n", ""),
        ("#;az;el;power\n#1;0;0;0\n#2;-30;10;20\n", ""),
        ("Unnamed: 0,No.,az,el,power\n0,1,0,0,0\n1,2,-30,10,20\n", ""),
        (",az,el,power\n0,0,0,0\n1,-30,10,20\n", "skipped as an index"),
        ("   az  el  power\n0    0   0   0\n1  -30  10  20\n", "skipped as an index"),
        ("az,el,power\n[°],(degrees),dB\n0,0,0\n-30,10,20\n", ""),
        ("id,az,el,power\n-,rad,deg,dBm\n1,0,0,-3\n2,-0.523598775598,10,17\n", "−3 dBm"),
        ("az_rad,Elevation in radians,power\n0,0,0\n5.759586531581,0.174532925199,20\n", "330°"),
        ("az,el,power\n0,0,0\n-0.523598775598 rad,10°,20 dB\n", ""),
        ("az,el,power\n360,0,0\n330,10,20\n", "330° is −30°"),
        ("Azimuth angle,Zenith angle (°),power\n0,90,0\n-30,80,20\n", "90° − zenith"),
        ("θ (°),ϕ (°),power\n90,0,0\n80,330,20\n", "broadside is θ = 90°"),
        ("theta,phi,power\n90,0,0\n80,-30,20\n", "broadside is θ = 90°"),
        ("az,el,power\n0,0,-80\n-30,10,-60\n", "read as dB and made relative"),
        ("az,el,Power [mW]\n0,0,2e-3\n-30,10,0.2\n", "0.002 mW"),
        ("az,el,power (linear)\n0,0,1\n-30,10,100\n", "made relative"),
        ("az,el,power\n0,0,-10 dBm\n-30,10,-20 dBW\n", "made relative"),
        ("# u v power\n0 0 0\n% the jammer\n-0,492403876506 \t0,173648177667   20\n", "u and v"),
        ("az (deg)  el (deg)  power (dB)  name\n0 0 0 our mast\n-30 10 20 dB the radar\n", ""),
        ("| az | el | power |\n|---|---|---|\n| 0 | 0 | 0 |\n| -30 | 10 | 20 |\n", ""),
        ("```csv\naz,el,power\n-,-,-\n0,0,0\n-30,10,20\n```\n", ""),
        ("name,az,el,power\na,0,0,0\nb,-30,10,20\nTotal,-30,10,20\n", "'Total', was skipped"),
        ("az,el,power,name\n0,0,0,Тест\n-30,10,20,\n".encode("cp1251"), "read as Windows-1252"),
        ("Azimuth, elevation, power and name of each\naz,el,power\n0,0,0\n-30,10,20\n", ""),
    ],
)
def test_lists_in_other_conventions_give_the_same_sources_and_say_what_was_assumed(text, note):
    numbers, notes = read(text)
    assert numbers == pytest.approx(EXPECTED, abs=1e-10)
    assert note in notes and bool(note) == bool(notes)


@given(st.floats(-90, 90), st.floats(0.1, 179.9), st.sampled_from(",;\t "))
def test_the_paper_s_angles_give_the_paper_s_cosines(phi, theta, separator):
    text = f"phi,theta\n{phi % 360!r},{theta!r}\n".replace(",", separator)
    phi, theta = math.radians(phi), math.radians(theta)
    expected = [math.sin(phi) * math.sin(theta), math.cos(theta), 0]
    assert read(text)[0] == pytest.approx(expected, abs=1e-9)


def test_names_keep_their_spaces_and_a_source_column_may_hold_them():
    for text in ('az el name\n0 0 our mast\n5 5 "a,\tb"\n', "source;p;q\nour mast;0;0\na, b;0;1\n"):
        assert [s.name for s in read_scene("a", text.encode()).sources] == ["our mast", "a, b"]


def test_small_angles_without_a_unit_draw_a_note_and_a_rounded_right_angle_is_the_horizon():
    numbers, notes = read("az,el\n0.5236,0\n")
    assert numbers[0] == pytest.approx(math.radians(0.5236), rel=1e-4) and "radians" in notes
    assert read("az (rad),el (rad)\n1.571,0\n")[0] == [1, 0, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("az,el\n0,0\n180,0\n", "row 3: azimuth 180° is behind the array"),
        ("az,el\n-120,0\n", "azimuth −120° is behind the array"),
        ("az (rad),el\n4,0\n", "azimuth 229.183° is behind the array"),
        ("az,el\n0,120\n", "behind the array; .* name the column zenith"),
        ("phi,theta\n0,-20\n", "name the column elevation"),
        ("az,el\n700,0\n", "within one turn"),
        ("az (rad),el\n30,0\n", "within one turn"),
        ("az,el\n1e999,0\n", "within one turn"),
        ("az,el,theta\n0,0,90\n", "either p and q, or azimuth and elevation"),
        ("az (deg),el\nrad,rad\n0,0\n", "row 2: az is in rad here, but in deg"),
        ("p,q,power (dBm)\n0,0,-80\n0,1,\n", "row 3: power_db is empty"),
        ("p,q,power (dBm)\n0,0,\n0,1,-60\n", "row 3: .* give every power"),
        ("p,q,power\n0,0,-80 dBm\n0,1,20 dB\n", "row 3: .* in one unit"),
        ("p,q,power (W)\n0,0,0\n", "above 0"),
        ("p,q,power\n0,0,1\n0,1,100\n", r"not \+99 dB; .*linear"),
        ("p,q,power\n0,0,1e999\n", "power_db must be"),
        ("az,el\n#DIV/0!,0\n5,5\n", "row 2: azimuth_deg must be a number, not '#DIV/0!'"),
        ("az el\n0 0\n#N/A 5\n", "row 3: azimuth_deg must be a number, not '#N/A'"),
    ],
)
def test_a_list_that_cannot_be_meant_says_why(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_workbook_gives_the_sheet_with_the_list():
    rows = [["Survey"], [], *([None, *row] for row in ROWS)]
    numbers, notes = read(workbook(About=[["Our", "power", "survey"]], Sources=rows))
    assert numbers == pytest.approx(EXPECTED) and "'Sources' was read" in notes


def test_a_formula_gives_its_saved_value_and_never_passes_for_an_empty_cell():
    unsaved = workbook(Sources=[*ROWS[:2], [-30, 10, "=4*5"]])
    with pytest.raises(InputError, match=r"row 3: power_db must be a number, not '=4\*5'"):
        read(unsaved)
    saved = repacked(unsaved, "sheet2.xml", lambda xml: xml.replace(b"</f>", b"</f><v>20</v>"))
    assert read(saved) == (pytest.approx(EXPECTED), "")


def test_an_oversized_workbook_is_refused_before_any_of_it_is_unpacked(monkeypatch):
    data = repacked(workbook(Sources=ROWS), "sheet2.xml", lambda xml: xml + b" " * 2**22)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(InputError, match="must unpack to at most 4 MB"):
        read(data)


def test_damaged_workbooks_and_other_archives_are_refused():
    data, other = workbook(Sources=ROWS), io.BytesIO()
    entity = b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet'
    for damaged in (
        data[:-40],
        repacked(data, "sheet2.xml", lambda xml: xml[:-60]),
        repacked(data, "sheet2.xml", lambda xml: xml.replace(b"<worksheet", entity)),
    ):
        with pytest.raises(InputError, match="cut off or damaged"):
            read(damaged)
    with zipfile.ZipFile(other, "w") as archive:
        archive.writestr("a.csv", "p,q\n0,0\n")
    with pytest.raises(InputError, match=r"no \.xlsx workbook"):
        read(other.getvalue())


def test_the_command_line_prints_assumptions_apart_from_its_result(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("phi,theta\n0,90\n")
    assert main(["evaluate", str(tmp_path / "a.csv"), "--json"]) == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("{") and "a.csv: θ was read as in the paper" in printed.err
