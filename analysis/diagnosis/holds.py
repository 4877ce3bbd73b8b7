"""Covariates that are set from outside.

A held component gets transitions between all its states, which depend on nothing, and is then
observed all the time. Such observations say nothing about the rest but through their effects.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from faultnet.analysis.diagnosis.evidence import Finding
from faultnet.model.diagnostics import Log
from faultnet.model.elements import Component, Transition
from faultnet.model.graph import FailureModel


def with_holds(
    model: FailureModel, holds: Sequence[Finding], horizon: float, log: Log
) -> tuple[FailureModel, list[Finding]]:
    """The model with the held components cut loose, and the spans in which each has each state."""
    streams: dict[str, list[Finding]] = {}
    for hold in sorted(holds, key=lambda hold: hold.time):
        streams.setdefault(hold.name, []).append(hold)
    model = model.copy()
    spans: list[Finding] = []
    for name, stream in streams.items():
        component = model[name]
        if isinstance(component, Component):
            model.put(_cut_loose(component, horizon))
            spans += _spans(stream, horizon, log)
        else:
            hint = "observe it, or fix its probability with --set"
            _error(stream[0], "only a multi-state component can be held", hint, log)
    return model, spans


def _cut_loose(component: Component, horizon: float) -> Component:
    states = component.states
    rate = 1 / (len(states) * (horizon or 1.0))
    moves = tuple(Transition(source, target, rate) for source, target in permutations(states, 2))
    return replace(component, initial=(1 / len(states),) * len(states), transitions=moves)


def _spans(stream: Sequence[Finding], horizon: float, log: Log) -> list[Finding]:
    if stream[0].time > 0:
        _error(stream[0], "a held component needs a state from time 0 on", "hold it at 0 too", log)
    ends = [*(hold.time for hold in stream[1:]), horizon]
    for hold, end in zip(stream, ends, strict=True):
        if hold.allowed.sum() != 1:
            _error(hold, "a component is held in one state", "", log)
        elif hold.observation.until is not None and hold.until != end:
            hint = "leave out the end: a hold lasts until the next"
            _error(hold, f"it must last until {end:g}", hint, log)
        elif hold.time == end and hold is not stream[-1]:
            _error(hold, "the component is held twice at this time", "", log)
    return [replace(hold, until=end) for hold, end in zip(stream, ends, strict=True)]


def _error(hold: Finding, problem: str, hint: str, log: Log) -> None:
    log.error(f"--hold {hold.observation}: {problem}", hold.observation.position, hint)
