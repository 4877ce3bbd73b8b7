"""Counters of steps, for rates that depend on time or on age.

A counter is a row of decimal digits, so its tables grow with the logarithm of the number of
steps, where one node's would grow with the square.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BINARY_STATES, Element
from faultnet.model.laws import Floats, Law
from faultnet.translators.builder import certain, numbered_states
from faultnet.translators.two_slice.circuit import FALSE, TRUE, Circuit, Signal
from faultnet.translators.two_slice.slicing import Slicing

MAX_COUNTED_STEPS = 1_000_000

_BASE = 10
_CERTAIN_HAZARD = 745.0  # exp(-745) is the smallest float.


@dataclass(frozen=True, slots=True)
class Counter:
    digits: tuple[Signal, ...]
    """As they were in the slice before, the highest first."""
    shape: tuple[int, ...]

    def spread(self, rows: Floats) -> Floats:
        """`rows`, one for each count, with an axis for each digit. Later counts repeat the last."""
        counts = np.minimum(np.arange(math.prod(self.shape)), len(rows) - 1)
        return rows[counts].reshape(*self.shape, *rows.shape[1:])


class Clocks:
    def __init__(self, circuit: Circuit, slicing: Slicing) -> None:
        self._circuit = circuit
        self.slicing = slicing
        self._mission: Counter | None = None

    def mission(self, user: Element) -> Counter:
        """The number of the slice. All elements share it."""
        if self._mission is None:
            self._mission = self._counter(user, "clock", TRUE, FALSE)
        return self._mission

    def age(self, user: Element, tick: Signal, reset: Signal) -> Counter:
        """The number of ticks since the last reset."""
        return self._counter(user, f"{user.name}_age", tick, reset)

    def _counter(self, user: Element, stem: str, carry: Signal, reset: Signal) -> Counter:
        circuit, steps = self._circuit, max(self.slicing.steps, 2)
        if steps > MAX_COUNTED_STEPS:
            message = f"the rate of '{user.name}' depends on time, so the net must count its"
            raise LimitError(
                f"{message} {steps:,} steps; the limit is {MAX_COUNTED_STEPS:,}",
                user.position,
                "use a longer --step",
            )
        digits: list[Signal] = []
        shape: list[int] = []
        place = 1
        while place < steps:
            highest = place * _BASE >= steps
            size = -(-steps // place) if highest else _BASE
            digit = circuit.promise(f"{stem}_x{place}", f"Digit of a count of steps, worth {place}")
            value, carried, cleared = np.indices((size, 2, 2))
            raised = np.minimum(value + carried, size - 1) if highest else (value + carried) % size
            states = numbered_states(size, "d")
            inputs = [circuit.before(digit), carry, reset]
            table = certain(raised * (1 - cleared), size)
            circuit.table(digit, states, inputs, table, certain(0, size))
            overflows = certain((value + carried == size)[..., 0], 2)
            carry = circuit.promise(f"{stem}_carry")
            circuit.table(carry, BINARY_STATES, inputs[:2], overflows)
            digits.insert(0, inputs[0])
            shape.insert(0, size)
            place *= _BASE
        return Counter(tuple(digits), tuple(shape))


def step_hazards(law: Law, ages: Floats) -> Floats:
    """The law's cumulative hazard between each age and the next."""
    with np.errstate(invalid="ignore"):
        hazards = np.diff(law.cumulative_hazard(ages))
    return np.nan_to_num(hazards, nan=_CERTAIN_HAZARD).clip(0.0, _CERTAIN_HAZARD)
