"""The likeliest states of a chain that is too large, and the probability of ever leaving them.

This is Munsky and Khammash's finite state projection. Which states are followed is a guess, but
the probability of leaving them is computed, so the bound holds however poor the guess is.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.markov.chain import MAX_STATES, WORK_PER_STATE, Chain, batch_work
from faultnet.model.markov.joint import Joint, joint_of
from faultnet.model.markov.layout import Indices, Layout, States
from faultnet.model.markov.moves import Mover, starts
from faultnet.model.markov.numbering import Numbering
from faultnet.model.markov.symmetry import Twins
from faultnet.model.markov.transient import CERTAIN_HAZARD

_FIRST_STATES = 200
_GROWTH = 3
_TRIAL_STATES = 50_000
_HOPELESS = 0.05
"""A loss with which a chain of that many states, and many more waiting, is given up."""
_MAX_MET = 2 * MAX_STATES
_MAX_CELLS = 300_000_000


class Truncation:
    """The arguments are those of `explore`. Raises LimitError if the model has no chain."""

    def __init__(
        self,
        model: FailureModel,
        observed: Sequence[str],
        times: Sequence[float],
        stops: Sequence[str] = (),
        twins: Sequence[Twins] = (),
    ) -> None:
        self._layout = layout = Layout(model)
        self._times, self._mover = times, Mover(layout)
        limit = min(_MAX_MET, _MAX_CELLS // len(layout.sizes))
        self._numbering = Numbering(layout, observed, stops, twins, limit)
        # For each state that has been met, by its number:
        self._states: States = layout.blank().T
        self._promise = np.zeros(1)
        """A guess at the chance of reaching it."""
        self._depth = np.zeros(1, np.int32)
        self._followed = np.zeros(1, bool)
        self._met = self._count = self._work = 0
        self._moves: list[tuple[Indices, Indices, Floats, Indices]] = []

        first = starts(layout, limit)
        self._initial = np.bincount(self._meet(first.now), first.weight)
        self._promise[: self._met] = self._initial
        self.can_grow = True
        self._follow_up_to(_FIRST_STATES)
        self.joint = self._solve()
        """Its `lost` is zero once the chain is whole."""

    def __len__(self) -> int:
        """The states that have been followed."""
        return self._count

    def grow(self) -> None:
        """Follow several times as many states, as far as the limits allow."""
        count = self._count
        try:
            self._follow_up_to(_GROWTH * count)
        except LimitError:
            self.can_grow = False
        try:
            if self._count > count:
                self.joint = self._solve()
        except LimitError:
            self.can_grow = False
        assert self.joint.lost is not None
        is_widening = self._count > _TRIAL_STATES and self._met > 3 * self._count
        if is_widening and self.joint.lost.min() > _HOPELESS:
            self.can_grow = False

    def _follow_up_to(self, count: int) -> None:
        while self._count < min(count, self._met):
            waiting = np.flatnonzero(~self._followed[: self._met])
            size = min(self._numbering.batch, 20 + self._count // 6)
            if len(waiting) > size:
                waiting = waiting[np.argpartition(-self._promise[waiting], size)[:size]]
            self._follow(waiting)
        self.can_grow = self._count < self._met

    def _meet(self, states: States) -> Indices:
        numbers, new = self._numbering.number(states)
        if len(self._numbering) > len(self._states):
            room = (0, len(self._numbering) * 3 // 2 - len(self._states))
            self._states = np.pad(self._states, (room, (0, 0)))
            self._promise, self._depth = np.pad(self._promise, room), np.pad(self._depth, room)
            self._followed = np.pad(self._followed, room)
        self._states[self._met : len(self._numbering)] = new.T
        self._met = len(self._numbering)
        return numbers

    def _follow(self, numbers: Indices) -> None:
        if self._work > WORK_PER_STATE * MAX_STATES:
            raise LimitError("its Markov chain takes too much work")
        states = np.ascontiguousarray(self._states[numbers].T)
        can_matter = self._numbering.relevance.can_matter(states)
        columns, reached, rates, clocks = self._mover.successors(states, can_matter)
        self._work += batch_work(self._layout, len(numbers), len(columns))
        known, targets = self._met, self._meet(reached)
        moves = numbers[columns] != targets
        columns, targets, rates, clocks = (a[moves] for a in (columns, targets, rates, clocks))
        sources = numbers[columns]
        self._moves.append((sources, targets, rates, clocks))
        self._followed[numbers] = True
        self._count += len(numbers)

        # A move competes with the others, and with the end of what time the earlier ones left.
        hazards, depths = rates * self._spans()[clocks], self._depth[sources] + 1
        shares = hazards / (np.bincount(columns, hazards)[columns] + depths)
        np.add.at(self._promise, targets, self._promise[sources] * shares)
        self._depth[targets[targets >= known]] = depths[targets >= known]

    def _spans(self) -> Floats:
        """How far time, and then each clock, advances in all."""
        end = max(self._times)
        hazards = (float(clock.law.cumulative_hazard(end)) for clock in self._mover.clocks)
        return np.array([end, *(min(hazard, CERTAIN_HAZARD) for hazard in hazards)])

    def _solve(self) -> Joint:
        joint = joint_of(self._chain(), self._times)
        kept = joint.weights[:, :-1].copy()
        kept[:, 0] += ~kept.any(axis=1)
        kept /= kept.sum(axis=1, keepdims=True)
        return Joint(joint.outcomes[:-1, 1:], kept, joint.error, joint.weights[:, -1])

    def _chain(self) -> Chain:
        """One last state stands for all that are not followed. A first variable tells it apart."""
        followed, sink = np.flatnonzero(self._followed), self._count
        place = np.full(self._met, sink)
        place[followed] = np.arange(sink)
        values = np.zeros((sink + 1, 1 + len(self._numbering.observed)), self._states.dtype)
        values[:sink, 1:] = self._states[followed][:, self._numbering.observed]
        values[sink, 0] = 1

        sources, targets, rates, clocks = map(np.concatenate, zip(*self._moves, strict=True))
        sources, targets = place[sources], place[targets]
        inner, outer = np.flatnonzero(targets < sink), targets == sink
        inner = inner[np.argsort(targets[inner], kind="stable")]
        exits = np.bincount(clocks[outer] * sink + sources[outer], rates[outer])
        leaving = np.flatnonzero(exits)
        return Chain(
            values,
            np.bincount(place[: len(self._initial)], self._initial, sink + 1).astype(np.float64),
            np.append(sources[inner], leaving % sink),
            np.append(targets[inner], np.full(len(leaving), sink)),
            np.append(rates[inner], exits[leaving]),
            np.append(clocks[inner], leaving // sink),
            tuple(self._mover.clocks),
        )
