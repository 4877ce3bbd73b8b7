"""Exact inference with a copy of the logic for each time: for large models and few times."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from faultnet.analysis.diagnosis.answering import answer
from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.factors import Factor
from faultnet.analysis.diagnosis.inquiry import Query, Solution
from faultnet.analysis.diagnosis.junction_tree import LogJunctionTree
from faultnet.analysis.diagnosis.system import System
from faultnet.model.answers import Progress


def solve_unrolled(
    system: System, evidence: Evidence, queries: Sequence[Query], progress: Progress
) -> Solution:
    log_likelihood = LogJunctionTree(_factors(system, evidence, None)).log_total
    answers = []
    for done, query in enumerate(queries):
        progress("Computing the posteriors", done / len(queries))
        known = evidence if query.smoothed else evidence.until(query.time)
        answers.append(answer(system, _factors(system, known, query), query))
    return Solution(f"exact junction tree {system.encoding}", log_likelihood, answers)


def _factors(system: System, evidence: Evidence, query: Query | None) -> list[Factor]:
    """A process is looked at only when something that is seen or asked depends on it."""
    factors: list[Factor] = []
    made: set[Hashable] = set()
    last_seen: dict[str, float] = {}
    for moment in evidence.timeline([query.time] if query else []):
        time = moment.time
        asked = query.names if query and query.time == time else ()
        for name in system.ancestors([*moment.names, *asked]):
            if (variable := system.variable(name, time)) in made:
                continue
            made.add(variable)
            if (process := system.processes.get(name)) is None:
                factors.append(system.factor(name, time))
            elif (before := last_seen.get(name)) is None:
                factors.append(Factor((variable,), process.at(time)))
            else:
                scope = (system.variable(name, before), variable)
                factors.append(Factor(scope, process.move_to(moment, before).matrix()))
            last_seen[name] = time
        factors += system.readings(moment)
    return factors
