"""A sum of `rank` Kronecker products: TMMSE at rank 1, MMSE at rank min(N_h, N_v).

An extension, not part of the paper, which cites Paleologu, Benesty and Ciochină (2018) for
low-rank Kronecker filters.
"""

from kronbeam.core.design.filters import Method
from kronbeam.core.methods.alternating import SETTINGS, alternate, cost, count_flops

LOWRANK = Method(
    "lowrank",
    "Low-rank",
    "extension",
    "Extension: several products",
    lambda statistics, tuning: alternate(statistics, tuning, tuning.rank),
    lambda problem: count_flops(problem, problem.rank),
    settings=("rank", *SETTINGS),
    cost=lambda problem: cost(problem, problem.rank),
)
