"""The table of operators: how many arguments each takes, their ranges, and its value."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from faultnet.model.expressions import arithmetic, builtin_laws
from faultnet.model.expressions.arithmetic import Value, plain
from faultnet.model.laws import MAX_MAGNITUDE


class Range(NamedTuple):
    """The values that an argument may have."""

    what: str
    allowed: str
    holds: Callable[[Any], Any]


def _rate(what: str) -> Range:
    return Range(what, f"from 0 to {MAX_MAGNITUDE:g}", lambda x: (x >= 0) & (x <= MAX_MAGNITUDE))


def _positive(what: str) -> Range:
    return Range(what, "a finite number above 0", lambda x: (x > 0) & (x < np.inf))


def _chance(what: str) -> Range:
    return Range(what, "from 0 to 1", lambda x: (x >= 0) & (x <= 1))


class Operator(NamedTuple):
    compute: Callable[..., Value]
    ranges: tuple[Range, ...] = ()


def _numpy(function: Callable[..., Any]) -> Operator:
    return Operator(lambda *args: plain(function(*(a.value for a in args)).astype(np.float64)))


def _law(function: Callable[..., Value], *ranges: Range) -> Operator:
    return Operator(
        lambda *args: function(*np.broadcast_arrays(*(a.value for a in args))),
        (*ranges, Range("the time", "0 or more", lambda x: x >= 0)),
    )


_FAILURE, _REPAIR = _rate("the failure rate"), _rate("the repair rate")
_SCHEDULE = _positive("the time between tests"), _rate("the time of the first test")

_UNARY: dict[str, Callable[..., Any]] = {
    "neg": np.negative,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "log10": np.log10,
    "ceil": np.ceil,
    "floor": np.floor,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "not": np.logical_not,
}
COMPARISONS: dict[str, Callable[..., Any]] = {
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}
_BINARY: dict[str, Callable[..., Any]] = {
    "mod": np.fmod,
    "min": np.minimum,
    "max": np.maximum,
    "and": np.logical_and,
    "or": np.logical_or,
    **COMPARISONS,
}

OPERATORS: dict[tuple[str, int], Operator] = {
    **{(name, 1): _numpy(function) for name, function in _UNARY.items()},
    **{(name, 2): _numpy(function) for name, function in _BINARY.items()},
    ("exp", 1): Operator(arithmetic.exp),
    ("log", 1): Operator(arithmetic.log),
    ("add", 2): Operator(arithmetic.add),
    ("sub", 2): Operator(arithmetic.subtract),
    ("mul", 2): Operator(arithmetic.multiply),
    ("div", 2): Operator(arithmetic.divide),
    ("pow", 2): Operator(arithmetic.power),
    ("ite", 3): Operator(arithmetic.choose),
    ("exponential", 2): _law(builtin_laws.exponential, _FAILURE),
    ("glm", 4): _law(builtin_laws.glm, _chance("the probability on demand"), _FAILURE, _REPAIR),
    ("weibull", 4): _law(
        builtin_laws.weibull, _positive("the scale"), _positive("the shape"), _rate("the shift")
    ),
    ("periodic_test", 4): _law(builtin_laws.tested, _FAILURE, *_SCHEDULE),
    ("periodic_test", 5): _law(builtin_laws.tested_and_repaired, _FAILURE, _REPAIR, *_SCHEDULE),
    ("periodic_test", 11): _law(
        builtin_laws.tested_in_full,
        _FAILURE,
        _rate("the failure rate under test"),
        _REPAIR,
        *_SCHEDULE,
        _chance("the probability that a test fails the unit"),
        _rate("the duration of a test"),
        Range("the availability under test", "true or false", lambda x: (x == 0) | (x == 1)),
        _chance("the probability of detection"),
        _chance("the probability of a bad repair"),
    ),
}
"""By name and number of arguments."""

CHAINED = frozenset({"add", "sub", "mul", "div", "min", "max", "and", "or"})
"""These take any number of arguments, from left to right."""


def compute(name: str, arguments: Sequence[Value]) -> Value:
    """The operator's value; NaN where an argument that counts is NaN or out of its range."""
    operator = OPERATORS[name, len(arguments)]
    with np.errstate(all="ignore"):
        result = operator.compute(*arguments)
    valid: Any = True
    for argument in arguments[:1] if name == "ite" else arguments:
        valid = valid & ~np.isnan(argument.value)
    for argument, allowed in zip(arguments, operator.ranges, strict=False):
        valid = valid & allowed.holds(argument.value)
    return Value(np.where(valid, result.value, np.nan), np.where(valid, result.rest, np.nan))
