"""Compute the built-in dipole array with nec2c: `python assets/arrays/make_dipoles.py`.

The array transmits from each port in turn, which gives the table and the scattering matrix. It
then receives plane waves from other directions, which the tests compare with the table.

NEC's ground is the plane z = 0, so its x, y and z are our horizontal, vertical and broadside.
Lengths are in wavelengths.
"""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

SIDE, SPACING = 8, 0.5
LENGTH, RADIUS, HEIGHT, SEGMENTS = 0.47, 0.001, 0.25, 11
FEED = SEGMENTS // 2 + 1
LOAD_OHMS, FREE_SPACE_OHMS = 50.0, 376.73
STEP_DEG = 5
PLANE_WAVES = 120
PORTS = range(1, SIDE**2 + 1)
HERE = Path(__file__).parent


def structure() -> list[str]:
    """Vertical dipoles over a perfect ground, each with a load at its feed."""
    wires = []
    for port in PORTS:
        y, x = (SPACING * index for index in divmod(port - 1, SIDE))
        ends = " ".join(f"{x} {y + end:.4f} {HEIGHT}" for end in (-LENGTH / 2, LENGTH / 2))
        wires.append(f"GW {port} {SEGMENTS} {ends} {RADIUS}")
    loads = [f"LD 4 {port} {FEED} {FEED} {LOAD_OHMS} 0" for port in PORTS]
    return ["CE", *wires, "GE 1", "GN 1", *loads, "FR 0 1 0 0 299.8 0"]


def solve(cards: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck").write_text("\n".join([*structure(), *cards, "EN", ""]))
        subprocess.run(["nec2c", "-i", "deck", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_text()


def blocks(output: str, heading: str, rows: int, columns: list[int]) -> np.ndarray:
    """The chosen columns of the table under each `heading`: (tables, rows, columns)."""
    tables = []
    for part in output.split(heading)[1:]:
        lines = re.findall(r"^ *\d[\d.]* +\d.*$", part, re.MULTILINE)[:rows]
        tables.append([[line.split()[column] for column in columns] for line in lines])
    return np.array(tables, dtype=float)


def feed_currents(output: str) -> np.ndarray:
    """The current through each load, for each excitation: (N, excitations)."""
    parts = blocks(output, "CURRENTS AND LOCATION", len(PORTS) * SEGMENTS, [-4, -3])
    return (parts @ [1, 1j])[:, FEED - 1 :: SEGMENTS].T


def polarisation(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """The angle from the θ unit vector to the only polarisation that these dipoles answer."""
    return np.arctan2(np.cos(phi), np.cos(theta) * np.sin(phi))


def cosines(theta: np.ndarray, phi: np.ndarray) -> dict[str, np.ndarray]:
    return {"p": np.sin(theta) * np.cos(phi), "q": np.sin(theta) * np.sin(phi)}


def transmit() -> dict[str, np.ndarray]:
    """Embedded patterns, scaled so that |a|² is the realised gain, and the scattering matrix."""
    thetas, phis = 90 // STEP_DEG + 1, 360 // STEP_DEG
    pattern = f"RP 0 {thetas} {phis} 1000 0 0 {STEP_DEG} {STEP_DEG}"
    output = solve([card for port in PORTS for card in (f"EX 0 {port} {FEED} 0 1 0", pattern)])
    table = blocks(output, "RADIATION PATTERNS", thetas * phis, [0, 1, -4, -3, -2, -1])
    theta, phi = np.radians(table[0, :, :2].T)
    fields = table[..., 2::2] * np.exp(1j * np.radians(table[..., 3::2]))
    tilt = polarisation(theta, phi)
    field = fields[..., 0] * np.cos(tilt) + fields[..., 1] * np.sin(tilt)
    return cosines(theta, phi) | {
        "a": field * np.sqrt(16 * np.pi * LOAD_OHMS / FREE_SPACE_OHMS),
        "scattering": np.eye(len(PORTS)) - 2 * LOAD_OHMS * feed_currents(output),
    }


def receive() -> dict[str, np.ndarray]:
    """Responses to plane waves from all over the hemisphere, on the scale of `transmit`."""
    depth, turn = np.random.default_rng(0).random((2, PLANE_WAVES))
    theta, phi = np.arccos(depth), 2 * np.pi * turn
    angles = np.degrees([theta, phi, polarisation(theta, phi)]).T
    waves = ["EX 1 1 1 0 " + " ".join(f"{angle:.6f}" for angle in wave) for wave in angles]
    currents = feed_currents(solve([card for wave in waves for card in (wave, "XQ")]))
    scale = -1j * np.sqrt(4 * np.pi * LOAD_OHMS * FREE_SPACE_OHMS)
    return cosines(theta, phi) | {"a": scale * currents}


def main() -> None:
    sent, received = transmit(), receive()
    # The receiver's own phase is arbitrary: make the mean response at broadside real.
    turn = np.exp(-1j * np.angle(sent["a"][:, 0].sum()))
    for table in (sent, received):
        table["a"] = (table["a"] * turn).astype(np.complex64)
    layout = {"n_h": SIDE, "n_v": SIDE, "d_h": SPACING, "d_v": SPACING}
    np.savez_compressed(HERE / "dipoles-8x8.npz", allow_pickle=False, **sent, **layout)
    check = HERE.parents[1] / "tests" / "data" / "dipoles-received.npz"
    np.savez_compressed(check, allow_pickle=False, **received)


if __name__ == "__main__":
    main()
