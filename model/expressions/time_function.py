"""The law of an event whose probability is an expression of the time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from faultnet.model.diagnostics import InputError, LimitError, Position
from faultnet.model.expressions.arithmetic import Value, plain
from faultnet.model.expressions.operators import COMPARISONS, compute
from faultnet.model.expressions.terms import Call, Constant, Term
from faultnet.model.expressions.text import Step, parse, spell
from faultnet.model.laws import Floats, Law
from faultnet.model.traversal import postorder

MAX_STEPS = 10_000
"""The most operations in one function of time. A part that is used twice counts once."""

_ROUNDING = 1e-12
_ALL_TIMES = np.logspace(-9, 12, 1051)
"""A grid that spans the missions of any unit of time."""
_RECURRING = frozenset({"periodic_test", "mod", "sin", "cos", "tan"})


@dataclass(frozen=True, repr=False)
class TimeFunction(Law):
    """Evaluating it raises a located InputError where its value is not a probability.

    >>> law = TimeFunction.parse("1 - exp(-(1e-3 * t)^2)")
    >>> law.is_lifetime, f"{law.probability(1e-6):.6g}", TimeFunction.parse(law.text) == law
    (True, '1e-18', True)
    """

    steps: tuple[Step, ...]
    owner: str = field(default="", compare=False)
    """The event's name, for messages."""
    position: Position | None = field(default=None, compare=False)

    @classmethod
    def of(cls, term: Term, owner: str = "", position: Position | None = None) -> TimeFunction:
        law = cls(_flatten(term), owner, position)
        if len(law.steps) > MAX_STEPS:
            raise LimitError(f"{law._subject} takes over {MAX_STEPS} operations", position)
        return law

    @classmethod
    def parse(cls, text: str, owner: str = "", position: Position | None = None) -> TimeFunction:
        """The inverse of `text`. Raises ExpressionError."""
        return cls.of(parse(text), owner, position)

    @property
    def text(self) -> str:
        return spell(self.steps)

    def __repr__(self) -> str:
        return f"TimeFunction.parse({self.text!r})"

    def cdf(self, age: ArrayLike) -> Floats:
        return self._checked(age).value

    def survival(self, age: ArrayLike) -> Floats:
        return self._checked(age).rest

    def problems(self) -> Iterator[str]:
        """None can be known before the time is."""
        return iter(())

    @property
    def is_lifetime(self) -> bool:
        return self._never_falls

    @property
    def stays_in_range(self) -> bool:
        """Whether it is a probability however long the mission."""
        return bool(_in_range(*self._evaluate(_ALL_TIMES)).all())

    @property
    def _subject(self) -> str:
        return f"the probability of '{self.owner}'" if self.owner else "a function of time"

    def _evaluate(self, times: Floats) -> Value:
        values: list[Value] = []
        for step in self.steps:
            if not isinstance(step, tuple):
                values.append(plain(np.asarray(step)))
            elif step[1]:
                values.append(compute(step[0], [values[place] for place in step[1]]))
            else:
                values.append(plain(times))
        return Value(*(np.broadcast_to(part, times.shape) for part in values[-1]))

    def _checked(self, age: ArrayLike) -> Value:
        times = np.asarray(age, dtype=np.float64)
        value, rest = self._evaluate(times)
        wrong = ~_in_range(value, rest)
        if wrong.any():
            found = value[wrong][0]
            shown = "not a number" if math.isnan(found) else f"{found:.10g}"
            message = f"{self._subject} is {shown} at time {times[wrong][0]:g}"
            hint = "check its expression, and that the mission time is in the unit of the rates"
            raise InputError(f"{message}, but must be from 0 to 1", self.position, hint)
        return Value(np.asarray(value.clip(0.0, 1.0)), np.asarray(rest.clip(0.0, 1.0)))

    @cached_property
    def _never_falls(self) -> bool:
        """Judged on a fine grid, once all that could fall between its points is ruled out."""
        if any(isinstance(step, tuple) and self._may_hide_a_fall(*step) for step in self.steps):
            return False
        marks = np.array([step for step in self.steps if not isinstance(step, tuple) and step > 0])
        around = [marks, np.nextafter(marks, 0), np.nextafter(marks, np.inf)]
        times = np.sort(np.concatenate([[0.0], _ALL_TIMES, *around]))
        value, rest = self._evaluate(times)
        rising = value >= np.maximum.accumulate(value) * (1 - 1e-9) - 1e-15
        return bool((_in_range(value, rest) & rising).all())

    def _may_hide_a_fall(self, operator: str, places: tuple[int, ...]) -> bool:
        arguments = [self.steps[place] for place in places]
        if operator in COMPARISONS:
            # The grid holds the instant at which the time itself passes a constant.
            return any(isinstance(argument, tuple) and argument[1] for argument in arguments)
        return operator in _RECURRING or (operator == "glm" and arguments[2] != 0)


def _in_range(value: Floats, rest: Floats) -> NDArray[np.bool_]:
    return (value >= -_ROUNDING) & (rest >= -_ROUNDING)


def _flatten(root: Term) -> tuple[Step, ...]:
    """Each distinct step once, in an order that the expression alone decides."""
    steps: dict[Step, int] = {}
    places: dict[Term, int] = {}

    def place(step: Step) -> int:
        return steps.setdefault(step, len(steps))

    def place_constant(term: Constant) -> int:
        if not math.isfinite(term.value):
            sign = 0.0 if math.isnan(term.value) else math.copysign(1.0, term.value)
            return place(("div", (place(sign), place(0.0))))
        if term.rest != 1.0 - term.value:
            return place(("sub", (place(1.0), place(term.rest))))
        return place(term.value)

    for term in postorder([root], lambda term: term.arguments if isinstance(term, Call) else ()):
        if isinstance(term, Constant):
            places[term] = place_constant(term)
        else:
            places[term] = place((term.operator, tuple(places[a] for a in term.arguments)))
    return tuple(steps)
