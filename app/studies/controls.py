"""The words, order and feel of a study's controls."""

from kronbeam.app.controls import METHODS_CONTROL, SEED_CONTROL, Control
from kronbeam.app.studies.charts import FAULTS
from kronbeam.core.design.tuning import SETTINGS, control_of

STUDY_CONTROLS = {
    "study.design_noise": Control(
        "Noise in the design", choices={"true": "as the equations say", "published": "as published"}
    ),
    "study.fault": Control("Fault", choices=FAULTS),
    "study.n_h": Control("N_h"),
    "study.n_v": Control("N_v"),
    "study.sources": Control("Sources"),
    "study.power_db": Control("Power (dB)", 1),
    "study.snr_db": Control("SNR (dB)", 1),
    "study.snr_low": Control("SNR from (dB)", 1),
    "study.snr_high": Control("SNR to (dB)", 1),
    "study.snr_step": Control("SNR step (dB)", 1, curve=0),
    "study.snapshots": Control("Snapshots K", curve=3),
    "study.rhos": Control("ρ values"),
    "study.methods": METHODS_CONTROL,
    **{f"study.{name}": control_of(name) for name in SETTINGS},
    "study.trials": Control("Trials", curve=0),
    "study.seed": SEED_CONTROL,
}
