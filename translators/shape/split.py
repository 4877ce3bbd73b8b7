"""Cuts wide gates into narrow ones."""

from __future__ import annotations

import math
from collections import Counter
from itertools import pairwise
from random import Random

from faultnet.translators.shape.bracket import Bracket, bracket, pairs_and_leaves
from faultnet.translators.shape.circuit import BOOLEAN, Circuit, Node, Op
from faultnet.translators.shape.counting import add_counter

_WIDEST_COUNT = 5  # Up to here a counter's tables are no smaller than the gate's own.


def split(circuit: Circuit, width: int, random: Random | None, *, apart: bool = False) -> None:
    """Leave no AND, OR or XOR with more than `width` inputs, and no wide vote."""
    _add_indicators(circuit)
    if not any(_is_wide(node, width) for node in circuit.nodes):
        return
    order = circuit.in_use()
    _group_independent(circuit, order, width)
    wide = [number for number in order if _is_wide(circuit.nodes[number], width)]
    brackets = bracket(circuit, wide, random, apart=apart) if wide else {}
    parts: dict[object, int] = {}
    counts: dict[tuple[int, ...], list[int]] = {}
    for gate in wide:
        if circuit.nodes[gate].is_associative:
            _add_pairs(circuit, gate, brackets[gate], parts)
        else:
            counts.setdefault(tuple(sorted(circuit.nodes[gate].inputs)), []).append(gate)
    for gates in counts.values():
        add_counter(circuit, gates, pairs_and_leaves(brackets[gates[0]])[1])


def _most_inputs(node: Node, width: int) -> int:
    if node.op is Op.COUNT:
        return _WIDEST_COUNT
    return width if node.domain == BOOLEAN else 2


def _is_wide(node: Node, width: int) -> bool:
    return node.op is not Op.OPAQUE and len(node.inputs) > _most_inputs(node, width)


def _add_indicators(circuit: Circuit) -> None:
    """Let plain logic read a many-state event through one binary node."""
    nodes = circuit.nodes
    indicators: dict[int, int] = {}

    def binary(literal: int) -> int:
        number = literal >> 1
        if nodes[number].size == 2:
            return literal
        if number not in indicators:
            indicators[number] = circuit.add(Node(Op.ANY, (2 * number,), nodes[number].owner))
        return indicators[number] + (literal & 1)

    if any(node.size > 2 for node in nodes):
        for gate in circuit.in_use():
            node = nodes[gate]
            if node.op is not Op.OPAQUE and node.domain == BOOLEAN and len(node.inputs) > 1:
                circuit.rewire(gate, map(binary, node.inputs))


def _group_independent(circuit: Circuit, order: list[int], width: int) -> None:
    """Gather inputs that depend on nothing shared in a balanced tree: any order suits them."""
    nodes = circuit.nodes
    uses = Counter(literal >> 1 for number in order for literal in nodes[number].inputs)
    independent: set[int] = set()
    for number in order:
        node = nodes[number]
        loose = [literal for literal in node.inputs if literal >> 1 in independent]
        if uses[number] == 1 and len(loose) == len(node.inputs):
            independent.add(number)
        if node.is_associative and _is_wide(node, width):
            tied = [literal for literal in node.inputs if literal >> 1 not in independent]
            most = _most_inputs(node, width)
            while len(loose) > max(most - len(tied), 1):
                loose = _group(circuit, number, loose, most)
            circuit.rewire(number, loose + tied)


def _group(circuit: Circuit, gate: int, literals: list[int], most: int) -> list[int]:
    count = math.ceil(len(literals) / most)
    cuts = [len(literals) * index // count for index in range(count + 1)]
    groups = [literals[start:end] for start, end in pairwise(cuts)]
    return [circuit.add_part(gate, group) if len(group) > 1 else group[0] for group in groups]


def _add_pairs(circuit: Circuit, gate: int, tree: Bracket, parts: dict[object, int]) -> None:
    """Rebuild the gate as the tree. `parts` lets gates that pair alike use the same helper."""
    node = circuit.nodes[gate]
    (*inner, root), leaves = pairs_and_leaves(tree)
    literals: dict[Bracket, int] = {leaf: leaf for leaf in leaves}
    for pair in inner:
        inputs = literals[pair.left], literals[pair.right]
        key = (node.op, node.domain, min(inputs), max(inputs))
        if key not in parts:
            parts[key] = circuit.add_part(gate, inputs)
        literals[pair] = parts[key]
    circuit.rewire(gate, (literals[root.left], literals[root.right]))
