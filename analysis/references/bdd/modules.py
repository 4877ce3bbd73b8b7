"""Modules: terms that share nothing with the rest of a formula, and so are solved on their own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from faultnet.analysis.references.bdd.formula import Formula, Op
from faultnet.model.traversal import postorder


@dataclass(frozen=True)
class Module:
    gates: list[int]
    """Operands first, and the module's own term last."""
    variables: list[int]
    """Events, draws and inner modules, all independent."""

    @property
    def root(self) -> int:
        return self.gates[-1]


def modules_of(formula: Formula, root: int) -> Iterator[Module]:
    """The modules below `root`, inner ones first. Adds terms to `formula` to make more of them."""
    closed = _Visits(formula, root).closed()
    _gather_private_operands(formula, root, closed)
    for term in postorder([root], formula.operands.__getitem__):
        if term in closed and formula.ops[term] not in (Op.EVENT, Op.DRAW):
            yield _module(formula, term, closed)


def _module(formula: Formula, root: int, closed: set[int]) -> Module:
    terms = postorder([root], lambda t: formula.operands[t] if t == root or t not in closed else ())
    gates = [term for term in terms if term not in closed]
    return Module([*gates, root], [term for term in terms[:-1] if term in closed])


class _Visits:
    """Dutuit and Rauzy's test: all visits below a module fall within the first visit to it."""

    def __init__(self, formula: Formula, root: int) -> None:
        self._operands = formula.operands
        first, last, left = {root: 0}, {root: 0}, {}
        stack = [(root, iter(formula.operands[root]))]
        clock = 0
        while stack:
            clock += 1
            term, rest = stack[-1]
            operand = next(rest, None)
            if operand is None:
                left[term] = last[term] = clock
                stack.pop()
                continue
            last[operand] = clock
            if operand not in first:
                first[operand] = clock
                stack.append((operand, iter(formula.operands[operand])))
        self.own = {term: (first[term], end) for term, end in left.items()}
        """The start and the end of the first visit to each term."""
        self.reach: dict[int, tuple[int, int]] = {}
        """The first and the last visit to the term or to anything below it."""
        for term in left:
            low, high = first[term], last[term]
            for operand in formula.operands[term]:
                start, end = self.reach[operand]
                low, high = min(low, start), max(high, end)
            self.reach[term] = low, high

    def is_private(self, operand: int, gate: int) -> bool:
        """Whether only `gate` leads to the operand and to what is below it."""
        (start, end), (low, high) = self.own[gate], self.reach[operand]
        return start < low and high < end

    def closed(self) -> set[int]:
        return {t for t in self.own if all(self.is_private(o, t) for o in self._operands[t])}


def gather_independent_operands(formula: Formula, root: int) -> None:
    """Operands of an AND or OR that share terms only with each other get a gate: a new module."""
    visits = _Visits(formula, root)
    for gate in visits.own:
        op, operands = formula.ops[gate], formula.operands[gate]
        if op not in (Op.AND, Op.OR) or len(operands) < 3:
            continue
        private = {term for term in operands if visits.is_private(term, gate)}
        spans = ((*(visits.reach if t in private else visits.own)[t], t) for t in operands)
        groups: list[list[int]] = []
        reached = -1
        for start, end, term in sorted(spans):
            if start > reached:
                groups.append([])
            groups[-1].append(term)
            reached = max(reached, end)
        stand_in: dict[int, int] = {}
        for group in groups:
            if 1 < len(group) < len(operands) and private.issuperset(group):
                stand_in.update(dict.fromkeys(group, formula.add(op, group)))
        formula.operands[gate] = tuple(dict.fromkeys(stand_in.get(t, t) for t in operands))


def _gather_private_operands(formula: Formula, root: int, closed: set[int]) -> None:
    """Modules that only ever appear together, in ORs or in ANDs, become one module."""
    users: dict[int, list[int]] = {}
    for term in postorder([root], formula.operands.__getitem__):
        for operand in filter(closed.__contains__, formula.operands[term]):
            users.setdefault(operand, []).append(term)
    companions: dict[tuple[int, ...], list[int]] = {}
    for operand, gates in users.items():
        if {formula.ops[gate] for gate in gates} in ({Op.AND}, {Op.OR}):
            companions.setdefault(tuple(dict.fromkeys(gates)), []).append(operand)
    stand_in: dict[int, int] = {}
    for shared_by, operands in companions.items():
        whole_gate = len(shared_by) == 1 and len(operands) == len(formula.operands[shared_by[0]])
        if len(operands) > 1 and not whole_gate:
            gathered = formula.add(formula.ops[shared_by[0]], operands)
            closed.add(gathered)
            stand_in.update(dict.fromkeys(operands, gathered))
    for gate in {gate for operand in stand_in for gate in users[operand]}:
        formula.operands[gate] = tuple(
            dict.fromkeys(stand_in.get(operand, operand) for operand in formula.operands[gate])
        )
