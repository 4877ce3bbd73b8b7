"""Recognising groups that differ only in their names, so that each kind is solved once."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence

from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    Element,
    Gate,
    GateKind,
    RepairBox,
    Restriction,
    StateEvent,
    TableGate,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import influences
from faultnet.model.spares import spare_modules
from faultnet.model.traversal import postorder


def likeness(model: FailureModel, observed: Sequence[str], named: Collection[str] = ()) -> Hashable:
    """Equal for two models only if `observed` behave alike. Those in `named` keep their names."""
    causes = influences(model)
    order = postorder([*observed, *causes], causes.__getitem__)
    label = {name: name if name in named else place for place, name in enumerate(order)}
    users = spare_modules(model).users
    elements = tuple(
        (
            label[name],
            parameters_of(model[name]),
            tuple(label[other] for other in model[name].references),
            tuple(label[gate.name] for gate in users.get(name, ())),
        )
        for name in order
    )
    in_file_order = model.elements if any(map(_heeds_file_order, model.elements.values())) else ()
    return elements, tuple(label[name] for name in (*observed, *in_file_order))


def _heeds_file_order(element: Element) -> bool:
    is_por = isinstance(element, Gate) and element.kind is GateKind.POR
    return is_por or isinstance(element, Restriction)


def parameters_of(element: Element) -> Hashable:
    """All that defines the element, but for the names in it. Those of covariates stay."""
    match element:
        case BasicEvent():
            return element.law, element.dormancy, element.repair_rate
        case Gate():
            return element.kind, element.minimum, element.maximum, element.inclusive
        case Dependency():
            return element.kind, element.probability, element.factor
        case Restriction():
            return element.kind
        case RepairBox():
            return element.policy, element.rate
        case Component():
            return element.states, element.initial, element.transitions
        case TableGate():
            return element.states, element.rows
        case StateEvent():
            return element.failed_states
    return element
