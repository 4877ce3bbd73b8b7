"""The things that happen by chance: failures, repairs and the transitions of components."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from faultnet.analysis.references.simulation.instant import Instant
from faultnet.analysis.references.simulation.lifetimes import Lifetimes
from faultnet.analysis.references.simulation.logic import Row, all_of
from faultnet.analysis.references.simulation.plan import Group, Stage
from faultnet.analysis.references.simulation.state import State
from faultnet.model.elements import BasicEvent, Component, RepairPolicy, states_of
from faultnet.model.laws import Floats, Law


class Clock(ABC):
    """Runs down `state.left[key]` at a speed that is constant between instants."""

    key: tuple[str, str | int]

    def __init__(self, group: Group, lifetimes: Lifetimes) -> None:
        self.group = group
        self.lifetimes = lifetimes

    def start(self, state: State) -> None:
        state.left[self.key] = self.lifetimes.rng.standard_exponential(state.runs)

    @abstractmethod
    def speed(self, now: Instant, times: Floats) -> Floats: ...

    @abstractmethod
    def fire(self, state: State, where: Row) -> None: ...

    def after(self, now: Instant, fired: Row) -> None:
        """Wind the clock up again, once the instant is settled."""
        if count := np.count_nonzero(fired):
            now.state.left[self.key][fired] = self.lifetimes.rng.standard_exponential(count)


class Ageing(Clock):
    def __init__(
        self, group: Group, lifetimes: Lifetimes, event: BasicEvent, stage: Stage | None
    ) -> None:
        super().__init__(group, lifetimes)
        assert event.law is not None, event
        self.event, self.law, self.stage = event, event.law, stage
        self.key = (event.name, "age")

    def start(self, state: State) -> None:
        self.start_with(state, self.lifetimes.draw(self.law, state.runs))

    def start_with(self, state: State, ages: Floats) -> None:
        state.left[self.key] = ages
        state.waiting[self.event.name] = ages == 0

    def speed(self, now: Instant, times: Floats) -> Floats:
        name, state = self.event.name, now.state
        running = ~(state.values[name] | state.waiting[name])
        if self.stage:
            running &= ~now.is_blocked(self.stage, {name: running})
        speed = running.astype(float)
        if (unit := self.group.modules.unit_of.get(name)) and self.event.dormancy != 1:
            speed *= np.where(state.awake[unit], 1.0, self.event.dormancy)
        for dependency in self.group.accelerators.get(name, ()):
            speed *= np.where(state.values[dependency.trigger], dependency.factor, 1.0)
        return speed

    def fire(self, state: State, where: Row) -> None:
        state.waiting[self.event.name] = state.waiting[self.event.name] | where

    def after(self, now: Instant, fired: Row) -> None:
        repaired = now.before[self.event.name] & ~now.values[self.event.name]
        if count := int(np.count_nonzero(repaired)):
            now.state.left[self.key][repaired] = self.lifetimes.draw(self.law, count, renewed=True)


class Repair(Clock):
    """Of one event, or of all that an SGR box covers. `trigger` and `policy` are None for CR."""

    def __init__(
        self,
        group: Group,
        lifetimes: Lifetimes,
        name: str,
        rate: float,
        covered: tuple[str, ...],
        rule: tuple[RepairPolicy, str] | None,
    ) -> None:
        super().__init__(group, lifetimes)
        self.name, self.rate, self.covered, self.rule = name, rate, covered, rule
        self.key = (name, "repair")

    def start(self, state: State) -> None:
        super().start(state)
        state.in_repair[self.name] = np.zeros(state.runs, bool)

    def speed(self, now: Instant, times: Floats) -> Floats:
        return self.rate * now.state.in_repair[self.name]

    def fire(self, state: State, where: Row) -> None:
        for name in self.covered:
            state.values[name] = state.values[name] & ~where

    def after(self, now: Instant, fired: Row) -> None:
        super().after(now, fired)
        going_on = now.state.in_repair[self.name]
        match self.rule:
            case None:
                going_on = now.values[self.name]
            case RepairPolicy.SGR, trigger:
                going_on = (going_on & ~fired) | now.values[trigger]
            case RepairPolicy.SLR, trigger:
                going_on = (going_on | now.values[trigger]) & now.values[self.name]
            case _, trigger:
                going_on = now.values[trigger] & now.values[self.name]
        now.state.in_repair[self.name] = going_on


class Move(Clock):
    """One transition of a component."""

    def __init__(
        self,
        group: Group,
        lifetimes: Lifetimes,
        component: Component,
        index: int,
        stage: Stage | None,
    ) -> None:
        super().__init__(group, lifetimes)
        self.name, self.states, self.stage = component.name, component.states, stage
        self.transition = component.transitions[index]
        self.target = self.states.index(self.transition.target)
        self.memory = max(len(transition.earlier) for transition in component.transitions)
        self.key = (component.name, index)

    def start(self, state: State) -> None:
        super().start(state)
        for back in range(self.memory):
            state.earlier[self.name, back] = np.full(state.runs, -1)

    def speed(self, now: Instant, times: Floats) -> Floats:
        state, move = now.state, self.transition
        conditions = [
            state.values[name] == states_of(self.group.model[name]).index(wanted)
            for name, wanted in [(self.name, move.source), *move.when]
        ]
        for back, wanted in enumerate(move.earlier):
            conditions.append(state.earlier[self.name, back] == self.states.index(wanted))
        enabled = all_of(conditions, state.runs)
        if self.stage:
            moved = np.where(enabled, self.target, state.values[self.name])
            enabled = enabled & ~now.is_blocked(self.stage, {}, {self.name: moved})
        if not isinstance(move.rate, Law):
            return move.rate * enabled
        # A Poisson process has no memory, so its next point can be drawn afresh at every instant.
        since = times[enabled]
        state.left[self.key][enabled] = self.lifetimes.next_after(move.rate, since) - since
        return enabled.astype(float)

    def fire(self, state: State, where: Row) -> None:
        newer = state.values[self.name]
        state.values[self.name] = np.where(where, self.target, newer)
        for back in range(self.memory):
            older = state.earlier[self.name, back]
            state.earlier[self.name, back] = np.where(where, newer, older)
            newer = older


def clocks_of(group: Group, lifetimes: Lifetimes) -> Iterator[Clock]:
    rules = {}
    for box in group.boxes:
        rule = (box.policy, box.trigger)
        if box.policy is RepairPolicy.SGR:
            yield Repair(group, lifetimes, box.name, box.rate, box.covered, rule)
        else:
            rules.update(dict.fromkeys(box.covered, rule))
    for event in group.events:
        name = event.name
        yield Ageing(group, lifetimes, event, group.guarded_stage.get(name))
        if event.repair_rate:
            yield Repair(group, lifetimes, name, event.repair_rate, (name,), rules.get(name))
    for component in group.components:
        for index in range(len(component.transitions)):
            yield Move(group, lifetimes, component, index, group.guarded_stage.get(component.name))
