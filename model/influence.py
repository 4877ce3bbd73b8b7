"""What can affect what, and so which elements bear on the top."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from faultnet.model.elements import (
    Component,
    Dependency,
    RepairBox,
    Restriction,
    TableGate,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.spares import spare_modules
from faultnet.model.traversal import postorder


def below(model: FailureModel, names: Iterable[str]) -> list[str]:
    """`names` and all their operands, operands first."""
    return postorder(names, lambda name: operands_of(model[name]))


def influences(model: FailureModel) -> dict[str, list[str]]:
    """For each element, the elements that directly affect when it holds."""
    causes = {name: list(operands_of(element)) for name, element in model.elements.items()}
    for name, element in model.elements.items():
        affected: Iterable[str] = ()
        if isinstance(element, Dependency):
            causes[name].append(element.trigger)
            affected = element.dependents
        elif isinstance(element, RepairBox):
            causes[name].append(element.trigger)
            affected = element.covered
        elif isinstance(element, Restriction):
            causes[name].extend(element.inputs)
            affected = below(model, element.restricted)
        elif isinstance(element, Component):
            causes[name].extend(element.references)
        for other in affected:
            causes[other].append(name)
    modules = spare_modules(model)
    for name, unit in modules.unit_of.items():
        causes[name].extend(gate.name for gate in modules.users[unit])
    return causes


def bearing_on(model: FailureModel, names: Iterable[str]) -> FailureModel:
    """The part of the model that affects `names`, with the emissions by which it is observed."""
    causes = influences(model)
    kept = set(postorder(names, causes.__getitem__))
    tables = [table.name for table in model.all_of(TableGate) if table.name not in kept]
    observers = [name for name in tables if not kept.isdisjoint(below(model, [name]))]
    kept.update(postorder(observers, causes.__getitem__))

    part = model.with_elements(e for name, e in model.elements.items() if name in kept)
    for dependency in part.all_of(Dependency):
        dependents = tuple(name for name in dependency.dependents if name in kept)
        part.put(replace(dependency, dependents=dependents))
    for box in part.all_of(RepairBox):
        part.put(replace(box, covered=tuple(name for name in box.covered if name in kept)))
    return part
