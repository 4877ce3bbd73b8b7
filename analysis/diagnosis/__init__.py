"""Given what was seen, what has failed, and what happens next. docs/diagnosis.md is the manual."""

from __future__ import annotations

import bisect
from dataclasses import replace

import numpy as np

from faultnet.analysis.diagnosis.beliefs import belief_of, explanation_of
from faultnet.analysis.diagnosis.case import Case, open_case
from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.inquiry import Answer, Inquiry, Solution
from faultnet.analysis.diagnosis.logs import ImpossibleError
from faultnet.analysis.diagnosis.solver import Solver
from faultnet.model.answers import Progress, no_progress
from faultnet.model.diagnosis import Diagnosis
from faultnet.model.diagnostics import FaultnetError, InputError, LimitError, Log
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats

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
    solution = _solve(solver, default, case, log)
    if solver.is_discretised or not solution.is_bounded:
        solution = _with_errors(solution, default, case, log)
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


def _solve(solver: Solver, default: Solver, case: Case, log: Log) -> Solution:
    try:
        return solver.solve(case.evidence, case.queries)
    except ImpossibleError:
        raise _refusal(solver, default, case) from None
    except LimitError:
        # That no particle fits is no proof, but an exact method may have one.
        exact = Solver(case, Inquiry(time=case.times[0], inference="exact"), log, no_progress)
        if solver is not default and _is_impossible(exact, case.evidence):
            raise _refusal(exact, exact, case) from None
        raise


def _is_impossible(solver: Solver, evidence: Evidence) -> bool:
    try:
        solver.solve(evidence, [])
    except ImpossibleError:
        return True
    except LimitError:
        pass
    return False


def _refusal(solver: Solver, default: Solver, case: Case) -> FaultnetError:
    """Names the first observation that cannot hold together with those before it."""
    observed = case.observed

    def up_to(count: int) -> Evidence:
        findings = [*case.holds.findings, *observed[:count]]
        return Evidence(sorted(findings, key=lambda finding: finding.time))

    counts = range(1, len(observed))
    place = bisect.bisect_left(counts, True, key=lambda n: _is_impossible(solver, up_to(n)))
    culprit, evidence = observed[place].observation, up_to(place + 1)
    if solver.is_discretised and not _is_impossible(default, evidence):
        message = f"the observation {culprit} is impossible in this discretised net"
        return InputError(message, culprit.position, "leave out --step, --intervals and --net")
    if solver.is_possible_at_other_rates(evidence):
        message = f"the observation {culprit} is possible, but too improbable to compute with"
        return LimitError(message, culprit.position, "check the rates, and the unit of time")
    if _is_impossible(solver, Evidence([observed[place]])):
        return InputError(
            f"the observation {culprit} is impossible in this model", culprit.position
        )
    before = ", ".join(str(finding.observation) for finding in observed[max(place - 3, 0) : place])
    given = f"{'..., ' if place > 3 else ''}{before}" or "what is held"
    return InputError(
        f"the observation {culprit} is impossible after {given}",
        culprit.position,
        "" if case.model.has_state else "nothing in this model is repaired",
    )


def _with_errors(solution: Solution, default: Solver, case: Case, log: Log) -> Solution:
    """An approximation's error is its distance from the default method, and that one's own."""
    try:
        truth = default.solve(case.evidence, [replace(q, explained=()) for q in case.queries])
    except ImpossibleError:
        raise _refusal(default, default, case) from None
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


def _priors(solver: Solver, default: Solver, case: Case, log: Log) -> Solution:
    """With no observations. A net's own, but never sampled where they need not be."""
    queries = [replace(query, joint=(), explained=()) for query in case.queries]
    prior = (solver if solver.is_discretised else default).solve(case.holds, queries)
    if (error := max(answer.error for answer in prior.answers)) > _WORTH_A_NOTICE:
        log.notice(f"the priors are known to within {error:.1e}, by {prior.method}")
    return prior
