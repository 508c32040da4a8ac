"""The arithmetic of goals and claims, such as `kmmse.sinr_db < mmse.sinr_db - 10`.

Expressions are parsed and walked, never executed.
"""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

from kronbeam.app.views import Request
from kronbeam.core import METHODS, Array, InputError, Scenario, Source, better_start, to_dict
from kronbeam.core.analysis.evaluation import problem_of
from kronbeam.core.limits import quoted
from kronbeam.core.methods.mmse import shortcut_flops
from kronbeam.core.numeric import TINY
from kronbeam.core.scenario.records import MOST_SOURCES

Values = Mapping[str, Any]
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: a / b if b else math.nan,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
}


class MissingError(InputError):
    """The scene has no such method or source, at least not now."""


def values_of(request: Request) -> Values:
    """Every quantity that an expression may name, nested as its dots and brackets are."""
    scenario = request.scenario
    values = to_dict(scenario)
    values["snapshots"] = scenario.snapshots or math.inf
    values["interferers"] = len(scenario.sources) - 1
    values["elements"] = scenario.array.size
    for key, result in request.results.items():
        energy = result.filter.singular_values**2
        values[key] = {
            "sinr_db": result.sinr_db,
            "loss_db": request.results["mmse"].sinr_db - result.sinr_db,
            "ber": result.ber,
            "mse": result.mse,
            "flops": result.flops,
            "iterations": result.filter.iterations,
            "rf_chains": result.filter.rf_chains,
            "rejection_db": (result.gains_db[0] - result.gains_db).tolist(),
            "separable_percent": 100 * energy[0] / (energy.sum() + TINY),
            # Several designs' worth of work, so it waits until an expression names it.
            "better_start_db": cache(partial(better_start, scenario, key, request.results)),
        }
    values["mmse"]["shortcut_flops"] = shortcut_flops(problem_of(scenario, 0))
    return values


@cache
def every_value() -> Values:
    """`values_of` a scene with every method and source, to check an expression's names."""
    fullest = Scenario(Array(2, 2), (Source(0, 0),) * MOST_SOURCES, methods=tuple(METHODS))
    return values_of(Request.build(fullest))


def compute(expression: str, values: Values) -> float:
    """The value of an expression. A comparison gives 1 or 0."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(expression.strip(), mode="eval")
    except (SyntaxError, ValueError):
        raise InputError(f"{quoted(expression)} is not an expression") from None
    return _number(tree.body, values)


def _number(node: ast.expr, values: Values) -> float:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.UnaryOp(ast.USub(), operand):
            return -_number(operand, values)
        case ast.Call(ast.Name("abs"), [operand], []):
            return abs(_number(operand, values))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if (
            type(op) in _OPERATORS
        ):
            return float(_OPERATORS[type(op)](_number(left, values), _number(right, values)))
    value = _look_up(node, values)
    value = value() if callable(value) else value
    if not isinstance(value, int | float):
        raise MissingError(f"{quoted(ast.unparse(node))} is not a number")
    return float(value)


def _look_up(node: ast.expr, values: Values) -> Any:
    key: str | int
    match node:
        case ast.Name(key):
            holder = values
        case ast.Attribute(parent, key) | ast.Subscript(parent, ast.Constant(int(key))):
            holder = _look_up(parent, values)
        case _:
            raise InputError(
                f"{quoted(ast.unparse(node))} is not allowed: use numbers, quantities, + - * /, "
                "abs() and one comparison"
            )
    try:
        return holder[key]  # type: ignore[index]
    except (LookupError, TypeError):
        raise MissingError(f"{quoted(ast.unparse(node))} is not a known quantity") from None
