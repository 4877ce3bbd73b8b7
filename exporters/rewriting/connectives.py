"""Boolean gates in the few forms that every tool reads."""

from __future__ import annotations

from faultnet.exporters.rewriting.draft import Draft
from faultnet.model.elements import DYNAMIC_KINDS, Gate, GateKind

AND, OR, NOT, XOR, VOTE = GateKind.AND, GateKind.OR, GateKind.NOT, GateKind.XOR, GateKind.VOTE


def reduce_connectives(draft: Draft) -> None:
    """Leave AND, OR, NOT, XOR of two and votes that are neither AND nor OR; no input twice."""
    for gate in draft.model.all_of(Gate):
        if gate.kind not in DYNAMIC_KINDS:
            draft.redefine(gate.name, *_reduced(draft, gate))
        elif len(gate.inputs) == 1 and gate.kind is not GateKind.SPARE:
            draft.redefine(gate.name, OR, gate.inputs)


def _reduced(draft: Draft, gate: Gate) -> tuple[GateKind, list[str], int]:
    def helper(kind: GateKind, inputs: list[str], minimum: int = 0) -> str:
        return draft.gate(gate.name, kind, inputs, minimum)

    distinct = list(dict.fromkeys(gate.inputs))
    if gate.kind in (AND, OR, NOT):
        return gate.kind, distinct, 0
    if gate.kind in (GateKind.NAND, GateKind.NOR):
        return NOT, [helper(AND if gate.kind is GateKind.NAND else OR, distinct)], 0
    if gate.kind is GateKind.IMPLY:
        return OR, [helper(NOT, distinct[:1]), gate.inputs[1]], 0

    # These count an input as often as it is listed. SCRAM refuses that, and Storm miscounts.
    inputs, seen = [], set()
    for name in gate.inputs:
        inputs.append(helper(OR, [name]) if name in seen else name)
        seen.add(name)
    if gate.kind is GateKind.IFF:
        return NOT, [helper(XOR, inputs)], 0
    if gate.kind is XOR:
        while len(inputs) > 2:
            inputs = [*inputs[2:], helper(XOR, inputs[:2])]
        return XOR if len(inputs) == 2 else OR, inputs, 0
    enough = _at_least(gate.minimum, inputs)
    if gate.kind is VOTE or gate.maximum >= len(inputs):
        return enough
    too_many = helper(*_at_least(gate.maximum + 1, inputs))
    return AND, [helper(*enough), helper(NOT, [too_many])], 0


def _at_least(count: int, inputs: list[str]) -> tuple[GateKind, list[str], int]:
    if count in (0, len(inputs)):
        return AND, inputs if count else [], 0
    return (OR, inputs, 0) if count == 1 else (VOTE, inputs, count)
