"""When a working event fails of its own accord, for every law and at every speed of its clock."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.elements import BINARY_STATES, BasicEvent
from faultnet.model.laws import Law, PhaseType
from faultnet.model.transition_matrix import transition_matrix
from faultnet.translators.builder import certain, numbered_states
from faultnet.translators.two_slice.circuit import FALSE, TRUE, Circuit, Signal, chance_rows
from faultnet.translators.two_slice.clocks import Clocks, step_hazards

Factor = tuple[Signal, float]
"""While the signal holds, the clock's speed is multiplied by the number."""


@dataclass(frozen=True, slots=True)
class _Speed:
    """The speed over the step that ends in this slice: one value for each state of `level`."""

    level: Signal
    values: tuple[float, ...]


class Wear:
    def __init__(self, circuit: Circuit, clocks: Clocks) -> None:
        self._circuit = circuit
        self._clocks = clocks
        self._step = clocks.slicing.step

    def fails(self, event: BasicEvent, factors: Sequence[Factor], renewed: Signal) -> Signal:
        """Holds if the event, working in the slice before, fails in this one or at the start."""
        assert event.law is not None
        speed = self._speed(event.name, factors)
        target = self._circuit.promise(f"{event.name}_fails", f"'{event.name}' fails, if it works")
        phases = event.law.phases()
        if phases is None:
            return self._by_age(target, event, event.law, speed, renewed)
        if len(phases.initial) > 1:
            return self._by_phases(target, event.name, phases, speed, renewed)
        rows = chance_rows(np.array(speed.values) * phases.exits[0] * self._step)
        start = np.array([phases.initial[0], phases.failed_at_start])
        return self._circuit.table(target, BINARY_STATES, [speed.level], rows, start)

    def add_unavailability(self, event: BasicEvent, target: Signal) -> Signal:
        """A law that is no lifetime says only how likely the event is to hold at each time."""
        assert event.law is not None
        clock = self._clocks.mission(event)
        rows = event.law.ok_and_failed(self._clocks.slicing.times())
        return self._circuit.table(
            target, BINARY_STATES, clock.digits, clock.spread(rows[1:]), rows[0]
        )

    def _speed(self, name: str, factors: Sequence[Factor]) -> _Speed:
        """One factor at a time, so that the tables grow only with the number of distinct speeds."""
        speed = _Speed(FALSE, (1.0,))
        for condition, factor in factors:
            if condition == FALSE or factor == 1:
                continue
            products = [(value, value * factor) for value in speed.values]
            values = tuple(dict.fromkeys(value for pair in products for value in pair))
            if condition == TRUE:
                speed = _Speed(speed.level, tuple(faster for _, faster in products))
                continue
            self._circuit.builder.make_room(name, [len(products), 2, len(values)])
            index = {value: number for number, value in enumerate(values)}
            table = certain([[index[value] for value in pair] for pair in products], len(values))
            note = f"Speed of the clock of '{name}': {', '.join(f'{v:g}' for v in values)}"
            level = self._circuit.promise(f"{name}_speed", note)
            states = numbered_states(len(values), "speed")
            self._circuit.table(
                level, states, [speed.level, self._circuit.before(condition)], table
            )
            speed = _Speed(level, values)
        return speed

    def _by_phases(
        self, target: Signal, name: str, law: PhaseType, speed: _Speed, renewed: Signal
    ) -> Signal:
        circuit, size = self._circuit, len(law.initial) + 1
        circuit.builder.make_room(name, [2, len(speed.values), size, size])
        generator = law.generator()
        table = np.array([transition_matrix(generator, v * self._step) for v in speed.values])
        new = np.array([*law.initial, 0.0]) if any(law.initial) else np.eye(size)[0]
        table = np.stack([table, np.broadcast_to(new / new.sum(), table.shape)])
        phase = circuit.promise(f"{name}_phase", f"Hidden phase of '{name}'")
        states = ("ok", *(f"phase{number}" for number in range(2, size)), "failed")
        start = np.array([*law.initial, law.failed_at_start])
        circuit.table(phase, states, [renewed, speed.level, circuit.before(phase)], table, start)
        return circuit.table(target, BINARY_STATES, [phase], certain(np.eye(size)[-1], 2))

    def _by_age(
        self, target: Signal, event: BasicEvent, law: Law, speed: _Speed, renewed: Signal
    ) -> Signal:
        """A slower clock skips ticks at random, which blurs the age less as the step shrinks."""
        circuit = self._circuit
        fastest = max(speed.values)
        tick = TRUE
        if len(speed.values) > 1 and fastest > 0:
            chances = np.array(speed.values) / fastest
            tick = circuit.promise(f"{event.name}_tick", f"'{event.name}' ages in this step")
            rows = np.stack([1 - chances, chances], axis=-1)
            circuit.table(tick, BINARY_STATES, [speed.level], rows)
        if tick == TRUE and renewed == FALSE:
            counter = self._clocks.mission(event)
        else:
            counter = self._clocks.age(event, tick, reset=circuit.before(Signal(event.name)))
        circuit.builder.make_room(event.name, [2, *counter.shape, 2])
        hazards = counter.spread(step_hazards(law, self._clocks.slicing.times() * fastest))
        table = chance_rows(np.stack([np.zeros_like(hazards), hazards]))
        start = law.ok_and_failed(0.0)
        return circuit.table(target, BINARY_STATES, [tick, *counter.digits], table, start)
