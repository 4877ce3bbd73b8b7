"""Where a chain starts, and the failures, repairs and other moves that lead out of its states."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Component, RepairPolicy, states_of
from faultnet.model.laws import Floats, Law
from faultnet.model.markov.instant import Changes, breaches, is_blocked, settle, untouched
from faultnet.model.markov.layout import Indices, Layout, Mask, States, memory_of


@dataclass(frozen=True, slots=True)
class Clock:
    """A factor of some rates that depends on time: the hazard of `law`."""

    owner: str
    law: Law


@dataclass(frozen=True, slots=True)
class _Move:
    sources: Indices
    rates: Floats | float
    sets: Mapping[int, int | States]
    """The new value of each slot that the move itself changes."""
    clock: Clock | None = None
    renews: tuple[str, ...] = ()
    """The events that are repaired."""


def starts(layout: Layout, limit: int) -> Changes:
    """The states at time 0, with their probabilities as weights."""
    blank = untouched(layout)
    changes = Changes(blank, blank.copy(), np.zeros(1, np.intp), np.ones(1))
    for event in layout.events:
        assert event.law is not None
        if law := layout.phases[event.name]:
            chances = (*law.initial, law.failed_at_start)
        else:
            chances = (float(event.law.survival(0.0)), event.law.probability(0.0))
        outcome = changes.draw(np.ones(len(changes), bool), chances)
        if len(changes) > limit:
            raise LimitError(f"its Markov chain can start in more than {limit:,} ways")
        failed = outcome == len(chances) - 1
        changes.now[layout.waiting.get(event.name, layout.value[event.name])] = failed
        if event.name in layout.phase:
            changes.now[layout.phase[event.name]] = outcome * ~failed
    for component in layout.components:
        outcome = changes.draw(np.ones(len(changes), bool), component.initial)
        changes.now[layout.value[component.name]] = outcome
    changes = settle(layout, changes)
    if layout.components and breaches(layout, changes.before, changes.now).any():
        raise LimitError("a component can start in a state that a restriction forbids")
    return changes


class Mover:
    """Finds the transitions of a chain. Clock 0 stands for a constant rate."""

    def __init__(self, layout: Layout, clocked: tuple[str, ...] = ()) -> None:
        """The failures of the events in `clocked` get a clock even if their rate is constant."""
        self._layout = layout
        self._clocked = clocked
        self.clocks: dict[Clock, int] = {}

    def successors(
        self, states: States, can_matter: Mapping[str, Mask] | None
    ) -> tuple[Indices, States, Floats, Indices]:
        """For each transition out of `states`: its source, its target, its rate and its clock."""
        moves = [move for move in self._moves(states, can_matter) if len(move.sources)]
        counts = [len(move.sources) for move in moves]
        sources = np.concatenate([np.zeros(0, np.intp), *(move.sources for move in moves)])
        before = states.take(sources, axis=1)
        changes = Changes(before, before.copy(), np.arange(len(sources)), np.empty(len(sources)))
        for move, end in zip(moves, np.cumsum(counts), strict=True):
            span = slice(end - len(move.sources), end)
            changes.weight[span] = move.rates
            for slot, value in move.sets.items():
                changes.now[slot, span] = value
        self._draw_first_phases(changes, {name for move in moves for name in move.renews})
        clocks = np.repeat(np.array([self._number(move.clock) for move in moves], np.intp), counts)
        changes = settle(self._layout, changes)
        return sources[changes.origin], changes.now, changes.weight, clocks[changes.origin]

    def _number(self, clock: Clock | None) -> int:
        return self.clocks.setdefault(clock, len(self.clocks) + 1) if clock else 0

    def _draw_first_phases(self, changes: Changes, renewed: set[str]) -> None:
        layout = self._layout
        for name, slot in layout.phase.items():
            law = layout.phases[name]
            if name in renewed and law and (total := sum(law.initial)):
                repaired = layout.holds(changes.before, name) & ~layout.holds(changes.now, name)
                phase = changes.draw(repaired, [chance / total for chance in law.initial])
                changes.now[slot] = np.where(phase < 0, changes.now[slot], phase)

    def _moves(self, states: States, can_matter: Mapping[str, Mask] | None) -> Iterator[_Move]:
        layout = self._layout
        for event in layout.events:
            ages = can_matter[event.name] if can_matter else ~layout.holds(states, event.name)
            yield from self._ageing(event, states, np.flatnonzero(ages))
        for component in layout.components:
            yield from self._transitions(component, states)
        yield from self._repairs(states)

    def speed(self, event: BasicEvent, states: States, sources: Indices) -> Floats:
        """Of the event's clock, in the columns `sources`."""
        layout, name = self._layout, event.name
        speed = np.ones(len(sources))
        if event.dormancy != 1 and name in layout.modules.unit_of:
            awake = states[layout.awake[layout.modules.unit_of[name]], sources]
            speed[awake == 0] = event.dormancy
        for dependency in layout.accelerators.get(name, ()):
            speed[layout.holds(states, dependency.trigger)[sources]] *= dependency.factor
        if name in layout.guarded and len(sources):
            chosen = states.take(sources, axis=1)
            speed[is_blocked(layout, chosen, chosen, layout.value[name], 1)] = 0
        return speed

    def _ageing(self, event: BasicEvent, states: States, sources: Indices) -> Iterator[_Move]:
        layout, name = self._layout, event.name
        speed = self.speed(event, states, sources)
        sources, speed = sources[speed > 0], speed[speed > 0]
        fails = {layout.value[name]: 1}
        law = layout.phases[name]
        if law is None or name in self._clocked:
            assert event.law is not None
            yield _Move(sources, speed, fails, Clock(name, event.law))
        elif name not in layout.phase:
            if law.exits[0]:
                yield _Move(sources, speed * law.exits[0], fails)
        else:
            slot = layout.phase[name]
            phases = states[slot, sources]
            for phase in np.flatnonzero(np.bincount(phases)):
                here = phases == phase
                if law.exits[phase]:
                    yield _Move(sources[here], speed[here] * law.exits[phase], fails)
                for target in np.flatnonzero(law.rates[phase]):
                    rates = speed[here] * law.rates[phase][target]
                    yield _Move(sources[here], rates, {slot: int(target)})

    def _transitions(self, component: Component, states: States) -> Iterator[_Move]:
        layout, index = self._layout, component.states.index
        slot = layout.value[component.name]
        history = [layout.earlier[component.name, back] for back in range(memory_of(component))]
        for move in component.transitions:
            applies = states[slot] == index(move.source)
            for earlier, state in zip(history, move.earlier, strict=False):
                applies &= states[earlier] == index(state) + 1
            for name, state in move.when:
                applies &= states[layout.value[name]] == states_of(layout.model[name]).index(state)
            if component.name in layout.guarded:
                applies &= ~is_blocked(layout, states, states, slot, index(move.target))
            sources = np.flatnonzero(applies)
            visited = [index(move.source) + 1, *(states[earlier, sources] for earlier in history)]
            sets: dict[int, int | States] = dict(zip(history, visited, strict=False))
            sets[slot] = index(move.target)
            if isinstance(move.rate, Law):
                yield _Move(sources, 1.0, sets, Clock(component.name, move.rate))
            elif move.rate:
                yield _Move(sources, move.rate, sets)

    def _repairs(self, states: States) -> Iterator[_Move]:
        layout = self._layout
        for event in layout.events:
            if not event.repair_rate:
                continue
            name, box = event.name, layout.box_of.get(event.name)
            under_way = layout.holds(states, name)
            if box and box.policy is RepairPolicy.SLR:
                under_way &= states[layout.repairing[name]] != 0
            elif box and box.policy is RepairPolicy.SLR_MIN:
                under_way &= layout.holds(states, box.trigger)
            sets = {layout.value[name]: 0}
            yield _Move(np.flatnonzero(under_way), event.repair_rate, sets, renews=(name,))
        for box in layout.boxes:
            if box.policy is RepairPolicy.SGR:
                slot = layout.repairing[box.name]
                sets = dict.fromkeys([slot, *(layout.value[name] for name in box.covered)], 0)
                yield _Move(np.flatnonzero(states[slot]), box.rate, sets, renews=box.covered)
