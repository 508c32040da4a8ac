"""Tensor MMSE (Algorithm 1): w = w_v ⊗ w_h, each factor optimised in turn against the other."""

from kronbeam.core.design.filters import Method
from kronbeam.core.methods.alternating import SETTINGS, alternate, cost, count_flops

TMMSE = Method(
    "tmmse",
    "TMMSE",
    "paper",
    "Row × column, tuned in turn",
    lambda statistics, tuning: alternate(statistics, tuning, rank=1),
    lambda problem: count_flops(problem, rank=1),
    settings=SETTINGS,
    cost=lambda problem: cost(problem, rank=1),
)
