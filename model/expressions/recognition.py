"""The simplest law that an expression is, so that dynamic gates and Markov chains can use it."""

from __future__ import annotations

import math

from faultnet.model.diagnostics import Position
from faultnet.model.expressions.terms import TIME, Call, Constant, Term
from faultnet.model.expressions.time_function import TimeFunction
from faultnet.model.laws import Exponential, Fixed, Law, PhaseType, Scaled, Weibull


def law_of(term: Term, owner: str = "", position: Position | None = None) -> Law:
    """The law of the event `owner`, whose probability at each time is `term`."""
    if isinstance(term, Constant):
        return Fixed(term.value)
    factor, inner = _split_factor(term)
    if 0 <= factor <= 1 and (law := _named_law(inner)):
        return law if factor == 1 else Scaled(factor, law)
    return TimeFunction.of(term, owner, position)


def _split_factor(term: Term) -> tuple[float, Term]:
    """`term` as a constant times what is left."""
    factor = 1.0
    while True:
        match term:
            case Call("mul", (Constant(value), inner)) | Call("mul", (inner, Constant(value))):
                factor, term = factor * value, inner
            case Call("div", (inner, Constant(value))) if value:
                factor, term = factor / value, inner
            case Call("neg", (inner,)):
                factor, term = -factor, inner
            case _:
                return factor, term


def _pace(term: Term) -> float:
    """c, if `term` is c times the time; else NaN."""
    factor, inner = _split_factor(term)
    return factor if inner is TIME and math.isfinite(factor) else math.nan


def _named_law(term: Term) -> Law | None:
    match term:
        case Call("exponential", (Constant(rate), time)) if _pace(time) >= 0:
            return Exponential(rate * _pace(time))
        case Call("sub", (Constant(1, 0), Call("exp", (power,)))) if _pace(power) <= 0:
            return Exponential(abs(_pace(power)))
        case Call("weibull", (Constant(scale), Constant(shape), Constant(shift), time)):
            pace = _pace(time)
            return Weibull(scale / pace, shape, shift / pace) if pace > 0 else None
        case Call("glm", (Constant(demand), Constant(rate), Constant(0), time)) if _pace(time) >= 0:
            rate *= _pace(time)
            if demand:
                return PhaseType((1.0 - demand,), ((0.0,),), (rate,), demand)
            return Exponential(rate)
    return None
