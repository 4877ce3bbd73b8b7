"""Where within an interval each time tends to fall.

The net knows only the interval. A profile is the time's distribution over much finer cells,
worked out as if its inputs were independent. It only weighs positions inside one interval, so
where the inputs are not independent its error shrinks with the interval like the rest.
"""

from __future__ import annotations

import math
from collections.abc import Container, Iterable
from functools import cached_property

import numpy as np

from faultnet.model.elements import Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats, Law
from faultnet.model.traversal import postorder
from faultnet.translators.interval.ageing import masses
from faultnet.translators.interval.terms import (
    AFTER,
    BEFORE,
    SAME,
    Choice,
    Comparison,
    Lifetime,
    times_in,
)

WORK = 2_000_000
"""About the most evaluations of a law for one profile or table, beyond the table's own size."""

_USUAL_CELLS = 32  # In an interval.
_USUAL_TOTAL, _MAX_TOTAL = 2**11, 2**14  # Of the cells in the mission.
_CROWDED_CELL = 0.25
"""The share of a law in one cell from which its order against others is about 1% off."""
_NO_MASS = 1e-290  # Dividing by less would lose digits to underflow.


def outruns_cells(law: Law, time: float) -> bool:
    """Whether the law is so quick that even the finest cells cannot tell when it fails."""
    return _crowds(law, time, _MAX_TOTAL // 2)


def _crowds(law: Law, age: float, cells: int) -> bool:
    return bool(np.diff(law.cdf(np.linspace(0.0, age, cells + 1))).max() > _CROWDED_CELL)


def _cells_for(lives: Iterable[Lifetime], time: float, intervals: int) -> int:
    """More than usual where a law is so quick that it would crowd into one."""
    cells = _USUAL_CELLS
    while cells > 1 and cells * intervals > _USUAL_TOTAL:
        cells //= 2
    for law, speed in dict.fromkeys((life.law, _top_speed(life)) for life in lives):
        while 2 * cells * intervals <= _MAX_TOTAL and _crowds(law, speed * time, cells * intervals):
            cells *= 2
    return cells


def _top_speed(life: Lifetime) -> float:
    return life.speed * math.prod(max(switch.before, switch.after) for switch in life.switches)


class Profiles:
    """A profile holds the mass at the start, in each cell, and beyond the mission time."""

    def __init__(
        self, terms: FailureModel, timed: Container[str], time: float, intervals: int
    ) -> None:
        self._terms, self.time, self.intervals = terms, time, intervals
        lives = [life for life in terms.all_of(Lifetime) if life.name in timed]
        self.cells = _cells_for(lives, time, intervals)
        """In each interval; a power of two, so that cells can be pooled evenly."""
        self._known: dict[str, Floats] = {}

    @cached_property
    def _boundaries(self) -> Floats:
        return np.linspace(0.0, self.time, self.intervals * self.cells + 1)

    @cached_property
    def _middles(self) -> Floats:
        return (self._boundaries[:-1] + self._boundaries[1:]) / 2

    def weights(self, name: str) -> Floats:
        """For each interval, the distribution over its cells."""
        mass = self._profile(name)[1:-1].reshape(self.intervals, self.cells)
        total = mass.sum(axis=1, keepdims=True)
        # What lacks mass here may still have it in the net, through a dependence.
        weights = np.full_like(mass, 1 / self.cells)
        np.divide(mass, total, out=weights, where=total > _NO_MASS)
        return weights

    def points(self, name: str, count: int) -> tuple[Floats, Floats]:
        """For each interval, `count` moments that stand for its cells, and their weights."""
        shape = (self.intervals, count, -1)
        return _pooled(self._middles.reshape(shape), self.weights(name).reshape(shape))

    def chance_first(self, left: str, right: str) -> Floats:
        """For each interval, the chance that `left` is first, given that both fall in it."""
        mine, theirs = self.weights(left), self.weights(right)
        later = np.cumsum(theirs[:, ::-1], axis=1)[:, ::-1] - theirs / 2
        return np.asarray((mine * later).sum(axis=1).clip(0.0, 1.0))

    def _profile(self, name: str) -> Floats:
        for needed in postorder([name], lambda n: () if n in self._known else self._inputs(n)):
            if needed not in self._known:
                self._known[needed] = self._compute(needed)
        return self._known[name]

    def _inputs(self, name: str) -> tuple[str, ...]:
        term = self._terms[name]
        if isinstance(term, Choice):
            test = self._terms[term.condition.variable]
            rivals = (test.left, test.right) if isinstance(test, Comparison) else ()
            return (*times_in(term), *rivals)
        return term.references

    def _compute(self, name: str) -> Floats:
        term = self._terms[name]
        if isinstance(term, Lifetime):
            return self._of_lifetime(term)
        if isinstance(term, Choice):
            return self._of_choice(term)
        assert isinstance(term, Gate)
        # AND is OR with time running backwards.
        flip = slice(None, None, 1 if term.kind is GateKind.OR else -1)
        first = np.zeros(len(self._middles) + 2)
        first[-1] = 1.0
        for other in (self._known[operand][flip] for operand in self._deciding(term)):
            first = first * (other + _beyond(other)) + other * _beyond(first)
        return first[flip]

    def _deciding(self, gate: Gate) -> list[str]:
        """The inputs, less those of an AND that another input has to wait for anyway."""
        lives = [life for name in gate.inputs if isinstance(life := self._terms[name], Lifetime)]
        starts = {switch.time for life in lives for switch in life.switches if not switch.before}
        return [name for name in gate.inputs if gate.kind is GateKind.OR or name not in starts]

    def _of_lifetime(self, life: Lifetime) -> Floats:
        count = len(life.switches)
        affordable = max(1, int((WORK / len(self._boundaries)) ** (1 / max(count, 1))) - 2)
        moments, weight = [], np.ones(())
        for axis, switch in enumerate(life.switches):
            profile = self._known[switch.time]
            block = -(-len(self._middles) // affordable)
            padding = (0, -len(self._middles) % block)
            middles = np.pad(self._middles, padding, mode="edge").reshape(-1, block)
            times, mass = _pooled(middles, np.pad(profile[1:-1], padding).reshape(-1, block))
            moments.append(np.r_[0.0, times, np.inf].reshape(-1, *[1] * (count - axis - 1)))
            weight = np.multiply.outer(weight, np.r_[profile[0], mass, profile[-1]])
        return np.tensordot(weight, masses(life, moments, self._boundaries), axes=count)

    def _of_choice(self, choice: Choice) -> Floats:
        profile = self._known[choice.then] * self._chance(choice)
        if choice.otherwise is not None:
            return profile + self._known[choice.otherwise] / 2
        profile[-1] = max(0.0, 1.0 - profile[:-1].sum())
        return profile

    def _chance(self, choice: Choice) -> Floats | float:
        """That the condition holds, given the cell of the chosen time; a half if not known."""
        test, states = self._terms[choice.condition.variable], set(choice.condition.states)
        if choice.otherwise is not None or not isinstance(test, Comparison) or states == {SAME}:
            return 0.5
        if choice.then not in (test.left, test.right):
            return 0.5
        is_left = choice.then == test.left
        rival = self._known[test.right if is_left else test.left]
        rival_later = (BEFORE if is_left else AFTER) in states
        chance = (_beyond(rival) if rival_later else _beyond(rival[::-1])[::-1]) + rival / 2
        chance[0] += rival[0] / 2 * (1 if SAME in states else -1)
        return chance


def _beyond(profile: Floats) -> Floats:
    """The mass strictly after each cell."""
    return np.append(np.cumsum(profile[:0:-1])[::-1], 0.0)


def _pooled(moments: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Along the last axis: the weighted mean of the moments, and the total weight."""
    total = weights.sum(axis=-1)
    mean = moments.mean(axis=-1)
    np.divide((moments * weights).sum(axis=-1), total, out=mean, where=total > _NO_MASS)
    return mean, total
