"""The minimal cut sets of static logic, from the decision diagram of each module.

A term is *at rest* when nothing has failed. What is worked out for each is the minimal sets of
failures that change it from that value, which also serves below a NOT.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from faultnet.analysis.cut_sets.families import EMPTY_SET, NONE, Families
from faultnet.analysis.references.bdd.construction import new_manager
from faultnet.analysis.references.bdd.diagram import Diagram
from faultnet.analysis.references.bdd.formula import Formula, Op
from faultnet.analysis.references.bdd.solver import SolvedModule, affordable_nodes, with_stack_for
from faultnet.model.diagnostics import LimitError

_SMALL = 2**15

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
    small = cache(partial(new_manager, _SMALL))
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
            changes[root] = _of_diagram(solved.diagram, variables, rises, families, small)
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


def _of_diagram(
    diagram: Diagram,
    variables: Mapping[int, Change],
    rises: bool,
    families: Families,
    small: Callable[[Any], Any],
) -> Change:
    """`variables` are by level. `rises` says that no change of one can undo that of the module."""
    diagram, at_rest = _from_rest(diagram, variables)
    if not rises:
        diagram = _built(_closure, BDDManager, diagram, len(variables), small)
    sets = _built(_minimal, ZBDDManager, diagram, len(variables), small)
    numbers = [NONE, EMPTY_SET]
    for level, low, high in _inner_nodes(sets):
        numbers.append(families.split(numbers[low], variables[level][1], numbers[high]))
    return at_rest, numbers[sets.roots[-1]]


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


def _inner_nodes(diagram: Diagram) -> zip[tuple[int, int, int]]:
    return zip(
        diagram.level[2:].tolist(), diagram.low[2:].tolist(), diagram.high[2:].tolist(), strict=True
    )


def _closure(manager: BDDManager, diagram: Diagram, levels: int) -> Diagram:
    """The least monotone function above the diagram's, which has the same minimal solutions."""
    variables = [manager.var(level) for level in range(levels)]
    closed = [manager.false(), manager.true()]
    for level, low, high in _inner_nodes(diagram):
        closed.append(variables[level].ite(closed[high] | closed[low], closed[low]))
    return Diagram.of([closed[diagram.roots[-1]]])


def _minimal(manager: ZBDDManager, diagram: Diagram, levels: int) -> Diagram:
    """Of a monotone function: a set needs the variable unless it is minimal without it too."""
    variables = [manager.singleton(level) for level in range(levels)]
    sets = [manager.empty(), manager.base()]
    for level, low, high in _inner_nodes(diagram):
        sets.append(variables[level].make_node(sets[high] - sets[low], sets[low]))
    return Diagram.of([sets[diagram.roots[-1]]])


def _built(
    build: Callable[[Any, Diagram, int], Diagram],
    kind: type[BDDManager | ZBDDManager],
    diagram: Diagram,
    levels: int,
    small: Callable[[Any], Any],
) -> Diagram:
    """In a manager that is just large enough. `small` gives one that all small modules share."""
    # oxidd ends the process if the variables alone do not fit.
    capacity, limit = max(8 * (len(diagram.level) + levels), _SMALL), affordable_nodes()
    while True:
        manager = small(kind) if capacity == _SMALL else new_manager(min(capacity, limit), kind)
        manager.gc()
        manager.add_vars(max(levels - manager.num_vars(), 0))
        try:
            return with_stack_for(levels, partial(build, manager, diagram, levels))
        except DDMemoryError:
            if capacity >= limit:
                problem = f"the diagram of the cut sets would need more than {limit:,} nodes"
                raise LimitError(problem) from None
        capacity *= 8
