"""SEQ and MUTEX: which failures are blocked.

Where an input is a gate, a copy of the gate answers what would happen if the event failed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Mapping
from itertools import accumulate

from faultnet.model.elements import (
    COHERENT_KINDS,
    BasicEvent,
    Element,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.translators.two_slice.circuit import FALSE, TRUE, Circuit, Signal

MAX_RESTRICTED_ELEMENTS = 200
"""In one input of a restriction, which is copied for each of its events."""


class Restrictions:
    """`forced` holds the dependents of FDEPs and one-shot PDEPs."""

    def __init__(self, circuit: Circuit, model: FailureModel, forced: Container[str]) -> None:
        self._circuit = circuit
        self._model = model
        self._forced = forced
        self._rank = {name: number for number, name in enumerate(model.elements)}
        self._cones: dict[str, list[str]] = {}
        self._over_gates: set[str] = set()
        self._occupied: dict[str, Signal] = {}
        self._ahead: dict[str, dict[str, Signal]] = {}
        self._rules: defaultdict[str, list[tuple[Restriction, int]]] = defaultdict(list)
        """For each event, the restrictions over it and the place of the input that holds it."""
        self.obstacles: dict[str, str] = {}
        """For each restriction that the canonical form cannot hold, the reason."""
        for rule in model.all_of(Restriction):
            for place in range(len(rule.inputs) - len(rule.restricted), len(rule.inputs)):
                self._register(rule, place)

    def __contains__(self, event: str) -> bool:
        return event in self._rules

    def stopped(self, event: str) -> Signal:
        """That the event could not fail as things stand, so that its clock stands still."""
        return self._blocked(event, Signal, Signal, self._any_input)

    def refused(self, event: str, kept: Callable[[str], Signal]) -> Signal:
        """That the event may not fail in this slice. Those earlier in the file go first.

        `kept` says that an event was failed in the slice before and has not been repaired.
        """
        rank = self._rank

        def so_far(name: str) -> Signal:
            return Signal(name) if rank[name] < rank[event] else kept(name)

        return self._blocked(event, so_far, kept, lambda rule: self._rivals(rule, kept)[event])

    def _any_input(self, rule: Restriction) -> Signal:
        if rule.name not in self._occupied:
            inputs = map(Signal, rule.inputs)
            self._occupied[rule.name] = self._circuit.any_of(f"{rule.name}_taken", inputs)
        return self._occupied[rule.name]

    def _rivals(self, rule: Restriction, kept: Callable[[str], Signal]) -> dict[str, Signal]:
        """For each event of a MUTEX, that another is ahead of it. Two chains serve them all."""
        if rule.name not in self._ahead:
            stem, names = f"{rule.name}_taken", sorted(rule.inputs, key=self._rank.__getitem__)

            def either(one: Signal, other: Signal) -> Signal:
                return self._circuit.any_of(stem, [one, other])

            earlier = accumulate(map(Signal, names[:-1]), either, initial=FALSE)
            later = [*accumulate(map(kept, names[:0:-1]), either, initial=FALSE)]
            self._ahead[rule.name] = dict(
                zip(names, map(either, earlier, later[::-1]), strict=True)
            )
        return self._ahead[rule.name]

    def _register(self, rule: Restriction, place: int) -> None:
        cone = self._cone(rule.inputs[place])
        if len(cone) > MAX_RESTRICTED_ELEMENTS:
            self.obstacles[rule.name] = (
                f"'{rule.name}' restricts '{rule.inputs[place]}', which has more than "
                f"{MAX_RESTRICTED_ELEMENTS} elements"
            )
            return
        for name in cone:
            if isinstance(self._model[name], BasicEvent):
                self._rules[name].append((rule, place))
            else:
                self._over_gates.add(rule.name)
                self._require_plain(rule, self._model[name])

    def _require_plain(self, rule: Restriction, element: Element) -> bool:
        plain = isinstance(element, Gate) and element.kind in COHERENT_KINDS
        if plain and element.name not in self._forced:
            return True
        self.obstacles[rule.name] = (
            f"'{rule.name}' blocks failures below '{element.name}', which is "
            + ("forced by a dependency" if plain else "no AND, OR or vote")
        )
        return False

    def _cone(self, name: str) -> list[str]:
        if name not in self._cones:
            self._cones[name] = below(self._model, [name])
        return self._cones[name]

    def _blocked(
        self,
        event: str,
        others: Callable[[str], Signal],
        already: Callable[[str], Signal],
        rivals: Callable[[Restriction], Signal],
    ) -> Signal:
        """`rivals` is the short cut for a MUTEX of events alone."""
        circuit, stem = self._circuit, f"{event}_blocked"

        def trial(name: str) -> Signal:
            return TRUE if name == event else others(name)

        reasons = []
        for rule, place in self._rules.get(event, ()):
            name = rule.inputs[place]
            if rule.kind is RestrictionKind.SEQ:
                # An input that is the event itself cannot open its own way.
                supposed = {event: FALSE if name == event else TRUE}
                against = ~self._value(rule, rule.inputs[place - 1], supposed)
            elif rule.name not in self._over_gates:
                against = rivals(rule)
            else:
                rest = (other for other in rule.inputs if other != name)
                against = circuit.any_of(stem, (self._view(rule, other, trial) for other in rest))
            was = FALSE if name == event else self._view(rule, name, already)
            reasons.append(circuit.all_of(stem, [self._view(rule, name, trial), ~was, against]))
        return circuit.any_of(stem, reasons)

    def _view(self, rule: Restriction, root: str, events: Callable[[str], Signal]) -> Signal:
        names = (name for name in self._cone(root) if name in self._rules)
        return self._value(rule, root, {name: events(name) for name in names})

    def _value(self, rule: Restriction, root: str, supposed: Mapping[str, Signal]) -> Signal:
        """What `root` would be if some events were as `supposed`."""
        changed = {name: value for name, value in supposed.items() if value != Signal(name)}
        for name in self._cone(root):
            gate = self._model[name]
            if any(n in changed for n in operands_of(gate)) and self._require_plain(rule, gate):
                assert isinstance(gate, Gate)
                changed[name] = self._copy(gate, [changed.get(n, Signal(n)) for n in gate.inputs])
        return changed.get(root, Signal(root))

    def _copy(self, gate: Gate, inputs: list[Signal]) -> Signal:
        stem = f"{gate.name}_supposed"
        if gate.kind is GateKind.VOTE:
            return self._circuit.at_least(stem, gate.minimum, inputs)
        join = self._circuit.all_of if gate.kind is GateKind.AND else self._circuit.any_of
        return join(stem, inputs)
