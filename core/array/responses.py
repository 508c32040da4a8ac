"""What `Array.responses` holds: knowledge of a real array, from a solver or an instrument."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.limits import InputError, Text
from kronbeam.core.numeric import Complex

NAME = Text(255)
MOST_ELEMENTS = 1024
F = TypeVar("F", bound=Callable[..., Any])


class MissingFileError(InputError):
    """A scenario names a file of responses that did not come with it.

    Attributes:
        name: The file, as the scenario gives it. It came from outside: do not open it unasked.
        scenario: From `from_dict`, the scenario without its responses, for `edit` to complete.
    """

    def __init__(self, message: str, name: str = "", scenario: Any = None) -> None:
        super().__init__(message)
        self.name, self.scenario = name, scenario


@dataclass(frozen=True, match_args=False)  # so that the fields count as read-only
class AnyArray(Protocol):
    """What responses need of the `Array` that holds them."""

    n_h: int
    n_v: int
    d_h: float
    d_v: float
    element: str
    load_ohms: float | None

    def manifold(self, p: ArrayLike, q: ArrayLike) -> Complex:
        """The ideal steering vectors."""


class Responses(ABC):
    """A `ResponseTable` or a `Coupling`. Two are equal when their names and numbers are.

    Attributes:
        name: What a scenario file calls it: a built-in name, or the name of its file.
        size: The number of elements, N.
        layout: The fields of `Array` that it fixes, among n_h, n_v, d_h and d_v.
        summary: What it holds, in a few words.
        notes: What was taken from its file, such as which frequency, polarisation and load.
        frequency_hz: Their frequency, if the file states one.
        takes_load: Whether `Array.load_ohms` changes them.
    """

    summary: str
    notes: tuple[str, ...] = ()
    frequency_hz: float | None = None
    band: "Band | None" = None
    takes_load = False
    _asked: tuple[float | None, float | None] = (None, None)

    def __init__(self, name: str, size: int, layout: dict[str, Any], *data: np.ndarray) -> None:
        self.name, self.size, self.layout = NAME.check("name", name), size, layout
        if size > MOST_ELEMENTS:
            raise InputError(f"responses may describe at most {MOST_ELEMENTS} elements, not {size}")
        digest = hashlib.sha256(repr((name, size, layout)).encode())
        for values in data:
            values.flags.writeable = False
            digest.update(np.ascontiguousarray(values).data)
        self._digest = digest.digest()
        self._caches: dict[Callable[..., Any], Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_caches": {}}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Responses) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {self.summary}>"

    @abstractmethod
    def manifold(self, array: AnyArray, p: ArrayLike, q: ArrayLike) -> Complex:
        """The responses over √G, with G the gain of `array.element`: (..., R) → (..., N, R)."""

    @property
    def is_shared(self) -> bool:
        """Whether this is one element's pattern, which every element of any array then has."""
        return False

    @property
    def frequencies(self) -> tuple[float, ...]:
        """All that the file states, in hertz."""
        return self.band.hertz if self.band else ()

    @property
    def conditions(self) -> list[str]:
        """For a caption: the frequency if it is known, and the load if one was chosen."""
        hertz, load = self.frequency_hz, self.takes_load and self._asked[1]
        at = [] if hertz is None else [f"at {frequency_words(hertz)}"]
        return [*at, f"loads {load:g} Ω"] if load else at

    @property
    def fixed(self) -> set[str]:
        """The fields of `Array` that cannot be changed one at a time while it has these."""
        return {*self.layout} if self.is_shared else {"n_h", "n_v", *self.layout}

    def chosen(self, frequency_hz: float | None, load_ohms: float | None) -> "Responses":
        """The same file's responses at this frequency, with these loads. None is the default."""
        if self.band is None or self._asked == (frequency_hz, load_ohms):
            return self
        return self.band.choose(frequency_hz, load_ohms)

    def check(self, array: AnyArray) -> None:
        """Raise an InputError unless these can be the responses of `array`."""
        advice = "to change the array, first set responses to none"
        for key, value in self.layout.items():
            if getattr(array, key) != value:
                raise InputError(f"{key} must be {value:g} for {self.name}; {advice}")
        if array.n_h * array.n_v != self.size and not self.is_shared:
            raise InputError(
                f"n_h × n_v must be {self.size} for {self.name}, "
                f"not {array.n_h}×{array.n_v}; {advice}"
            )


@dataclass(frozen=True)
class Band:
    """The frequencies of a file, and how to `make` its responses at the nth, for a load in ohms.

    `usual` numbers the one that is taken unless another is asked for, and `reason` says why.
    """

    hertz: tuple[float, ...]
    usual: int
    reason: str
    make: Callable[[int, float | None], Responses]

    def choose(
        self, frequency_hz: float | None = None, load_ohms: float | None = None
    ) -> Responses:
        """The responses at the nearest frequency, with a note that names it."""
        at, reason = self.usual, self.reason
        if frequency_hz is not None:
            low, high = min(self.hertz), max(self.hertz)
            if not 0.999 * low <= frequency_hz <= 1.001 * high:
                held = f"from {low:.9g} to {high:.9g}" if low < high else f"{low:.9g}"
                raise InputError(
                    f"frequency_hz must be {held}, as in the file, or null, not {frequency_hz:.9g}"
                )
            at = int(np.abs(np.subtract(self.hertz, frequency_hz)).argmin())
            reason = f"the nearest to {frequency_words(frequency_hz)}"
            reason = "as chosen" if np.isclose(self.hertz[at], frequency_hz, 1e-9) else reason
        taken = frequency_words(self.hertz[at])
        try:
            made = self.make(at, load_ohms)
        except InputError as error:
            raise InputError(f"responses at {taken}: {error}") from None
        note = f"of {len(self.hertz):,} frequencies, {taken} is used, {reason}"
        made.notes = (note if len(self.hertz) > 1 else f"its frequency is {taken}", *made.notes)
        made.band, made.frequency_hz, made._asked = self, self.hertz[at], (frequency_hz, load_ohms)
        return made


def frequency_words(hertz: float) -> str:
    """A frequency with its unit.

    >>> frequency_words(2.44e9), frequency_words(868e6)
    ('2.44 GHz', '868 MHz')
    """
    thousands = sum(hertz >= step for step in (1e3, 1e6, 1e9))
    return f"{hertz / 1000**thousands:.9g} {('Hz', 'kHz', 'MHz', 'GHz')[thousands]}"


def private_cache(owner: Callable[..., Responses | None], size: int) -> Callable[[F], F]:
    """`lru_cache(size)`, but calls that involve responses are cached in those, and go with them.

    So no cache keeps an uploaded file alive. `owner` finds the responses among the arguments.
    """

    def decorate(function: Any) -> Any:
        shared = lru_cache(size)(function)

        @wraps(function)
        def cached(*arguments: Any) -> Any:
            if (responses := owner(*arguments)) is None:
                return shared(*arguments)
            if function not in responses._caches:
                responses._caches[function] = lru_cache(size)(function)
            return responses._caches[function](*arguments)

        return cached

    return decorate
