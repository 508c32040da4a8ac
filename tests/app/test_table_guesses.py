"""What is guessed about a table must beat its rivals, and rows that differ are never averaged."""

import re

import numpy as np
import pytest

from kronbeam.app.files import read_scene
from kronbeam.app.files.tables import read_responses
from kronbeam.app.files.tables.layout import warnings_about
from kronbeam.core import Array, InputError, ResponseTable, Scenario, edit
from tests.app.test_tables import AZ, CUBE, EL, LONG, SCENE, A, P, Q, long_form, npz, text
from tests.impaired_tables import GROUPS, tally
from tests.solved import azimuth_grid

FOUR = Scenario(Array(4, 4), SCENE.sources)
GRID = azimuth_grid(6)


def opened(a, scene=FOUR, directions=GRID):
    notes = []
    data = npz(p=directions[0], q=directions[1], a=a)
    return read_scene("t.npz", data, scene, notes=notes).array, " ".join(notes)


@pytest.mark.parametrize("spacing", [0.54, 0.505, 0.4837, 0.15, 1.9])
def test_the_spacing_is_the_table_s_and_not_the_scene_s(spacing):
    true = Array(4, 4, spacing, 0.5)
    array, _ = opened(true.manifold(*GRID))
    assert array.ideal() == true
    (warning,) = warnings_about(Array(4, 4, responses=array.responses))
    assert f"suggest 4×4 at {spacing}λ × 0.5λ" in warning


@pytest.mark.parametrize("size", [(8, 8), (16, 4), (32, 2), (1, 12)])
@pytest.mark.parametrize("degrees", [30, 180])
def test_cables_and_a_dead_element_do_not_change_the_layout(size, degrees):
    true = Array(*size)
    gains = np.exp(1j * np.random.default_rng(1).normal(0, np.radians(degrees), true.size))
    gains[5] = 0
    array, notes = opened(gains[:, None] * true.manifold(*GRID))
    assert array.ideal() == true
    assert "nearly" not in notes


def test_the_solved_dipoles_show_their_layout():
    p, q, a = Array(8, 8, responses="dipoles-8x8").table.samples
    array, _ = opened(a, directions=(p, q))
    assert (array.n_h, array.d_h, array.d_v) == pytest.approx((8, 0.5, 0.5), abs=0.011)
    assert warnings_about(Array(8, 8, responses="dipoles-8x8")) == []


def test_what_one_cut_cannot_show_is_said():
    cut = np.linspace(-1, 1, 61), np.zeros(61)
    array, notes = opened(Array(4, 2, 0.6).manifold(*cut), directions=cut)
    assert array.ideal() == Array(4, 2, 0.6, 0.5)
    assert "do not show the spacing d_v" in notes
    assert "nearly as well" in opened(np.ones((16, 1)), directions=([0], [0]))[1]


def test_two_swapped_elements_are_named():
    a = Array(8, 8).manifold(*GRID)
    a[[18, 45]] = a[[45, 18]]
    assert "seem not to be neighbours" in opened(a)[1]


def test_patterns_about_their_own_elements_hold_no_positions():
    a = np.ones((16, 1)) * (1 - 0.5 * GRID[0] ** 2)
    with pytest.raises(InputError, match="phases hold no positions"):
        opened(a)
    assert "no positions" in warnings_about(Array(4, 4, responses=ResponseTable("t", *GRID, a)))[0]


def test_a_line_lies_in_two_planes_and_the_scene_decides():
    theta, phi = np.radians(np.mgrid[0:181:10, 0:360:10])
    along_y = Array(4, 1).steering_h((np.sin(theta) * np.sin(phi)).ravel())
    data = npz(theta_rad=theta.ravel(), phi_rad=phi.ravel(), a=along_y)
    for size, plane in (((4, 1), "y-z"), ((1, 4), "x-y")):
        notes = []
        array = read_scene("t.npz", data, Scenario(size, [(0, 0)]), notes=notes).array
        assert array.ideal() == Array(*size)
        assert f"taken to lie in the {plane}" in notes[0]


def stacked(heading, blocks):
    """A long table with one block of rows for each value of a further column."""
    parts = [long_form({"p": P, "q": Q}, re=a.real, im=a.imag) for a in blocks.values()]
    columns = {key: [np.ravel(part[key]) for part in parts] for key in parts[0]}
    return text({heading: np.repeat(list(blocks), A.size)} | columns if heading else columns)


BANDS = {
    "ghz.csv": lambda: stacked("Frequency (GHz)", {2.4: 2 * A, 2.5: A, 2.6: -A}),
    "cells.csv": lambda: stacked("f", {"2.6 GHz": -A, "2400 MHz": 2 * A, "2.5GHz": A}),
    "bare.csv": lambda: stacked("freq", {2400: 2 * A, 2500: A, 2600: -A}),
    "axis.npz": lambda: npz(
        az=AZ, el=EL, freq_hz=[2.4e9, 2.5e9, 2.6e9], a=np.stack([2 * CUBE, CUBE, -CUBE], -1)
    ),
    "rows.npz": lambda: npz(
        p=np.tile(P.ravel(), 3),
        q=np.tile(Q.ravel(), 3),
        f_ghz=np.repeat([2.4, 2.5, 2.6], P.size),
        a=np.hstack([2 * A, A, -A]),
    ),
}


@pytest.mark.parametrize("name", BANDS)
def test_one_frequency_is_taken_and_another_can_be_chosen(name):
    notes = []
    scene = read_scene(name, BANDS[name](), SCENE, notes=notes)
    assert "of 3 frequencies, 2.5 GHz is used" in notes[0]
    for hertz, factor in ((None, 1), (2.4e9, 2), (2.6e9, -1)):
        array = edit(scene, {"array.frequency_hz": hertz}).array
        np.testing.assert_allclose(array.response(P.ravel(), Q.ravel()), factor * A, atol=1e-9)


@pytest.mark.parametrize(
    ("heading", "blocks", "note"),
    [
        ("Polarization", {"cross": 0.1j * A, "co": A}, "polarisation taken is 'co', with 99%"),
        ("state", {"on": A, "off": -A}, "values of 'state', .* only those with 'on'"),
        ("", {1: 1.5 * A, 2: 0.5 * A}, "67% of the peak apart, and were averaged"),
    ],
)
def test_rows_that_repeat_are_told_apart(heading, blocks, note):
    notes = []
    array = read_scene("t.csv", stacked(heading, blocks), SCENE, notes=notes).array
    np.testing.assert_allclose(array.response(P.ravel(), Q.ravel()), A, atol=1e-9)
    assert re.search(note, notes[0])


def test_repeats_that_no_one_value_sorts_out_are_refused():
    with pytest.raises(InputError, match="differ in 'time', which Kronbeam does not know"):
        read_responses("t.csv", b"time,p,q,re_0,im_0\n1,0,0,1,0\n2,0,0,2,0\n3,0.5,0,1,0")
    with pytest.raises(InputError, match="differ in 'run'"):
        read_responses("t.npz", npz(p=[0, 0, 1], q=[0, 0, 0], run=[1, 2, 3], a=[[1, 2, 3]] * 2))


def test_a_row_of_units_gives_the_units():
    parts = {"gain": 20 * np.log10(abs(A)), "phase": np.angle(A)}
    polar = text(long_form({"az": np.radians(AZ), "el": EL}, **parts))
    for data, units in ((polar, b"rad,[deg],-,dBi,(rad)"), (text(LONG), b"-,-,,V/m,V/m")):
        array = read_scene("t.csv", data.replace(b"\n", b"\n" + units + b"\n", 1), SCENE).array
        np.testing.assert_allclose(array.response(P.ravel(), Q.ravel()), A, atol=1e-9)
    with pytest.raises(InputError, match="gives 'rad' for 'az_deg'"):
        read_responses("t.csv", b"az_deg,el,re,im\nrad,deg,,\n0,0,1,0")


def test_a_clean_table_is_read_rightly_and_draws_no_warning():
    assert tally([()] * 6, seed=0) == ({"right": 6}, [])


def test_an_impaired_table_is_read_rightly_or_with_a_warning_that_names_the_cause():
    cases = GROUPS["alone"] + GROUPS["in pairs"][::4]
    beyond_repair = {"conjugate", "columns", "own centres", "coarse", "coupling"}
    repairable = [faults for faults in cases if not beyond_repair & {*faults}]
    assert tally(repairable, seed=0) == ({"right": len(repairable)}, [])
    assert tally([faults for faults in cases if faults not in repairable], seed=0)[1] == []
