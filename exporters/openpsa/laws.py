"""Failure laws as Open-PSA expressions of the mission time."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from faultnet.model.elements import BasicEvent
from faultnet.model.expressions import TimeFunction
from faultnet.model.laws import Erlang, Exponential, Fixed, Law, PhaseType, Scaled, Weibull
from faultnet.model.traversal import postorder

_TIME = "<system-mission-time/>"
_BUILT_IN = {
    "exponential": "exponential",
    "glm": "GLM",
    "weibull": "Weibull",
    "periodic_test": "periodic-test",
}
_MAX_JUMPS = 700  # With more, we could not read the expression back.
_MAX_DEPTH = 40  # XML parsers stop at a few hundred levels.


def has_expression(law: Law) -> bool:
    while isinstance(law, Scaled):
        law = law.law
    if isinstance(law, PhaseType):
        return _uniformised(law) is not None
    return isinstance(law, Fixed | Exponential | Weibull | Erlang | TimeFunction)


def _call(tag: str, *arguments: str | float) -> str:
    return f"<{tag}>{''.join(map(_operand, arguments))}</{tag}>"


def _operand(value: str | float) -> str:
    return value if isinstance(value, str) else f'<float value="{float(value)!r}"/>'


def _clamped(expression: str) -> str:
    """SCRAM refuses a probability unless interval arithmetic proves it to be from 0 to 1."""
    return _call("min", 1, _call("max", 0, expression))


class Expressions:
    def __init__(self) -> None:
        self.parameters: list[str] = []
        """The definitions of the parts that the expressions so far refer to."""

    def of(self, event: BasicEvent) -> str:
        """Empty for an event without data."""
        if event.repair_rate and isinstance(event.law, Exponential) and event.law.rate:
            return _call("GLM", 0, event.law.rate, event.repair_rate, _TIME)
        return self._law(event.law) if event.law else ""

    def _law(self, law: Law) -> str:
        match law:
            case Fixed(value):
                return _operand(value)
            case Exponential(rate):
                return _call("exponential", rate, _TIME)
            case Weibull(scale, shape, shift):
                return _call("Weibull", scale, shape, shift, _TIME)
            case Scaled(factor, inner):
                return _call("mul", factor, self._law(inner))
            case PhaseType(_, _, (rate,), failed):
                return _call("GLM", failed, rate, 0, _TIME) if rate else _operand(failed)
            case PhaseType() if jumps := _uniformised(law):
                return _phase_type(*jumps)
            case Erlang(rate, stages):
                return _clamped(_erlang(rate, stages)) if rate else _operand(0)
            case TimeFunction():
                return self._function(law)
        raise TypeError(type(law))

    def _function(self, law: TimeFunction) -> str:
        uses = Counter(place for step in law.steps if isinstance(step, tuple) for place in step[1])
        parts: list[tuple[str, int]] = []
        for place, step in enumerate(law.steps):
            if not isinstance(step, tuple) or not step[1]:
                parts.append((_TIME if isinstance(step, tuple) else _operand(step), 0))
                continue
            operator, arguments = step[0], [parts[argument] for argument in step[1]]
            text = _operation(operator, [text for text, _ in arguments])
            depth = 1 + max(depth for _, depth in arguments)
            if uses[place] > 1 or depth > _MAX_DEPTH:
                text, depth = self._parameter(text), 0
            parts.append((text, depth))
        whole = parts[-1][0]
        is_bounded = whole.startswith(_clamped("").partition("</max>")[0]) or any(
            whole.startswith(f"<{tag}>") for tag in _BUILT_IN.values()
        )
        # A clamp must not hide the error that too long a mission gives.
        return _clamped(whole) if not is_bounded and law.stays_in_range else whole

    def _parameter(self, expression: str) -> str:
        name = f"term{len(self.parameters) + 1}"
        self.parameters.append(f'<define-parameter name="{name}">{expression}</define-parameter>')
        return f'<parameter name="{name}"/>'


def _operation(operator: str, arguments: list[str]) -> str:
    if operator == "mod":
        # SCRAM's own mod cuts its arguments to whole numbers.
        ratio = _call("div", *arguments)
        whole = _call("ite", _call("lt", ratio, 0), _call("ceil", ratio), _call("floor", ratio))
        return _call("sub", arguments[0], _call("mul", arguments[1], whole))
    return _call(_BUILT_IN.get(operator, operator), *arguments)


def _poisson(rate: float, count: int) -> str:
    """The chance of exactly `count` arrivals."""
    if not count:
        return _call("exp", _call("mul", -rate, _TIME))
    # As the power of a root, x^k exp(-x) / k! cannot overflow.
    factor = rate * math.exp(-math.lgamma(count + 1) / count)
    root = _call("mul", factor, _TIME, _call("exp", _call("mul", -rate / count, _TIME)))
    return _call("pow", root, count)


def _erlang(rate: float, stages: int) -> str:
    """The chance of `stages` arrivals or more, summed from whichever tail is small."""
    reach = math.ceil(9 * math.sqrt(stages)) + 12  # Further terms are below the last digit.
    more = (_poisson(rate, count) for count in range(stages, stages + reach))
    fewer = (_poisson(rate, count) for count in range(max(stages - reach, 0), stages))
    is_early = _call("lt", _TIME, stages / rate)
    return _call("ite", is_early, _call("add", *more), _call("sub", 1, *fewer))


def _uniformised(law: PhaseType) -> tuple[float, list[float]] | None:
    """A rate of jumps, and the chance of failure after 0, 1, ... of them, until that is final.

    Unlike a sum of exponentials, this has no negative terms that could cancel a small result.
    """
    generator = law.generator()
    rate = float(-generator.diagonal().min()) or 1.0
    jump = np.eye(len(generator)) + generator / rate
    failure = len(law.initial)
    can_fail = postorder([failure], lambda phase: np.flatnonzero(jump[:, phase]).tolist())[:-1]
    state = np.array([*law.initial, law.failed_at_start])
    chances = []
    for _ in range(_MAX_JUMPS):
        chances.append(float(state[failure]))
        if state[can_fail].sum() <= 1e-16 * state[failure]:
            return rate, chances
        state = state @ jump
    return None


def _phase_type(rate: float, chances: list[float]) -> str:
    *early, final = chances
    if not early:
        return _operand(final)
    terms = [_call("mul", p, _poisson(rate, count)) for count, p in enumerate(early) if p]
    rest = _call("mul", final, _erlang(rate, len(early)))
    return _clamped(_call("add", *terms, rest) if terms else rest)
