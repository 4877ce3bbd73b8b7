"""Rewrites that keep our meaning, and give the file the same meaning in Storm."""

from __future__ import annotations

from dataclasses import replace

from faultnet.exporters.galileo.instants import Instants, compared_pairs
from faultnet.exporters.rewriting.draft import Draft
from faultnet.exporters.rewriting.forcing import (
    add_causes,
    force_through_gates,
    forcing_dependencies,
)
from faultnet.model.elements import (
    COHERENT_KINDS,
    ORDER_KINDS,
    BasicEvent,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    Restriction,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Exponential, Fixed
from faultnet.model.spares import is_spare_gate, spare_modules
from faultnet.model.traversal import cyclic_parts


def adapt_to_storm(draft: Draft) -> None:
    for rule in draft.model.all_of(Restriction):
        if len(rule.inputs) < 2:
            del draft.model.elements[rule.name]
    _force_at_once(draft)
    _force_events_only(draft)
    _replace_sands(draft)
    _hide_spares(draft)
    _break_ties(draft)
    draft.prune()
    _keep_claiming(draft)


def separate_draws(draft: Draft) -> None:
    """Galileo's PDEP has one draw for all its dependents."""
    for cause in draft.model.all_of(Dependency):
        if cause.kind is DependencyKind.PDEP_EACH:
            first, *others = (
                replace(cause, kind=DependencyKind.PDEP_SHARED, dependents=(name,))
                for name in cause.dependents
            )
            draft.model.put(first)
            for other in others:
                draft.add(cause.name, "also", other)


def sleepers(model: FailureModel) -> set[str]:
    """The elements of spares' modules that are, or rest on, events that dormancy slows."""
    spares = (u for gate in model.all_of(Gate) if is_spare_gate(gate) for u in gate.inputs[1:])
    found: set[str] = set()
    for name in below(model, spares):
        element = model[name]
        if isinstance(element, BasicEvent):
            if element.dormancy < 1 and not isinstance(element.law, Fixed):
                found.add(name)
        elif not found.isdisjoint(operands_of(element)):
            found.add(name)
    return found


def _watched(model: FailureModel) -> set[str]:
    """To a restriction, a failure through a gate is not the same as one through a dependency."""
    return set(below(model, (name for rule in model.all_of(Restriction) for name in rule.inputs)))


def _echo(draft: Draft, name: str) -> str:
    """An event that fails with `name`: at once to us, and a step later to Storm."""
    echo = draft.event(name, "echo", Exponential(0.0))
    draft.add(name, "echoes", Dependency("", DependencyKind.FDEP, name, (echo,)))
    return echo


def _force_at_once(draft: Draft) -> None:
    """Gates in place of the dependencies whose delay an order gate could see."""
    model, instants = draft.model, Instants(draft.model)
    seen: set[str] = set()
    for gate in model.all_of(Gate):
        if gate.kind in ORDER_KINDS and instants.any_coincide(gate.inputs):
            seen.update(*map(instants.causes, gate.inputs))
    if not seen:
        return
    # An OR would draw the trigger into the module, or under the restriction.
    seen -= {*spare_modules(model).unit_of, *_watched(model)}
    causes = {name: list(operands_of(element)) for name, element in model.elements.items()}
    for dependency in forcing_dependencies(draft):
        for name in dependency.dependents:
            causes[name].append(dependency.trigger)
    ordered = {gate.name for gate in model.all_of(Gate) if gate.kind not in COHERENT_KINDS}
    for loop in cyclic_parts(causes, causes.__getitem__):
        if not ordered.isdisjoint(loop):
            seen.difference_update(loop)
    force_through_gates(draft, lambda _, name: name in seen)


def _force_events_only(draft: Draft) -> None:
    handles: dict[str, str] = {}
    for dependency in forcing_dependencies(draft):
        for name in dependency.dependents:
            if name not in handles and isinstance(draft.model[name], Gate):
                handles[name] = draft.event(name, "forced", Exponential(0.0))
                add_causes(draft, name, [handles[name]])
        dependents = tuple(handles.get(name, name) for name in dependency.dependents)
        draft.model.put(replace(dependency, dependents=dependents))


def _replace_sands(draft: Draft) -> None:
    """Failures are simultaneous if they are in order, and the last is not after the first."""
    for gate in draft.model.all_of(Gate):
        if gate.kind is GateKind.SAND:
            orders = (gate.inputs, (gate.inputs[-1], gate.inputs[0]))
            halves = [draft.gate(gate.name, GateKind.PAND, inputs) for inputs in orders]
            draft.redefine(gate.name, GateKind.AND, halves)


def _hide_spares(draft: Draft) -> None:
    """Storm wakes a spare that feeds an ordinary gate, so that gate gets its echo instead."""
    model = draft.model
    hidden, unit_of = sleepers(model), spare_modules(model).unit_of
    watched = _watched(model)
    echoes: dict[str, str] = {}
    for gate in model.all_of(Gate):
        if not (is_spare_gate(gate) or gate.name in unit_of or gate.name in watched):
            for name in gate.inputs:
                if name in hidden and name not in echoes:
                    echoes[name] = _echo(draft, name)
            model.put(replace(gate, inputs=tuple(echoes.get(n, n) for n in gate.inputs)))
    if model.top in hidden:
        model.top = _echo(draft, model.top)


def _break_ties(draft: Draft) -> None:
    """Storm reads an exclusive gate as inclusive. An echo of the earlier input loses any tie."""
    model, instants = draft.model, Instants(draft.model)
    in_modules, watched = spare_modules(model).unit_of, _watched(model)
    for gate in model.all_of(Gate):
        if gate.kind not in ORDER_KINDS or gate.inclusive or gate.name in watched:
            continue
        tied = [pair for pair in compared_pairs(gate) if instants.coincide(*pair)]
        late = {first: _echo(draft, first) for first in dict.fromkeys(first for first, _ in tied)}
        if gate.name in in_modules:  # The input must stay in the module.
            late = {n: draft.gate(n, GateKind.AND, [n, echo]) for n, echo in late.items()}
        if tied and (gate.kind is GateKind.POR or len(gate.inputs) == 2):
            model.put(replace(gate, inputs=(late[gate.inputs[0]], *gate.inputs[1:])))
        elif tied:
            pairs = [(late.get(first, first), second) for first, second in compared_pairs(gate)]
            parts = [draft.add(gate.name, "pair", replace(gate, inputs=pair)) for pair in pairs]
            draft.redefine(gate.name, GateKind.AND, parts)


def _keep_claiming(draft: Draft) -> None:
    """Storm's shortcuts for what can no longer fail, or no longer matter, upset spare gates."""
    model, modules = draft.model, spare_modules(draft.model)
    order_gates = {gate.name for gate in model.all_of(Gate) if gate.kind in ORDER_KINDS}
    for unit, members in modules.members.items():
        if not order_gates.isdisjoint(members):
            add_causes(draft, unit, [draft.event(unit, "never", Exponential(0.0))])
    # A gate that triggers something goes on waking its spares, which may act outside it.
    acting = {cause.trigger for cause in model.all_of(Dependency)}
    for rule in model.all_of(Restriction):
        if len({modules.unit_of.get(name) for name in rule.inputs}) > 1:
            acting.update(rule.inputs)
    acting &= sleepers(model)
    for gate in filter(is_spare_gate, model.all_of(Gate)):
        if not acting.isdisjoint(below(model, gate.inputs)):
            _echo(draft, gate.name)
