"""`kronbeam evaluate`."""

from json import dumps

from kronbeam.app.commands.scene_file import load_aloud
from kronbeam.app.wording import settings_line
from kronbeam.core import METHODS, Result, evaluate

ALWAYS = ("mmse", "tmmse", "kmmse", "lowrank")


def run(file: str, json: bool) -> None:
    scenario = load_aloud(file)
    results = evaluate(scenario, dict.fromkeys(ALWAYS + scenario.methods))
    if json:
        print(dumps({"methods": {key: _entry(result) for key, result in results.items()}}))
        return
    print(settings_line(scenario), end="\n\n")
    headings = ("SINR (dB)", "Loss (dB)", "BER", "MSE", "Flops", "RF chains")
    print(f"{'Method':<16}" + "".join(f"{heading:>11}" for heading in headings))
    for key, result in results.items():
        loss = round(results["mmse"].sinr_db - result.sinr_db, 2) + 0.0
        print(
            f"{METHODS[key].label:<16}{result.sinr_db:>11.2f}{loss:>11.2f}"
            f"{result.ber:>11.2e}{result.mse:>11.2e}{result.flops:>11.2e}{result.filter.rf_chains:>11}"
        )
    for key, result in results.items():
        if result.filter.note:
            print(f"{METHODS[key].label}: {result.filter.note}")


def _entry(result: Result) -> dict[str, object]:
    return {
        "weights": [[weight.real, weight.imag] for weight in result.weights.tolist()],
        "sinr_db": result.sinr_db,
        "ber": result.ber,
        "mse": result.mse,
        "flops": result.flops,
        "rf_chains": result.filter.rf_chains,
        "gains_db": result.gains_db.tolist(),
        "note": result.filter.note,
    }
