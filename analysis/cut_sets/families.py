"""Families of cut sets that share their parts, so that they can be counted without being listed."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from faultnet.model.answers import CutSet
from faultnet.model.diagnostics import LimitError

NONE, EMPTY_SET = 0, 1
"""The family of no sets, and that of the empty set alone."""

_COST_UNIT = 2**32
_COST_OF_ZERO = 2**64
_MAX_COUNT_BITS = 2**34
_MAX_DETOURS = 5_000_000

Value = TypeVar("Value", int, float)
_Stack = tuple[int, "_Stack"] | None


@dataclass(frozen=True, slots=True)
class Leaf:
    """One event, or one sequence of a temporal module."""

    cut_set: CutSet
    weight: float
    """The probability; where that is not known, something to rank it by."""


class Families:
    """A family is a number, greater than those of its parts."""

    def __init__(self) -> None:
        self._nodes: list[Leaf | tuple[int, int, int]] = [(0, 0, 0)] * 2

    def leaf(self, leaf: Leaf) -> int:
        self._nodes.append(leaf)
        return len(self._nodes) - 1

    def split(self, without: int, part: int, rest: int) -> int:
        """The sets of `without`, and each set of `part` joined with each of `rest`."""
        if NONE in (part, rest):
            return without
        if (without, rest) == (NONE, EMPTY_SET):
            return part
        self._nodes.append((without, part, rest))
        return len(self._nodes) - 1

    def union(self, families: Iterable[int]) -> int:
        """As a balanced tree, so that any of them is quick to reach."""
        row = [family for family in families if family != NONE] or [NONE]
        while len(row) > 1:
            pairs = zip(row[::2], row[1::2], strict=False)
            row = [*(self.split(b, a, EMPTY_SET) for a, b in pairs), *row[len(row) // 2 * 2 :]]
        return row[0]

    def product(self, families: Iterable[int]) -> int:
        result = EMPTY_SET
        for family in reversed(list(families)):
            result = self.split(NONE, family, result)
        return result

    def _fold(
        self,
        ends: tuple[Value, Value],
        of_leaf: Callable[[Leaf], Value],
        of_split: Callable[[Value, Value, Value], Value],
    ) -> list[Value]:
        values = list(ends)
        for node in self._nodes[2:]:
            if isinstance(node, Leaf):
                values.append(of_leaf(node))
            else:
                values.append(of_split(values[node[0]], values[node[1]], values[node[2]]))
        return values

    def highest_order(self, family: int) -> int:
        return self._fold((0, 0), _order, lambda a, b, c: max(a, b + c))[family]

    def count_by_order(self, family: int, max_order: int) -> dict[int, int]:
        """The counts are the digits of the generating function at a large enough power of two."""
        total = self._fold((0, 1), lambda _: 1, lambda a, b, c: a + b * c)[family]
        width = max(total.bit_length(), 1)
        if len(self._nodes) * width * max_order > _MAX_COUNT_BITS:
            problem = "the cut sets are too many and too long to be counted by order"
            raise LimitError(problem, hint="use a lower --max-order")
        mask = (1 << width * (max_order + 1)) - 1
        digits = self._fold(
            (0, 1), lambda leaf: 1 << width * _order(leaf) & mask, lambda a, b, c: a + b * c & mask
        )[family]
        counts = (digits >> width * order & (1 << width) - 1 for order in range(max_order + 1))
        return {order: count for order, count in enumerate(counts) if count}

    def likeliest(self, family: int, max_order: int) -> Iterator[list[Leaf]]:
        """The sets of up to `max_order` events, the most probable first.

        Costs are whole numbers, so that sets that tie do so exactly and are met depth first.
        """
        cost = self._fold((math.inf, 0), _cost, lambda a, b, c: min(a, b + c))
        order = self._fold((math.inf, 0), _order, lambda a, b, c: min(a, b + c))
        turn = itertools.count(0, -1)
        # The least cost that can be reached, the least order, what is open, and what is chosen.
        heap: list[tuple[float, int, float, _Stack, _Stack]] = []
        if order[family] <= max_order:
            heap.append((cost[family], next(turn), order[family], (family, None), None))
        steps = 0
        while heap:
            bound, _, size, pending, chosen = heapq.heappop(heap)
            while pending and isinstance(self._nodes[pending[0]], Leaf):
                chosen, pending = (pending[0], chosen), pending[1]
            if pending is None:
                steps = 0
                yield self._leaves(chosen)
                continue
            if (steps := steps + 1) > _MAX_DETOURS:
                problem = "too many likelier cut sets are past the limit on order to find the rest"
                raise LimitError(problem, hint="leave out --max-order, or lower it")
            first, later = pending
            node = self._nodes[first]
            assert not isinstance(node, Leaf)
            for parts in [()] if first == EMPTY_SET else [node[:1], node[1:]]:
                least = size - order[first] + sum(order[part] for part in parts)
                if least <= max_order:
                    best = bound - cost[first] + sum(cost[part] for part in parts)
                    heapq.heappush(heap, (best, next(turn), least, _onto(parts, later), chosen))

    def _leaves(self, chosen: _Stack) -> list[Leaf]:
        leaves = []
        while chosen:
            number, chosen = chosen
            leaf = self._nodes[number]
            assert isinstance(leaf, Leaf)
            leaves.append(leaf)
        return leaves


def _onto(families: tuple[int, ...], stack: _Stack) -> _Stack:
    for family in reversed(families):
        stack = stack if family == EMPTY_SET else (family, stack)
    return stack


def _order(leaf: Leaf) -> int:
    return len(leaf.cut_set.events)


def _cost(leaf: Leaf) -> int:
    return round(-math.log(leaf.weight) * _COST_UNIT) if leaf.weight > 0 else _COST_OF_ZERO
