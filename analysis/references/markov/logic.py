"""The static logic above the groups: what of it a group can absorb, and dependencies as gates."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import compress

from faultnet.model.elements import (
    COHERENT_KINDS,
    BasicEvent,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    TableGate,
)
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group
from faultnet.model.influence import below
from faultnet.model.laws import Fixed
from faultnet.model.loops import unroll_loops
from faultnet.model.markov.symmetry import Twins, twins_in
from faultnet.model.spares import spare_modules
from faultnet.model.traversal import postorder


def absorbed_gates(model: FailureModel, owner: Mapping[str, Hashable]) -> dict[str, str]:
    """The gates all of whose inputs have one owner, inputs first, each with a member below it.

    A chain that sees such a gate rather than its inputs can forget more.
    """
    forced = {name for dependency in model.all_of(Dependency) for name in dependency.dependents}
    anchor = {name: name for name in owner}
    for name in below(model, model.elements):
        gate = model[name]
        if name in owner or name in forced or not isinstance(gate, Gate):
            continue
        if gate.kind in COHERENT_KINDS and all(operand in anchor for operand in gate.inputs):
            owners = {owner[anchor[operand]] for operand in gate.inputs}
            if len(owners) == 1:
                anchor[name] = anchor[gate.inputs[0]]
    return {name: member for name, member in anchor.items() if name not in owner}


def fatal_to(model: FailureModel, top: str) -> set[str]:
    """The elements that bring about `top` on their own, through OR gates."""

    def alternatives(name: str) -> tuple[str, ...]:
        gate = model[name]
        return gate.inputs if isinstance(gate, Gate) and gate.kind is GateKind.OR else ()

    return set(postorder([top], alternatives))


def is_coherent(logic: FailureModel) -> bool:
    """Whether a failure can never undo another element's."""
    gates = logic.all_of(Gate)
    return not logic.all_of(TableGate) and all(gate.kind in COHERENT_KINDS for gate in gates)


def twins_across(model: FailureModel, top: str, group: Group, avoided: set[str]) -> list[Twins]:
    """The members of `group` that can change places with the like subtrees that they stand in.

    No twin holds one of `avoided`: the members of groups whose own twins have been merged, and
    which are therefore no longer alike.
    """
    members = set(group.members)
    sharers = [gates for gates in spare_modules(model).users.values() if gates[1:]]
    ranked = {gate.name for gates in sharers for gate in gates} - members
    found = []
    for twins in twins_in(model, [top], ranked):
        inside = [[name in members for name in twin] for twin in twins]
        is_free = all(map(avoided.isdisjoint, twins))
        if is_free and any(inside[0]) and inside.count(inside[0]) == len(inside):
            found.append([list(compress(twin, inside[0])) for twin in twins])
    return found


def without_dependencies(model: FailureModel) -> FailureModel:
    """Each dependent as the OR of itself and its triggers. Right where no timing matters."""
    if not (dependencies := model.all_of(Dependency)):
        return model
    logic = model.copy()
    causes: dict[str, list[str]] = {}
    for dependency in dependencies:
        cause = dependency.trigger if dependency.kind is DependencyKind.FDEP else None
        for name in dict.fromkeys(dependency.dependents):
            if cause is None or dependency.kind is DependencyKind.PDEP_EACH:
                cause = with_draw(logic, dependency)
            causes.setdefault(name, []).append(cause)
    for name, triggers in causes.items():
        own = logic.add(replace(logic[name], name=logic.unused_name(f"{name}_own"), helper=True))
        logic.put(Gate(name, GateKind.OR, (own, *triggers), position=logic[name].position))
    for dependency in dependencies:
        del logic.elements[dependency.name]
    unroll_loops(logic)
    logic.log.raise_errors()
    return logic


def with_draw(logic: FailureModel, dependency: Dependency) -> str:
    """Add a gate that occurs with the trigger, if a new event for the draw holds."""
    law = Fixed(dependency.probability)
    draw = logic.add(BasicEvent(logic.unused_name(f"{dependency.name}_draw"), law, helper=True))
    name = logic.unused_name(f"{dependency.name}_acts")
    return logic.add(Gate(name, GateKind.AND, (dependency.trigger, draw), helper=True))
