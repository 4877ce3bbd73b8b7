"""A dynamic model: each group by its Markov chain or else approximately, and the logic above."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from faultnet.analysis.answer.logic import Logic, together
from faultnet.analysis.references import BDD
from faultnet.analysis.references.bdd.formula import Op, formula_of
from faultnet.analysis.references.markov import METHOD
from faultnet.analysis.references.markov.groups import SolvedGroups, solve_groups
from faultnet.model.answers import Progress
from faultnet.model.elements import TableGate, states_of
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.markov.joint import Joint

if TYPE_CHECKING:
    from faultnet.analysis.answer.nets import Distribution

_MAX_OUTCOMES = 64
"""The most joint states of a group's outputs that are approximated one by one."""


class _EntangledError(Exception):
    """A group with no chain has too many outputs to be approximated apart from the rest."""


def dynamic_estimates(
    model: FailureModel, times: Sequence[float], progress: Progress, may_approximate: bool
) -> list[Estimate]:
    """With `may_approximate` false, raises LimitError for a group that has no chain."""
    rough = _RoughGroups(times, progress)
    progress("Solving Markov chains", None)
    try:
        solved = solve_groups(
            model, times, [model.top], [], rough.solve if may_approximate else None
        )
    except _EntangledError:
        from faultnet.analysis.answer.approximate import estimates_by

        return estimates_by("auto", model, times, progress)
    logic = None
    estimates = []
    for place, time in enumerate(times):
        formula = formula_of(solved.logic, time, [model.top], solved.leaves(place))
        errors = rough.errors(solved, model.top, place)
        if logic is None:
            logic = Logic(formula, model.top, progress, nets=may_approximate)
        top = logic.estimate(formula if place or errors else None, errors)
        method = together(_methods(solved, rough, logic, place))
        estimates.append(
            Estimate(top.probability, method, top.error + solved.error * top.probability)
        )
        progress("Following the curve", len(estimates) / len(times))
    return estimates


def _methods(solved: SolvedGroups, rough: _RoughGroups, logic: Logic, place: int) -> list[str]:
    methods = [METHOD] * (len(solved.joints) > len(rough.found))
    methods += [distributions[place].method for distributions in rough.found.values()]
    has_gates = not {Op.DRAW, Op.OUTCOME}.issuperset(logic.formula.ops)
    return methods + logic.methods if has_gates else methods or [BDD]


class _RoughGroups:
    """Solves the groups that have no chain, and remembers how well."""

    def __init__(self, times: Sequence[float], progress: Progress) -> None:
        self._times, self._progress = times, progress
        self.found: dict[tuple[str, ...], list[Distribution]] = {}

    def solve(self, model: FailureModel, outputs: tuple[str, ...]) -> Joint:
        from faultnet.analysis.answer.approximate import approximated

        sizes = [len(states_of(model[name])) for name in outputs]
        if math.prod(sizes) > _MAX_OUTCOMES:
            raise _EntangledError
        found = approximated(with_joint_top(model, outputs), self._times, self._progress)
        self.found[outputs] = found
        outcomes = np.array(list(itertools.product(*map(range, sizes))), np.intp)
        return Joint(outcomes, np.array([distribution.values for distribution in found]))

    def errors(self, solved: SolvedGroups, top: str, place: int) -> dict[int, Floats]:
        """For the draw of each such group, the error of each outcome at one of the times."""
        if not self.found:
            return {}
        # Errors that are written as weights are merged and sorted as the weights are.
        leaves = [
            replace(leaf, weights=self.found[leaf.names][place].errors)
            if leaf.names in self.found
            else leaf
            for leaf in solved.leaves(place)
        ]
        formula = formula_of(solved.logic, self._times[place], [top], leaves)
        used = (name for names in self.found for name in names if name in formula.terms)
        draws = (formula.operands[formula.terms[name][0]][0] for name in used)
        return {draw: formula.weights[draw] for draw in draws}


def with_joint_top(model: FailureModel, names: Sequence[str]) -> FailureModel:
    """A copy whose top has a state for each joint state of `names`, the first slowest."""
    if len(names) == 1:
        return replace(model.copy(), top=names[0])
    count = math.prod(len(states_of(model[name])) for name in names)
    states = ("ok", *(f"s{number}" for number in range(1, count)))
    rows = tuple(map(tuple, np.eye(count).tolist()))
    joint = model.copy()
    joint.top = joint.add(TableGate(joint.unused_name("joint"), states, tuple(names), rows))
    return joint
