"""The probability of a cut sequence, with the events that it does not name taken to work."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from faultnet.analysis.cut_sets.clocks import Clocks
from faultnet.analysis.cut_sets.conditions import Condition
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent
from faultnet.model.laws import Exponential, Law
from faultnet.model.markov.chain import Chain
from faultnet.model.markov.joint import joint_of
from faultnet.model.markov.moves import Clock
from faultnet.translators.interval.terms import ages

_MAX_STAGES = 600
_SPOILT = 0

_Stage = tuple[frozenset[int], int]
"""The events that have failed so far, and the state of the clocks."""


@dataclass
class _Walk:
    """The chain of one sequence. Stage 0 is where a failure out of turn leads."""

    condition: Condition
    watched: list[int]
    """The events that are followed in time. The others are factors."""
    stages: dict[_Stage, int] = field(default_factory=dict)
    moves: list[tuple[int, int, int, int]] = field(default_factory=list)
    """Each one's target, source, event, and the state of the clocks in its source."""


class Chances:
    """`events` are by number. A probability is NaN where it cannot be had exactly."""

    def __init__(self, events: Sequence[BasicEvent], clocks: Clocks, time: float) -> None:
        self._events, self._clocks, self._time = events, clocks, time
        self._laws: list[Law] = [event.law for event in events if event.law]
        self._known: dict[Hashable, float] = {}

    def of(self, conditions: Sequence[Condition]) -> list[float]:
        walks = [_Walk(condition, self._watched(condition)) for condition in conditions]
        starts = self._clocks.starts(
            [self._events[e].name for e in walk.condition.failed.difference(walk.watched)]
            for walk in walks
        )
        frontier = []
        for walk, start in zip(walks, starts, strict=True):
            walk.stages[frozenset(), start] = 1
            frontier.append((walk, (frozenset[int](), start)))
        # All walks advance together, so that the clocks are worked out in large batches.
        while frontier:
            frontier = self._advance(frontier)
        return [self._factors(walk) * self._solve(walk) for walk in walks]

    def _watched(self, condition: Condition) -> list[int]:
        ordered = {event for pair in condition.first for event in pair}
        named = ordered | condition.failed | condition.working
        if not any(self._clocks.varies(self._events[event].name) for event in named):
            return sorted(ordered)
        return [e for e in sorted(named) if self._laws[e].is_lifetime and ages(self._laws[e])]

    def _factors(self, walk: _Walk) -> float:
        failed, working, _ = walk.condition
        laws, time = self._laws, self._time
        chances = [laws[e].probability(time) for e in sorted(failed.difference(walk.watched))]
        chances += [float(laws[e].survival(time)) for e in sorted(working.difference(walk.watched))]
        return math.prod(chances, start=1.0)

    def _advance(self, frontier: list[tuple[_Walk, _Stage]]) -> list[tuple[_Walk, _Stage]]:
        steps = []
        for walk, stage in frontier:
            done, (failed, working, first) = stage[0], walk.condition
            early = {late for event, late in first if event not in done} | working
            for event in walk.watched:
                if event in early:
                    walk.moves.append((_SPOILT, walk.stages[stage], event, stage[1]))
                elif event in done or len(walk.stages) >= _MAX_STAGES:
                    continue
                # A rival that is free to fail is followed only if that can change a clock.
                elif event in failed or self._clocks.systems([self._events[event].name]):
                    steps.append((walk, stage, event))
        after = self._clocks.after([(stage[1], self._events[e].name) for _, stage, e in steps])
        reached = []
        for (walk, stage, event), clocks in zip(steps, after, strict=True):
            if (target := (stage[0] | {event}, clocks)) not in walk.stages:
                walk.stages[target] = len(walk.stages) + 1
                reached.append((walk, target))
            walk.moves.append((walk.stages[target], walk.stages[stage], event, stage[1]))
        return reached

    def _solve(self, walk: _Walk) -> float:
        if not walk.watched:
            return 1.0
        speeds = [self._clocks.speed(state, self._events[e].name) for _, _, e, state in walk.moves]
        moves = tuple(
            (target, source, self._laws[event], speed)
            for (target, source, event, _), speed in zip(walk.moves, speeds, strict=True)
        )
        if len(walk.stages) >= _MAX_STAGES or not all(_is_markov(*move[2:]) for move in moves):
            return math.nan
        goal = walk.condition.failed.intersection(walk.watched)
        key = moves, (False, *(done >= goal for done, _ in walk.stages))
        if key not in self._known:
            self._known[key] = math.nan
            with suppress(LimitError):
                joint = joint_of(_chain(*key), [self._time])
                self._known[key] = float(joint.weights[0] @ joint.outcomes[:, 0])
        return self._known[key]


def _is_markov(law: Law, speed: float) -> bool:
    """Whether the event's rate follows from the stage and the time alone."""
    return isinstance(law, Exponential) or (speed == 1 and law.probability(0) == 0)


def _chain(moves: Sequence[tuple[int, int, Law, float]], complete: Sequence[bool]) -> Chain:
    clocks: dict[Law, int] = {}
    rows = [
        (target, source, speed * law.rate, 0)
        if isinstance(law, Exponential)
        else (target, source, speed, clocks.setdefault(law, len(clocks) + 1))
        for target, source, law, speed in moves
    ]
    targets, sources, rates, clock_of = map(np.array, zip(*sorted(rows), strict=True))
    initial = np.zeros(len(complete))
    initial[1] = 1.0
    values = np.array(complete, np.int8)[:, None]
    hazards = tuple(Clock("an event of a cut sequence", law) for law in clocks)
    return Chain(values, initial, sources, targets, rates, clock_of, hazards)
