"""The node of each term."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from faultnet.model.elements import Element, Gate, GateKind, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.options import Ties
from faultnet.translators.builder import NetBuilder, certain
from faultnet.translators.interval.ageing import mass_between, masses
from faultnet.translators.interval.profiles import WORK, Profiles
from faultnet.translators.interval.scales import BINARY, Scale
from faultnet.translators.interval.terms import (
    BEFORE,
    ORDER_STATES,
    SAME,
    Choice,
    Comparison,
    Lifetime,
)


def size_of(term: Element, scales: Mapping[str, Scale]) -> int:
    if isinstance(term, Comparison):
        return len(ORDER_STATES)
    return scales[term.name].size if term.name in scales else len(states_of(term)) or 2


class Tables:
    def __init__(
        self,
        builder: NetBuilder,
        terms: FailureModel,
        scales: Mapping[str, Scale],
        profiles: Profiles,
        ties: Ties,
    ) -> None:
        self._builder, self._terms, self._scales = builder, terms, scales
        self._profiles, self._ties = profiles, ties
        self._never = profiles.intervals + 1
        self._shared: dict[object, Floats] = {}

    def holds(self, term: Element) -> bool:
        """Whether the term is ours to add, rather than plain logic."""
        return isinstance(term, Lifetime | Comparison | Choice) or term.name in self._scales

    def add(self, term: Element) -> None:
        parents = tuple(dict.fromkeys(term.references))
        states, description = self._scale(term.name).states, ""
        if isinstance(term, Lifetime):
            table = self._of_lifetime(term)
        elif isinstance(term, Comparison):
            states, description = ORDER_STATES, f"When '{term.left}' fails against '{term.right}'"
            table = self._of_comparison(term, parents)
        elif isinstance(term, Choice):
            table = self._of_choice(term, parents)
        else:
            assert isinstance(term, Gate)
            table = self._of_gate(term, parents)
        self._builder.add(term.name, states, parents, table, description=description)

    def _scale(self, name: str) -> Scale:
        return self._scales.get(name, BINARY)

    def _sizes(self, names: Sequence[str]) -> list[int]:
        return [size_of(self._terms[name], self._scales) for name in names]

    def _axes(self, parents: Sequence[str]) -> dict[str, NDArray[np.intp]]:
        axes = np.indices(self._sizes(parents), np.intp, sparse=True)
        return dict(zip(parents, axes, strict=True))

    def _rank(self, name: str, axes: Mapping[str, NDArray[np.intp]]) -> NDArray[np.intp]:
        return self._scale(name).ranks(self._never)[axes[name]]

    def _deterministic(self, name: str, rank: NDArray[np.intp], parents: Sequence[str]) -> Floats:
        scale = self._scale(name)
        # Rows that cannot occur may hold a rank that the node has no state for.
        state = scale.state_of(rank, self._never).clip(0, scale.size - 1)
        return certain(np.broadcast_to(state, self._sizes(parents)), scale.size)

    def _of_gate(self, gate: Gate, parents: Sequence[str]) -> Floats:
        key = (gate.kind, self._scale(gate.name), *map(self._scale, parents))
        if key not in self._shared:
            axes = self._axes(parents)
            pick, neutral = (
                (np.minimum, self._never) if gate.kind is GateKind.OR else (np.maximum, 0)
            )
            rank = reduce(pick, (self._rank(name, axes) for name in parents), np.array(neutral))
            self._shared[key] = self._deterministic(gate.name, rank, parents)
        return self._shared[key]

    def _of_choice(self, choice: Choice, parents: Sequence[str]) -> Floats:
        axes = self._axes(parents)
        holds = np.isin(axes[choice.condition.variable], choice.condition.states)
        otherwise = self._never if choice.otherwise is None else self._rank(choice.otherwise, axes)
        rank = np.where(holds, self._rank(choice.then, axes), otherwise)
        return self._deterministic(choice.name, rank, parents)

    def _of_lifetime(self, life: Lifetime) -> Floats:
        scale, time = self._scale(life.name), self._profiles.time
        if not scale.intervals and not life.switches and life.speed == 1:
            return life.law.ok_and_failed(time)
        boundaries = np.linspace(0.0, time, max(scale.intervals, 1) + 1)
        count, points = len(life.switches), self._profiles.cells
        rows = math.prod(self._sizes(life.references))
        while points > 1 and rows * points**count * len(boundaries) > WORK:
            points //= 2
        # Each switch has an axis for its state, and one for the moment within that state.
        moments, weight = [], np.ones(())
        for axis, switch in enumerate(life.switches):
            times, weights = self._moments(switch.time, points)
            moments.append(times.reshape(*times.shape, *[1, 1] * (count - axis - 1)))
            weight = np.multiply.outer(weight, weights)
        mass = weight[..., None] * masses(life, moments, boundaries)
        mass = mass.sum(axis=tuple(range(1, 2 * count, 2)))
        if not scale.intervals:
            return np.stack([mass[..., -1], mass[..., :-1].sum(axis=-1)], axis=-1).clip(0.0, 1.0)
        return np.asarray(mass[..., scale.ranks(self._never)].clip(0.0, 1.0))

    def _moments(self, name: str, count: int) -> tuple[Floats, Floats]:
        """For each state of a time, `count` moments within it and their weights."""
        times = np.zeros((self._never + 1, count))
        weights = np.full_like(times, 1 / count)
        times[-1] = np.inf
        if name in self._scales:
            times[1:-1], weights[1:-1] = self._profiles.points(name, count)
        ranks = self._scale(name).ranks(self._never)
        return times[ranks], weights[ranks]

    def _of_comparison(self, comparison: Comparison, parents: Sequence[str]) -> Floats:
        axes = self._axes(parents)
        left, right = self._rank(comparison.left, axes), self._rank(comparison.right, axes)
        shape = self._sizes(parents)
        table = certain(np.broadcast_to(SAME + np.sign(left - right), shape), len(ORDER_STATES))
        tie = np.broadcast_to((left == right) & (left > 0) & (left < self._never), shape)
        if self._ties == "split" and comparison.left != comparison.right and tie.any():
            start = comparison.start
            case = np.array(SAME)
            if start and start.order:
                case = np.take(start.order.states, axes[start.order.variable])
            interval = (left - 1).clip(0, self._profiles.intervals - 1)
            first = np.broadcast_to(self._coins(comparison)[case, interval], shape)[tie]
            table[tie] = np.stack([first, np.zeros_like(first), 1.0 - first], axis=-1)
        return table

    def _coins(self, comparison: Comparison) -> Floats:
        """The chance that the left is first in each interval, for each order against a start."""
        unrelated = self._profiles.chance_first(comparison.left, comparison.right)
        coins = np.tile(unrelated, (len(ORDER_STATES), 1))
        if start := comparison.start:
            life = self._terms[start.lifetime]
            assert isinstance(life, Lifetime)
            cold = life.resumed or start.switch.before == 0
            early = 0.0 if cold else self._chance_early(replace(life, switches=(start.switch,)))
            for case in (BEFORE, SAME) if cold else (SAME,):
                coins[case] = early if life.name == comparison.left else 1.0 - early
        return coins

    def _chance_early(self, life: Lifetime) -> Floats:
        """For each interval that holds both, the chance that the failure precedes the switch."""
        profiles = self._profiles
        moments, weights = profiles.points(life.switches[0].time, profiles.cells)
        edges = np.linspace(0.0, profiles.time, profiles.intervals + 1)[:, None]
        early, total = (
            (weights * mass_between(life, moments, edges[:-1], end)).sum(axis=1)
            for end in (moments, edges[1:])
        )
        chance = np.full(profiles.intervals, 0.5)
        np.divide(early, total, out=chance, where=total > 0)
        return chance.clip(0.0, 1.0)
