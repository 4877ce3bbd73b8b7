"""From a dynamic fault tree to terms over failure times."""

from __future__ import annotations

from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    Element,
    Gate,
    GateKind,
    Restriction,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.spares import is_spare_gate
from faultnet.translators.interval.lives import Lives, can_sleep
from faultnet.translators.interval.program import Program
from faultnet.translators.interval.terms import (
    BEFORE,
    Choice,
    InexpressibleError,
)
from faultnet.translators.interval.view import View

MAX_RIVALS = 100
"""For one spare or in one MUTEX. The tables of a race grow with the cube of this."""


def lower(model: FailureModel, program: Program) -> None:
    """Define each of the model's variables in `program`, under its own name."""
    _Lowering(model, program).run()


class _Lowering:
    def __init__(self, model: FailureModel, program: Program) -> None:
        self.model, self.program = model, program
        self.lives = Lives(model, program)
        self.constraints, self.modules = self.lives.constraints, self.lives.modules

    def _refuse_large_races(self) -> None:
        rivals = {unit: len(gates) for unit, gates in self.modules.users.items()}
        rivals |= {mutex.name: len(mutex.inputs) for mutex in self.constraints.mutex.values()}
        if large := [name for name, count in rivals.items() if count > MAX_RIVALS]:
            raise InexpressibleError(f"a race of more than {MAX_RIVALS} rivals", large)

    def run(self) -> None:
        self._refuse_large_races()
        variables = [
            name
            for name, element in self.model.elements.items()
            if not isinstance(element, Dependency | Restriction)
        ]
        real = View(self.model, self.program, self.lives, {name: name for name in variables})
        asleep = []
        for unit in reversed(below(self.model, self.modules.users)):
            if unit not in self.modules.users:
                continue
            wake = real.claims.waking(unit, lambda gate: self.lives.wake_of(gate.name))
            if wake and self._outlives_its_failure(unit):
                # A unit that failed asleep is not claimed, so what is left of it sleeps on.
                asleep.append(view := self._asleep(unit))
                in_time = self.program.order(wake, view.time_of(unit)).among(BEFORE)
                wake = self.program.helper(Choice(f"{unit}_wakes", in_time, wake))
            self.lives.wakes[unit] = wake
        for view in (*asleep, real):
            view.define_all()

    def _outlives_its_failure(self, unit: str) -> bool:
        """Whether the unit can be failed while an event in it that can sleep still works."""
        members = [self.model[name] for name in below(self.model, [unit])]
        return any(map(can_sleep, members)) and not all(map(self._needs_all_inputs, members))

    def _needs_all_inputs(self, element: Element) -> bool:
        if not isinstance(element, Gate):
            return True
        if self.constraints.forcing[element.name]:
            return False
        if is_spare_gate(element):
            return all(len(self.modules.users[unit]) == 1 for unit in element.inputs)
        return element.kind in (GateKind.AND, GateKind.PAND, GateKind.SAND)

    def _asleep(self, unit: str) -> View:
        """The unit's module as it would be if it never woke, which is how it is until it does."""
        members = dict.fromkeys(below(self.model, [unit]))
        for name in members:
            users = [gate.name for gate in self.modules.users.get(name, ()) if name != unit]
            if not all(user in members for user in users):
                raise InexpressibleError("a spare shared by gates in different modules", users)
            if name in self.constraints.mutex:
                raise InexpressibleError("a MUTEX on part of a spare module", [name])
            event = self.model[name]
            if isinstance(event, BasicEvent) and can_sleep(event):
                self.lives.add_dormant(event)
        names = {name: self.program.reserve_name(f"{name}_if_asleep") for name in members}
        return View(self.model, self.program, self.lives, names, asleep=True)
