"""State events as gates over binary events, or as basic events."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

from faultnet.exporters.rewriting.draft import Draft, Remark
from faultnet.model.elements import (
    BasicEvent,
    Component,
    GateKind,
    StateEvent,
    TableGate,
    states_of,
)
from faultnet.model.laws import Exponential, Fixed, Law, PhaseType

MULTI_STATE: Remark = (
    "its events have two states",
    "a component can be written if one set of its states is used as an event, and it is either "
    "never left or one of two states; --to yaml holds any",
)

Outcome = bool | str
"""Whether a row of a table gives one of the wanted states: for certain, or if this event holds."""


def remove_states(draft: Draft) -> None:
    if not (events := draft.model.all_of(StateEvent)):
        return
    tables = _Tables(draft)
    for event in events:
        draft.redefine(event.name, GateKind.OR, [tables.holds(event.variable, event.failed_states)])
    tables.define_all()
    draft.prune()
    users: dict[str, list[str]] = {}
    for element in draft.model.elements.values():
        for name in element.references:
            users.setdefault(name, []).append(element.name)
    restricted = draft.restricted()
    for component in draft.model.all_of(Component):
        match [draft.model[name] for name in users.get(component.name, ())]:
            case [StateEvent(name=name, failed_states=failed)] if name not in restricted:
                if event_like := _as_event(component, failed):
                    draft.become(component.name, event_like)
                    draft.redefine(name, GateKind.OR, [component.name])


def _as_event(component: Component, failed: Sequence[str]) -> BasicEvent | None:
    moves = component.transitions
    if any(move.earlier or move.when for move in moves):
        return None
    start = dict(zip(component.states, component.initial, strict=True))
    working = [state for state in component.states if state not in failed]
    at_start = sum(start[state] for state in failed)
    rates: dict[tuple[str, str], float] = {}
    for move in moves:
        if isinstance(move.rate, Law):
            alone = len(moves) == 1 and start[move.source] == 1 and not at_start
            return BasicEvent("", move.rate) if alone and move.target in failed else None
        rates[move.source, move.target] = rates.get((move.source, move.target), 0.0) + move.rate
    exits = tuple(sum(rates.get((state, end), 0.0) for end in failed) for state in working)
    repair = sum(rates.get((end, state), 0.0) for end in failed for state in working)
    if len(working) == 1 and not at_start and (len(failed) == 1 or not repair):
        return BasicEvent("", Exponential(exits[0]), repair_rate=repair)
    if repair:
        return None
    if not any(exits):
        return BasicEvent("", Fixed(min(at_start, 1.0)))
    between = tuple(tuple(rates.get((a, b), 0.0) for b in working) for a in working)
    return BasicEvent("", PhaseType(tuple(start[s] for s in working), between, exits, at_start))


class _Tables:
    """Expands a table input by input. A monotone table gives gates without a NOT."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._known: dict[tuple[object, ...], str] = {}
        self._pending: list[tuple[str, TableGate, frozenset[str]]] = []

    def holds(self, name: str, states: Sequence[str]) -> str:
        """The event that the variable is in one of the states."""
        variable, wanted = self._draft.model[name], frozenset(states)
        if wanted == set(states_of(variable)):
            return self._gate(name, GateKind.AND)
        if not isinstance(variable, Component | TableGate):
            return name if "failed" in wanted else self._gate(name, GateKind.NOT, name)
        if isinstance(variable, Component) and wanted.issuperset(
            compress(variable.states, variable.initial)
        ):
            others = [state for state in variable.states if state not in wanted]
            return self._gate(name, GateKind.NOT, self.holds(name, others))
        if (name, wanted) not in self._known:
            helper = self._draft.add(name, "_or_".join(states), StateEvent("", name, tuple(states)))
            self._known[name, wanted] = helper
            if isinstance(variable, TableGate):
                self._pending.append((helper, variable, wanted))
        return self._known[name, wanted]

    def define_all(self) -> None:
        for name, table, wanted in self._pending:  # It grows, as tables have tables for inputs.
            outcomes = {row: self._outcome(table, row, wanted) for row in dict.fromkeys(table.rows)}
            logic = self._expand(table, 0, tuple(outcomes[row] for row in table.rows))
            self._draft.redefine(name, GateKind.OR, [logic])

    def _gate(self, owner: str, kind: GateKind, *inputs: str) -> str:
        if len(inputs) == 1 and kind is not GateKind.NOT:
            return inputs[0]
        if (kind, inputs) not in self._known:
            self._known[kind, inputs] = self._draft.gate(owner, kind, inputs)
        return self._known[kind, inputs]

    def _outcome(self, table: TableGate, row: tuple[float, ...], wanted: frozenset[str]) -> Outcome:
        possible = [(state, p) for state, p in zip(table.states, row, strict=True) if p]
        if len(answers := {state in wanted for state, _ in possible}) == 1:
            return answers.pop()
        # A draw decides between each state and all those before it. Equal
        # rows share their draws, as only one row applies at a time.
        logic = self._gate(table.name, GateKind.AND if possible[0][0] in wanted else GateKind.OR)
        total = possible[0][1]
        for state, chance in possible[1:]:
            total += chance
            key = (table.name, row, state)
            if key not in self._known:
                self._known[key] = self._draft.event(table.name, "draw", Fixed(chance / total))
            if state in wanted:
                logic = self._gate(table.name, GateKind.OR, self._known[key], logic)
            else:
                passed = self._gate(table.name, GateKind.NOT, self._known[key])
                logic = self._gate(table.name, GateKind.AND, passed, logic)
        return logic

    def _expand(self, table: TableGate, index: int, outcomes: tuple[Outcome, ...]) -> str:
        """The logic of the rows that are left once the inputs before `index` are decided."""
        if len(set(outcomes)) == 1:
            if isinstance(outcomes[0], str):
                return outcomes[0]
            return self._gate(table.name, GateKind.AND if outcomes[0] else GateKind.OR)
        if (key := (table.name, index, outcomes)) not in self._known:
            variable = table.inputs[index]
            states = states_of(self._draft.model[variable])
            size = len(outcomes) // len(states)
            parts = {s: outcomes[i * size : (i + 1) * size] for i, s in enumerate(states)}
            terms = []
            for part in dict.fromkeys(part for part in parts.values() if any(part)):
                as_bad = [state for state in states if _implies(part, parts[state])]
                factors = [self.holds(variable, as_bad)] if len(as_bad) < len(states) else []
                if set(part) != {True}:
                    factors.append(self._expand(table, index + 1, part))
                terms.append(self._gate(table.name, GateKind.AND, *factors))
            self._known[key] = self._gate(table.name, GateKind.OR, *terms)
        return self._known[key]


def _implies(first: Sequence[Outcome], second: Sequence[Outcome]) -> bool:
    return all(a is False or b is True or a == b for a, b in zip(first, second, strict=True))
