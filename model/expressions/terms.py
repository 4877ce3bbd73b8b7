"""Expressions as they are built: a graph that shares its parts, with constants folded at once."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import did_you_mean
from faultnet.model.expressions.arithmetic import Value
from faultnet.model.expressions.operators import CHAINED, OPERATORS, compute

_NEAR_ONE = 1e-3  # Nearer to 1 than this, a constant is known best by its distance from 1.


class ExpressionError(ValueError):
    """What is wrong with an expression. The caller knows whose it is, and where."""


@dataclass(frozen=True, slots=True, eq=False)
class Constant:
    value: float
    rest: float
    """1 - value, with digits that `value` has no room for."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Call:
    """A term that depends on the time."""

    operator: str
    arguments: tuple[Term, ...] = ()


Term = Constant | Call

TIME = Call("t")


def constant(value: float) -> Constant:
    return Constant(value + 0.0, 1.0 - value)


def apply(operator: str, *arguments: Term) -> Term:
    """The operator's term. Raises ExpressionError for a wrong count or range of arguments."""
    if operator not in CHAINED or not arguments:
        return _call(operator, arguments)
    result = arguments[0]
    if operator in ("and", "or") and len(arguments) == 1:
        return _call(operator, (result, result))
    for argument in arguments[1:]:
        # As a difference, -exp(-x) + 1 keeps its digits.
        if operator == "add" and (negated := _negated(argument)):
            result = _call("sub", (result, negated))
        elif operator == "add" and (negated := _negated(result)):
            result = _call("sub", (argument, negated))
        else:
            result = _call(operator, (result, argument))
    return result


def _negated(term: Term) -> Term | None:
    return term.arguments[0] if isinstance(term, Call) and term.operator == "neg" else None


def _call(operator: str, arguments: tuple[Term, ...]) -> Term:
    _check(operator, arguments)
    condition = arguments[0]
    if operator == "ite" and isinstance(condition, Constant) and not math.isnan(condition.value):
        return arguments[1 if condition.value else 2]
    values = [
        Value(np.asarray(a.value), np.asarray(a.rest)) for a in arguments if isinstance(a, Constant)
    ]
    if len(values) < len(arguments):
        return Call(operator, arguments)
    value, rest = map(float, compute(operator, values))
    return Constant(1.0 - rest, rest) if abs(rest) < _NEAR_ONE else constant(value)


def _check(operator: str, arguments: tuple[Term, ...]) -> None:
    entry = OPERATORS.get((operator, len(arguments)))
    if entry is None:
        counts = " or ".join(str(count) for name, count in OPERATORS if name == operator)
        if counts:
            raise ExpressionError(f"{operator} takes {counts} argument(s), not {len(arguments)}")
        hint = did_you_mean(operator, (name for name, _ in OPERATORS))
        raise ExpressionError(f"'{operator}' is not a function{hint and '; '}{hint}")
    for argument, allowed in zip(arguments, entry.ranges, strict=False):
        if isinstance(argument, Constant) and not allowed.holds(argument.value):
            problem = f"{allowed.what} is {argument.value:g}, but must be {allowed.allowed}"
            raise ExpressionError(problem)
    match operator, arguments:
        case "periodic_test", (_, _, _, Constant(period), _, _, Constant(duration), *_):
            if duration > period:
                raise ExpressionError(f"a test lasts {duration:g}, but is due every {period:g}")
