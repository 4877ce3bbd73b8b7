"""Warnings where an answer rests on how failures at one instant are treated."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import chain

from faultnet.model.diagnostics import Log, listing
from faultnet.model.elements import (
    ORDER_KINDS,
    PRIORITY_KINDS,
    BasicEvent,
    Dependency,
    Element,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
    inputs_needed,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.spares import SpareModules
from faultnet.model.traversal import postorder

_START = ""  # The cause that events which are failed from the start have in common.


def _chance_at_start(element: Element) -> float:
    law = element.law if isinstance(element, BasicEvent) else None
    return law.probability(0) if law and not any(law.problems()) and law.is_lifetime else 0.0


class _Causes:
    """What can make an element fail at the very instant at which it fails itself."""

    def __init__(self, model: FailureModel) -> None:
        self._model = model
        self._forcing: dict[str, list[str]] = {}
        for dependency in model.all_of(Dependency):
            if dependency.forces:
                for name in dependency.dependents:
                    self._forcing.setdefault(name, []).append(dependency.name)

    def _direct(self, name: str) -> list[str]:
        if name == _START:
            return []
        element = self._model[name]
        if isinstance(element, Dependency):
            return [element.trigger]
        causes = [*operands_of(element), *self._forcing.get(name, ())]
        if _chance_at_start(element) > 0:
            causes.append(_START)
        return causes

    def of(self, names: Iterable[str]) -> set[str]:
        return set(postorder(names, self._direct))

    def can_coincide(self, groups: Iterable[Iterable[str]], *, forced: bool = False) -> bool:
        """Whether two groups share a cause; if `forced`, one that acts through a dependency."""
        causes = [self.of(group) for group in groups]
        counts = Counter(chain.from_iterable(causes))
        shared = {name for name, count in counts.items() if count > 1}
        if not (forced and shared):
            return bool(shared)
        dependencies = (n for n in counts if isinstance(self._model.elements.get(n), Dependency))
        return not shared.isdisjoint(self.of(dependencies))


def warn_of_simultaneity(model: FailureModel, modules: SpareModules, log: Log) -> None:
    causes = _Causes(model)
    forcing = bool(model.all_of(Dependency))
    for gate in model.all_of(Gate):
        if gate.kind is GateKind.SAND and not _may_all_coincide(model, causes, gate):
            log.warn(
                f"'{gate.name}' never occurs: its inputs have no common cause, and independent "
                "failures are never simultaneous",
                gate.position,
            )
        elif (
            gate.kind in ORDER_KINDS
            and forcing
            and causes.can_coincide(([name] for name in gate.inputs), forced=True)
        ):
            log.warn(
                f"a dependency can make inputs of '{gate.name}' fail at the same instant",
                gate.position,
                "they count as simultaneous; Storm lets the trigger fail first, and may differ",
            )
    _warn_of_order_at_start(model, log)
    for unit, gates in modules.users.items():
        earlier = [gate.inputs[: gate.inputs.index(unit)] for gate in gates]
        if len(gates) > 1 and causes.can_coincide(earlier):
            log.warn(
                f"{listing(gate.name for gate in gates)} can claim '{unit}' at the same instant",
                gates[0].position,
                "the gate that comes first in the file gets it",
            )
    for mutex in model.all_of(Restriction):
        if mutex.kind is RestrictionKind.MUTEX and causes.can_coincide([n] for n in mutex.inputs):
            log.warn(
                f"inputs of '{mutex.name}' can be due to fail at the same instant",
                mutex.position,
                "the event that comes first in the file fails, and blocks the others",
            )


def _warn_of_order_at_start(model: FailureModel, log: Log) -> None:
    """A probability says nothing of when, so an order that rests on it may be unmeant."""
    gates = [g for g in model.all_of(Gate) if g.kind in PRIORITY_KINDS]
    at_start: set[str] = set()
    for name in postorder((gate.name for gate in gates), lambda name: operands_of(model[name])):
        element = model[name]
        if isinstance(element, Gate) and element.inputs:
            if sum(used in at_start for used in element.inputs) >= inputs_needed(element):
                at_start.add(name)
        elif 0 < _chance_at_start(element) < 1:
            at_start.add(name)
    for gate in gates:
        first, later = gate.inputs[:1], [name for name in gate.inputs[1:] if name in at_start]
        if later and (gate.kind is GateKind.PAND or first[0] in at_start):
            ties = "counts" if gate.inclusive else "does not count"
            log.warn(
                f"'{later[0]}' can be failed from the start, by a fixed probability, and then "
                f"nothing comes before it in '{gate.name}'",
                gate.position,
                f"a tie at the start {ties} as in order here; give rates if the order matters",
            )


def _may_all_coincide(model: FailureModel, causes: _Causes, gate: Gate) -> bool:
    # A SEQ releases a waiting failure at the instant of another, which no cause shows.
    if model.all_of(Restriction) or not gate.inputs:
        return True
    return bool(set.intersection(*(causes.of([name]) for name in gate.inputs)))
