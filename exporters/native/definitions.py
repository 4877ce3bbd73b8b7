"""The keys and values that define each kind of element."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import product

from faultnet.exporters.native.syntax import Value, Words, is_plain
from faultnet.model.diagnostics import InputError
from faultnet.model.elements import (
    PRIORITY_KINDS,
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    RepairBox,
    Restriction,
    StateEvent,
    TableGate,
    Transition,
    states_of,
)
from faultnet.model.expressions import TimeFunction
from faultnet.model.graph import FailureModel
from faultnet.model.laws import (
    Erlang,
    Exponential,
    Fixed,
    Law,
    Lognormal,
    PhaseType,
    Scaled,
    Weibull,
)

Fields = dict[str, Value]

_SECTION_OF = {
    Gate: "gates",
    StateEvent: "gates",
    Dependency: "dependencies",
    Restriction: "restrictions",
    RepairBox: "repair_boxes",
    TableGate: "tables",
    Component: "components",
    BasicEvent: "events",
}
SECTIONS = tuple(dict.fromkeys(_SECTION_OF.values()))

_SIGNS = {
    GateKind.OR: "+",
    GateKind.AND: ".",
    GateKind.PAND: "<",
    GateKind.POR: "|",
    GateKind.SAND: "&",
}
_BARE_NAME = re.compile(r"(?!(?i:or|and|por|pand|sand|not|xor)\Z)[A-Za-z_]\w*(?:-\w+)*")


def section_of(element: Element) -> str:
    return _SECTION_OF[type(element)]


def definition(element: Element, model: FailureModel, can_sleep: bool) -> Value:
    """`can_sleep` is for an event in a spare's module, whose dormancy is written even if 1."""
    fields = _fields(element, model, can_sleep)
    fields |= _given(label=element.label, path=element.path, helper=element.helper)
    return fields["expression"] if list(fields) == ["expression"] else fields


def _given(**values: Value) -> Fields:
    return {key: value for key, value in values.items() if value}


def _fields(element: Element, model: FailureModel, can_sleep: bool) -> Fields:
    match element:
        case BasicEvent(house=True, law=Fixed(0 | 1 as value)):
            return {"house": bool(value)}
        case BasicEvent():
            fields = _law(element.law) if element.law else {}
            if element.dormancy != 1 or can_sleep:
                fields["dormancy"] = element.dormancy
            return fields | _given(repair_rate=element.repair_rate)
        case Gate():
            return _gate(element)
        case StateEvent():
            return {"variable": element.variable, "states": element.failed_states}
        case Dependency():
            return _dependency(element)
        case Restriction():
            return {"type": str(element.kind), "inputs": element.inputs}
        case RepairBox(policy=policy, trigger=trigger, covered=covered, rate=rate):
            return {"policy": str(policy), "trigger": trigger, "covers": covered} | _given(
                rate=rate
            )
        case Component(states=states, initial=initial, transitions=transitions):
            moves = [_transition(transition) for transition in transitions]
            return {"states": states, "initial": _row(initial, states), "transitions": moves}
        case TableGate():
            return {
                "inputs": element.inputs,
                "states": element.states,
                "rows": _rows(element, model),
            }
    raise TypeError(type(element))


def _law(law: Law) -> Fields:
    match law:
        case Fixed(value):
            return {"probability": value}
        case Exponential(rate):
            return {"rate": rate}
        case Weibull(scale, shape, shift):
            return {"weibull": {"scale": scale, "shape": shape, **_given(shift=shift)}}
        case Lognormal(mu, sigma):
            return {"lognormal": {"mu": mu, "sigma": sigma}}
        case Erlang(rate, stages):
            return {"erlang": {"rate": rate, "phases": stages}}
        case PhaseType(initial, rates, exits, failed):
            chain: Fields = {"initial": initial, "rates": rates, "exits": exits}
            return {"phase_type": chain | _given(failed_at_start=failed)}
        case Scaled(factor, inner):
            return {"scaled": {"factor": factor, "law": _law(inner)}}
        case TimeFunction():
            return {"function": law.text}
    raise InputError(f"a law of type {type(law).__name__} cannot be written as YAML")


def _gate(gate: Gate) -> Fields:
    inclusive = gate.inclusive and gate.kind in PRIORITY_KINDS
    if not inclusive and all(_BARE_NAME.fullmatch(n) and is_plain(n) for n in gate.inputs):
        if gate.kind is GateKind.NOT:
            return {"expression": f"NOT {gate.inputs[0]}"}
        fewest = 1 if gate.kind is GateKind.OR else 2  # A name alone is read as an OR.
        if gate.kind in _SIGNS and len(gate.inputs) >= fewest:
            parts = [f"{name} {_SIGNS[gate.kind]}" for name in gate.inputs[:-1]]
            return {"expression": Words([*parts, gate.inputs[-1]])}
    fields: Fields = {"type": str(gate.kind)}
    if gate.kind is GateKind.VOTE:
        fields["k"] = gate.minimum
    elif gate.kind is GateKind.CARDINALITY:
        fields |= {"min": gate.minimum, "max": gate.maximum}
    return fields | {"inputs": gate.inputs} | _given(inclusive=inclusive)


def _dependency(dependency: Dependency) -> Fields:
    fields: Fields = {"type": str(dependency.kind)}
    if dependency.kind is DependencyKind.PDEP_PERSISTENT:
        fields["factor"] = dependency.factor
    elif dependency.kind is not DependencyKind.FDEP:
        fields["probability"] = dependency.probability
    return fields | {"trigger": dependency.trigger, "dependents": dependency.dependents}


def _transition(transition: Transition) -> Fields:
    rate = _law(transition.rate) if isinstance(transition.rate, Law) else transition.rate
    fields: Fields = {"from": transition.source, "to": transition.target, "rate": rate}
    return fields | _given(earlier=transition.earlier, when=dict(transition.when))


def _row(row: Sequence[float], states: Sequence[str]) -> Value:
    possible = {state: value for state, value in zip(states, row, strict=True) if value}
    return next(iter(possible)) if list(possible.values()) == [1] else possible


def _rows(table: TableGate, model: FailureModel) -> Fields:
    """Every row by its inputs' states, but for the commonest of a table of several inputs."""
    axes = [[_row_state(state) for state in states_of(model[name])] for name in table.inputs]
    [(commonest, count)] = Counter(table.rows).most_common(1)
    default = commonest if not axes or (len(axes) > 1 and count > 2) else None
    rows = {
        ", ".join(states): _row(row, table.states)
        for states, row in zip(product(*axes), table.rows, strict=True)
        if row != default
    }
    return rows | ({} if default is None else {"default": _row(default, table.states)})


def _row_state(state: str) -> str:
    if state == state.strip() and not re.search(r'[",|]', state):
        return state
    return '"' + state.replace('"', '""') + '"'
