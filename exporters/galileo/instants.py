"""What can fail at one instant, and what of it Storm lets fail a step later.

To us an instant is one step. Storm lets one basic event fail, evaluates the gates, and then takes a
further step for each dependent and for each event that is failed from the start.
"""

from __future__ import annotations

from itertools import combinations, pairwise

from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Exponential, Fixed
from faultnet.model.traversal import postorder

_START = ""  # The common cause of all that is failed from the start.


def compared_pairs(gate: Gate) -> list[tuple[str, str]]:
    """The pairs of an order gate's inputs of which the first must not be the later."""
    if gate.kind is GateKind.POR:
        return [(gate.inputs[0], other) for other in gate.inputs[1:]]
    return list(pairwise(gate.inputs))


class Instants:
    def __init__(self, model: FailureModel) -> None:
        self._model = model
        self._prompt = {_START: (), **{n: operands_of(e) for n, e in model.elements.items()}}
        self._late: dict[str, list[str]] = {}
        self._known: dict[str, set[str]] = {}
        for cause in model.all_of(Dependency):
            if cause.forces:
                for name in cause.dependents:
                    self._late.setdefault(name, []).append(cause.trigger)
        for name, element in model.elements.items():
            match element:
                case BasicEvent(law=Fixed(value)) if value:
                    self._late.setdefault(name, []).append(_START)
                case Gate(kind=GateKind.AND, inputs=()):
                    self._late.setdefault(name, []).append(_START)
        # Such a failure may have to wait, and then comes with the one that it waited for.
        for rule in model.all_of(Restriction):
            for earlier, later in pairwise(rule.inputs if rule.kind is RestrictionKind.SEQ else ()):
                for name in self._late.keys() & below(model, [later]):
                    self._late[name].append(earlier)

    def causes(self, name: str) -> set[str]:
        """The element, and all whose failure can bring its own at the same instant."""
        if name not in self._known:
            self._known[name] = set(postorder([name], self._direct))
        return self._known[name]

    def coincide(self, first: str, second: str) -> bool:
        return not self.causes(first).isdisjoint(self.causes(second))

    def any_coincide(self, names: tuple[str, ...]) -> bool:
        return any(self.coincide(*pair) for pair in combinations(names, 2))

    def self_waiting(self) -> set[str]:
        """The inputs of SEQs that can bring on the failure that they wait for.

        A gate may fail together with it and a basic event may not, so these must stay events.
        """
        return {
            later
            for rule in self._model.all_of(Restriction)
            if rule.kind is RestrictionKind.SEQ
            for earlier, later in pairwise(rule.inputs)
            if later in self.causes(earlier)
        }

    def can_lag(self, name: str, other: str) -> bool:
        """Whether Storm may let `name` fail a step after `other` within one instant."""
        triggers = [t for cause in self.causes(name) for t in self._late.get(cause, ())]
        return not self.causes(other).isdisjoint(postorder(triggers, self._direct))

    def always_lags(self, name: str) -> bool:
        """Whether the element, or an input that it needs, fails only as a dependent."""
        element = self._model[name]
        is_and = isinstance(element, Gate) and element.kind is GateKind.AND
        needed = [self._model[n] for n in operands_of(element)] if is_and else [element]
        return any(isinstance(e, BasicEvent) and e.law == Exponential(0.0) for e in needed)

    def _direct(self, name: str) -> list[str]:
        return [*self._prompt[name], *self._late.get(name, ())]
