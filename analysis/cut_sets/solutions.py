"""Rauzy's minimal solutions of any function, monotone or not.

This is in Python because oxidd has no operation that drops the supersets of a family.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from faultnet.analysis.cut_sets.families import EMPTY_SET, NONE
from faultnet.analysis.memory import available_memory
from faultnet.analysis.references.bdd.diagram import Diagram
from faultnet.model.diagnostics import LimitError
from faultnet.model.traversal import postorder

_BYTES_PER_ENTRY = 400
_MAX_ENTRIES = 20_000_000

_Node = tuple[int, int, int]
"""A level, the sets without its variable, and the rest of those with it."""
_Removal = Generator[tuple[int, int], int, int]
"""Yields the removals that it needs, so that no number of levels needs recursion."""


def minimal_solutions(diagram: Diagram) -> Diagram:
    """As a zero-suppressed diagram. Raises LimitError."""
    table, sets = _Table(int(diagram.level[0])), [NONE, EMPTY_SET]
    for level, low, high in diagram.inner_nodes():
        sets.append(table.node(level, sets[low], table.without(sets[high], sets[low])))
    return table.diagram(sets[diagram.roots[-1]])


class _Table:
    def __init__(self, last_level: int) -> None:
        self._max_entries = min(available_memory() // _BYTES_PER_ENTRY, _MAX_ENTRIES)
        self._nodes: list[_Node] = [(last_level, end, end) for end in (NONE, EMPTY_SET)]
        self._numbers: dict[_Node, int] = {}
        self._known: dict[int, int] = {}

    def diagram(self, root: int) -> Diagram:
        kept = postorder([NONE, EMPTY_SET, root], lambda number: self._nodes[number][1:])
        kept.sort(key=lambda number: -self._nodes[number][0])
        place = np.zeros(len(self._nodes), np.int32)
        place[kept] = np.arange(len(kept))
        level, low, high = np.array([self._nodes[number] for number in kept], np.int32).T
        return Diagram(level, place[low], place[high], place[[root]])

    def node(self, level: int, low: int, high: int) -> int:
        if high == NONE:
            return low
        node = level, low, high
        if (number := self._numbers.setdefault(node, len(self._nodes))) == len(self._nodes):
            self._nodes.append(node)
        return number

    def without(self, family: int, smaller: int) -> int:
        """The sets of `family` that hold no set of `smaller`, of which none may hold another."""
        nodes, known = self._nodes, self._known
        stack: list[tuple[int, _Removal]] = []
        while True:
            if family <= EMPTY_SET < smaller:
                smaller = NONE
            while smaller > EMPTY_SET and nodes[smaller][0] < nodes[family][0]:
                smaller = nodes[smaller][1]
            result: int | None
            if smaller == NONE:
                result = family
            elif smaller in (EMPTY_SET, family):
                result = NONE
            elif (result := known.get(key := family << 32 | smaller)) is None:
                if len(known) + len(nodes) > self._max_entries:
                    raise LimitError("the diagram of the cut sets would not fit in memory")
                stack.append((key, removal := self._removal(family, smaller)))
                family, smaller = next(removal)
                continue
            while stack:
                try:
                    family, smaller = stack[-1][1].send(result)
                    break
                except StopIteration as stop:
                    result = known[stack.pop()[0]] = stop.value
            else:
                return result

    def _removal(self, family: int, smaller: int) -> _Removal:
        level, low, high = self._nodes[family]
        if self._nodes[smaller][0] == level:
            _, smaller, with_variable = self._nodes[smaller]
            high = yield high, with_variable
        return self.node(level, (yield low, smaller), (yield high, smaller))
