"""What dependencies and restrictions do to each element."""

from __future__ import annotations

from collections import defaultdict

from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    Element,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.translators.interval.terms import InexpressibleError, Switch


class Constraints:
    def __init__(self, model: FailureModel) -> None:
        self.forcing: dict[str, list[Dependency]] = defaultdict(list)
        self.speedups: dict[str, list[Switch]] = defaultdict(list)
        self.waits: dict[str, list[str]] = defaultdict(list)
        """For each element, those before whose failure it cannot fail."""
        self.mutex: dict[str, Restriction] = {}
        for dependency in model.all_of(Dependency):
            for name in dict.fromkeys(dependency.dependents):
                if not dependency.forces:
                    self.speedups[name].append(Switch(dependency.trigger, 1.0, dependency.factor))
                else:
                    self.forcing[name].append(dependency)
        for restriction in model.all_of(Restriction):
            if restriction.kind is RestrictionKind.SEQ:
                self._add_seq(model, restriction)
            elif len(restriction.inputs) > 1:
                self._add_mutex(model, restriction)

    def _add_seq(self, model: FailureModel, seq: Restriction) -> None:
        for left, right in zip(seq.inputs, seq.restricted, strict=False):
            blocked = below(model, [right])
            if not all(_occurs_with_any_input(model[name]) for name in blocked):
                raise InexpressibleError("a SEQ that holds back a gate other than OR", [seq.name])
            if not set(blocked).isdisjoint(below(model, [left])):
                raise InexpressibleError("a SEQ whose inputs share an event", [seq.name])
            for name in blocked:
                self.waits[name].append(left)

    def _add_mutex(self, model: FailureModel, mutex: Restriction) -> None:
        for name in mutex.inputs:
            if not isinstance(model[name], BasicEvent):
                raise InexpressibleError("a MUTEX over gates", [mutex.name])
            if (other := self.mutex.setdefault(name, mutex)) is not mutex:
                raise InexpressibleError("MUTEXes that share an event", [other.name, mutex.name])


def _occurs_with_any_input(element: Element) -> bool:
    if isinstance(element, Gate):
        single = len(element.inputs) == 1 and element.kind is GateKind.AND
        return single or element.kind is GateKind.OR
    return isinstance(element, BasicEvent)
