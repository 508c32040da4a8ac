"""Saying where in a file a refusal arose."""

from collections.abc import Iterator
from contextlib import contextmanager

from kronbeam.core import InputError


@contextmanager
def located(place: str) -> Iterator[None]:
    """An InputError from the block becomes a plain one whose message starts with `place`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
