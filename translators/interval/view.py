"""The failure time of each element, as it really is or as it would be in a sleeping module."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from faultnet.model.elements import (
    ORDER_KINDS,
    BasicEvent,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    TableGate,
)
from faultnet.model.graph import FailureModel
from faultnet.model.spares import is_spare_gate
from faultnet.translators.interval.claims import Claims
from faultnet.translators.interval.lives import Lives
from faultnet.translators.interval.program import Program, earliest, latest
from faultnet.translators.interval.terms import (
    BEFORE,
    SAME,
    Choice,
    InexpressibleError,
    Lifetime,
)


class View:
    """Defines elements under the given names. Any other element has its real time."""

    def __init__(
        self,
        model: FailureModel,
        program: Program,
        lives: Lives,
        names: Mapping[str, str],
        asleep: bool = False,
    ) -> None:
        self._model, self._program, self._lives = model, program, lives
        self._names, self._asleep = names, asleep
        self._constraints = lives.constraints
        gates = [g for name in names if isinstance(g := self._model[name], Gate)]
        spare_gates = filter(is_spare_gate, gates)
        self.claims = Claims(self._program, lives.modules, spare_gates, self.time_of)

    def time_of(self, name: str) -> str:
        return self._names.get(name, name)

    def define_all(self) -> None:
        rivals: dict[str, dict[str, str]] = {}
        for name, new_name in self._names.items():
            term = self._constrained(name, self._own(self._model[name]))
            if mutex := self._constraints.mutex.get(name):
                due = self._named(replace(term, name=f"{name}_due"))
                rivals.setdefault(mutex.name, {})[new_name] = due
            else:
                self._program.define(new_name, term)
        for mutex_name, dues in rivals.items():
            _, wins = self._program.race(mutex_name, list(dues.values()))
            for (name, due), won in zip(dues.items(), wins, strict=True):
                self._program.define(name, Choice(name, won, due))

    def _named(self, term: Element) -> str:
        return (
            self._program.draw(term) if isinstance(term, Lifetime) else self._program.helper(term)
        )

    def _own(self, element: Element) -> Element:
        if isinstance(element, BasicEvent):
            if not self._asleep:
                return self._lives.real(element)
            return latest(element.name, [self._lives.if_asleep(element)])
        if not isinstance(element, Gate):
            if self._asleep or self._constraints.forcing[element.name]:
                what = "a table" if isinstance(element, TableGate) else "a state event"
                raise InexpressibleError(f"{what} that is dormant or forced", [element.name])
            return element
        if is_spare_gate(element):
            return self.claims.failure(element)
        inputs = tuple(map(self.time_of, element.inputs))
        gate = Gate(f"{element.name}_own", element.kind, inputs, element.minimum, element.maximum)
        return self._ordered(gate, element.inclusive) if gate.kind in ORDER_KINDS else gate

    def _ordered(self, gate: Gate, inclusive: bool) -> Element:
        """A wide order gate is its two-input form, folded from the left."""
        outcomes = [BEFORE, SAME] if inclusive else [BEFORE]
        if gate.kind is GateKind.SAND:
            outcomes = [SAME]
        term: Element = latest(gate.name, gate.inputs[:1])
        for other in gate.inputs[1:]:
            so_far = self._program.helper(term)
            in_order = self._program.order(so_far, other).among(*outcomes)
            term = Choice(gate.name, in_order, other if gate.kind is GateKind.PAND else so_far)
        return term

    def _constrained(self, name: str, term: Element) -> Element:
        causes = [self._cause(dependency, name) for dependency in self._constraints.forcing[name]]
        starts_failed = isinstance(event := self._model[name], BasicEvent) and (
            event.law is not None and event.law.is_lifetime and event.law.probability(0) > 0
        )
        if causes:
            term = earliest(f"{name}_due", [self._named(term), *causes])
        if (waits := self._constraints.waits[name]) and (causes or starts_failed):
            term = latest(name, [self._named(term), *map(self.time_of, waits)])
        return term

    def _cause(self, dependency: Dependency, dependent: str) -> str:
        trigger = self.time_of(dependency.trigger)
        if dependency.kind is DependencyKind.FDEP:
            return trigger
        draw = self._lives.draw(dependency, dependent)
        return self._program.helper(latest(f"{dependency.name}_fires", [trigger, draw]))
