"""Follows a batch of runs of one group through time. Each turn takes every run one instant on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from faultnet.analysis.references.simulation.clocks import Ageing, clocks_of
from faultnet.analysis.references.simulation.instant import Instant
from faultnet.analysis.references.simulation.lifetimes import Lifetimes
from faultnet.analysis.references.simulation.logic import Row, choose
from faultnet.analysis.references.simulation.plan import Group
from faultnet.analysis.references.simulation.spares import wake
from faultnet.analysis.references.simulation.state import Rows, State
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import Dependency, DependencyKind, GateKind, is_event, states_of
from faultnet.model.laws import Floats

_ROWS_PER_CLOCK = 30
"""A clock's arithmetic in doubles costs about as much as this many rows of Booleans."""
_CALL_COST = 2500
"""Calling numpy for a row costs about as much as this many runs of it."""


class Meter:
    """Work is counted in rows times runs, not in seconds, so that a seed gives one answer."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.work = 0.0

    def add(self, rows: int, runs: int) -> None:
        self.work += rows * (runs + _CALL_COST)
        if self.work > self.limit:
            raise LimitError("the model changes state too often to be simulated")


class History:
    def __init__(self, group: Group, lifetimes: Lifetimes, meter: Meter) -> None:
        self.group = group
        self.rng = lifetimes.rng
        self.meter = meter
        self.clocks = list(clocks_of(group, lifetimes))
        self.variables = [e for e in group.model.elements.values() if states_of(e)]
        self.one_shots = [
            dependency
            for dependency in group.model.all_of(Dependency)
            if dependency.kind in (DependencyKind.PDEP_SHARED, DependencyKind.PDEP_EACH)
        ]

    def run(self, runs: int, times: Sequence[float], shares: Mapping[str, Floats]) -> Rows:
        """Each variable's state, with one row for each of `times`."""
        seen = {
            e.name: np.zeros((len(times), runs), bool if is_event(e) else np.int32)
            for e in self.variables
        }
        state = self._start(runs, shares)
        ids, clock_time = np.arange(runs), np.zeros(runs)
        while True:
            wait, winner = self._run_down(state, clock_time)
            for row, time in enumerate(times):
                passing = np.flatnonzero((clock_time <= time) & (time < clock_time + wait))
                if len(passing):
                    self.meter.add(8 * len(seen), len(passing))
                    places = ids[passing]
                    for name, values in seen.items():
                        values[row, places] = state.values[name][passing]
            clock_time += wait
            going = np.flatnonzero(clock_time <= max(times))
            if not len(going):
                return seen
            if len(going) < state.runs:
                state.keep(going)
                ids, clock_time, winner = ids[going], clock_time[going], winner[going]
            self._settle(state, winner)

    def _start(self, runs: int, shares: Mapping[str, Floats]) -> State:
        state, never = State(runs), np.zeros(runs, bool)
        state.values = dict.fromkeys((element.name for element in self.variables), never)
        state.forced = {n: never for n in self.group.forcers if n not in self.group.event_names}
        for component in self.group.components:
            state.values[component.name] = choose(np.array(component.initial), runs, self.rng)
        for gate in self.group.gates:
            if gate.kind is GateKind.SPARE:
                state.using[gate.name] = np.zeros(runs, np.int32)
            elif gate.kind is GateKind.POR:
                state.won[gate.name] = never
            elif gate.kind in (GateKind.PAND, GateKind.SAND):
                state.since.update(dict.fromkeys(gate.inputs, np.zeros(runs, np.int32)))
        wake(self.group, state)
        for dependency in self.one_shots:
            self._draw_luck(state, dependency, ~never)
        for clock in self.clocks:
            if isinstance(clock, Ageing) and (name := clock.event.name) in shares:
                clock.start_with(state, clock.lifetimes.at_shares(clock.law, shares[name]))
            else:
                clock.start(state)
        self._settle(state, np.full(runs, -1))
        return state

    def _draw_luck(self, state: State, dependency: Dependency, where: Row) -> None:
        luck = None
        for name in dict.fromkeys(dependency.dependents):
            if luck is None or dependency.kind is DependencyKind.PDEP_EACH:
                luck = self.rng.random(state.runs) < dependency.probability
            key = (dependency.name, name)
            state.luck[key] = np.where(where, luck, state.luck.get(key, False))

    def _run_down(self, state: State, clock_time: Floats) -> tuple[Floats, Row]:
        """Run all clocks until the first is out. Returns how long that took, and which it was."""
        now = Instant(self.group, state, self.rng)
        wait, winner = np.full(state.runs, np.inf), np.full(state.runs, -1, np.int32)
        speeds = [clock.speed(now, clock_time) for clock in self.clocks]
        # A stopped clock gives inf or nan here, and neither wins.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            for index, (clock, speed) in enumerate(zip(self.clocks, speeds, strict=True)):
                needs = state.left[clock.key] / speed
                np.putmask(winner, needs < wait, index)
                np.fmin(wait, needs, out=wait)
            for clock, speed in zip(self.clocks, speeds, strict=True):
                left = state.left[clock.key]
                left -= speed * wait
                np.maximum(left, 0.0, out=left)
        self.meter.add(now.work + _ROWS_PER_CLOCK * len(self.clocks), state.runs)
        return wait, winner

    def _settle(self, state: State, winner: Row) -> None:
        now = Instant(self.group, state, self.rng)
        fired = [winner == index for index in range(len(self.clocks))]
        for clock, where in zip(self.clocks, fired, strict=True):
            if where.any():
                clock.fire(state, where)
        now.settle()
        wake(self.group, state)
        for clock, where in zip(self.clocks, fired, strict=True):
            clock.after(now, where)
        for dependency in self.one_shots:
            if (released := now.before[dependency.trigger] & ~now.values[dependency.trigger]).any():
                self._draw_luck(state, dependency, released)
        self.meter.add(now.work + 4 * len(state.values), state.runs)
