"""Drops the arcs that a gate's value does not need.

Only laws of logic are used, never an event's probability, which the user may edit in the net.
"""

from __future__ import annotations

from faultnet.translators.shape.circuit import (
    BOOLEAN,
    Circuit,
    Node,
    Op,
    count_node,
    negate,
    odd_ones,
)

_MAX_CAUSES = 128  # Keeps the work linear on a long chain of like gates.


def simplify(circuit: Circuit) -> None:
    """Fold constants, absorb inputs, and bypass gates that copy, negate or repeat a node."""
    simplifier = _Simplifier(circuit)
    for number in circuit.in_use():
        if circuit.nodes[number].op is not Op.OPAQUE:
            simplifier.visit(number)


class _Simplifier:
    def __init__(self, circuit: Circuit) -> None:
        self._nodes = circuit.nodes
        self._first: dict[object, int] = {}
        self._causes: dict[int, frozenset[int]] = {}
        """For the literal of a disjunction: other literals, each of which makes it hold."""

    def visit(self, number: int) -> None:
        node = self._nodes[number]
        node = node._replace(inputs=tuple(self._bypass(x, node.domain) for x in node.inputs))
        if node.domain == BOOLEAN:
            node = self._fold_constants(node)
        if node.op is Op.ANY:
            node = self._reduce_any(node, number)
        if len(node.inputs) > 1:
            key = (node.op, node.domain, node.counts, *sorted(node.inputs))
            literal = self._first.setdefault(key, 2 * number + node.negated)
            if literal >> 1 != number:
                node = Node(Op.ANY, (literal,), node.owner, node.negated, node.domain)
        self._nodes[number] = node

    def _bypass(self, literal: int, domain: int) -> int:
        node = self._nodes[literal >> 1]
        if node.is_associative and len(node.inputs) == 1:
            source = node.inputs[0]
            if domain == node.domain == self._nodes[source >> 1].domain:
                return source ^ node.negated ^ (literal & 1)
        return literal

    def _fold_constants(self, node: Node) -> Node:
        variables, true = [], 0
        for literal in node.inputs:
            other = self._nodes[literal >> 1]
            if other.is_associative and not other.inputs:
                true += other.negated ^ (literal & 1)
            else:
                variables.append(literal)
        if node.op is Op.COUNT:
            fewest, most = node.counts
            return count_node(tuple(variables), fewest - true, most - true, node.owner)
        if node.op is Op.PARITY:
            return node._replace(inputs=odd_ones(variables), negated=node.negated != true % 2)
        return _always(node) if true else node._replace(inputs=tuple(variables))

    def _reduce_any(self, node: Node, number: int) -> Node:
        inputs = list(dict.fromkeys(node.inputs))
        implied: set[int] = set()
        for literal in inputs:
            implied.update(self._causes_of(literal, node.domain))
        causes = implied.union(inputs)
        if node.domain == BOOLEAN and any(literal ^ 1 in causes for literal in inputs):
            return _always(node)
        needed = tuple(
            literal
            for literal in inputs
            if literal not in implied  # a + (a + b) = a + b
            and causes.isdisjoint(negate(self._causes_of(literal ^ 1, node.domain)))  # a + a.b = a
        )
        known = causes if len(causes) <= _MAX_CAUSES else inputs[:_MAX_CAUSES]
        self._causes[2 * number + node.negated] = frozenset(known)
        return node._replace(inputs=needed)

    def _causes_of(self, literal: int, domain: int) -> frozenset[int]:
        alike = self._nodes[literal >> 1].domain == domain
        return self._causes.get(literal, frozenset()) if alike else frozenset()


def _always(node: Node) -> Node:
    """The constant that a disjunction is when one of its inputs always holds."""
    return Node(Op.ANY, (), node.owner, not node.negated)
