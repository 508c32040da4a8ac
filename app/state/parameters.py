"""Parameters made from the limits of a record's fields, so that each is declared once."""

from dataclasses import fields
from typing import Any

import param

from kronbeam.core.limits import Choice, Flag, Limit, ListOf, Number, Text


def parameter_for(limit: Limit, default: Any, doc: str) -> param.Parameter:
    """The parameter that allows what `limit` allows. A tuple becomes a list."""
    match limit:
        case Number():
            kind: Any = param.Integer if limit.whole else param.Number
            bounds = (limit.low, limit.high)
            return kind(default=default, bounds=bounds, allow_None=limit.optional, doc=doc)
        case Choice():
            return param.Selector(default=default, objects=list(limit.options), doc=doc)
        case ListOf(item=Choice(options=options)):
            return param.ListSelector(default=list(default), objects=list(options), doc=doc)
        case Flag():
            return param.Boolean(default=default, doc=doc)
        case Text():
            return param.String(default=default, doc=doc)
    return param.Parameter(default=default, doc=doc)


def parameters_of(record: Any) -> dict[str, param.Parameter]:
    """One parameter for each limited field of a dataclass, with `record`'s values as defaults."""
    return {
        each.name: parameter_for(
            each.metadata["limit"], getattr(record, each.name), each.metadata["doc"]
        )
        for each in fields(record)
        if "limit" in each.metadata
    }
