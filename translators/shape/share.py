"""Gives inputs that several gates of one kind have in common a single node."""

from __future__ import annotations

import heapq
from collections import Counter
from itertools import chain
from random import Random

from faultnet.translators.shape.circuit import Circuit, Op

_WORK_PER_ARC = 200  # Finding pairs is quadratic where many wide gates overlap.
_FREE_WORK = 1_000_000
_PARTNERS_TRIED = 6


def share(circuit: Circuit, random: Random, *, by_area: bool = False) -> None:
    """Share the commonest pair of inputs, with all else that its gates have in common; repeat.

    With `by_area`, take first the block of gates and inputs that saves the most arcs.
    """
    families: dict[tuple[Op, int], list[int]] = {}
    for number in circuit.in_use():
        node = circuit.nodes[number]
        if node.is_associative and len(node.inputs) > 1:
            families.setdefault((node.op, node.domain), []).append(number)
    for gates in families.values():
        _Family(circuit, gates, by_area).share(random)


class _Family:
    """Gates that can stand for parts of one another."""

    def __init__(self, circuit: Circuit, gates: list[int], by_area: bool) -> None:
        self._circuit = circuit
        self._by_area = by_area
        # Dictionaries serve as sets that keep their order.
        self._inputs = {gate: dict.fromkeys(circuit.nodes[gate].inputs) for gate in gates}
        self._users: dict[int, dict[int, None]] = {}
        for gate, inputs in self._inputs.items():
            for literal in inputs:
                self._users.setdefault(literal, {})[gate] = None
        self._work_left = _WORK_PER_ARC * sum(map(len, self._inputs.values())) + _FREE_WORK

    def share(self, random: Random) -> None:
        queue: list[tuple[float, int, int]] = []

        def offer(literal: int) -> None:
            if gain := self._best_block(literal)[0]:
                heapq.heappush(queue, (-gain - random.random(), literal, gain))

        for literal in self._users:
            offer(literal)
        while queue:
            _, literal, promised = heapq.heappop(queue)
            gain, gates = self._best_block(literal)
            if gain >= promised:
                offer(self._merge(gates))
            offer(literal)
        for gate, inputs in self._inputs.items():
            self._circuit.rewire(gate, inputs)

    def _best_block(self, literal: int) -> tuple[int, list[int]]:
        """The gates that gain most from sharing `literal` and more, after that gain."""
        if len(self._users[literal]) < 2 or self._work_left < 0:
            return 0, []
        users = sorted(self._users[literal], key=lambda gate: len(self._inputs[gate]))
        # A partner is in two gates at least, so the widest need not be listed.
        counts = Counter(chain.from_iterable(self._inputs[gate] for gate in users[:-1]))
        self._work_left -= counts.total()
        del counts[literal]
        widest = self._inputs[users[-1]]
        counts.update([other for other in counts if other in widest])
        best: tuple[int, list[int]] = 0, []
        for partner, count in counts.most_common(_PARTNERS_TRIED if self._by_area else 1):
            if count > 1:
                gates = [gate for gate in users if partner in self._inputs[gate]]
                gain = (count - 1) * (len(self._common(gates)) - 1 if self._by_area else 1)
                best = max(best, (gain, gates))
        return best

    def _common(self, gates: list[int]) -> list[int]:
        common = list(self._inputs[gates[0]])
        for gate in gates[1:]:
            common = list(filter(self._inputs[gate].__contains__, common))
        return common

    def _merge(self, gates: list[int]) -> int:
        """Put one literal for all that the gates (narrowest first) have in common; return it."""
        narrowest, common = gates[0], self._common(gates)
        if len(common) == len(self._inputs[narrowest]):
            part = 2 * narrowest + self._circuit.nodes[narrowest].negated
        else:
            part = self._circuit.add_part(narrowest, common)
            self._inputs[part >> 1] = {}
            for literal in common:
                self._link(part >> 1, literal)
        for gate in gates:
            if gate != part >> 1:
                for literal in common:
                    self._unlink(gate, literal)
                if self._circuit.nodes[gate].op is Op.PARITY and part in self._inputs[gate]:
                    self._unlink(gate, part)
                else:
                    self._link(gate, part)
        return part

    def _link(self, gate: int, literal: int) -> None:
        self._inputs[gate][literal] = None
        self._users.setdefault(literal, {})[gate] = None

    def _unlink(self, gate: int, literal: int) -> None:
        del self._inputs[gate][literal], self._users[literal][gate]
