"""Arrays as the bytes of each format that people save them in."""

import io

import h5py
import numpy as np
from scipy.io import savemat


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def npy(values):
    return written(np.save, values)


def npz(**arrays):
    return written(np.savez_compressed, **arrays)


def mat5(**arrays):
    return written(savemat, arrays)


def mat7(**arrays):
    return written(savemat, arrays, do_compression=True)


def mat73(add=lambda root: None, **arrays):
    """As MATLAB lays it out: HDF5 after a text block, axes reversed, complex as two fields."""
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        for name, values in arrays.items():
            values = np.atleast_2d(values).T
            if np.iscomplexobj(values):
                values = np.rec.fromarrays([values.real, values.imag], names="real,imag")
            root[name] = values
        add(root)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def mutations(data, count, seed=0):
    """Copies that are cut short, or have a few bytes changed."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        changed = np.frombuffer(data, np.uint8).copy()
        places = rng.integers(len(data), size=rng.integers(1, 5))
        changed[places] = rng.choice([0, 1, 8, 14, 15, 255, rng.integers(256)], len(places))
        yield data[: places[0]] if rng.random() < 0.15 else changed.tobytes()
