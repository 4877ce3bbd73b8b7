"""A model as its cut sets see it: events that fail once, and the logic above them."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

from faultnet.model.diagnostics import LimitError, listing
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Element,
    RepairBox,
    StateEvent,
    TableGate,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.groups import connected_parts
from faultnet.model.influence import bearing_on, below, influences
from faultnet.model.laws import Exponential
from faultnet.model.traversal import postorder


@dataclass(frozen=True, slots=True)
class Qualitative:
    model: FailureModel
    """With no repair, no components, and an FDEP and an event for each draw of a PDEP."""
    held: dict[str, float]
    """For repaired events and state events, whose law does not say it: the chance of holding."""
    entangled: set[str]
    """Those of `held` that are not independent of the other events."""


def qualitative(model: FailureModel, time: float) -> Qualitative:
    if model.is_static and not model.all_of(TableGate):
        return Qualitative(model, {}, set())
    states = _state_events(model)
    covered = {name for box in model.all_of(RepairBox) for name in box.covered}
    repaired = [e.name for e in model.all_of(BasicEvent) if e.repair_rate or e.name in covered]
    plain = model.with_elements(
        _plain(element, name in states)
        for name, element in model.elements.items()
        if not isinstance(element, RepairBox)
    )
    plain = _with_draws(bearing_on(plain, [model.top]))
    names = [name for name in (*states, *repaired) if name in plain]
    entangled = _entangled(model, plain, names)
    if entangled:
        model.log.notice(
            f"cut sets take {listing(n for n in names if n in entangled)} for independent events "
            "that fail once, which they are not; so those cut sets have no probability"
        )
    return Qualitative(plain, _held(model, time, names, entangled), entangled)


def _state_events(model: FailureModel) -> dict[str, None]:
    """Those that are more than logic over the basic events."""
    random: set[str] = set()
    for name in below(model, model.elements):
        element = model[name]
        if isinstance(element, Component) or (
            isinstance(element, TableGate)
            and not (element.is_deterministic and random.isdisjoint(operands_of(element)))
        ):
            random.add(name)
    return dict.fromkeys(e.name for e in model.all_of(StateEvent) if e.variable in random)


def _plain(element: Element, is_state: bool) -> Element:
    if is_state:
        return BasicEvent(element.name, Exponential(1.0), position=element.position)
    return replace(element, repair_rate=0.0) if isinstance(element, BasicEvent) else element


def _with_draws(model: FailureModel) -> FailureModel:
    from faultnet.analysis.references.markov.logic import with_draw

    for pdep in model.all_of(Dependency):
        if pdep.kind in (DependencyKind.PDEP_SHARED, DependencyKind.PDEP_EACH):
            shared = pdep.kind is DependencyKind.PDEP_SHARED
            for names in [pdep.dependents] if shared else zip(dict.fromkeys(pdep.dependents)):
                trigger = with_draw(model, pdep)
                model.add(
                    Dependency(model.unused_name(pdep.name), DependencyKind.FDEP, trigger, names)
                )
            del model.elements[pdep.name]
    return model


def _entangled(model: FailureModel, plain: FailureModel, names: list[str]) -> set[str]:
    causes = influences(model)
    events = {event.name for event in plain.all_of(BasicEvent)}
    parts = connected_parts(postorder(names, causes.__getitem__), causes)
    part_of = {name: number for number, part in enumerate(parts) for name in part}
    sizes = Counter(number for name, number in part_of.items() if name in events)
    return {name for name in names if sizes[part_of[name]] > 1}


def _held(
    model: FailureModel, time: float, names: list[str], entangled: set[str]
) -> dict[str, float]:
    """Those that no chain can give join `entangled`."""
    from faultnet.analysis.references.markov import markov_distributions

    held: dict[str, float] = {}
    for batch in ([n for n in names if n not in entangled], [n for n in names if n in entangled]):
        with suppress(LimitError):
            found = markov_distributions(model, time, batch) if batch else {}
            held |= {name: float(distribution[1]) for name, distribution in found.items()}
    entangled.update(name for name in names if name not in held)
    return {name: held.get(name, 1.0) for name in names}
