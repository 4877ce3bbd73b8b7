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
    closed = _closed_terms(formula, root)
    _gather_private_operands(formula, root, closed)
    for term in postorder([root], formula.operands.__getitem__):
        if term in closed and formula.ops[term] not in (Op.EVENT, Op.DRAW):
            yield _module(formula, term, closed)


def _module(formula: Formula, root: int, closed: set[int]) -> Module:
    terms = postorder([root], lambda t: formula.operands[t] if t == root or t not in closed else ())
    gates = [term for term in terms if term not in closed]
    return Module([*gates, root], [term for term in terms[:-1] if term in closed])


def _closed_terms(formula: Formula, root: int) -> set[int]:
    """Dutuit and Rauzy's test: all visits below a module fall within the first visit to it."""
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
    closed = set()
    earliest: dict[int, int] = {}
    latest: dict[int, int] = {}
    for term in left:
        low = min((earliest[operand] for operand in formula.operands[term]), default=clock + 1)
        high = max((latest[operand] for operand in formula.operands[term]), default=-1)
        if first[term] < low and high < left[term]:
            closed.add(term)
        earliest[term], latest[term] = min(low, first[term]), max(high, last[term])
    return closed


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
