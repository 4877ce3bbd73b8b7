"""Makes it safe to settle a tie within an interval by a coin.

A coin is right for two times that have nothing to do with each other. Times with a common cause
can be truly simultaneous, and a spare cannot fail before what starts it. So a comparison of
related times is opened into comparisons of their parts, until each pair is one node twice, a
lifetime and its own start, or unrelated. A pair that two comparisons have in common is opened
too, so that both see the same coin.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from faultnet.model.elements import Element, Gate, GateKind
from faultnet.model.traversal import postorder
from faultnet.translators.interval.program import Program, function
from faultnet.translators.interval.terms import (
    AFTER,
    BEFORE,
    ORDER_STATES,
    SAME,
    Choice,
    Comparison,
    Lifetime,
    Order,
    Start,
    ages,
    times_in,
)


def open_comparisons(program: Program) -> None:
    """Redefine, in place, each comparison that a coin would get wrong."""
    for comparisons in _families(program):
        _Opener(program, comparisons).run()


def _sources(program: Program, name: str) -> tuple[str, ...]:
    """The times that the term can take, and those that bias its order against others."""
    term = program[name]
    if isinstance(term, Choice) and isinstance(
        test := program[term.condition.variable], Comparison
    ):
        return (*times_in(term), test.left, test.right)
    return term.references if isinstance(term, Lifetime | Comparison) else times_in(term)


def _families(program: Program) -> list[list[Comparison]]:
    """Comparisons grouped by shared ancestry, which keeps the bit sets below short."""
    comparisons = program.terms.all_of(Comparison)
    links: dict[str, list[str]] = defaultdict(list)

    def link(name: str) -> tuple[str, ...]:
        others = _sources(program, name)
        for other in others:
            links[name].append(other)
            links[other].append(name)
        return others

    postorder((comparison.name for comparison in comparisons), link)
    families, placed = [], set[str]()
    for comparison in comparisons:
        if comparison.name not in placed:
            members = postorder([comparison.name], links.__getitem__)
            placed.update(members)
            families.append([t for n in members if isinstance(t := program[n], Comparison)])
    return families


class _Lineage(NamedTuple):
    """Bit sets over the nodes of one family, numbered with sources first."""

    own: int
    parts: int
    """The node, and all of whose times it can take."""
    instants: int
    """The lifetimes among the parts. Failures at the start need no care: they have a state."""
    starters: int
    """The lifetimes that start, speed up or admit one of the instants, however indirectly."""


class _Opener:
    def __init__(self, program: Program, comparisons: list[Comparison]) -> None:
        self._program = program
        self._pending = list(comparisons)
        self._seen = {comparison.name for comparison in comparisons}
        self._lineage: dict[str, _Lineage] = {}
        self._rests: set[str] = set()
        sides = [side for comparison in comparisons for side in comparison.references]
        for name in postorder(sides, lambda name: _sources(program, name)):
            self._trace(name)
        pairs = [(self._lineage[c.left], self._lineage[c.right]) for c in comparisons]
        self._asked = [*pairs, *(pair[::-1] for pair in pairs)]

    def _trace(self, name: str) -> None:
        term = self._program[name]
        own = parts = 1 << len(self._lineage)
        instants = own if isinstance(term, Lifetime) and ages(term.law) else 0
        starters = 0
        times = set(times_in(term))
        for other in _sources(self._program, name):
            source = self._lineage[other]
            starters |= source.starters
            if other in times:
                parts, instants = parts | source.parts, instants | source.instants
            else:
                starters |= source.instants
        self._lineage[name] = _Lineage(own, parts, instants, starters)

    def run(self) -> None:
        for comparison in self._pending:
            if comparison.left != comparison.right and (side := self._side_to_open(comparison)):
                self._program.define(comparison.name, self._opened(comparison, side))

    def _related(self, one: str, other: str) -> bool:
        first, second = self._lineage[one], self._lineage[other]
        return bool(
            first.instants & (second.instants | second.starters) or first.starters & second.instants
        )

    def _overlapping(self, one: str, other: str) -> list[tuple[_Lineage, _Lineage]]:
        """The pairs asked for that compare an instant of `one` with an instant of `other`."""
        first, second = self._lineage[one].instants, self._lineage[other].instants
        return [(a, b) for a, b in self._asked if a.instants & first and b.instants & second]

    def _side_to_open(self, comparison: Comparison) -> str | None:
        sides = (comparison.left, comparison.right)
        if self._related(*sides):
            # The later node cannot be among the causes of the earlier one.
            return max(sides, key=lambda side: self._lineage[side].own)
        if self._rests.isdisjoint(sides):
            for pair in self._overlapping(*sides):
                for side, asked in zip(sides, pair, strict=True):
                    if not self._lineage[side].own & asked.parts:
                        return side
        return None

    def _order(self, left: str, right: str) -> Order:
        order = self._program.order(left, right)
        comparison = self._program[order.variable]
        if order.variable not in self._seen and isinstance(comparison, Comparison):
            self._seen.add(order.variable)
            self._pending.append(comparison)
        return order

    def _opened(self, comparison: Comparison, side: str) -> Element:
        term = self._program[side]
        other = comparison.right if side == comparison.left else comparison.left
        if isinstance(term, Lifetime):
            related = [s for s in term.switches if s.time == other or self._related(s.time, other)]
            switch = min(related, key=lambda switch: switch.before)
            order = None if switch.time == other else self._order(other, switch.time)
            return replace(comparison, start=Start(side, switch, order))
        view = Order(comparison.name, flipped=side != comparison.left)
        if isinstance(term, Choice):
            return self._opened_choice(term, other, view)
        assert isinstance(term, Gate)
        return self._opened_gate(term, other, view)

    def _opened_gate(self, gate: Gate, other: str, view: Order) -> Element:
        """The earliest input is first if any is, and the latest is last if any is."""
        own, theirs = self._lineage[gate.name].own, self._lineage[other].own
        rest = [
            name
            for name in gate.inputs
            if name != other
            and not self._related(name, other)
            and all(a.parts & own and b.parts & theirs for a, b in self._overlapping(name, other))
        ]
        inputs = [name for name in dict.fromkeys(gate.inputs) if name not in rest]
        if inputs and len(rest) > 1:
            rest = [self._program.helper(Gate(f"{gate.name}_rest", gate.kind, tuple(rest)))]
            if rest[0] not in self._lineage:
                self._rests.add(rest[0])
                self._trace(rest[0])
        pick = min if gate.kind is GateKind.OR else max
        orders = [self._order(name, other) for name in (*inputs, *dict.fromkeys(rest))]
        while True:
            pair, orders = orders[:2], orders[2:]
            outcomes = [
                pick(order.state(state) for order, state in zip(pair, states, strict=True))
                for states in product((BEFORE, SAME, AFTER), repeat=len(pair))
            ]
            variables = [order.variable for order in pair]
            if not orders:
                return function(
                    view.variable, ORDER_STATES, variables, list(map(view.state, outcomes))
                )
            so_far = function(view.variable, ORDER_STATES, variables, outcomes)
            orders.insert(0, Order(self._program.helper(so_far), flipped=False))

    def _opened_choice(self, choice: Choice, other: str, view: Order) -> Element:
        branches = [
            None if name is None else self._order(name, other)
            for name in (choice.then, choice.otherwise)
        ]
        test = choice.condition.variable
        variables = list(dict.fromkeys([test, *(order.variable for order in branches if order)]))
        states = getattr(self._program[test], "states", ORDER_STATES)
        axes = np.indices([len(states), *[len(ORDER_STATES)] * (len(variables) - 1)])
        then, otherwise = (
            np.take(order.states, axes[variables.index(order.variable)]) if order else AFTER
            for order in branches
        )
        outcomes = np.where(np.isin(axes[0], choice.condition.states), then, otherwise)
        return function(view.variable, ORDER_STATES, variables, np.take(view.states, outcomes))
