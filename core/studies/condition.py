"""The mean condition number of R_h + ρI against SNR (the paper's Fig. 4)."""

import numpy as np

from kronbeam.core.design.ridge import condition_number
from kronbeam.core.design.statistics import ExactStatistics
from kronbeam.core.numeric import from_db
from kronbeam.core.studies.error_ratio import rho_series
from kronbeam.core.studies.sampling import draw_trials, trials_per_chunk
from kronbeam.core.studies.settings import RUN, SNR_RANGE, Study
from kronbeam.core.studies.tally import Kind, Tallies, Tally


def _run_chunk(study: Study, chunk: int, count: int) -> Tallies:
    row, _ = ExactStatistics(draw_trials(study, chunk, count).scenes).sub_arrays()
    penalties = [1 / from_db(study.snrs[:, None]) + rho for rho in study.rhos]
    conditions = condition_number(row, np.array(penalties))
    return {
        ("condition", rho_series(rho)): Tally.of(study.snrs, values)
        for rho, values in zip(study.rhos, conditions, strict=True)
    }


CONDITION = Kind(
    "condition",
    "Condition number by ρ",
    "SNR (dB)",
    ("n_h", "sources", "power_db", *SNR_RANGE, "rhos", *RUN),
    _run_chunk,
    lambda study: 1e-5 + 3e-8 * study.sources**2 * (study.n_h + study.n_v),
    figure=4,
    chunk_trials=lambda study: trials_per_chunk(study.n_h, study.sources),
    note=(
        "The condition number of the matrix that KMMSE inverts for its row: the row's covariance "
        "plus ρ on the diagonal. A large one means that small errors move the weights a lot. With"
        " ρ = 0 and fewer sources than elements in the row, it grows with the SNR without bound. "
        "Any ρ above zero caps it."
    ),
)
