"""The elements that house events and certain failures decide."""

from __future__ import annotations

from collections.abc import Set

from faultnet.model.elements import COHERENT_KINDS, BasicEvent, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Fixed


def constant_values(model: FailureModel, coupled: Set[str] = frozenset()) -> dict[str, bool]:
    """The connectives must be reduced. `coupled` are those that more than their inputs decide."""
    values: dict[str, bool] = {}
    for name in below(model, model.elements):
        match None if name in coupled else model[name]:
            case BasicEvent(law=Fixed(0 | 1 as value)):
                values[name] = bool(value)
            case Gate(kind=GateKind.NOT | GateKind.XOR as kind, inputs=inputs):
                if all(operand in values for operand in inputs):
                    values[name] = sum(values[n] for n in inputs) == (kind is GateKind.XOR)
            case Gate(kind=kind, inputs=inputs, minimum=minimum) if kind in COHERENT_KINDS:
                needed = {GateKind.AND: len(inputs), GateKind.OR: 1}.get(kind, minimum)
                known = [values.get(operand) for operand in inputs]
                if known.count(True) >= needed or len(known) - known.count(False) < needed:
                    values[name] = known.count(True) >= needed
    return values
