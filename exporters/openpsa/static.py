"""A model as Boolean gates over independent events, where that is exact."""

from __future__ import annotations

from faultnet.exporters.openpsa.laws import has_expression
from faultnet.exporters.openpsa.votes import expand_repeating_votes
from faultnet.exporters.rewriting.connectives import reduce_connectives
from faultnet.exporters.rewriting.draft import Draft, Remark
from faultnet.exporters.rewriting.forcing import force_through_gates, forcing_dependencies
from faultnet.exporters.rewriting.states import MULTI_STATE, remove_states
from faultnet.model.elements import (
    NEGATING_KINDS,
    ORDER_KINDS,
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    RepairBox,
    Restriction,
    TableGate,
    operands_of,
)
from faultnet.model.influence import below
from faultnet.model.laws import Exponential
from faultnet.model.spares import is_spare_gate, spare_modules
from faultnet.model.traversal import postorder

_DYNAMIC = "--to galileo holds dynamic fault trees, and --to yaml any model"


def make_static(draft: Draft) -> None:
    remove_states(draft)
    _remove_hot_spares(draft)
    _remove_forcing(draft)
    reduce_connectives(draft)
    draft.prune()
    draft.refuse("Open-PSA", _obstacle)
    expand_repeating_votes(draft)
    # A top is a gate that nothing uses.
    used = {name for gate in draft.model.all_of(Gate) for name in gate.inputs}
    for top in draft.model.tops:
        if top in used:
            draft.add(top, "top", Gate("", GateKind.OR, (top,)))
        elif isinstance(event := draft.model[top], BasicEvent):
            draft.redefine(top, GateKind.OR, [draft.add(top, "event", event)])


def _remove_hot_spares(draft: Draft) -> None:
    """A spare gate whose units are its own and age as fast while dormant is an AND."""
    model = draft.model
    users = spare_modules(model).users
    for gate in filter(is_spare_gate, model.all_of(Gate)):
        spares = (model[name] for name in below(model, gate.inputs[1:]))
        if all(len(users[unit]) == 1 for unit in gate.inputs) and all(
            spare.dormancy == 1 for spare in spares if isinstance(spare, BasicEvent)
        ):
            draft.redefine(gate.name, GateKind.AND, gate.inputs)


def _remove_forcing(draft: Draft) -> None:
    """An OR forgets, so it cannot stand for a failure that outlasts its trigger."""
    model, repaired = draft.model, draft.repaired()
    effects: dict[str, list[str]] = {name: [] for name in model.elements}
    for element in model.elements.values():
        for name in operands_of(element):
            effects[name].append(element.name)
    for dependency in forcing_dependencies(draft):
        effects[dependency.trigger] += dependency.dependents
    negating = [gate.name for gate in model.all_of(Gate) if gate.kind in NEGATING_KINDS]
    recovering = set(postorder([*repaired, *negating], effects.__getitem__))

    def is_exact(dependency: Dependency, name: str) -> bool:
        if dependency.trigger not in recovering:
            return dependency.kind is DependencyKind.FDEP or name not in repaired
        # A forced gate is released with its trigger, unless a loop holds it.
        is_released = dependency.kind is DependencyKind.FDEP and name in gates
        return is_released and dependency.trigger not in postorder([name], effects.__getitem__)

    gates = {gate.name for gate in draft.source.all_of(Gate)}
    force_through_gates(draft, is_exact)


def _obstacle(element: Element) -> Remark | None:
    match element:
        case Gate(kind=kind) if kind in ORDER_KINDS:
            return "it has no gate for the order of failures", _DYNAMIC
        case Gate(kind=GateKind.SPARE):
            return "it has no cold, warm or shared spares", _DYNAMIC
        case Restriction():
            return "it has no SEQ or MUTEX", _DYNAMIC
        case Dependency(kind=DependencyKind.PDEP_PERSISTENT):
            return "no event there changes the rate of another", _DYNAMIC
        case Dependency():
            return "a dependency can be written as gates only where nothing recovers", _DYNAMIC
        case RepairBox():
            return "it has no repair of subsystems", "--to yaml holds any model"
        case Component() | TableGate():
            return MULTI_STATE
        case BasicEvent(law=law) if element.repair_rate and not isinstance(law, Exponential):
            return "only an event with a constant rate can be repaired there", ""
        case BasicEvent(law=law) if law and not has_expression(law):
            hint = "--set NAME=P gives an event a fixed probability instead"
            return "it has no lognormal law, nor a phase-type law with rates so far apart", hint
    return None
