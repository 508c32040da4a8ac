import contextlib
import pickle
import sys
import tracemalloc

import h5py
import numpy as np
import pytest
from scipy import sparse

from kronbeam.app.files.arrays import array_format, read_arrays
from kronbeam.core import InputError
from tests.array_files import mat5, mat7, mat73, mutations, npy, npz

X = np.arange(24).reshape(2, 3, 4) * (1 + 2j)
S = np.array([[1, -2, 3]], dtype=np.int16)
NESTED = {"rig": {"name": "roof", "x": X}, "frames": np.fromiter([X, S], dtype=object)}


@pytest.mark.parametrize(
    ("write", "kind"),
    [
        (npz, "NPZ"),
        (mat5, "MAT v5"),
        (mat7, "MAT v5"),
        pytest.param(mat73, "MAT v7.3", marks=pytest.mark.slow),
    ],
)
def test_each_format_gives_the_arrays_in_their_own_shapes(write, kind, tmp_path):
    data = write(x=X, s=S)
    (path := tmp_path / "capture").write_bytes(data)
    assert array_format(data) == kind
    for found in (read_arrays(data), pickle.loads(pickle.dumps(read_arrays(path)))):
        assert np.array_equal(found["x"], X)
        assert np.array_equal(found.need("s"), S)
        with pytest.raises(InputError, match=r"no variable 'y'.*'x' \(2, 3, 4\)"):
            found.need("y")


def test_an_npy_s_array_is_called_x():
    assert np.array_equal(read_arrays(npy(np.asfortranarray(X)))["x"], X)


def test_structs_and_cells_are_opened_and_the_rest_left_out():
    found = read_arrays(mat7(**NESTED, thin=sparse.eye_array(3).tocsc()))
    assert list(found) == ["rig.x", "frames.1", "frames.2"]
    assert np.array_equal(found["frames.2"], S)
    assert list(found.unread) == ["rig.name"]


def test_v73_cells_are_opened():
    def add(root):
        root["#refs#/a"] = S.T
        root["frames"] = np.array([[root["#refs#/a"].ref]], dtype=h5py.ref_dtype)

    found = read_arrays(mat73(add))
    assert list(found) == ["frames.1"]
    assert np.array_equal(found["frames.1"], S)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def test_nothing_is_unpickled():
    trap = np.array([Trap()])
    with pytest.raises(InputError, match="pickled"):
        read_arrays(npy(trap))
    with pytest.raises(InputError, match="pickled"):
        read_arrays(npz(x=trap, s=S)).need("x")


def test_no_other_file_is_opened(tmp_path):
    other, raw = str(tmp_path / "other.h5"), tmp_path / "raw"
    raw.write_bytes(bytes(8))
    with h5py.File(other, "w") as root:
        root["x"] = [1.0]

    def add(root):
        root["linked"] = h5py.ExternalLink(other, "x")
        root.create_dataset("stored", (1,), float, external=[(str(raw), 0, 8)])
        layout = h5py.VirtualLayout((1,), float)
        layout[:] = h5py.VirtualSource(other, "x", (1,))
        root.create_virtual_dataset("virtual", layout)

    found = read_arrays(mat73(add, s=S))
    assert (list(found), list(found.unread)) == (["s"], ["linked", "stored", "virtual"])


@pytest.mark.parametrize(
    "write",
    [
        npz,
        mat5,
        mat7,
        pytest.param(mat73, marks=pytest.mark.slow),
        lambda x: npy(x),
        lambda x: mat7(rig={"x": x}),
    ],
)
def test_a_file_past_the_limit_is_refused_unopened(write):
    data = write(x=np.zeros(500_000))
    read_arrays(write(x=S))  # imports the library
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="at most 100,000 values"):
            read_arrays(data, most_values=100_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1_000_000


@pytest.mark.slow
def test_a_crash_of_the_hdf5_library_is_a_message():
    def add(root):  # its exponent bias is changed below, which makes h5py overrun a buffer
        root["x"] = np.zeros(500, [("real", "<f8"), ("imag", "<f8")])

    data = mat73(add)
    for damaged in (data[:900], data.replace(b"\xff\x03\0\0imag", b"\xff\x0f\0\0imag")):
        with pytest.raises(InputError, match=r"MAT v7\.3 file is cut off or damaged"):
            read_arrays(damaged)


def test_a_missing_library_names_the_extra(monkeypatch):
    data = mat73(x=X)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"needs h5py.*kronbeam\[data\]"):
        read_arrays(data)


@pytest.mark.parametrize("data", [npy(X), npz(x=X, s=S), mat5(**NESTED), mat7(**NESTED)], ids=len)
def test_damage_gives_arrays_or_a_message(data):
    refused = 400
    for damaged in mutations(data, 400):
        with contextlib.suppress(InputError):
            assert all(values.dtype.kind in "biufc" for values in read_arrays(damaged).values())
            refused -= 1
    assert 40 < refused < 400
