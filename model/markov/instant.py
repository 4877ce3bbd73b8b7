"""All that one failure or repair brings about at the same instant, for many states at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    DependencyKind,
    RepairPolicy,
    RestrictionKind,
)
from faultnet.model.influence import below
from faultnet.model.laws import Floats
from faultnet.model.markov.gates import evaluate
from faultnet.model.markov.layout import Indices, Layout, Mask, States

MAX_CELLS = 200_000_000
"""The most slots in one array of states."""


@dataclass(slots=True)
class Changes:
    """Changes of state under way. A draw splits one into several with the same `origin`."""

    before: States
    now: States
    origin: Indices
    weight: Floats

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, chosen: Indices) -> Changes:
        if len(chosen) * len(self.now) > MAX_CELLS:
            raise LimitError(f"one instant has more than {len(self):,} possible outcomes")
        before, now = self.before.take(chosen, axis=1), self.now.take(chosen, axis=1)
        return Changes(before, now, self.origin[chosen], self.weight[chosen])

    def draw(self, where: Mask, chances: Sequence[float]) -> Indices:
        """Split the changes in `where`. Returns each one's outcome, or -1 where none was drawn."""
        possible = np.flatnonzero(chances)
        outcome = np.where(where, possible[0], -1)
        if len(possible) > 1:
            extra = np.flatnonzero(where)
            split = self.take(np.append(np.arange(len(self)), np.tile(extra, len(possible) - 1)))
            outcome = np.append(outcome, np.repeat(possible[1:], len(extra)))
            self.before, self.now, self.origin = split.before, split.now, split.origin
            self.weight = split.weight * np.array([*chances, 1.0])[outcome]
        return outcome


def settle(layout: Layout, changes: Changes) -> Changes:
    """Follow each change through dependencies, restrictions and claims to the state it ends in."""
    if layout.recovers and layout.forcers:
        _release(layout, changes.before, changes.now)
    settled = []
    while True:
        evaluate(layout, changes.before, changes.now)
        busy = _act(layout, changes)
        if not busy.any():
            settled.append(changes)
            break
        settled.append(changes.take(np.flatnonzero(~busy)))
        changes = changes.take(np.flatnonzero(busy))
    if len(settled) > 1:
        changes = Changes(
            np.concatenate([part.before for part in settled], axis=1),
            np.concatenate([part.now for part in settled], axis=1),
            np.concatenate([part.origin for part in settled]),
            np.concatenate([part.weight for part in settled]),
        )
    _wake(layout, changes.now)
    _start_repairs(layout, changes.now)
    _tidy(layout, changes.now)
    return changes


def is_blocked(layout: Layout, before: States, now: States, slot: int, value: int) -> Mask:
    """Where setting the slot would, through gates alone, break a restriction."""
    trial = now.copy()
    trial[slot] = value
    evaluate(layout, before, trial)
    blocked = breaches(layout, before, trial) > breaches(layout, before, now)
    # An event cannot open its own way, by failing the input that it waits for.
    for seq in layout.restrictions:
        for left, name in pairwise(seq.inputs if seq.kind is RestrictionKind.SEQ else ()):
            if layout.value[name] == slot and isinstance(layout.model[name], BasicEvent):
                blocked |= ~layout.holds(now, left)
    return blocked


def breaches(layout: Layout, before: States, now: States) -> Indices:
    """How many inputs of restrictions have occurred against the rule since `before`."""
    count = np.zeros(now.shape[1], np.intp)
    for restriction in layout.restrictions:
        slots = [layout.value[name] for name in restriction.inputs]
        failed = now[slots] != 0
        fresh = failed & (before[slots] == 0)
        if restriction.kind is RestrictionKind.SEQ:
            count += (fresh[1:] & ~failed[:-1]).sum(axis=0)
        else:
            count += fresh.sum(axis=0) * (failed.sum(axis=0) > 1)
    return count


def _failure_slot(layout: Layout, name: str) -> int:
    return layout.forced.get(name, layout.value[name])


def _is_held_down(layout: Layout, name: str, now: States) -> Mask:
    """Where a dependency that has fired forces the element for as long as its trigger holds."""
    held = np.zeros(now.shape[1], bool)
    for dependency in layout.forcers.get(name, ()):
        if dependency.kind is DependencyKind.FDEP:
            held |= layout.holds(now, dependency.trigger)
        elif (slot := layout.drawn.get((name, dependency.name))) is not None:
            held |= layout.holds(now, dependency.trigger) & (now[slot] != 0)
    return held


def _release(layout: Layout, before: States, now: States) -> None:
    """Keep of what was forced only the least that the triggers still hold down."""
    now[list(layout.forced.values())] = 0
    changed = True
    while changed:
        evaluate(layout, before, now)
        changed = False
        for name in layout.forcers:
            slot = _failure_slot(layout, name)
            again = (before[slot] > now[slot]) & _is_held_down(layout, name, now)
            now[slot] |= again
            changed |= bool(again.any())


def _act(layout: Layout, changes: Changes) -> Mask:
    """Take the next step of each instant, and return where there was one.

    Triggers that cannot be undone act first. Then one failure that a restriction might block is
    let through. A trigger that a further failure could undo acts only when nothing else is left.
    """
    busy = np.zeros(len(changes), bool)
    for dependency in layout.prompt:
        busy = _fire(layout, dependency, changes, busy, ~np.zeros_like(busy))
    if layout.restrictions:
        _let_through(layout, changes, busy)
    for dependency in layout.late:
        idle = ~busy
        _latch(layout, dependency, changes, idle)
        busy = _fire(layout, dependency, changes, busy, idle)
        if layout.restrictions:
            _let_through(layout, changes, busy, dependency)
    return busy


def _fire(layout: Layout, dependency: Dependency, changes: Changes, busy: Mask, may: Mask) -> Mask:
    due = may & layout.holds(changes.now, dependency.trigger)
    if dependency.kind is DependencyKind.FDEP:
        for name in dependency.dependents:
            if name not in layout.guarded:
                failed = changes.now[_failure_slot(layout, name)]
                busy |= due & (failed == 0)
                failed |= due
        return busy
    fired = changes.now[layout.fired[dependency.name]]
    due &= fired == 0
    if not due.any():
        return busy
    fired |= due
    dependents = tuple(dict.fromkeys(dependency.dependents))
    shared = dependency.kind is DependencyKind.PDEP_SHARED
    for names in [dependents] if shared else [(name,) for name in dependents]:
        outcome = changes.draw(due, (1 - dependency.probability, dependency.probability))
        due = outcome >= 0
        for name in names:
            for slot in _struck_slots(layout, dependency, name):
                changes.now[slot] |= outcome == 1
    due[: len(busy)] |= busy
    return due


def _struck_slots(layout: Layout, dependency: Dependency, name: str) -> list[int]:
    if name not in layout.forced:
        return [layout.waiting.get(name, layout.value[name])]
    drawn = layout.drawn[name, dependency.name]
    return [drawn] if name in layout.guarded else [drawn, layout.forced[name]]


def _let_through(
    layout: Layout, changes: Changes, busy: Mask, late: Dependency | None = None
) -> None:
    """Where nothing else goes on, admit the first failure in the file that is due and allowed."""
    now = changes.now
    for name in layout.value:
        if name not in layout.waiting and (name not in layout.forced or name not in layout.guarded):
            continue
        due = now[layout.waiting[name]] != 0 if name in layout.waiting else np.zeros_like(busy)
        for dependency in layout.forcers.get(name, ()):
            if (slot := layout.drawn.get((name, dependency.name))) is not None:
                due |= layout.holds(now, dependency.trigger) & (now[slot] != 0)
            elif dependency.kind is DependencyKind.FDEP and (
                dependency is late or dependency not in layout.late
            ):
                due |= layout.holds(now, dependency.trigger)
        slot = _failure_slot(layout, name)
        chosen = np.flatnonzero(due & ~busy & (now[slot] == 0))
        if len(chosen):
            trial = changes.take(chosen)
            allowed = chosen[~is_blocked(layout, trial.before, trial.now, slot, 1)]
            now[slot, allowed] = 1
            busy[allowed] = True


def _latch(layout: Layout, dependency: Dependency, changes: Changes, idle: Mask) -> None:
    """A POR that has set off a dependency is not undone by what that brings about."""
    due = idle & layout.holds(changes.now, dependency.trigger)
    for name in below(layout.model, [dependency.trigger]):
        if (slot := layout.first.get(name)) is not None:
            changes.before[slot] |= due & (changes.now[slot] != 0)


def _wake(layout: Layout, now: States) -> None:
    modules = layout.modules
    outer_first = [element.name for element in reversed(layout.logic)] + list(layout.phases)
    for unit in filter(layout.awake.__contains__, outer_first):
        used = np.zeros(now.shape[1], bool)
        for gate in modules.users[unit]:
            uses = now[layout.unit[gate.name]] == gate.inputs.index(unit)
            if gate.name in modules.unit_of:
                uses &= now[layout.awake[modules.unit_of[gate.name]]] != 0
            used |= uses
        if unit not in layout.phases:
            used |= layout.holds(now, unit) & (now[layout.awake[unit]] != 0)
        now[layout.awake[unit]] = used


def _start_repairs(layout: Layout, now: States) -> None:
    for box in layout.boxes:
        called = layout.holds(now, box.trigger)
        if box.policy is RepairPolicy.SGR:
            now[layout.repairing[box.name]] |= called
        elif box.policy is RepairPolicy.SLR:
            for name in box.covered:
                now[layout.repairing[name]] |= called
                now[layout.repairing[name]] &= now[layout.value[name]]


def _tidy(layout: Layout, now: States) -> None:
    """Clear what no longer means anything, so that equal states have equal slots."""
    for name, slot in (*layout.phase.items(), *layout.waiting.items()):
        now[slot] *= ~layout.holds(now, name)
    for dependency in layout.prompt + layout.late:
        if dependency.name in layout.fired:
            holds = layout.holds(now, dependency.trigger)
            now[layout.fired[dependency.name]] = holds
            for name in dependency.dependents:
                if name in layout.forced:
                    now[layout.drawn[name, dependency.name]] &= holds


def untouched(layout: Layout) -> States:
    """The state before the first instant: all works, and the primaries are awake."""
    state = layout.blank()
    _wake(layout, state)
    return state
