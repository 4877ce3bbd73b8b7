"""What the answer takes for granted, as far as it applies to this model.

docs/semantics.md is the authority; these sentences are for a reader who has only the report.
"""

from __future__ import annotations

from collections.abc import Iterator

from faultnet.exporters.report.contents import Report
from faultnet.exporters.report.numbers import given
from faultnet.model.diagnostics import counted, listing
from faultnet.model.elements import (
    NEGATING_KINDS,
    PRIORITY_KINDS,
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Gate,
    GateKind,
    Restriction,
    TableGate,
)
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed

_DEPENDENCIES = {
    DependencyKind.FDEP: "The dependents of an FDEP fail at the same instant as its trigger.",
    DependencyKind.PDEP_SHARED: "A shared PDEP makes one draw for all its dependents.",
    DependencyKind.PDEP_EACH: "A PDEP of the kind 'each' makes one draw for each dependent.",
    DependencyKind.PDEP_PERSISTENT: (
        "A persistent PDEP makes its dependents age faster for as long as its trigger holds."
    ),
}


def assumptions_of(report: Report) -> Iterator[str]:
    model, time = report.model, given(report.time)
    if model.measure == "unavailability" or _has_negation(model):
        yield (
            f"The answer is the probability that the top event holds at time {time}. It is neither "
            "a mean over the mission nor the chance of a first failure."
        )
    else:
        yield (
            f"Nothing is repaired. The answer is the probability that the top event has occurred "
            f"by time {time}."
        )
    yield "Times and rates share one unit, which is the model's own."
    yield "The data are taken as exact. A stated error is that of the computation alone."
    yield "Failures are independent, except as the model's elements couple them."
    yield from _of_events(model)
    yield from _of_gates(model)
    yield from (_DEPENDENCIES[k] for k in dict.fromkeys(d.kind for d in model.all_of(Dependency)))
    if model.all_of(Restriction):
        yield "An event does not age while a SEQ or a MUTEX blocks its failure."
    if model.all_of(Component):
        yield "A component moves between its states at the listed rates, dormant or not."
    if not all(table.is_deterministic for table in model.all_of(TableGate)):
        yield "An emission is drawn afresh at each moment, given the states of its inputs."
    if names := report.left_out:
        yield (
            f"Left out, as having no bearing on the top event: {counted(len(names), 'element')} "
            f"({listing(names)})."
        )


def _has_negation(model: FailureModel) -> bool:
    return any(gate.kind in NEGATING_KINDS for gate in model.all_of(Gate))


def _of_events(model: FailureModel) -> Iterator[str]:
    events = model.all_of(BasicEvent)
    if any(isinstance(event.law, Fixed) and not event.house for event in events):
        yield "An event with a fixed probability has failed from the start, or never fails."
    if any(event.law and not event.law.is_lifetime for event in events):
        yield (
            "Some probabilities, such as those of a periodic test, rise and fall with time. The "
            "top event may be likelier between two points of the curve than at either."
        )
    if model.has_repair:
        yield "Repair times are exponential, and a repaired event is as good as new."
    houses = [(event.name, event.law == Fixed(1)) for event in events if event.house]
    for value, word in ((True, "true"), (False, "false")):
        if names := [name for name, holds in houses if holds is value]:
            yield f"House events that are {word}: {listing(names, 20)}."
    if default := model.settings.get("--default-probability"):
        yield f"Any event for which the files give no data has the probability {default}."
    if values := model.settings.get("--set"):
        yield f"These values replace those in the files: {values}."


def _of_gates(model: FailureModel) -> Iterator[str]:
    gates = model.all_of(Gate)
    if _has_negation(model):
        yield (
            "The tree has negations, so a failure may undo the top event. Its logic is judged "
            "on what has failed at the mission time."
        )
    if any(gate.kind is GateKind.SPARE for gate in gates):
        yield (
            "A spare gate claims, at once and without fail, its first spare that works and is "
            "free. Until then the spare ages at the pace that its dormancy gives."
        )
    rules = {gate.inclusive for gate in gates if gate.kind in PRIORITY_KINDS}
    if True in rules:
        yield "To an order gate marked \u2264, simultaneous failures count as in order."
    if False in rules:
        yield "To an order gate marked <, simultaneous failures do not count as in order."
