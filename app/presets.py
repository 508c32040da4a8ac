"""The example scenes in assets/scenarios, in the order of the menu."""

from kronbeam.app.files import load
from kronbeam.assets import ASSETS

TITLES = {
    "three-rivals": "Three rivals",
    "one-interferer": "One interferer",
    "near-the-column": "Nearly in the desired column",
    "paper-4x4": "The paper’s 4×4, six sources",
    "few-snapshots": "Few snapshots",
    "massive": "Massive: 64×64, 16 sources",
    "low-rank": "Rank 2 closes the gap",
    "baselines": "Classic baselines",
    "self-nulling": "MVDR nulls its own signal",
    "grating-lobes": "Grating lobes",
    "imperfect-array": "An imperfect array",
    "dipoles": "Real dipoles",
    "hybrid": "Hybrid: 8 RF chains, not 64",
}
PAPER_SCENE_NOTE = (
    "The paper gives one of these directions, the interferer at (0.5, −0.3). The others are ours."
)
NOTES = {"paper-4x4": PAPER_SCENE_NOTE}
PRESETS = {key: load(ASSETS / "scenarios" / f"{key}.json") for key in TITLES}
OPENING_SCENE = PRESETS["three-rivals"]
OPENING_CULPRIT = 2  # the interferer that its advice names, which the page selects
