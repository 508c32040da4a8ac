"""What `Array.responses` holds: knowledge of a real array, from a solver or an instrument."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from kronbeam.core.limits import InputError, Text
from kronbeam.core.numeric import Complex

if TYPE_CHECKING:
    from kronbeam.core.array.antenna import Array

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


class Responses(ABC):
    """A `ResponseTable` or a `Coupling`. Two are equal when their names and numbers are.

    Attributes:
        name: What a scenario file calls it: a built-in name, or the name of its file.
        size: The number of elements, N.
        layout: The fields of `Array` that it fixes, among n_h, n_v, d_h and d_v.
        summary: What it holds, in a few words.
    """

    summary: str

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
    def manifold(self, array: "Array", p: ArrayLike, q: ArrayLike) -> Complex:
        """The responses over √G, with G the gain of `array.element`: (..., R) → (..., N, R)."""

    def check(self, array: "Array") -> None:
        """Raise an InputError unless these can be the responses of `array`."""
        advice = "to change the array, first set responses to none"
        for key, value in self.layout.items():
            if getattr(array, key) != value:
                raise InputError(f"{key} must be {value:g} for {self.name}; {advice}")
        if array.size != self.size:
            raise InputError(
                f"n_h × n_v must be {self.size} for {self.name}, "
                f"not {array.n_h}×{array.n_v}; {advice}"
            )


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
