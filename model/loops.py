"""Loops of gates, rewritten once and for all importers as the acyclic gates of their fixed point.

Both methods use only laws that hold for failure times as well as for truth values.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import replace

from faultnet.model.elements import (
    COHERENT_KINDS,
    PRIORITY_KINDS,
    Element,
    Gate,
    GateKind,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import cyclic_parts, postorder, shortest_cycle

Term = str | bool
"""A gate's name, or a constant."""


def unroll_loops(
    model: FailureModel, among: Iterable[str] | None = None, *, greatest: bool = False
) -> None:
    """Replace each loop of gates by its least fixed point, in place: no loop feeds itself.

    Every gate keeps its name. Only loops within `among` are touched, if it is given. `greatest`
    is for loops that carry success, whose gates all hold until something outside clears them.
    A loop that has no such fixed point is logged as an error and left as it is.
    """
    names = dict.fromkeys(model.elements if among is None else among)
    operands = {name: [n for n in operands_of(model[name]) if n in names] for name in names}
    for part in cyclic_parts(operands, operands.__getitem__):
        inside = set(part)
        if culprit := next((n for n in part if not is_monotone(model[n], inside)), None):
            chain = " -> ".join(shortest_cycle(culprit, operands.__getitem__))
            model.log.error(
                f"the loop {chain} has no single meaning, as it passes through '{culprit}'",
                model[culprit].position,
                "a loop may pass through AND, OR, votes, and the first input of a PAND or POR",
            )
            continue
        loop = _Loop(model, part, greatest)
        if loop.is_linear():
            loop.eliminate()
        else:
            loop.iterate()
        loop.commit()


def is_monotone(element: Element, inputs: set[str]) -> bool:
    """Whether an earlier failure of any of `inputs` can only make the element occur earlier."""
    if not isinstance(element, Gate):
        return False
    if element.kind in PRIORITY_KINDS:
        return inputs.isdisjoint(element.inputs[1:])
    return element.kind in COHERENT_KINDS


class _Loop:
    """One strongly connected part. For the greatest fixed point, AND and OR change places."""

    def __init__(self, model: FailureModel, part: list[str], greatest: bool) -> None:
        self.model = model
        self.gates = {name: gate for name in part if isinstance(gate := model[name], Gate)}
        self.bottom = greatest
        kinds = (GateKind.OR, GateKind.AND)
        self.join, self.meet = kinds[::-1] if greatest else kinds
        self.helpers: dict[str, Gate] = {}
        self.known: dict[tuple[object, ...], str] = {}
        self.solved: dict[str, Gate] = {}

    def is_linear(self) -> bool:
        return all(
            gate.kind is self.join or (gate.kind is self.meet and len(self._inner(gate)) == 1)
            for gate in self.gates.values()
        )

    def eliminate(self) -> None:
        """Gaussian elimination, which keeps a ladder or a ring as narrow as it was drawn."""
        weights: dict[str, dict[str, Term]] = {}
        constants: dict[str, Term] = {}
        users: dict[str, dict[str, None]] = {name: {} for name in self.gates}
        for name, gate in self.gates.items():
            outer = self._term(gate, gate.kind, [n for n in gate.inputs if n not in self.gates])
            joins = gate.kind is self.join
            constants[name] = outer if joins else self.bottom
            weights[name] = dict.fromkeys(self._inner(gate), (not self.bottom) if joins else outer)
            for other in weights[name]:
                users[other][name] = None

        def cost(name: str) -> int:
            return len(weights[name]) * len(users[name])

        queue = sorted((cost(name), name) for name in self.gates)
        while queue:
            queued, name = heapq.heappop(queue)
            if cost(name) > queued:
                heapq.heappush(queue, (cost(name), name))
                continue
            gate, row = self.gates[name], weights[name]
            row.pop(name, None)
            users[name].pop(name, None)
            for other in row:
                del users[other][name]
            for user in users[name]:
                weight = weights[user].pop(name)
                constants[user] = self._plus(gate, constants[user], weight, constants[name])
                for other, onward in row.items():
                    before = weights[user].get(other, self.bottom)
                    weights[user][other] = self._plus(gate, before, weight, onward)
                    users[other][user] = None
            paths = [self._term(gate, self.meet, [weight, other]) for other, weight in row.items()]
            self._solve(gate, self._term(gate, self.join, [constants[name], *paths]))

    def iterate(self) -> None:
        """Each round settles at least one more of the gates at which the loop is cut."""
        cuts = self._cuts()
        order = postorder(
            self.gates, lambda name: [n for n in self._inner(self.gates[name]) if n not in cuts]
        )
        values: dict[str, Term] = dict.fromkeys(cuts, self.bottom)
        # An order gate that comes to hold can start the settling afresh.
        restarts = sum(gate.kind not in COHERENT_KINDS for gate in self.gates.values())
        for _ in range(len(cuts) * (1 + restarts)):
            for name in order:
                gate = self.gates[name]
                values[name] = self._evaluate(gate, [values.get(n, n) for n in gate.inputs])
        for name in cuts:
            self._solve(self.gates[name], values[name])

    def commit(self) -> None:
        """Put the solved gates into the model, with the helpers that they use."""
        added = self.helpers | self.solved
        for name in postorder(self.solved, lambda n: [i for i in added[n].inputs if i in added]):
            self.model.put(added[name])

    def _inner(self, gate: Gate) -> list[str]:
        return [name for name in dict.fromkeys(gate.inputs) if name in self.gates]

    def _cuts(self) -> dict[str, None]:
        cuts: dict[str, None] = {}
        parts = [list(self.gates)]
        while parts:
            part = dict.fromkeys(parts.pop())
            inner = {name: [n for n in self.gates[name].inputs if n in part] for name in part}
            uses = dict.fromkeys(part, 0)
            for inputs in inner.values():
                for name in inputs:
                    uses[name] += 1
            _, cut = max((uses[name] * len(inner[name]), name) for name in part)
            cuts[cut] = None
            inner[cut] = []
            parts.extend(cyclic_parts(part, inner.__getitem__))
        return cuts

    def _plus(self, owner: Gate, term: Term, first: Term, second: Term) -> Term:
        return self._term(owner, self.join, [term, self._term(owner, self.meet, [first, second])])

    def _evaluate(self, gate: Gate, terms: Sequence[Term]) -> Term:
        if gate.kind in (GateKind.AND, GateKind.OR):
            return self._term(gate, gate.kind, terms)
        names = tuple(term for term in terms if isinstance(term, str))
        if gate.kind is GateKind.VOTE:
            needed = gate.minimum - terms.count(True)
            if not 0 < needed <= len(names):
                return needed <= 0
            return self._helper(replace(gate, inputs=names, minimum=needed))
        if terms[0] is False:
            return False
        if terms[0] is True:
            names = (self._helper(replace(gate, kind=GateKind.AND, inputs=())), *names)
        return self._helper(replace(gate, inputs=names))

    def _term(self, owner: Gate, kind: GateKind, terms: Sequence[Term]) -> Term:
        absorbing = kind is GateKind.OR
        if absorbing in terms:
            return absorbing
        names = tuple(dict.fromkeys(term for term in terms if isinstance(term, str)))
        if len(names) <= 1:
            return names[0] if names else not absorbing
        return self._helper(replace(owner, kind=kind, inputs=names, minimum=0))

    def _helper(self, gate: Gate) -> str:
        inputs = tuple(sorted(gate.inputs)) if gate.kind in COHERENT_KINDS else gate.inputs
        key = (gate.kind, inputs, gate.minimum, gate.inclusive)
        if key not in self.known:
            number = len(self.helpers) + 1
            while (name := f"{gate.name}_loop{number}") in self.model or name in self.helpers:
                number += 1
            self.helpers[name] = replace(gate, name=name, helper=True, label="")
            self.known[key] = name
        return self.known[key]

    def _solve(self, gate: Gate, term: Term) -> None:
        if isinstance(term, bool):
            solved = replace(gate, kind=GateKind.AND if term else GateKind.OR, inputs=(), minimum=0)
        elif helper := self.helpers.get(term):
            solved = replace(gate, kind=helper.kind, inputs=helper.inputs, minimum=helper.minimum)
            solved = replace(solved, inclusive=helper.inclusive)
        else:
            solved = replace(gate, kind=GateKind.OR, inputs=(term,), minimum=0)
        self.solved[gate.name] = solved
