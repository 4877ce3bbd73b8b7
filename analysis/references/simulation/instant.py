"""All that happens at one instant, once a clock has run out."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping, MutableMapping
from itertools import pairwise

import numpy as np

from faultnet.analysis.references.simulation import logic
from faultnet.analysis.references.simulation.logic import Row, all_of, any_of
from faultnet.analysis.references.simulation.plan import Group, Stage
from faultnet.analysis.references.simulation.spares import claims
from faultnet.analysis.references.simulation.state import Rows, State
from faultnet.model.elements import DependencyKind, Gate, GateKind, Restriction, RestrictionKind


class Instant:
    """Make it before anything changes. Every gate is judged against the state of that moment."""

    def __init__(self, group: Group, state: State, rng: np.random.Generator) -> None:
        self.group = group
        self.state = state
        self.rng = rng
        self.values = state.values
        self.before = dict(state.values)
        self.was_forced = dict(state.forced)
        self.never = np.zeros(state.runs, bool)
        self.work = 0
        """The number of rows computed."""
        self._winning: Rows = {}
        self._claims: dict[str, tuple[list[Row], Rows]] = {}

    def settle(self) -> None:
        """Spread the consequences, then store what the gates must remember."""
        state = self.state
        state.forced.update(dict.fromkeys(state.forced, self.never))
        for stage in self.group.stages:
            if stage.is_loop:
                self._settle_loop(stage)
            else:
                self._fail_unguarded(stage)
                self._judge_por(stage)
                self._compute(stage, self.values, state.forced)
        state.using.update({name: self._claim(name, self.values) for name in state.using})
        for name, won in state.won.items():
            first = self.values[self.group.model[name].references[0]]
            state.won[name] = first & (won | self._winning.get(name, self.never))
        for name in state.since:
            state.since[name] = self._since(name)
        for name, waiting in state.waiting.items():
            state.waiting[name] = waiting & ~self.values[name]
        state.instant += 1

    def _settle_loop(self, stage: Stage) -> None:
        """The least fixed point. A POR goes last, as a further failure can spoil it."""
        self.values.update(dict.fromkeys(stage.computed, self.never))
        while True:
            self._compute(stage, self.values, self.state.forced)
            if not (self._fail_unguarded(stage) or self._admit(stage) or self._judge_por(stage)):
                return

    def _due(self, name: str) -> Row:
        """Where the event should fail, or the gate be forced, but has not yet."""
        state = self.state
        is_event = name in self.group.event_names
        reasons = []
        for dependency in self.group.forcers.get(name, ()):
            trigger = self.values[dependency.trigger]
            if dependency.kind is DependencyKind.FDEP:
                reasons.append(trigger)
            elif is_event:
                strikes = trigger & ~self.before[dependency.trigger]
                state.waiting[name] = state.waiting[name] | (
                    strikes & state.luck[dependency.name, name]
                )
            else:
                reasons.append(trigger & state.luck[dependency.name, name])
        self.work += 1 + len(reasons)
        if is_event:
            return any_of([state.waiting[name], *reasons], state.runs) & ~self.values[name]
        return any_of(reasons, state.runs) & ~state.forced[name]

    def _fail(self, name: str, where: Row) -> bool:
        rows = self.values if name in self.group.event_names else self.state.forced
        if not where.any():
            return False
        rows[name] = rows[name] | where
        return True

    def _fail_unguarded(self, stage: Stage) -> bool:
        """No restriction is asked about a failure that only goes on."""
        changed = False
        for name in stage.causes:
            due = self._due(name)
            if name in self.group.guards:
                due = due & self.was_forced.get(name, self.before[name])
            changed |= self._fail(name, due)
        return changed

    def _admit(self, stage: Stage) -> bool:
        """Let the first failure in the file happen that is allowed; else all of them together."""
        due = {name: self._due(name) for name in stage.causes if name in self.group.guards}
        due = {name: where for name, where in due.items() if where.any()}
        for attempt in [*({name: due[name]} for name in due), *([due] if len(due) > 1 else [])]:
            allowed = ~self.is_blocked(stage, attempt)
            if sum(self._fail(name, where & allowed) for name, where in attempt.items()):
                return True
        return False

    def is_blocked(self, stage: Stage, failures: Rows, moves: Rows | None = None) -> Row:
        """Where these failures, or these new states of components, would break a restriction."""
        values = ChainMap(dict(moves or {}), self.values)
        forced = ChainMap({}, self.state.forced)
        for name, where in failures.items():
            rows = values if name in self.group.event_names else forced
            rows[name] = rows[name] | where
        self._compute(stage, values, forced, supposing=True)
        guards = {
            r.name: r for name in (*failures, *(moves or ())) for r in self.group.guards[name]
        }
        return any_of([self._breaks(guard, values) for guard in guards.values()], self.state.runs)

    def _breaks(self, restriction: Restriction, values: Mapping[str, Row]) -> Row:
        inputs = restriction.inputs
        self.work += 2 * len(inputs)
        occurs = [values[name] & ~(self.values[name] | self.before[name]) for name in inputs]
        if restriction.kind is RestrictionKind.SEQ:
            # An event needs its left neighbour failed without its help; a gate may fail with it.
            early = [
                new & ~(self.values if name in self.group.event_names else values)[left]
                for (left, name), new in zip(pairwise(inputs), occurs[1:], strict=True)
            ]
            return any_of(early, self.state.runs)
        failed = np.count_nonzero([values[name] for name in inputs], axis=0)
        return all_of([any_of(occurs, self.state.runs), failed > 1], self.state.runs)

    def _judge_por(self, stage: Stage) -> bool:
        for gate in stage.pors:
            so_far = self._winning.get(gate.name, self.never)
            if (wins := self._wins(gate, self.values) & ~so_far).any():
                self._winning[gate.name] = so_far | wins
                return True
        return False

    def _wins(self, por: Gate, values: Mapping[str, Row]) -> Row:
        first, *others = por.inputs
        rivals = [values[n] & self.before[n] if por.inclusive else values[n] for n in others]
        return values[first] & ~self.before[first] & ~any_of(rivals, self.state.runs)

    def _compute(
        self,
        stage: Stage,
        values: MutableMapping[str, Row],
        forced: Mapping[str, Row],
        *,
        supposing: bool = False,
    ) -> None:
        # A spare gate also looks at its rivals' units, which may come later than itself.
        repeats = stage.is_loop and stage.has_spares
        for _ in range(len(stage.computed) + 1):
            changed = False
            for name in stage.computed:
                row = self._own_value(name, values, supposing)
                row = row | forced[name] if name in forced else row
                if not repeats or not np.array_equal(row, values[name]):
                    values[name] = row
                    changed = repeats
            if not changed:
                return

    def _own_value(self, name: str, values: Mapping[str, Row], supposing: bool) -> Row:
        if name in self.group.forced_only:
            return self.never
        element = self.group.model[name]
        self.work += 1 + len(element.references)
        match element:
            case Gate(kind=GateKind.SPARE):
                return self._claim(name, values) < 0
            case Gate(kind=GateKind.POR):
                won = self.state.won[name] | self._winning.get(name, self.never)
                won = won | self._wins(element, values) if supposing else won
                return values[element.inputs[0]] & won
            case Gate(kind=GateKind.PAND | GateKind.SAND):
                in_order = np.less_equal if element.inclusive else np.less
                compare = np.equal if element.kind is GateKind.SAND else in_order
                orders = [compare(a, b) for a, b in pairwise(map(self._since, element.inputs))]
                return all_of([*(values[n] for n in element.inputs), *orders], self.state.runs)
        return logic.evaluate(self.group.model, element, values, self.state.runs, self.rng)

    def _since(self, name: str) -> Row:
        self.work += 4
        return np.where(self.before[name], self.state.since[name], self.state.instant)

    def _claim(self, name: str, values: Mapping[str, Row]) -> Row:
        pool = self.group.pools[name]
        units = [values[unit] for gate in pool for unit in gate.inputs]
        known = self._claims.get(pool[0].name)
        if known is None or any(a is not b for a, b in zip(units, known[0], strict=True)):
            self.work += 8 * len(units)
            known = self._claims[pool[0].name] = units, claims(pool, self.state.using, values)
        return known[1][name]
