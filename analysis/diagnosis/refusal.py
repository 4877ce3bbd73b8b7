"""Evidence that cannot hold: which observation is to blame, and why."""

from __future__ import annotations

import bisect

from faultnet.analysis.diagnosis.case import Case
from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.inquiry import Inquiry, Solution
from faultnet.analysis.diagnosis.solver import Solver
from faultnet.analysis.logs import ImpossibleError
from faultnet.model.answers import no_progress
from faultnet.model.diagnostics import FaultnetError, InputError, LimitError, Log

_QUOTED = 3
"""How many of the observations before an impossible one a message shows."""


def solve_or_refuse(solver: Solver, default: Solver, case: Case, log: Log) -> Solution:
    try:
        return solver.solve(case.evidence, case.queries)
    except ImpossibleError:
        raise refusal_of(solver, default, case) from None
    except LimitError:
        # That no particle fits is no proof, but an exact method may have one.
        exact = Solver(case, Inquiry(time=case.times[0], inference="exact"), log, no_progress)
        if solver is not default and _is_impossible(exact, case.evidence):
            raise refusal_of(exact, exact, case) from None
        raise


def _is_impossible(solver: Solver, evidence: Evidence) -> bool:
    try:
        solver.solve(evidence, [])
    except ImpossibleError:
        return True
    except LimitError:
        pass
    return False


def refusal_of(solver: Solver, default: Solver, case: Case) -> FaultnetError:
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
    before = ", ".join(
        str(finding.observation) for finding in observed[max(place - _QUOTED, 0) : place]
    )
    given = f"{'..., ' if place > _QUOTED else ''}{before}" or "what is held"
    is_one_time = len({finding.time for finding in observed[: place + 1]}) == 1
    return InputError(
        f"the observation {culprit} is impossible after {given}",
        culprit.position,
        "" if case.model.has_state or is_one_time else "nothing in this model is repaired",
    )
