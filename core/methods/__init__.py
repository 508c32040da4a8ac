"""The registry of beamformers. A new one is a module here and an entry in METHODS."""

from collections.abc import Iterable

from kronbeam.core.design.filters import Method
from kronbeam.core.limits import Choice, InputError, quoted
from kronbeam.core.methods.delay_and_sum import DELAY_AND_SUM
from kronbeam.core.methods.hybrid import HYBRID, HYBRID_SEPARABLE
from kronbeam.core.methods.kmmse import KMMSE
from kronbeam.core.methods.lowrank import LOWRANK
from kronbeam.core.methods.mmse import MMSE
from kronbeam.core.methods.mvdr import MVDR
from kronbeam.core.methods.tmmse import TMMSE
from kronbeam.core.methods.zero_forcing import ZERO_FORCING

METHODS: dict[str, Method] = {
    method.key: method
    for method in (
        MMSE,
        TMMSE,
        KMMSE,
        LOWRANK,
        DELAY_AND_SUM,
        ZERO_FORCING,
        MVDR,
        HYBRID,
        HYBRID_SEPARABLE,
    )
}
"""Each `Method` by its key, in the order in which they are shown."""

PAPER_METHODS = tuple(key for key, method in METHODS.items() if method.origin == "paper")


def method_keys(methods: Iterable[str]) -> list[str]:
    """A caller's one key of METHODS, or several, as a checked list."""
    if not isinstance(methods, Iterable) or getattr(methods, "ndim", 1) != 1:
        raise InputError(f"methods must be a method's key or a list of keys, not {quoted(methods)}")
    named = [methods] if isinstance(methods, str) else methods
    return [Choice(METHODS).check("method", key) for key in named]


def settings_of(methods: Iterable[str]) -> list[str]:
    """The names of the settings that these methods read, each once."""
    return list(dict.fromkeys(name for key in methods for name in METHODS[key].settings))
