"""The nodes of static gates, table gates and state events, which every kind of net has."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from faultnet.model.elements import (
    BINARY_STATES,
    Component,
    Element,
    Gate,
    GateKind,
    StateEvent,
    TableGate,
)
from faultnet.model.laws import Floats
from faultnet.translators.builder import NetBuilder, certain


def add_logic(builder: NetBuilder, elements: Iterable[Element]) -> None:
    """Add a node for each element. Operands come first, or are in the builder already.

    An event whose node has more than two states is failed in every state but the first.
    """
    logic = _Logic(builder)
    for element in elements:
        match element:
            case Gate():
                logic.add_gate(element)
            case TableGate():
                logic.add_table_gate(element)
            case StateEvent():
                logic.add_state_event(element)
            case _:
                raise TypeError(f"'{element.name}' is not static logic")


def _occurs(gate: Gate, count: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether a gate that treats its inputs alike occurs with `count` of them failed."""
    width = len(gate.inputs)
    match gate.kind:
        case GateKind.AND:
            return count >= width
        case GateKind.OR:
            return count > 0
        case GateKind.NAND:
            return count < width
        case GateKind.NOR | GateKind.NOT:
            return count < 1
        case GateKind.XOR:
            return count % 2 > 0
        case GateKind.IFF:
            return count % 2 < 1
        case GateKind.VOTE:
            return count >= gate.minimum
        case GateKind.CARDINALITY:
            return (count >= gate.minimum) & (count <= gate.maximum)
    raise ValueError(f"'{gate.name}': a count does not decide a gate of type {gate.kind}")


def _failed(sizes: Sequence[int]) -> list[NDArray[np.intp]]:
    """For each parent, 1 where it is failed, along its own axis of the table."""
    return [np.minimum(axis, 1) for axis in np.indices(sizes, np.intp, sparse=True)]


def _gate_table(gate: Gate, parents: Sequence[str], sizes: Sequence[int]) -> Floats:
    failed = dict(zip(parents, _failed(sizes), strict=True))
    if gate.kind is GateKind.IMPLY:
        return certain(failed[gate.inputs[0]] <= failed[gate.inputs[1]], 2)
    count = np.zeros(sizes, np.intp)
    for name in gate.inputs:
        count += failed[name]
    return certain(_occurs(gate, count), 2)


class _Logic:
    def __init__(self, builder: NetBuilder) -> None:
        self._builder = builder
        self._tables: dict[object, Floats] = {}
        self._table_gates: dict[str, TableGate] = {}
        """Those added so far. The builder's model need not hold the helpers among them."""

    def _own_states(self, name: str) -> tuple[str, ...] | None:
        """The states of a component or a table gate; None for an event."""
        element = self._table_gates.get(name) or self._builder.model.elements.get(name)
        return element.states if isinstance(element, Component | TableGate) else None

    def add_gate(self, gate: Gate) -> None:
        repeats = Counter(gate.inputs)
        parents = list(repeats)
        sizes = self._builder.sizes(parents)
        key = (gate.kind, gate.minimum, gate.maximum, *sizes, *repeats.values())
        if key not in self._tables:
            self._builder.make_room(gate.name, [*sizes, 2])
            self._tables[key] = _gate_table(gate, parents, sizes)
        self._builder.add(gate.name, BINARY_STATES, parents, self._tables[key])

    def add_table_gate(self, gate: TableGate) -> None:
        sizes = self._builder.sizes(gate.inputs)
        own = sizes
        if len(gate.rows) != math.prod(sizes):
            own = [len(self._own_states(name) or BINARY_STATES) for name in gate.inputs]
        # The links of a counting chain share their rows, and hashing those would be slow.
        key = (id(gate.rows), *sizes, *own)
        if key not in self._tables:
            self._builder.make_room(gate.name, [*sizes, len(gate.states)])
            axes = np.indices(sizes, np.intp, sparse=True)
            rows = tuple(np.minimum(axis, size - 1) for axis, size in zip(axes, own, strict=True))
            self._tables[key] = np.array(gate.rows, np.float64).reshape(*own, -1)[rows]
        self._table_gates[gate.name] = gate
        self._builder.add(gate.name, gate.states, gate.inputs, self._tables[key])

    def add_state_event(self, event: StateEvent) -> None:
        states = self._own_states(event.variable)
        if states is None:
            node_states = self._builder.nodes[event.variable].states
            of_event = (BINARY_STATES[0], *BINARY_STATES[1:] * (len(node_states) - 1))
            states = node_states if set(event.failed_states) <= set(node_states) else of_event
        table = certain([state in event.failed_states for state in states], 2)
        self._builder.add(event.name, BINARY_STATES, [event.variable], table)
