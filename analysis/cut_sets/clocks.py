"""How fast each event ages once certain others have failed in a certain order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from faultnet.model.elements import BasicEvent, Dependency, DependencyKind, Restriction
from faultnet.model.graph import FailureModel
from faultnet.model.groups import connected_parts
from faultnet.model.influence import bearing_on, below, influences
from faultnet.model.markov.instant import Changes, settle, untouched
from faultnet.model.markov.layout import Layout, States
from faultnet.model.markov.moves import Mover
from faultnet.model.spares import spare_modules

_BATCH = 4096


class Clocks:
    """A state is a number. The model's laws must have chains, and it must have no draws."""

    def __init__(self, model: FailureModel) -> None:
        units = spare_modules(model).unit_of
        varying = [e.name for e in model.all_of(BasicEvent) if e.dormancy != 1 and e.name in units]
        for dependency in model.all_of(Dependency):
            if dependency.kind is DependencyKind.PDEP_PERSISTENT:
                varying.extend(dependency.dependents)
        varying += below(model, (n for rule in model.all_of(Restriction) for n in rule.restricted))
        model = bearing_on(model, varying)
        parts = connected_parts(list(model.elements), influences(model))
        self._system_of = {name: number for number, part in enumerate(parts) for name in part}
        self._layout = Layout(model)
        self._mover = Mover(self._layout)
        self._varying = set(varying)
        self._speeds: dict[str, list[float]] = {
            event.name: [] for event in self._layout.events if event.name in self._varying
        }
        self._states = [untouched(self._layout)[:, 0]]
        self._numbers: dict[bytes, int] = {}
        self._note(self._states[0][:, None])

    def varies(self, event: str) -> bool:
        return event in self._varying

    def systems(self, events: Iterable[str]) -> set[int]:
        """Events whose clocks may depend on each other are in one system; the others in none."""
        return {self._system_of[event] for event in events if event in self._system_of}

    def speed(self, state: int, event: str) -> float:
        return self._speeds[event][state] if event in self._speeds else 1.0

    def starts(self, failed: Iterable[Iterable[str]]) -> list[int]:
        """The state at time 0, for each choice of events that are failed from the start."""
        layout = self._layout
        on = [e.name for e in layout.events if e.house and e.law and e.law.probability(0)]
        slots = layout.value | layout.waiting
        return self._settled(
            [(0, tuple(sorted(slots[n] for n in (*on, *names) if n in slots))) for names in failed]
        )

    def after(self, failures: Sequence[tuple[int, str]]) -> list[int]:
        """The state after each event has failed in its state."""
        slots = self._layout.value
        return self._settled([(s, (slots[n],) if n in slots else ()) for s, n in failures])

    def _settled(self, changes: Sequence[tuple[int, tuple[int, ...]]]) -> list[int]:
        distinct = list(dict.fromkeys(changes))
        reached: list[int] = []
        for start in range(0, len(distinct), _BATCH):
            batch = distinct[start : start + _BATCH]
            before = np.stack([self._states[state] for state, _ in batch], axis=1)
            now = before.copy()
            for column, (_, slots) in enumerate(batch):
                now[list(slots), column] = 1
            count = len(batch)
            done = settle(self._layout, Changes(before, now, np.arange(count), np.ones(count)))
            reached += self._numbered(done.now[:, np.argsort(done.origin)])
        result = dict(zip(distinct, reached, strict=True))
        return [result[change] for change in changes]

    def _numbered(self, states: States) -> list[int]:
        known, numbers = len(self._states), []
        for column in np.ascontiguousarray(states.T):
            numbers.append(self._numbers.setdefault(column.tobytes(), len(self._states)))
            if numbers[-1] == len(self._states):
                self._states.append(column)
        if len(self._states) > known:
            self._note(np.stack(self._states[known:], axis=1))
        return numbers

    def _note(self, states: States) -> None:
        columns = np.arange(states.shape[1])
        for event in self._layout.events:
            if event.name in self._speeds:
                self._speeds[event.name] += self._mover.speed(event, states, columns).tolist()
