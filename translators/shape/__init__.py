"""Rewrites that keep every gate's meaning and make the net's junction tree small."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from types import MappingProxyType

import numpy as np

from faultnet.model.elements import BINARY_STATES, Gate, GateKind, TableGate
from faultnet.model.graph import FailureModel
from faultnet.translators.logic import occurs

_PART = {
    GateKind.AND: GateKind.AND,
    GateKind.NAND: GateKind.AND,
    GateKind.OR: GateKind.OR,
    GateKind.NOR: GateKind.OR,
    GateKind.XOR: GateKind.XOR,
}


def shape(
    model: FailureModel, sizes: Mapping[str, int] = MappingProxyType({}), effort: int = 1
) -> FailureModel:
    """A copy with helpers, in no particular order. `sizes` counts states that are not two."""
    shaped = model.copy()
    for gate in model.all_of(Gate):
        if len(gate.inputs) > 2 and gate.kind in _PART:
            last = gate.inputs[0]
            for name in gate.inputs[1:-1]:
                helper = shaped.unused_name(f"{gate.name}_part")
                last = shaped.add(Gate(helper, _PART[gate.kind], (last, name), helper=True))
            shaped.put(replace(gate, inputs=(last, gate.inputs[-1])))
        elif len(gate.inputs) > 4 and gate.kind in (GateKind.VOTE, GateKind.CARDINALITY):
            _count(shaped, gate)
    return shaped


def _count(shaped: FailureModel, gate: Gate) -> None:
    last = gate.inputs[0]
    for size, name in enumerate(gate.inputs[1:], 2):
        counts = np.array([a + b for a, b in product(range(size), range(2))])
        states = ("ok", *(f"n{count}" for count in range(1, size + 1)))
        rows = tuple(map(tuple, np.eye(size + 1)[counts].tolist()))
        helper = shaped.unused_name(f"{gate.name}_count")
        last = shaped.add(TableGate(helper, states, (last, name), rows, helper=True))
    outcomes = occurs(gate, np.arange(len(gate.inputs) + 1)).astype(int)
    rows = tuple(map(tuple, np.eye(2)[outcomes].tolist()))
    shaped.put(TableGate(gate.name, BINARY_STATES, (last,), rows, helper=gate.helper))
