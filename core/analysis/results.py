"""What `evaluate` returns."""

from dataclasses import dataclass, field, replace

from kronbeam.core.design.filters import Filter
from kronbeam.core.markup import decimals, html_table
from kronbeam.core.methods import METHODS
from kronbeam.core.numeric import Complex, Real
from kronbeam.core.scenario.records import Scenario, source_title


@dataclass(frozen=True)
class Result:
    """One method in one scenario. Its output is y = Σ_r gains[r]·s_r + noise.

    Attributes:
        method: The method's key.
        filter: As applied. With `phase_bits` its matrix is quantised, but no factor or stage.
        effective: (N_v, N_h), the weights with the array's faults folded in; patterns use these.
        gains: (R,), each source's complex amplitude at the output.
        gains_db: (R,), the power gain toward each source, whatever its own power.
        noise_power: At the output, σ²‖w‖².
        sinr_db: The desired output power over interference plus noise.
        mse: E|s − y|² on the real array, for the desired symbols s of unit power.
        design_mse: As the designer sees it: on the training data, or on the faultless array.
        ber: The bit error ratio of QPSK at a coherent receiver.
        flops: The operations that the textbook design needs.
        scenario: The scene that these scores belong to.
    """

    method: str
    filter: Filter
    effective: Complex
    gains: Complex
    gains_db: Real
    noise_power: float
    sinr_db: float
    mse: float
    design_mse: float
    ber: float
    flops: float
    scenario: Scenario | None = field(default=None, repr=False, compare=False)

    @property
    def weights(self) -> Complex:
        """w, (N,), horizontal index fastest."""
        return self.filter.weights

    def belongs_to(self, scenario: Scenario) -> bool:
        """Whether these are the scores in that scenario, whatever it chooses to show."""
        own = self.scenario
        return own is scenario or (
            own is not None
            and replace(own, methods=scenario.methods, display=scenario.display) == scenario
        )

    def _repr_html_(self) -> str:
        return _table([self])


class Results(dict[str, Result]):
    """A dict from method keys to results, which a notebook shows as one table."""

    def _repr_html_(self) -> str | None:
        results = [each for each in self.values() if isinstance(each, Result)]
        return _table(results) if results and len(results) == len(self) else None


def _table(results: list[Result]) -> str:
    columns = [_column(result) for result in results]
    names = dict.fromkeys(name for column in columns for name in column)
    labels = [METHODS[r.method].label if r.method in METHODS else r.method for r in results]
    rows = [(name, *(column.get(name, "") for column in columns)) for name in names]
    return html_table("Scores", ("Method", *labels), rows)


def _column(result: Result) -> dict[str, str]:
    cells = {
        "SINR (dB)": decimals(result.sinr_db),
        "BER": f"{result.ber:.3g}" if result.ber > 1e-300 else "< 1e-300",
        "MSE": f"{result.mse:.3g}",
        "Flops": f"{result.flops:,.0f}",
        "RF chains": str(result.filter.rf_chains),
    }
    for index, gain in enumerate(result.gains_db):
        title = source_title(result.scenario, index) if result.scenario else f"Source {index}"
        cells[f"{title}, gain (dB)"] = decimals(gain)
    return cells | ({"Note": result.filter.note} if result.filter.note else {})
