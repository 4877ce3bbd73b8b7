"""What a state of a group must remember, and where.

Many states are held in one array, with a column for each state and a row for each slot: the
value of a variable, the unit that a spare gate uses, and so on.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import (
    NEGATING_KINDS,
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    RepairBox,
    RepairPolicy,
    Restriction,
    TableGate,
    operands_of,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below, influences
from faultnet.model.laws import PhaseType
from faultnet.model.spares import is_spare_gate, spare_modules
from faultnet.model.traversal import postorder, strong_components

States = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Key = TypeVar("Key", bound=str | tuple[str, object])


class Layout:
    """The slots of a model that holds all the causes of its elements."""

    def __init__(self, model: FailureModel) -> None:
        self.model = model
        self.modules = spare_modules(model)
        self.causes = influences(model)
        self.events = model.all_of(BasicEvent)
        self.components = model.all_of(Component)
        self.restrictions = model.all_of(Restriction)
        self.boxes = model.all_of(RepairBox)
        self.box_of = {name: box for box in self.boxes for name in box.covered}
        self.recovers = model.has_state or bool(model.all_of(TableGate))
        """Whether anything that has failed can work again."""
        self.guarded = set(below(model, (n for r in self.restrictions for n in r.restricted)))
        """The elements whose failure a restriction may block."""
        order, self.claims_are_circular = self._evaluation_order()
        self.logic = [model[name] for name in order if self._is_logic(name)]
        self._check_logic()
        self._sort_dependencies()
        self._can_sleep = set(below(model, (u for g in self.spare_gates for u in g.inputs[1:])))
        self.phases = {event.name: self._phases(event) for event in self.events}
        """None for a law that is no chain, whose rate is its hazard at the time of the mission."""
        self.sizes: list[int] = []
        """How many values each slot takes."""
        self.owners: list[str] = []
        """The element that each slot tells of."""
        self._add_slots()

    @property
    def spare_gates(self) -> list[Gate]:
        return [gate for gate in self.model.all_of(Gate) if is_spare_gate(gate)]

    def blank(self) -> States:
        """One state in which nothing has happened yet."""
        wide = max(self.sizes, default=0) > np.iinfo(np.int8).max
        return np.zeros((len(self.sizes), 1), np.int32 if wide else np.int8)

    def holds(self, states: States, name: str) -> Mask:
        mask: Mask = states[self.value[name]] != 0
        return mask

    def _is_logic(self, name: str) -> bool:
        element = self.model[name]
        return bool(states_of(element)) and not isinstance(element, BasicEvent | Component)

    def _check_logic(self) -> None:
        """Such an element is in a group only as one of the dependents of a PDEP, or below one."""
        for element in self.logic:
            negates = isinstance(element, Gate) and element.kind in NEGATING_KINDS
            if negates or (isinstance(element, TableGate) and not element.is_deterministic):
                raise LimitError(
                    f"'{element.name}' has no place in a Markov chain, as it negates or is random",
                    element.position,
                )

    def _evaluation_order(self) -> tuple[list[str], bool]:
        """Operands first, then sharers of a spare in file order; and whether the two conflict."""
        operands = {name: operands_of(element) for name, element in self.model.elements.items()}
        earlier = {name: list(names) for name, names in operands.items()}
        for gates in self.modules.users.values():
            for place, gate in enumerate(gates):
                earlier[gate.name] += [other.name for other in gates[:place]]
                # A gate whose primary is back releases its spare to the others.
                earlier[gate.name] += [other.inputs[0] for other in gates[place + 1 :]]
        parts = list(strong_components(operands, earlier.__getitem__))
        order = postorder((name for part in parts for name in part), operands.__getitem__)
        return order, len(parts) < len(order)

    def _sort_dependencies(self) -> None:
        fickle: set[str] = set()
        for element in self.logic:
            if _is_fickle(element) or not fickle.isdisjoint(operands_of(element)):
                fickle.add(element.name)
        self.accelerators: dict[str, list[Dependency]] = {}
        self.forcers: dict[str, list[Dependency]] = {}
        self.prompt: list[Dependency] = []
        """The dependencies whose trigger, once it holds, holds for the rest of the instant."""
        self.late: list[Dependency] = []
        """The others, causes first."""
        for name in postorder(self.causes, self.causes.__getitem__):
            if not isinstance(dependency := self.model[name], Dependency):
                continue
            acting = self.accelerators
            if dependency.forces:
                acting = self.forcers
                (self.late if dependency.trigger in fickle else self.prompt).append(dependency)
            for dependent in dict.fromkeys(dependency.dependents):
                acting.setdefault(dependent, []).append(dependency)

    def _phases(self, event: BasicEvent) -> PhaseType | None:
        assert event.law is not None
        phases = event.law.phases()
        if phases is None and (reason := self._why_no_chain(event)):
            raise LimitError(
                f"'{event.name}' has no Markov chain: its law is not phase-type, and {reason}",
                event.position,
            )
        return phases

    def _why_no_chain(self, event: BasicEvent) -> str:
        name = event.name
        reasons = {
            "it has no failure time": event.law and not event.law.is_lifetime,
            "it is repaired": event.repair_rate or name in self.box_of,
            "it can be dormant": event.dormancy != 1 and name in self._can_sleep,
            "a dependency speeds it up": name in self.accelerators,
            "a restriction can hold it back": name in self.guarded,
        }
        return next((reason for reason, applies in reasons.items() if applies), "")

    def _slots(self, sizes: Iterable[tuple[Key, int]]) -> dict[Key, int]:
        slots = {}
        for key, size in sizes:
            slots[key] = len(self.sizes)
            self.sizes.append(size)
            self.owners.append(key if isinstance(key, str) else key[0])
        return slots

    def _flags(self, keys: Iterable[Key]) -> dict[Key, int]:
        return self._slots((key, 2) for key in keys)

    def _add_slots(self) -> None:
        model, gates = self.model, self.model.all_of(Gate)
        one_shots = [d for d in self.prompt + self.late if d.kind is not DependencyKind.FDEP]
        self.value = self._slots(
            (name, len(states_of(e))) for name, e in model.elements.items() if states_of(e)
        )
        self.phase = self._slots(
            (name, len(law.initial)) for name, law in self.phases.items() if law and law.initial[1:]
        )
        self.waiting = self._flags(e.name for e in self.events if e.name in self.guarded)
        """Drawn to fail, at the start or by a PDEP, but blocked so far."""
        self.forced = self._flags(name for name in self.forcers if name not in self.phases)
        self.fired = self._flags(dependency.name for dependency in one_shots)
        self.drawn = self._flags(
            (name, d.name)
            for d in one_shots
            for name in dict.fromkeys(d.dependents)
            if name in self.forced
        )
        self.in_order = self._flags(
            (gate.name, place)
            for gate in gates
            if gate.kind in (GateKind.PAND, GateKind.SAND)
            for place in range(1, len(gate.inputs))
        )
        """An input and the one to its left are failed, and failed as the gate demands."""
        self.first = self._flags(gate.name for gate in gates if gate.kind is GateKind.POR)
        self.unit = self._slots((gate.name, len(gate.inputs) + 1) for gate in self.spare_gates)
        """The place of the unit in use; the number of inputs if there is none."""
        self.awake = self._flags(self.modules.users)
        self.repairing = self._flags(
            [box.name for box in self.boxes if box.policy is RepairPolicy.SGR]
            + [name for name, box in self.box_of.items() if box.policy is RepairPolicy.SLR]
        )
        self.earlier = self._slots(
            ((component.name, back), len(component.states) + 1)
            for component in self.components
            for back in range(memory_of(component))
        )
        """One more than the index of a state visited earlier; 0 if there was none."""


def memory_of(component: Component) -> int:
    return max((len(move.earlier) for move in component.transitions), default=0)


def _is_fickle(element: Element) -> bool:
    """Whether one more failure at the same instant can undo the element's occurrence."""
    if isinstance(element, Gate):
        return element.kind is GateKind.POR and not element.inclusive
    return isinstance(element, TableGate)
