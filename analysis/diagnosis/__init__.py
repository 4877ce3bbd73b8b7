"""Given what was seen, what has failed, and what happens next. docs/diagnosis.md is the manual."""

from __future__ import annotations

from dataclasses import replace

from faultnet.analysis.diagnosis.beliefs import belief_of, explanation_of
from faultnet.analysis.diagnosis.case import Case, open_case
from faultnet.analysis.diagnosis.distance import with_errors
from faultnet.analysis.diagnosis.inquiry import Inquiry, Solution
from faultnet.analysis.diagnosis.refusal import solve_or_refuse
from faultnet.analysis.diagnosis.solver import Solver
from faultnet.model.answers import Progress, no_progress
from faultnet.model.diagnosis import Diagnosis
from faultnet.model.diagnostics import Log
from faultnet.model.graph import FailureModel

__all__ = ["Inquiry", "diagnose"]

_WORTH_A_NOTICE = 1e-6


def diagnose(model: FailureModel, inquiry: Inquiry, progress: Progress = no_progress) -> Diagnosis:
    log = Log()
    case = open_case(model, inquiry, log)
    if inquiry.net and case.model.is_static:
        inquiry = replace(inquiry, net=None)  # Its nets have no discretisation error.
    elif inquiry.net and inquiry.net.net is None and not case.model.has_state:
        inquiry = replace(inquiry, net=replace(inquiry.net, net="interval"))
    solver = Solver(case, inquiry, log, progress)
    plain = Inquiry(time=inquiry.time, seed=inquiry.seed)
    default = solver if _is_default(inquiry) else Solver(case, plain, log, progress)
    solution = solve_or_refuse(solver, default, case, log)
    if solver.is_discretised or not solution.is_bounded:
        solution = with_errors(solution, default, case, log)
    prior = _priors(solver, default, case, log) if case.observed else solution
    first, *others = (
        belief_of(case, *each)
        for each in zip(case.queries, solution.answers, prior.answers, strict=True)
    )
    explanation = solution.answers[0].explanation
    if explanation and not (explanation.is_clear and solution.is_bounded):
        log.warn("the explanation is approximate, and another may be more probable")
    return Diagnosis(
        observations=tuple(finding.observation for finding in case.observed),
        holds=tuple(finding.observation for finding in case.holds.findings),
        log_likelihood=solution.log_likelihood - prior.log_likelihood,
        method=solution.method,
        belief=first,
        history=tuple(others),
        explanation=explanation_of(case, solution.answers[0]),
        warnings=tuple(log),
    )


def _is_default(inquiry: Inquiry) -> bool:
    return inquiry.method == "auto" and inquiry.net is None


def _priors(solver: Solver, default: Solver, case: Case, log: Log) -> Solution:
    """With no observations. A net's own, but never sampled where they need not be."""
    queries = [replace(query, joint=(), explained=()) for query in case.queries]
    prior = (solver if solver.is_discretised else default).solve(case.holds, queries)
    if (error := max(answer.error for answer in prior.answers)) > _WORTH_A_NOTICE:
        log.notice(f"the priors are known to within {error:.1e}, by {prior.method}")
    return prior
