"""A growing set of terms, in which equal helpers are made only once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from faultnet.model.elements import Element, Gate, GateKind, TableGate
from faultnet.model.graph import FailureModel
from faultnet.translators.interval.terms import AFTER, BEFORE, SAME, Comparison, Condition, Order

_STEM_LENGTH = 30  # Or the names of a wide gate's helpers would grow with each input.


def earliest(name: str, times: Iterable[str]) -> Gate:
    return Gate(name, GateKind.OR, tuple(dict.fromkeys(times)))


def latest(name: str, times: Iterable[str]) -> Gate:
    return Gate(name, GateKind.AND, tuple(dict.fromkeys(times)))


def function(name: str, states: Sequence[str], inputs: Sequence[str], of: ArrayLike) -> TableGate:
    """The variable whose state is `of`, an array with an axis for each input."""
    rows = np.eye(len(states))[np.ravel(of)]
    return TableGate(name, tuple(states), tuple(inputs), tuple(map(tuple, rows.tolist())))


class Program:
    """Terms refer to each other by name, so they can be defined in any order."""

    def __init__(self, reserve_name: Callable[[str], str]) -> None:
        self.terms = FailureModel()
        self.reserve_name = reserve_name
        self._known: dict[Element, str] = {}

    def __getitem__(self, name: str) -> Element:
        return self.terms[name]

    def define(self, name: str, term: Element) -> str:
        self.terms.put(replace(term, name=name))
        return name

    def draw(self, term: Element) -> str:
        """A helper that is independent of any equal one. The term's name is only a stem."""
        return self.define(self.reserve_name(term.name), replace(term, helper=True))

    def helper(self, term: Element) -> str:
        """The helper that is equal to `term`. The term's name is only a stem."""
        simple = isinstance(term, Gate) and term.kind in (GateKind.AND, GateKind.OR)
        if simple and len(term.references) == 1:
            return term.references[0]
        key = replace(term, name="")
        if key not in self._known:
            self._known[key] = self.draw(term)
        return self._known[key]

    def order(self, left: str, right: str) -> Order:
        first, second = sorted((left, right))
        comparison = Comparison(f"{first[:_STEM_LENGTH]}_vs_{second[:_STEM_LENGTH]}", first, second)
        return Order(self.helper(comparison), flipped=first != left)

    def race(self, stem: str, times: Sequence[str]) -> tuple[str, list[Condition]]:
        """The earliest of two or more times, and for each the condition that it is the winner.

        A tie goes to the time listed first. Each is held against the best so far, not against
        every other, so that exactly one wins however the coins fall.
        """
        order = self.order(times[0], times[1])
        wins = [order.among(BEFORE, SAME), order.among(AFTER)]
        first = self.helper(earliest(f"{stem}_first", times[:2]))
        for index, time in enumerate(times[2:], 2):
            order = self.order(first, time)
            leader = {state: i for i, win in enumerate(wins) for state in win.states}
            winner = np.array([[leader[state]] * len(order.states) for state in sorted(leader)])
            winner[:, order.state(AFTER)] = index
            inputs = [wins[0].variable, order.variable]
            states = [f"n{number + 1}" for number in range(index + 1)]
            variable = self.helper(function(f"{stem}_winner", states, inputs, winner))
            wins = [Condition(variable, (number,)) for number in range(index + 1)]
            first = self.helper(earliest(f"{stem}_first", [first, time]))
        return first, wins
