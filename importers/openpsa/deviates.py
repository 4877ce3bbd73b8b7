"""Random deviates, each of which stands for its mean."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from faultnet.model.expressions import Constant, ExpressionError, Term, apply, constant

DEVIATES = {
    "uniform-deviate": (2,),
    "normal-deviate": (2,),
    "lognormal-deviate": (2, 3),
    "gamma-deviate": (2,),
    "beta-deviate": (2,),
}
"""The numbers of arguments that each may have."""

_TWO = constant(2.0)


def deviate_mean(tag: str, arguments: Sequence[Term]) -> Term:
    if len(arguments) not in DEVIATES[tag]:
        counts = " or ".join(map(str, DEVIATES[tag]))
        raise ExpressionError(f"{tag} takes {counts} arguments, not {len(arguments)}")
    first, second = arguments[:2]
    if tag == "uniform-deviate":
        _require_order(first, second, "the bounds of a uniform-deviate are the wrong way round")
        return apply("div", apply("add", first, second), _TWO)
    if len(arguments) == 3:
        _require_order(constant(1), second, "the error factor must be 1 or more")
        _require_order(constant(0), arguments[2], "the confidence level must be from 0 to 1")
        _require_order(arguments[2], constant(1), "the confidence level must be from 0 to 1")
        _require_order(constant(0), first, "the mean of a lognormal-deviate cannot be negative")
        return first
    if tag in ("normal-deviate", "lognormal-deviate"):
        _require_order(constant(0), second, "a standard deviation cannot be negative")
        if tag == "normal-deviate":
            return first
        return apply("exp", apply("add", first, apply("div", apply("mul", second, second), _TWO)))
    if any(isinstance(a, Constant) and not a.value > 0 for a in arguments):
        raise ExpressionError(f"the arguments of a {tag} must be above 0")
    if tag == "gamma-deviate":
        return apply("mul", first, second)
    return apply("div", first, apply("add", first, second))


def histogram_mean(bounds: Sequence[Term], weights: Sequence[Term]) -> Term:
    """Each bin is uniform between two bounds, and has its weight's share of the whole."""
    moments = []
    for (low, high), weight in zip(pairwise(bounds), weights, strict=True):
        _require_order(low, high, "the bounds of a histogram must increase")
        _require_order(constant(0), weight, "the weight of a bin cannot be negative")
        moments.append(apply("mul", apply("add", low, high), weight))
    return apply("div", apply("add", *moments), apply("add", *weights), _TWO)


def _require_order(low: Term, high: Term, problem: str) -> None:
    if isinstance(low, Constant) and isinstance(high, Constant) and not low.value <= high.value:
        raise ExpressionError(problem)
