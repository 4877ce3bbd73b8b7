"""Checks that what bears on the top has one meaning, and warnings where tools differ on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from faultnet.model.diagnostics import Log, listing
from faultnet.model.elements import (
    DYNAMIC_KINDS,
    NEGATING_KINDS,
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    RepairBox,
    RepairPolicy,
    Restriction,
    TableGate,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Scaled
from faultnet.model.spares import SpareModules, is_spare_gate, spare_modules
from faultnet.model.validation.simultaneity import warn_of_simultaneity


def check_meaning(model: FailureModel, log: Log) -> None:
    modules = spare_modules(model)
    _check_dormancy(model, modules, log)
    if model.is_static:
        return
    _check_timed_operands(model, log)
    _check_overlaps(model, modules, log)
    _warn_of_exposed_spares(model, modules, log)
    _check_repair(model, log)
    warn_of_simultaneity(model, modules, log)


def _watched(element: Element) -> tuple[str, ...]:
    """The variables whose history, not only whose last value, matters to the element."""
    match element:
        case Gate(kind=kind) if kind in DYNAMIC_KINDS:
            return element.inputs
        case Dependency(kind=DependencyKind.PDEP_PERSISTENT) | Restriction() | Component():
            return element.references
        case Dependency() | RepairBox():
            return (element.trigger,)
    return ()


def _why_untimed(element: Element) -> str:
    match element:
        case Gate(kind=kind) if kind in NEGATING_KINDS:
            return (
                f"a gate of type {kind} holds or not at the mission time, and has no failure time"
            )
        case BasicEvent(law=law) if law is not None and not law.is_lifetime:
            return "its law is not the distribution of a failure time"
        case TableGate() if not element.is_deterministic:
            return "its state is drawn afresh at every moment"
    return ""


def _check_timed_operands(model: FailureModel, log: Log) -> None:
    watcher = {name: e for e in model.elements.values() for name in _watched(e)}
    for name in reversed(below(model, list(watcher))):
        element = model[name]
        for operand in operands_of(element):
            watcher.setdefault(operand, watcher[name])
        if reason := _why_untimed(element):
            message = f"'{name}' cannot be under '{watcher[name].name}', where order matters"
            log.error(f"{message}: {reason}", element.position)


def _check_overlaps(model: FailureModel, modules: SpareModules, log: Log) -> None:
    overlaps: dict[tuple[str, str], list[str]] = {}
    for unit, members in modules.members.items():
        for name in members:
            if modules.unit_of[name] != unit:
                overlaps.setdefault((unit, modules.unit_of[name]), []).append(name)
    for (unit, other), names in overlaps.items():
        log.error(
            f"the spare modules '{unit}' and '{other}' overlap in {listing(names)}",
            model[other].position,
            "each module wakes as one, so give it its own events and force them with an FDEP",
        )


def _spare_units(modules: SpareModules) -> Iterator[str]:
    for unit, gates in modules.users.items():
        if all(gate.inputs[0] != unit for gate in gates):
            yield unit


def _check_dormancy(model: FailureModel, modules: SpareModules, log: Log) -> None:
    high = [event for event in model.all_of(BasicEvent) if event.dormancy > 1]
    can_sleep = set(below(model, _spare_units(modules))) if high else set()
    for event in high:
        if event.name in can_sleep:
            message = f"'{event.name}': the dormancy is {event.dormancy:g}, but must be from 0 to 1"
            log.error(message, event.position)
    if idle := [event for event in high if event.name not in can_sleep]:
        names = listing(event.name for event in idle)
        log.warn(f"a dormancy above 1 is ignored on {names}: never dormant", idle[0].position)


def _warn_of_exposed_spares(model: FailureModel, modules: SpareModules, log: Log) -> None:
    spares = set(_spare_units(modules))
    can_sleep = set(below(model, spares))
    for gate in model.all_of(Gate):
        if is_spare_gate(gate):
            continue
        for name in gate.inputs:
            unit = modules.unit_of.get(name)
            is_exposed = unit in spares and modules.unit_of.get(gate.name) != unit
            # The primary of a spare gate that is itself a spare sleeps too.
            if is_exposed or (name in can_sleep and gate.name not in can_sleep):
                log.warn(
                    f"the spare '{name}' also feeds '{gate.name}', and stays dormant until claimed",
                    gate.position,
                    "Storm keeps such a spare awake, so its answer may differ",
                )


def _check_repair(model: FailureModel, log: Log) -> None:
    boxes = model.all_of(RepairBox)
    covers = Counter(name for box in boxes for name in box.covered)
    local = {name for box in boxes if box.policy is not RepairPolicy.SGR for name in box.covered}
    for event in model.all_of(BasicEvent):
        problem = ""
        if covers[event.name] > 1:
            problem = "is covered by more than one repair box"
        elif event.name in local and not event.repair_rate:
            problem = "needs a repair rate, as its repair box repairs each event on its own"
        elif (event.repair_rate or covers[event.name]) and event.law:
            if isinstance(event.law, Scaled):
                problem = "cannot be repaired, as it has only a chance of being able to fail"
            elif not event.law.is_lifetime:
                problem = "cannot be repaired, as its law is already an unavailability"
        if problem:
            log.error(f"'{event.name}' {problem}", event.position)
