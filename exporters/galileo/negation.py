"""Negations pushed down to the events, where they cancel or become a complementary probability."""

from __future__ import annotations

from faultnet.exporters.rewriting.constants import constant_values
from faultnet.exporters.rewriting.draft import Draft
from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    Gate,
    GateKind,
    operands_of,
)
from faultnet.model.influence import below
from faultnet.model.laws import Fixed
from faultnet.model.spares import spare_modules

AND, OR, NOT = GateKind.AND, GateKind.OR, GateKind.NOT


def remove_negations(draft: Draft) -> set[str]:
    """Returns the gates whose negation has no equivalent. The connectives must be reduced."""
    for gate in draft.model.all_of(Gate):
        if gate.kind is GateKind.XOR:
            differ = draft.gate(gate.name, NOT, [draft.gate(gate.name, AND, gate.inputs)])
            draft.redefine(gate.name, AND, [draft.gate(gate.name, OR, gate.inputs), differ])
    negations = [gate for gate in draft.model.all_of(Gate) if gate.kind is NOT]
    if not negations:
        return set()
    opposites = _Opposites(draft)
    for gate in negations:
        draft.redefine(gate.name, OR, [opposites.of(gate.inputs[0])])
    opposites.define_all()
    draft.prune()

    # Two events, for one and its opposite, would be independent.
    model = draft.model
    impossible = {twin for name, twin in opposites.leaves.items() if name in model}
    for name in below(model, model.elements):
        if not impossible.isdisjoint(operands_of(model[name])):
            impossible.add(name)
    return {gate.name for gate in negations if gate.name in impossible}


class _Opposites:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._before = draft, draft.model.copy()
        forced = (name for cause in draft.model.all_of(Dependency) for name in cause.dependents)
        in_modules = spare_modules(draft.model).unit_of
        self._coupled = {*forced, *in_modules, *draft.restricted(), *draft.repaired()}
        self._constants = constant_values(self._before, self._coupled)
        self._known: dict[str, str] = {}
        self._pending: list[str] = []
        self.leaves: dict[str, str] = {}
        """The opposite of each element through which no negation passes."""

    def of(self, name: str) -> str:
        if name not in self._known:
            self._known[name] = self._draft.add(name, "not", Gate("", NOT, (name,)))
            self._pending.append(name)
        return self._known[name]

    def define_all(self) -> None:
        # House events switch whole branches off, and the negations in them.
        for name, value in self._constants.items():
            if isinstance(self._before[name], Gate):
                self._draft.redefine(name, AND if value else OR, ())
        for name in self._pending:  # It grows on the way.
            self._define(name, self._known[name])

    def _define(self, name: str, twin: str) -> None:
        element, draft = self._before[name], self._draft
        match None if name in self._coupled else element:
            case _ if name in self._constants:
                draft.redefine(twin, OR if self._constants[name] else AND, ())
            case Gate(kind=GateKind.NOT, inputs=inputs):
                draft.redefine(twin, OR, inputs)
            case Gate(kind=GateKind.VOTE, inputs=inputs, minimum=minimum):
                draft.redefine(twin, GateKind.VOTE, map(self.of, inputs), len(inputs) - minimum + 1)
            case Gate(kind=GateKind.AND | GateKind.OR as kind, inputs=inputs):
                draft.redefine(twin, OR if kind is AND else AND, map(self.of, inputs))
            case BasicEvent(law=Fixed(value)):
                draft.become(twin, BasicEvent(twin, Fixed(1.0 - value)))
                self.leaves[name] = twin
            case _:
                self.leaves[name] = twin
