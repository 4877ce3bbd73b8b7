"""The top from the outcomes of the groups, with their errors carried through the logic above."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultnet.analysis.answer.logic import Logic, together
from faultnet.analysis.references import BDD
from faultnet.analysis.references.bdd.formula import Op, formula_of
from faultnet.analysis.references.markov import METHOD
from faultnet.analysis.references.markov.groups import SolvedGroups
from faultnet.model.answers import Progress
from faultnet.model.elements import BasicEvent
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.markov.joint import Joint


@dataclass(frozen=True, slots=True)
class Approximation:
    """Of a group that is left unsolved."""

    joint: Joint
    methods: Sequence[str]
    """For each time."""
    errors: Floats | None = None
    """For each time, the absolute error of each outcome."""


Approximations = Mapping[tuple[str, ...], Approximation]
"""By the group's outputs."""


def top_estimates(
    solved: SolvedGroups, rough: Approximations, times: Sequence[float], progress: Progress
) -> list[Estimate]:
    chains = [METHOD] if solved.joints else []
    solved = replace(solved, joints=solved.joints + [(n, a.joint) for n, a in rough.items()])
    top, logic = solved.logic.top, None
    # A lone binary output is an event like any other, which needs no diagram of its own.
    lone = {names: joint for names, joint in solved.joints if _is_lone(solved.logic, names)}
    drawn = replace(solved, joints=[pair for pair in solved.joints if pair[0] not in lone])
    estimates = []
    for place, time in enumerate(times):
        formula = formula_of(solved.logic, time, [top], drawn.leaves(place))
        known = {names: a.errors[place] for names, a in rough.items() if a.errors is not None}
        errors = _draw_errors(drawn, {n: e for n, e in known.items() if n not in lone}, time)
        for names, joint in lone.items():
            for term in formula.terms.get(names[0], ()):
                ok, failed = np.bincount(joint.outcomes[:, 0], joint.weights[place], 2).tolist()
                formula.chances[term] = ok, failed
                if names in known:
                    errors[term] = known[names][int(failed < ok)]
        logic = logic or Logic(formula, top, progress)
        found = logic.estimate(formula if place or errors else None, errors)
        lost = sum(float(a.joint.lost[place]) for a in rough.values() if a.joint.lost is not None)
        error = found.error + solved.error * found.probability + lost
        methods = chains + [approximation.methods[place] for approximation in rough.values()]
        if not {Op.EVENT, Op.DRAW, Op.OUTCOME}.issuperset(logic.formula.ops):
            methods += logic.methods
        estimates.append(Estimate(found.probability, together(methods or [BDD]), min(error, 1.0)))
        progress("Following the curve", len(estimates) / len(times))
    return estimates


def _is_lone(logic: FailureModel, outputs: tuple[str, ...]) -> bool:
    return len(outputs) == 1 and isinstance(logic[outputs[0]], BasicEvent)


def _draw_errors(
    solved: SolvedGroups, errors: Mapping[tuple[str, ...], Floats], time: float
) -> dict[int, Floats]:
    """For the draw of each of these groups, the error of each outcome."""
    if not errors:
        return {}
    # Errors that are written as weights are merged and sorted as the weights are.
    leaves = [
        replace(leaf, weights=errors.get(leaf.names, leaf.weights)) for leaf in solved.leaves(0)
    ]
    formula = formula_of(solved.logic, time, [solved.logic.top], leaves)
    used = (name for names in errors for name in names if name in formula.terms)
    draws = (formula.operands[formula.terms[name][0]][0] for name in used)
    return {draw: formula.weights[draw] for draw in draws}
