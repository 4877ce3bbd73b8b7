"""The error of an approximation that cannot tell its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from faultnet.analysis.diagnosis.case import Case
from faultnet.analysis.diagnosis.inquiry import Answer, Solution
from faultnet.analysis.diagnosis.refusal import refusal_of
from faultnet.analysis.diagnosis.solver import Solver
from faultnet.analysis.logs import ImpossibleError
from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.laws import Floats


def with_errors(solution: Solution, default: Solver, case: Case, log: Log) -> Solution:
    """An approximation's error is its distance from the default method, and that one's own."""
    try:
        truth = default.solve(case.evidence, [replace(q, explained=()) for q in case.queries])
    except ImpossibleError:
        raise refusal_of(default, default, case) from None
    except LimitError as error:
        log.warn(f"the error is unknown, and so given as 1: {error.diagnostics[0].message}")
        answers = [_held_against(a, replace(a, error=1.0, errors={})) for a in solution.answers]
        return replace(solution, answers=answers)
    return replace(solution, answers=list(map(_held_against, solution.answers, truth.answers)))


def _held_against(answer: Answer, truth: Answer) -> Answer:
    def distance(own: Floats, true: Floats, error: float) -> float:
        return min(float(np.abs(own - true).max()) + error, 1.0)

    errors = {
        name: distance(chances, truth.marginals[name], truth.error_of(name))
        for name, chances in answer.marginals.items()
    }
    worst = max(errors.values())
    if answer.joint is not None and truth.joint is not None:
        worst = max(worst, distance(answer.joint, truth.joint, truth.error))
    explanation = answer.explanation
    if explanation:
        explanation = explanation._replace(error=max(explanation.error, worst))
    return replace(answer, explanation=explanation, error=worst, errors=errors)
