"""The minimal cut sets of static logic, from the decision diagram of each module.

A term is *at rest* when nothing has failed. What is worked out for each is the minimal sets of
failures that change it from that value, which also serves below a NOT.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from faultnet.analysis.cut_sets.families import EMPTY_SET, NONE, Families
from faultnet.analysis.cut_sets.monotone import MonotoneSolver
from faultnet.analysis.cut_sets.solutions import minimal_solutions
from faultnet.analysis.references.bdd.diagram import Diagram
from faultnet.analysis.references.bdd.formula import Formula, Op
from faultnet.analysis.references.bdd.solver import SolvedModule

Change = tuple[bool, int]
"""A term's value at rest, and the family of the minimal sets that change it."""


def minimal_sets(
    formula: Formula,
    modules: Sequence[SolvedModule],
    events: Mapping[int, Change],
    top: int,
    families: Families,
) -> int:
    """The family of the top's minimal cut sets. `modules` come inner ones first."""
    changes = dict(events)
    monotone = MonotoneSolver()
    for solved in modules:
        root = solved.module.root
        if solved.diagram is None:
            operands = [changes[term] for term in dict.fromkeys(formula.operands[root])]
            changes[root] = _direct(formula.ops[root], operands, families)
        else:
            variables = {level: changes[term] for term, level in solved.levels.items()}
            rises = _is_monotone(formula, solved) and not any(
                at_rest and family != NONE for at_rest, family in variables.values()
            )
            diagram, at_rest = _from_rest(solved.diagram, variables)
            solve = monotone.minimal_solutions if rises else minimal_solutions
            changes[root] = at_rest, _family(solve(diagram), variables, families)
    at_rest, family = changes[top]
    return EMPTY_SET if at_rest else family


def _direct(op: Op, operands: Sequence[Change], families: Families) -> Change:
    if op is Op.NOT:
        return not operands[0][0], operands[0][1]
    settles = op is Op.OR
    if settling := [family for at_rest, family in operands if at_rest == settles]:
        return settles, families.product(settling)
    return not settles, families.union(family for _, family in operands)


def _is_monotone(formula: Formula, solved: SolvedModule) -> bool:
    return all(
        formula.ops[gate] in (Op.AND, Op.OR)
        or (
            formula.ops[gate] is Op.COUNT and formula.ranges[gate][1] == len(formula.operands[gate])
        )
        for gate in solved.module.gates
    )


def _family(sets: Diagram, variables: Mapping[int, Change], families: Families) -> int:
    """Of a zero-suppressed diagram, whose `variables` are by level."""
    numbers = [NONE, EMPTY_SET]
    for level, low, high in sets.inner_nodes():
        numbers.append(families.split(numbers[low], variables[level][1], numbers[high]))
    return numbers[int(sets.roots[-1])]


def _from_rest(diagram: Diagram, variables: Mapping[int, Change]) -> tuple[Diagram, bool]:
    """The diagram in which true, for a variable as for the root, means changed from rest."""
    low, high = diagram.low.copy(), diagram.high.copy()
    for level, nodes in diagram.layers():
        at_rest, family = variables[level]
        if at_rest:
            low[nodes], high[nodes] = diagram.high[nodes], diagram.low[nodes]
        if family == NONE:
            high[nodes] = low[nodes]
    roots = diagram.roots[-1:].copy()
    end = int(roots[0])
    while end > 1:
        end = int(low[end])
    for edges in (low, high, roots):
        edges[edges <= 1] ^= end
    return Diagram(diagram.level, low, high, roots), bool(end)
