"""An element's definition in a few words, for drawings and reports."""

from __future__ import annotations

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
    RestrictionKind,
    StateEvent,
    TableGate,
)
from faultnet.model.expressions import TimeFunction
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

_NUMBERED = frozenset({*PRIORITY_KINDS, GateKind.SPARE, GateKind.IMPLY, RestrictionKind.SEQ})


def has_numbered_inputs(element: Element) -> bool:
    """Whether the order of the inputs matters, so that a drawing must show it."""
    return isinstance(element, Gate | Restriction) and element.kind in _NUMBERED


def facts_of(element: Element, digits: int) -> list[str]:
    """Its kind and its data, but not its inputs. Some of the phrases are empty."""
    g = f".{digits}g"
    match element:
        case BasicEvent(house=True, law=Fixed(value)):
            return ["true" if value else "false"]
        case BasicEvent(law=law, dormancy=dormancy, repair_rate=repair):
            asleep = f"dormancy {dormancy:{g}}" if dormancy != 1 else ""
            return [
                law_in_words(law, digits),
                asleep,
                f"repair rate {repair:{g}}" if repair else "",
            ]
        case Gate():
            return [_gate(element)]
        case StateEvent():
            return [f"is {' or '.join(element.failed_states)}"]
        case TableGate():
            return ["TABLE" if element.is_deterministic else "EMISSION", ", ".join(element.states)]
        case Component():
            return ["COMPONENT", ", ".join(element.states)]
        case Dependency(kind=DependencyKind.PDEP_PERSISTENT):
            return [element.kind.upper(), f"rates x {element.factor:{g}}"]
        case Dependency(kind=kind):
            certain = kind is DependencyKind.FDEP
            return [kind.upper(), "" if certain else f"p = {element.probability:{g}}"]
        case Restriction():
            return [element.kind.upper()]
        case RepairBox():
            return [
                element.policy.upper(),
                f"repair rate {element.rate:{g}}" if element.rate else "",
            ]
    return []


def _gate(gate: Gate) -> str:
    if not gate.inputs:
        return "ALWAYS" if gate.kind is GateKind.AND else "NEVER"
    if gate.kind is GateKind.VOTE:
        return f"{gate.minimum} OF {len(gate.inputs)}"
    if gate.kind is GateKind.CARDINALITY:
        return f"{gate.minimum} TO {gate.maximum} OF {len(gate.inputs)}"
    if gate.kind in PRIORITY_KINDS and gate.inclusive:
        return f"{gate.kind.upper()} (inclusive)"
    return gate.kind.upper()


def law_in_words(law: Law | None, digits: int) -> str:
    g = f".{digits}g"
    match law:
        case Fixed(value):
            return f"p = {value:{g}}"
        case Exponential(rate):
            return f"rate {rate:{g}}"
        case Weibull(scale, shape, shift):
            start = f", from {shift:{g}}" if shift else ""
            return f"Weibull, scale {scale:{g}}, shape {shape:{g}}{start}"
        case Lognormal(mu, sigma):
            return f"lognormal, mu {mu:{g}}, sigma {sigma:{g}}"
        case Erlang(rate, stages):
            return f"Erlang, {stages} phases at {rate:{g}}"
        case PhaseType(initial):
            return f"phase-type, {len(initial)} phases"
        case Scaled(factor, inner):
            return f"with p = {factor:{g}}: {law_in_words(inner, digits)}"
        case TimeFunction():
            return f"function of time: {law.text}"
    return "no data" if law is None else type(law).__name__
