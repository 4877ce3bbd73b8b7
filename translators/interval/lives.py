"""When each basic event would fail of its own accord, given all that sets its clock's speed."""

from __future__ import annotations

from collections.abc import Iterable

from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    DependencyKind,
    Element,
)
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed
from faultnet.model.spares import spare_modules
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


class Lives:
    def __init__(self, model: FailureModel, program: Program) -> None:
        self._program = program
        self.constraints = Constraints(model)
        self.modules = spare_modules(model)
        self.wakes: dict[str, str | None] = {}
        """When each unit wakes; None is from the start. Outer units must be entered first."""
        self._dormant: dict[str, str] = {}
        self._shared: dict[str, str] = {}
        self._draws: dict[tuple[str, str], str] = {}

    def wake_of(self, name: str) -> str | None:
        unit = self.modules.unit_of.get(name)
        return None if unit is None else self.wakes[unit]

    def add_dormant(self, event: BasicEvent) -> None:
        """For an event whose module can fail asleep."""
        assert event.law is not None
        if event.name not in self._dormant:
            life = Lifetime(f"{event.name}_asleep", event.law, speed=event.dormancy)
            self._dormant[event.name] = (
                self._program.draw(life)
                if _fails_asleep(event)
                else self._program.helper(earliest("never", []))
            )

    def if_asleep(self, event: BasicEvent) -> str:
        """When the event would fail if it never woke. If sleep is nothing to it, views share it."""
        if event.name in self._dormant:
            return self._dormant[event.name]
        if event.name not in self._shared:
            self._shared[event.name] = self._program.draw(self._life(event))
        return self._shared[event.name]

    def real(self, event: BasicEvent) -> Element:
        shared = self._shared.get(event.name)
        return latest(shared, [shared]) if shared else self._life(event)

    def _life(self, event: BasicEvent) -> Element:
        """When the event would fail of its own accord."""
        assert event.law is not None
        name, law = event.name, event.law
        switches = [Switch(left, 0.0) for left in self.constraints.waits[name]]
        switches += self.constraints.speedups[name]
        wake = self.wake_of(name)
        if wake and name in self._dormant and _fails_asleep(event):
            if switches:
                raise InexpressibleError("a SEQ or PDEP on part of a warm spare module", [name])
            dormant = self._dormant[name]
            too_soon = self._program.order(dormant, wake).among(BEFORE, SAME)
            asleep = self._program.helper(Choice(f"{name}_fails_asleep", too_soon, dormant))
            awake = Lifetime(f"{name}_awake", law, (Switch(wake, event.dormancy),), resumed=True)
            return earliest(f"{name}_own", [asleep, self._program.draw(awake)])
        if wake and can_sleep(event):
            switches.append(Switch(wake, event.dormancy))
        return Lifetime(f"{name}_own", law, self._merged(name, switches) if ages(law) else ())

    def _merged(self, name: str, switches: Iterable[Switch]) -> tuple[Switch, ...]:
        """Fewer switches to the same effect, since each one multiplies the table's size."""
        switches = list(switches)
        if stops := [s.time for s in switches if (s.before, s.after) == (0, 1)]:
            start = self._program.helper(latest(f"{name}_starts", stops))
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
            self._draws[key] = self._program.draw(chance)
        return self._draws[key]


def can_sleep(element: Element) -> bool:
    return (
        isinstance(element, BasicEvent)
        and element.dormancy < 1
        and element.law is not None
        and ages(element.law)
    )


def _fails_asleep(event: BasicEvent) -> bool:
    return event.dormancy > 0 or (event.law is not None and event.law.probability(0) > 0)
