"""The methods' settings. Each is declared here once, with its control and its caption."""

from collections.abc import Collection
from dataclasses import dataclass, fields

from kronbeam.core.limits import (
    Choice,
    Control,
    Number,
    check_fields,
    documented,
    limited,
    named_after,
)

_ANY_POWER = Number(0, 1e300)  # recorded data may come in any unit
_RHO = "KMMSE's regularisation: it is added to the diagonal of both sub-array covariances."
_LOADING = "Added to the diagonal of MVDR's covariance."


@documented
@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The methods' own settings. `Method.settings` names the ones that each method reads.

    `rho` and `loading` are in the units of the data's power per element. `sidelobe_db` is in dB.
    """

    rho: float = limited(
        _ANY_POWER,
        _RHO,
        default=0.5,
        control=Control("ρ", 0.001, curve=5),
        caption=lambda t: f"ρ = {t.rho:g}",
    )
    rank: int = limited(
        Number(1, 64, whole=True),
        "How many Kronecker products the low-rank filter adds up.",
        default=2,
        control=Control("Rank", curve=2),
    )
    seed: int = limited(
        Number(0, 2**32 - 1, whole=True),
        "Draws TMMSE's start, the snapshots and the faults.",
        default=0,
    )
    start: str = limited(
        Choice(("random", "matched")),
        "Where TMMSE begins: at a random filter, or at the matched filter.",
        default="random",
        caption=lambda t: "matched start" if t.start == "matched" else "",
    )
    starts: int = limited(
        Number(1, 16, whole=True),
        "TMMSE and low-rank run from this many starts, and keep the best. The paper has one.",
        default=1,
        caption=lambda t: f"best of {t.starts} starts" if t.starts > 1 else "",
    )
    taper: str = limited(
        Choice(("none", "chebyshev", "taylor")),
        "Delay-and-sum's window: lower sidelobes for a wider beam.",
        default="none",
        control=Control(
            "Taper", choices={"none": "None", "chebyshev": "Chebyshev", "taylor": "Taylor"}
        ),
        caption=lambda t: (
            "" if t.taper == "none" else f"{t.taper.title()} taper {t.sidelobe_db:g} dB"
        ),
    )
    sidelobe_db: float = limited(
        Number(15, 80),
        "How far below the beam the taper holds the sidelobes.",
        default=30.0,
        control=Control("Sidelobes (dB)", 1, matters=lambda t: t.taper != "none"),
        caption=lambda t: "",  # the taper's caption includes it
    )
    loading: float = limited(
        _ANY_POWER,
        _LOADING,
        default=0.0,
        control=Control("Loading", 0.001, curve=5),
        caption=lambda t: f"loading {t.loading:g}",
    )
    pointing_error_deg: float = limited(
        Number(-20, 20),
        "By how much MVDR looks past its source.",
        default=0.0,
        control=Control("Pointing (°)", 0.1),
        caption=lambda t: f"pointing error {t.pointing_error_deg:g}°".replace("-", "−"),
    )
    shifter_bits: int = limited(
        Number(1, 8, whole=True),
        "The resolution of the hybrid methods' phase shifters. They are designed for it, whereas "
        "the array's phase bits only round a finished design.",
        default=3,
        control=Control("Shifter bits"),
        caption=lambda t: f"{t.shifter_bits}-bit shifters",
    )

    def __post_init__(self) -> None:
        check_fields(self)


@dataclass(frozen=True, kw_only=True)
class SceneTuning(Tuning):
    """`Tuning` for simulated scenes. The desired source has power 1, so ρ and δ have a range."""

    rho: float = limited(Number(0, 100), _RHO, default=0.5)
    loading: float = limited(Number(0, 1000), _LOADING, default=0.0)


SETTINGS = {each.name: each.metadata for each in fields(Tuning) if each.name != "seed"}
"""What `limited` was told about each setting that a method may name, by the setting's name."""


def control_of(name: str) -> Control:
    """How a setting is offered."""
    return SETTINGS[name]["control"] or named_after(name)


def captions_of(tuning: Tuning, names: Collection[str]) -> list[str]:
    """What a caption says about those of `names` that are settings.

    >>> captions_of(Tuning(rank=3), ["rank", "starts", "rho"])
    ['ρ = 0.5', 'rank 3']
    """
    phrases = (_caption(tuning, name) for name in SETTINGS if name in names)
    return [phrase for phrase in phrases if phrase]


def _caption(tuning: Tuning, name: str) -> str:
    own = SETTINGS[name]["caption"]
    return own(tuning) if own else f"{name.replace('_', ' ')} {getattr(tuning, name)}"
