"""Which elements wake together: the units of spare gates and their modules."""

from __future__ import annotations

from typing import NamedTuple

from faultnet.model.elements import Element, Gate, GateKind, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder


def is_spare_gate(element: Element) -> bool:
    return isinstance(element, Gate) and element.kind is GateKind.SPARE


class SpareModules(NamedTuple):
    """A unit is an input of a spare gate, primary or spare.

    Its module is the unit and all below it, down to and including any inner spare gate. The inner
    gate's units have modules of their own.
    """

    users: dict[str, list[Gate]]
    """For each unit, the spare gates that list it, in file order."""
    members: dict[str, list[str]]
    """For each unit, its module."""
    unit_of: dict[str, str]
    """For each element in a module, its unit. Anything else is awake from the start."""


def spare_modules(model: FailureModel) -> SpareModules:
    users: dict[str, list[Gate]] = {}
    for gate in filter(is_spare_gate, model.all_of(Gate)):
        for unit in dict.fromkeys(gate.inputs):
            users.setdefault(unit, []).append(gate)

    def below(name: str) -> tuple[str, ...]:
        return () if is_spare_gate(model[name]) else operands_of(model[name])

    members = {unit: postorder([unit], below) for unit in users}
    unit_of = {name: unit for unit, module in members.items() for name in module}
    return SpareModules(users, members, unit_of)
