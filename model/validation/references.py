"""Checks of the names that definitions mention: defined, of the right kind, and free of cycles."""

from __future__ import annotations

import math
from collections.abc import Iterator

from faultnet.model.diagnostics import Log, Suggestions, nearest_or_all
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    Element,
    RepairBox,
    StateEvent,
    TableGate,
    is_event,
    operands_of,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import cyclic_parts, shortest_cycle

_SHOWN_FIRST, _SHOWN_LAST = 20, 10  # Of a long cycle.


def check_references(model: FailureModel) -> bool:
    """Log what is wrong, and return whether the graph is sound enough to walk."""
    log = Log()
    suggestions = Suggestions()
    for element in model.elements.values():
        missing = [name for name in element.references if name not in model.elements]
        for name in missing:
            hint = suggestions.did_you_mean(name, model.elements)
            log.error(
                f"'{name}' is not defined, but '{element.name}' uses it", element.position, hint
            )
        if not missing:
            for problem in _kind_problems(model, element):
                log.error(f"'{element.name}': {problem}", element.position)
    _check_cycles(model, log)
    model.log.extend(log)
    return not log.errors


def _kind_problems(model: FailureModel, element: Element) -> Iterator[str]:
    match element:
        case StateEvent():
            yield from _state_problems(model[element.variable], element.failed_states)
        case Component():
            for transition in element.transitions:
                for covariate, state in transition.when:
                    yield from _state_problems(model[covariate], (state,))
        case TableGate():
            sizes = [len(states_of(model[name])) for name in element.inputs]
            for name in element.inputs:
                yield from _state_problems(model[name], ())
            if all(sizes) and len(element.rows) != math.prod(sizes):
                yield f"the table has {len(element.rows)} rows, but needs {math.prod(sizes)}"
        case _:
            for name in element.references:
                if not is_event(other := model[name]):
                    advice = "; name the states that count as failed" if states_of(other) else ""
                    yield f"'{name}' is not an event{advice}"
            yield from _clock_problems(model, element)


def _clock_problems(model: FailureModel, element: Element) -> Iterator[str]:
    if isinstance(element, RepairBox):
        names, action = element.covered, "be repaired"
    elif isinstance(element, Dependency) and not element.forces:
        names, action = element.dependents, "have its rate multiplied"
    else:
        return
    for name in names:
        if not isinstance(model[name], BasicEvent):
            yield f"'{name}' is not a basic event, so it cannot {action}"


def _state_problems(variable: Element, wanted: tuple[str, ...]) -> Iterator[str]:
    states = states_of(variable)
    if not states:
        yield f"'{variable.name}' has no states"
        return
    for state in wanted:
        if state not in states:
            hint = nearest_or_all(state, states)
            yield f"'{variable.name}' has no state '{state}'; {hint}"


def _check_cycles(model: FailureModel, log: Log) -> None:
    operands = {
        name: [other for other in operands_of(element) if other in model.elements]
        for name, element in model.elements.items()
    }
    parts = cyclic_parts(operands, operands.__getitem__)
    for part in parts:
        chain = shortest_cycle(part[0], operands.__getitem__)
        if len(middle := chain[_SHOWN_FIRST:-_SHOWN_LAST]) > _SHOWN_LAST:
            chain[_SHOWN_FIRST:-_SHOWN_LAST] = [f"({len(middle)} more)"]
        log.error(f"the gates form a cycle: {' -> '.join(chain)}", model[part[0]].position)
