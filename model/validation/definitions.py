"""Checks of each definition on its own: ranges and numbers of inputs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from faultnet.model.diagnostics import Position, listing, nearest_or_all
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    Element,
    Gate,
    GateKind,
    RepairBox,
    RepairPolicy,
    Restriction,
    TableGate,
    Transition,
)
from faultnet.model.graph import FailureModel
from faultnet.model.laws import SUM_TOLERANCE, Law, check_positive, check_probability, check_rate

_ARITY = {GateKind.NOT: 1, GateKind.IFF: 2, GateKind.IMPLY: 2}


def check_definitions(model: FailureModel) -> None:
    def report(element: Element, problems: Iterable[str], place: Position | None = None) -> None:
        for problem in problems:
            model.log.error(f"'{element.name}': {problem}", place or element.position)

    for element in model.elements.values():
        report(element, _problems(element))
        if isinstance(element, Component):
            for transition in element.transitions:
                report(element, _transition_problems(element, transition), transition.position)
        elif isinstance(element, TableGate):
            places = element.row_positions or (None,) * len(element.rows)
            for number, (row, place) in enumerate(zip(element.rows, places, strict=True), 1):
                report(element, _distribution_problems(f"row {number}", row, element.states), place)
    if model.mission_time is not None:
        place = Position(model.sources[0].name) if model.sources else None
        for problem in check_rate("the mission time", model.mission_time):
            model.log.error(problem, place)


def _problems(element: Element) -> Iterator[str]:
    match element:
        case BasicEvent():
            yield from element.law.problems() if element.law else ()
            yield from check_rate("the dormancy", element.dormancy)
            yield from check_rate("the repair rate", element.repair_rate)
        case Gate():
            yield from _gate_problems(element)
        case Dependency():
            yield from check_probability("the probability", element.probability)
            yield from check_rate("the rate factor", element.factor)
            if not element.dependents:
                yield "a dependency needs a trigger and at least one dependent"
        case Restriction():
            yield from _repeats("the input", element.inputs)
        case RepairBox():
            yield from _repeats("the event", element.covered)
            if element.policy is RepairPolicy.SGR:
                yield from check_positive("the repair rate", element.rate)
            elif element.rate:
                yield f"under {element.policy} each event has its own repair rate, not the box"
        case Component():
            yield from _state_problems(element.states)
            yield from _distribution_problems("the initial row", element.initial, element.states)
        case TableGate():
            yield from _state_problems(element.states)
            yield from _repeats("the input", element.inputs)


def _gate_problems(gate: Gate) -> Iterator[str]:
    count = len(gate.inputs)
    if count != _ARITY.get(gate.kind, count):
        yield f"{gate.kind} takes exactly {_ARITY[gate.kind]} input(s), but has {count}"
    elif not count and gate.kind not in (GateKind.AND, GateKind.OR):
        yield f"{gate.kind} needs at least one input"
    elif gate.kind is GateKind.VOTE and not 0 <= gate.minimum <= count:
        yield f"the vote asks for {gate.minimum} failed inputs, but has {count} inputs"
    elif gate.kind is GateKind.CARDINALITY and not 0 <= gate.minimum <= min(gate.maximum, count):
        yield f"from {gate.minimum} to {gate.maximum} of {count} inputs is no possible count"
    elif gate.kind is GateKind.SPARE:
        yield from _repeats("the input", gate.inputs)


def _repeats(what: str, names: Iterable[str]) -> Iterator[str]:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        yield f"{what} {listing(repeated)} is listed twice"


def _state_problems(states: tuple[str, ...]) -> Iterator[str]:
    yield from _repeats("the state", states)
    if len(states) < 2:
        yield "at least two states are needed"


def _distribution_problems(
    what: str, row: tuple[float, ...], states: tuple[str, ...]
) -> Iterator[str]:
    if len(row) != len(states):
        yield f"{what} has {len(row)} values for {len(states)} states"
    elif problems := [p for value in row for p in check_probability(f"a value in {what}", value)]:
        yield from problems
    elif abs(math.fsum(row) - 1) > SUM_TOLERANCE:
        yield f"{what} adds up to {math.fsum(row):.10g}, not 1"


def _transition_problems(component: Component, transition: Transition) -> Iterator[str]:
    for state in (transition.source, transition.target, *transition.earlier):
        if state not in component.states:
            hint = nearest_or_all(state, component.states)
            yield f"there is no state '{state}'; {hint}"
    visited = (transition.target, transition.source, *transition.earlier)
    if repeated := [a for a, b in pairwise(visited) if a == b]:
        yield f"a transition cannot lead from '{repeated[0]}' to itself"
    if not isinstance(transition.rate, Law):
        yield from check_rate("the rate", transition.rate)
    elif problems := list(transition.rate.problems()):
        yield from problems
    elif not transition.rate.is_lifetime or transition.rate.probability(0) > 0:
        yield "a rate that depends on time needs a failure law that starts at 0"
