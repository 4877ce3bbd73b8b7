"""From a dynamic fault tree to terms over failure times."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from faultnet.model.elements import (
    ORDER_KINDS,
    BasicEvent,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    Restriction,
    TableGate,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Fixed
from faultnet.model.spares import is_spare_gate, spare_modules
from faultnet.translators.interval.claims import Claims
from faultnet.translators.interval.constraints import Constraints
from faultnet.translators.interval.program import Program, earliest, latest
from faultnet.translators.interval.terms import (
    BEFORE,
    SAME,
    Choice,
    InexpressibleError,
    Lifetime,
    Switch,
    ages,
)


def lower(model: FailureModel, program: Program) -> None:
    """Define each of the model's variables in `program`, under its own name."""
    _Lowering(model, program).run()


class _Lowering:
    def __init__(self, model: FailureModel, program: Program) -> None:
        self.model, self.program = model, program
        self.constraints = Constraints(model)
        self.modules = spare_modules(model)
        self.wakes: dict[str, str | None] = {}
        self.dormant_lives: dict[str, str] = {}
        """For an event whose module can fail asleep: when it would fail if it never woke."""
        self._lives: dict[str, str] = {}
        self._draws: dict[tuple[str, str], str] = {}

    def run(self) -> None:
        variables = [
            name
            for name, element in self.model.elements.items()
            if not isinstance(element, Dependency | Restriction)
        ]
        real = _View(self, {name: name for name in variables})
        asleep = []
        for unit in reversed(below(self.model, self.modules.users)):
            if unit not in self.modules.users:
                continue
            wake = real.claims.waking(unit, lambda gate: self._wake_of(gate.name))
            if wake and self._outlives_its_failure(unit):
                # A unit that failed asleep is not claimed, so what is left of it sleeps on.
                asleep.append(view := self._asleep(unit))
                in_time = self.program.order(wake, view.time_of(unit)).among(BEFORE)
                wake = self.program.helper(Choice(f"{unit}_wakes", in_time, wake))
            self.wakes[unit] = wake
        for view in (*asleep, real):
            view.define_all()

    def _wake_of(self, name: str) -> str | None:
        unit = self.modules.unit_of.get(name)
        return None if unit is None else self.wakes[unit]

    def _outlives_its_failure(self, unit: str) -> bool:
        """Whether the unit can be failed while an event in it that can sleep still works."""
        members = [self.model[name] for name in below(self.model, [unit])]
        return any(map(_can_sleep, members)) and not all(map(self._needs_all_inputs, members))

    def _needs_all_inputs(self, element: Element) -> bool:
        if not isinstance(element, Gate):
            return True
        if self.constraints.forcing[element.name]:
            return False
        if is_spare_gate(element):
            return all(len(self.modules.users[unit]) == 1 for unit in element.inputs)
        return element.kind in (GateKind.AND, GateKind.PAND, GateKind.SAND)

    def _asleep(self, unit: str) -> _View:
        """The unit's module as it would be if it never woke, which is how it is until it does."""
        members = dict.fromkeys(below(self.model, [unit]))
        for name in members:
            users = [gate.name for gate in self.modules.users.get(name, ()) if name != unit]
            if not all(user in members for user in users):
                raise InexpressibleError("a spare shared by gates in different modules", users)
            if name in self.constraints.mutex:
                raise InexpressibleError("a MUTEX on part of a spare module", [name])
            event = self.model[name]
            if isinstance(event, BasicEvent) and event.law and _can_sleep(event):
                if name in self.dormant_lives:
                    continue
                life = Lifetime(f"{name}_asleep", event.law, speed=event.dormancy)
                never = earliest("never", [])
                self.dormant_lives[name] = (
                    self.program.draw(life) if _fails_asleep(event) else self.program.helper(never)
                )
        names = {name: self.program.reserve_name(f"{name}_if_asleep") for name in members}
        return _View(self, names, asleep=True)

    def life(self, event: BasicEvent) -> Element:
        """When the event would fail of its own accord."""
        assert event.law is not None
        name, law = event.name, event.law
        switches = [Switch(left, 0.0) for left in self.constraints.waits[name]]
        switches += self.constraints.speedups[name]
        wake = self._wake_of(name)
        if wake and name in self.dormant_lives and _fails_asleep(event):
            if switches:
                raise InexpressibleError("a SEQ or PDEP on part of a warm spare module", [name])
            dormant = self.dormant_lives[name]
            too_soon = self.program.order(dormant, wake).among(BEFORE, SAME)
            asleep = self.program.helper(Choice(f"{name}_fails_asleep", too_soon, dormant))
            awake = Lifetime(f"{name}_awake", law, (Switch(wake, event.dormancy),), resumed=True)
            return earliest(f"{name}_own", [asleep, self.program.draw(awake)])
        if wake and _can_sleep(event):
            switches.append(Switch(wake, event.dormancy))
        return Lifetime(f"{name}_own", law, self._merged(name, switches) if ages(law) else ())

    def shared_life(self, event: BasicEvent) -> str:
        """The event's life as a node of its own, for views to have in common."""
        if event.name not in self._lives:
            self._lives[event.name] = self.program.draw(self.life(event))
        return self._lives[event.name]

    def own_life(self, event: BasicEvent) -> Element:
        shared = self._lives.get(event.name)
        return latest(shared, [shared]) if shared else self.life(event)

    def _merged(self, name: str, switches: Iterable[Switch]) -> tuple[Switch, ...]:
        """Fewer switches to the same effect, since each one multiplies the table's size."""
        switches = list(switches)
        if stops := [s.time for s in switches if (s.before, s.after) == (0, 1)]:
            start = self.program.helper(latest(f"{name}_starts", stops))
            switches = [Switch(start, 0.0), *(s for s in switches if (s.before, s.after) != (0, 1))]
        by_time: dict[str, Switch] = {}
        for switch in switches:
            other = by_time.get(switch.time, Switch(switch.time, 1.0))
            by_time[switch.time] = Switch(
                switch.time, switch.before * other.before, switch.after * other.after
            )
        return tuple(by_time.values())

    def draw(self, dependency: Dependency, dependent: str) -> str:
        """The event, there from the start or never, that lets a one-shot PDEP take effect."""
        each = dependency.kind is DependencyKind.PDEP_EACH
        key = (dependency.name, dependent if each else "all")
        if key not in self._draws:
            chance = Lifetime("_hits_".join(key), Fixed(dependency.probability))
            self._draws[key] = self.program.draw(chance)
        return self._draws[key]


def _can_sleep(element: Element) -> bool:
    return (
        isinstance(element, BasicEvent)
        and element.dormancy < 1
        and element.law is not None
        and ages(element.law)
    )


def _fails_asleep(event: BasicEvent) -> bool:
    return event.dormancy > 0 or (event.law is not None and event.law.probability(0) > 0)


class _View:
    """Defines elements under the given names. Any other element has its real time."""

    def __init__(self, lowering: _Lowering, names: Mapping[str, str], asleep: bool = False) -> None:
        self._lowering, self._names, self._asleep = lowering, names, asleep
        self._model, self._program = lowering.model, lowering.program
        self._constraints = lowering.constraints
        gates = [g for name in names if isinstance(g := self._model[name], Gate)]
        spare_gates = filter(is_spare_gate, gates)
        self.claims = Claims(self._program, lowering.modules, spare_gates, self.time_of)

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
                return self._lowering.own_life(element)
            life = self._lowering.dormant_lives.get(element.name)
            return latest(element.name, [life or self._lowering.shared_life(element)])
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
        outcomes = (SAME,) if gate.kind is GateKind.SAND else (BEFORE, SAME)[: 1 + inclusive]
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
        draw = self._lowering.draw(dependency, dependent)
        return self._program.helper(latest(f"{dependency.name}_fires", [trigger, draw]))
