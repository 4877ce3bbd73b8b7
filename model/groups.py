"""Groups: the sets of elements whose histories are coupled, and the logic that is left on top.

A group holds all that affects its members, so groups are independent of each other. What is in
no group depends only on the present values of its inputs and triggers.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from faultnet.model.elements import (
    DYNAMIC_KINDS,
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    RepairBox,
    Restriction,
    TableGate,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import influences
from faultnet.model.laws import Fixed
from faultnet.model.traversal import postorder


@dataclass(frozen=True, slots=True)
class Group:
    name: str
    """The member by which a message names the group: its first dynamic gate, if it has one."""
    members: tuple[str, ...]
    """Its events, gates and other variables, in file order."""
    model: FailureModel
    """The members with their dependencies, restrictions and repair boxes, and nothing else."""


def find_groups(model: FailureModel) -> list[Group]:
    """The smallest groups, in file order."""
    causes = influences(model)
    remembering = list(_with_memory(model, causes))
    for dependency in model.all_of(Dependency):
        if dependency.kind is DependencyKind.PDEP_SHARED:
            causes[dependency.name].extend(dependency.dependents)  # They share one draw.
    coupled = set(postorder(remembering, causes.__getitem__))
    names = [name for name in model.elements if name in coupled]
    parts = [submodel(model, part) for part in connected_parts(names, causes)]
    return [_group(part) for part in parts if any(map(states_of, part.elements.values()))]


def remainder(model: FailureModel, groups: Iterable[Group]) -> FailureModel:
    """The model with each member of `groups` as a leaf that nothing acts on.

    A leaf keeps its name and states. Its law is a placeholder, for the caller has its node or its
    distribution already. A dependency stays for those of its dependents that are in no such group.
    """
    inside = {name for group in groups for name in group.model.elements}
    kept: list[Element] = []
    for name, element in model.elements.items():
        if isinstance(element, Dependency):
            if dependents := tuple(d for d in element.dependents if d not in inside):
                kept.append(replace(element, dependents=dependents))
        elif name not in inside:
            kept.append(element)
        elif states_of(element):
            kept.append(_leaf(element))
    return model.with_elements(kept)


def submodel(model: FailureModel, names: Sequence[str]) -> FailureModel:
    """A model of `names` alone, which must hold all their causes."""
    part = FailureModel({name: model[name] for name in names}, name=model.name)
    for dependency in part.all_of(Dependency):
        dependents = tuple(name for name in dependency.dependents if name in part)
        part.put(replace(dependency, dependents=dependents))
    return part


def connected_parts(names: Sequence[str], links: Mapping[str, Iterable[str]]) -> list[list[str]]:
    """`names`, in their order, split into the parts that links among them join."""
    neighbours: dict[str, list[str]] = {name: [] for name in names}
    for name in names:
        for other in links[name]:
            if other in neighbours:
                neighbours[name].append(other)
                neighbours[other].append(name)
    first: dict[str, str] = {}
    parts: dict[str, list[str]] = {}
    for name in names:
        if name not in first:
            first.update(dict.fromkeys(postorder([name], neighbours.__getitem__), name))
        parts.setdefault(first[name], []).append(name)
    return list(parts.values())


def _is_dynamic_gate(element: Element) -> bool:
    return isinstance(element, Gate) and element.kind in DYNAMIC_KINDS


def can_recover(element: Element) -> bool:
    repaired = isinstance(element, BasicEvent) and element.repair_rate > 0
    return repaired or isinstance(element, Component | RepairBox)


def recovering(model: FailureModel, causes: Mapping[str, list[str]]) -> set[str]:
    """The elements that may stop holding once they have held. `causes` is from `influences`."""
    effects: dict[str, list[str]] = {name: [] for name in causes}
    for name, its_causes in causes.items():
        for cause in its_causes:
            effects[cause].append(name)
    # A table need not be monotone, so it can recover as its inputs fail.
    sources = [n for n, e in model.elements.items() if can_recover(e) or isinstance(e, TableGate)]
    return set(postorder(sources, effects.__getitem__))


def _with_memory(model: FailureModel, causes: Mapping[str, list[str]]) -> Iterator[str]:
    """The elements whose value does not follow from the present values of others."""
    may_recover = recovering(model, causes)
    for name, element in model.elements.items():
        if _is_dynamic_gate(element) or can_recover(element) or isinstance(element, Restriction):
            yield name
        if isinstance(element, RepairBox):
            yield from element.covered
        elif isinstance(element, Dependency):
            yield from _remembering_dependents(model, element, element.trigger in may_recover)


def _remembering_dependents(
    model: FailureModel, dependency: Dependency, recovers: bool
) -> Iterable[str]:
    if dependency.kind is DependencyKind.FDEP:
        # An event stays failed once its trigger has recovered; a gate does not.
        return [d for d in dependency.dependents if recovers and isinstance(model[d], BasicEvent)]
    return dependency.dependents if recovers or not dependency.forces else ()


def _group(part: FailureModel) -> Group:
    members = [element for element in part.elements.values() if states_of(element)]
    named = min(members, key=lambda element: (element.helper, not _is_dynamic_gate(element)))
    return Group(named.name, tuple(element.name for element in members), part)


def _leaf(element: Element) -> Element:
    states = states_of(element)
    leaf: Element = BasicEvent(element.name, Fixed(0.5))
    if hasattr(element, "states"):
        leaf = Component(element.name, states, (1 / len(states),) * len(states))
    return replace(
        leaf,
        label=element.label,
        path=element.path,
        helper=element.helper,
        position=element.position,
    )
