"""Exact probabilities of static logic, from binary decision diagrams."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from faultnet.analysis.references.bdd.formula import JointLeaf, formula_of
from faultnet.analysis.references.bdd.solver import MAX_NODES, Solver
from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats

__all__ = ["MAX_NODES", "JointLeaf", "solve_logic"]

_CHEAP_NODES = 2**19


def solve_logic(
    model: FailureModel,
    time: float,
    names: Iterable[str],
    leaves: Sequence[JointLeaf] = (),
    *,
    optional: Iterable[str] = (),
    max_nodes: int = MAX_NODES,
) -> dict[str, Floats]:
    """The distribution at `time` of each of `names` over its states, ok first for an event.

    What is in `leaves` is drawn from there, and any other basic event follows its law on its own:
    dependencies and restrictions are not looked at. Of `optional`, those below `names` are always
    answered and the others where that is cheap. Raises LimitError past `max_nodes`.
    """
    names, optional = list(names), list(optional)
    formula = formula_of(model, time, [*names, *optional], leaves)
    solver = Solver(formula, max_nodes)

    def solve(wanted: list[str]) -> None:
        terms = dict.fromkeys(term for name in wanted for term in formula.terms[name])
        solver.solve([term for term in terms if term not in solver.chances])

    solve(names)
    solver.max_nodes = min(max_nodes, _CHEAP_NODES)
    with suppress(LimitError):
        solve(optional)

    distributions = {}
    for name in dict.fromkeys([*names, *optional]):
        terms = formula.terms[name]
        if all(term in solver.chances for term in terms):
            chances = np.array([solver.chances[term] for term in terms])
            distributions[name] = chances[0] if len(terms) == 1 else chances[:, 1]
    return distributions
