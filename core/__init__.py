"""Beamformers for rectangular arrays, after doi:10.1049/iet-spr.2018.5115.

Describe a scene. The first source is the one to recover.

>>> from kronbeam.core import Array, Scenario, Source, edit, evaluate
>>> scene = Scenario(Array(8, 8), (Source(0, 0), Source(0.01, 0.6)), snr_db=20, rho=0)

Design and score the paper's three methods.

>>> {key: round(result.sinr_db) for key, result in evaluate(scene).items()}
{'mmse': 38, 'tmmse': 38, 'kmmse': 17}

The interferer nearly shares p with the desired source, which upsets KMMSE's horizontal filter.
Regularisation calms it.

>>> round(evaluate(edit(scene, {"rho": 0.5}))["kmmse"].sinr_db)
34

`train` designs from your own snapshots, `array_factor` gives patterns, and `against_snr` and
`against_direction` sweep. Bad input raises `InputError`.
"""

from kronbeam.core.antenna import Array
from kronbeam.core.beam import BeamFigures, beam_figures
from kronbeam.core.ber import qpsk_ber
from kronbeam.core.constellation import transmit
from kronbeam.core.edits import edit
from kronbeam.core.evaluation import Result, condition_numbers, evaluate
from kronbeam.core.filters import Filter, Method, Tuning
from kronbeam.core.geometry import khatri_rao, steering, to_angles, to_cosines
from kronbeam.core.limits import InputError
from kronbeam.core.methods import METHODS
from kronbeam.core.patterns import array_factor, power_pattern, sub_array_factor
from kronbeam.core.scenario import Display, Scenario, Source
from kronbeam.core.scenario_format import from_dict, to_dict
from kronbeam.core.sweeps import against_direction, against_snr, best_rho
from kronbeam.core.training import train

__all__ = [
    "METHODS",
    "Array",
    "BeamFigures",
    "Display",
    "Filter",
    "InputError",
    "Method",
    "Result",
    "Scenario",
    "Source",
    "Tuning",
    "against_direction",
    "against_snr",
    "array_factor",
    "beam_figures",
    "best_rho",
    "condition_numbers",
    "edit",
    "evaluate",
    "from_dict",
    "khatri_rao",
    "power_pattern",
    "qpsk_ber",
    "steering",
    "sub_array_factor",
    "to_angles",
    "to_cosines",
    "to_dict",
    "train",
    "transmit",
]
