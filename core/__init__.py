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

`train` designs from your own snapshots, `array_factor` gives patterns, and `against` sweeps any
number of the scene. Bad input raises `InputError`.
"""

from kronbeam.core.analysis.beam import BeamFigures, beam_figures
from kronbeam.core.analysis.ber import qpsk_ber
from kronbeam.core.analysis.budget import SinrBudget, sinr_budget
from kronbeam.core.analysis.constellation import transmit
from kronbeam.core.analysis.evaluation import condition_numbers, evaluate
from kronbeam.core.analysis.patterns import array_factor, power_pattern, sub_array_factor
from kronbeam.core.analysis.peak import Peak, true_peak
from kronbeam.core.analysis.results import Result
from kronbeam.core.analysis.starts import better_start
from kronbeam.core.analysis.sweeps import against, against_direction, against_snr, best_rho
from kronbeam.core.array.antenna import Array
from kronbeam.core.array.coupling import Coupling
from kronbeam.core.array.geometry import khatri_rao, steering, to_angles, to_cosines
from kronbeam.core.array.responses import MissingFileError
from kronbeam.core.array.table import ResponseTable
from kronbeam.core.design.filters import Filter, Method, Tuning
from kronbeam.core.limits import InputError
from kronbeam.core.methods import METHODS
from kronbeam.core.moved import moved_module as _moved_module
from kronbeam.core.recordings.held_out import hold_out
from kronbeam.core.recordings.recording import prepare
from kronbeam.core.recordings.training import train
from kronbeam.core.scenario.edits import edit
from kronbeam.core.scenario.format import from_dict, to_dict
from kronbeam.core.scenario.records import Display, Scenario, Source

__all__ = [
    "METHODS",
    "Array",
    "BeamFigures",
    "Coupling",
    "Display",
    "Filter",
    "InputError",
    "Method",
    "MissingFileError",
    "Peak",
    "ResponseTable",
    "Result",
    "Scenario",
    "SinrBudget",
    "Source",
    "Tuning",
    "against",
    "against_direction",
    "against_snr",
    "array_factor",
    "beam_figures",
    "best_rho",
    "better_start",
    "condition_numbers",
    "edit",
    "evaluate",
    "from_dict",
    "hold_out",
    "khatri_rao",
    "power_pattern",
    "prepare",
    "qpsk_ber",
    "sinr_budget",
    "steering",
    "sub_array_factor",
    "to_angles",
    "to_cosines",
    "to_dict",
    "train",
    "transmit",
    "true_peak",
]


def __getattr__(name: str) -> object:
    return _moved_module(f"{__name__}.{name}")
