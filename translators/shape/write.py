"""Turns a rewritten circuit back into elements."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from itertools import product

from faultnet.model.elements import BINARY_STATES, Element, Gate, GateKind, TableGate
from faultnet.model.graph import FailureModel
from faultnet.translators.shape.circuit import Circuit, Node, Op

_Rows = tuple[tuple[float, ...], ...]

# By whether the inputs are negated, and then whether the result is.
_ANY_KINDS = ((GateKind.OR, GateKind.NOR), (GateKind.NAND, GateKind.AND))


def write_circuit(circuit: Circuit, source: Circuit, model: FailureModel) -> FailureModel:
    """The circuit's elements in the net's order. `source` is the model as it was read."""
    writer = _Writer(circuit, model)
    return model.with_elements(
        writer.sources[number] if writer.is_as_written(number, source) else writer.element(number)
        for number in circuit.in_use()
    )


class _Writer:
    def __init__(self, circuit: Circuit, model: FailureModel) -> None:
        self.sources = list(model.elements.values())
        self._circuit = circuit
        self._model = model
        self._names = dict(enumerate(model.elements))
        self._helpers_of: Counter[str] = Counter()
        self._rows: dict[object, _Rows] = {}

    def is_as_written(self, number: int, source: Circuit) -> bool:
        node = self._circuit.nodes[number]
        if number >= len(source.nodes) or node != source.nodes[number]:
            return False
        # Reading alone can drop inputs, as from a XOR a.
        return node.op is Op.OPAQUE or len(node.inputs) == len(self.sources[number].references)

    def _name(self, number: int) -> str:
        while number not in self._names:
            node = self._circuit.nodes[number]
            stem = f"{self.sources[node.owner].name}_{'count' if node.op is Op.TALLY else 'part'}"
            self._helpers_of[stem] += 1
            if (name := f"{stem}{self._helpers_of[stem]}") not in self._model:
                self._names[number] = name
        return self._names[number]

    def element(self, number: int) -> Element:
        node = self._circuit.nodes[number]
        element = self._gate(number) or self._table_gate(number)
        owner = self.sources[node.owner]
        is_source = number < len(self.sources)
        return replace(
            element,
            label=owner.label if is_source else "",
            path=owner.path,
            helper=owner.helper or not is_source,
            position=owner.position,
        )

    def _gate(self, number: int) -> Gate | None:
        """The node as a gate, if one kind of gate says it."""
        node = self._circuit.nodes[number]
        signs = {literal & 1 for literal in node.inputs}
        if len(signs) > 1 or node.op is Op.TALLY:
            return None
        name, inputs = self._name(number), tuple(self._name(x >> 1) for x in node.inputs)
        if not inputs:
            return Gate(name, GateKind.AND if node.negated else GateKind.OR, ())
        if node.op is Op.ANY:
            return Gate(name, _ANY_KINDS[signs.pop()][node.negated], inputs)
        if 1 in signs or node.negated:
            return None
        if node.op is Op.PARITY:
            return Gate(name, GateKind.XOR, inputs)
        if any(self._circuit.nodes[literal >> 1].op is Op.TALLY for literal in node.inputs):
            return None
        fewest, most = node.counts
        if most == len(inputs):
            return Gate(name, GateKind.VOTE, inputs, fewest)
        return Gate(name, GateKind.CARDINALITY, inputs, fewest, most)

    def _table_gate(self, number: int) -> TableGate:
        nodes, parents = self._circuit.nodes, self._circuit.parents(number)
        node = nodes[number]
        states: tuple[str, ...] = BINARY_STATES
        if node.op is Op.TALLY:
            states = ("ok", *(f"n{count}" for count in node.counts[1:]))
        shares = tuple(_shares(nodes[parent], parent, node) for parent in parents)
        key = (node.op, node.negated, node.counts, shares)
        if key not in self._rows:
            certain = [tuple(float(one == other) for other in states) for one in states]
            self._rows[key] = tuple(certain[_state(node, sum(row))] for row in product(*shares))
        inputs = tuple(map(self._name, parents))
        return TableGate(self._name(number), states, inputs, self._rows[key])


def _shares(parent: Node, number: int, child: Node) -> tuple[int, ...]:
    """What each state of the parent adds to the count of the child's inputs that hold."""
    if parent.op is Op.TALLY:
        return parent.counts
    return child.inputs.count(2 * number + 1), child.inputs.count(2 * number)


def _state(node: Node, count: int) -> int:
    match node.op:
        case Op.TALLY:
            return bisect_right(node.counts, count) - 1
        case Op.COUNT:
            return node.counts[0] <= count <= node.counts[1]
        case Op.PARITY:
            return (count + node.negated) % 2
    return (count > 0) != node.negated
