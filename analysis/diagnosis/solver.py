"""Chooses an encoding and an engine: exact where that fits, and sampling last."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from faultnet.analysis.diagnosis.case import Case
from faultnet.analysis.diagnosis.clusters import (
    automatic_clusters,
    exact_clusters,
    given_clusters,
    joint_states,
)
from faultnet.analysis.diagnosis.continuous import continuous_system
from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.inquiry import Inquiry, Query, Solution, UnexplainedError
from faultnet.analysis.diagnosis.particles import solve_by_particles
from faultnet.analysis.diagnosis.sequential import solve_sequentially
from faultnet.analysis.diagnosis.system import System
from faultnet.analysis.diagnosis.unrolled import solve_unrolled
from faultnet.analysis.logs import ImpossibleError
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.elements import BasicEvent
from faultnet.model.markov.chain import Chain
from faultnet.model.options import Options

Engine = Callable[[Evidence, Sequence[Query]], Solution]

_FEW_JOINT_STATES = 2**14


class Solver:
    """Solves the case's evidence or any part of it."""

    def __init__(self, case: Case, inquiry: Inquiry, log: Log, progress: Progress) -> None:
        self._case, self._inquiry, self._log, self._progress = case, inquiry, log, progress
        self._systems: dict[str, System | LimitError] = {}
        self.is_discretised = False

    def solve(self, evidence: Evidence, queries: Sequence[Query]) -> Solution:
        """Raises ImpossibleError, or LimitError with the reason why each method failed."""
        refusals: list[LimitError] = []
        for engine in self._engines(evidence):
            try:
                return engine(evidence, queries)
            except UnexplainedError:
                raise
            except LimitError as error:
                refusals.append(error)
        reasons = dict.fromkeys(refusal.diagnostics[0].message for refusal in refusals)
        hint = refusals[-1].diagnostics[0].hint
        if self._inquiry.method in ("exact", "boyen-koller"):
            hint = "try --inference particles, or boyen-koller with smaller clusters"
        raise LimitError(f"the diagnosis is out of reach: {'; '.join(reasons)}", hint=hint)

    def _engines(self, evidence: Evidence) -> Iterator[Engine]:
        inquiry, model = self._inquiry, self._case.model
        is_one_time = len(self._case.evidence.times.union(self._case.times)) == 1
        if inquiry.method == "boyen-koller":
            yield self._boyen_koller
            return
        if inquiry.method != "particles":
            yield self._exact
            if inquiry.net is None and is_one_time and not model.is_static:
                yield self._exact_at_one_time
        if inquiry.method == "auto" and (is_one_time or self._has_histories(evidence)):
            from faultnet.analysis.diagnosis.diagrams import suits_diagrams

            if suits_diagrams(model, evidence):
                yield self._diagrams
        if inquiry.method != "exact" and not inquiry.has_intervals:
            yield self._particles
            if inquiry.net is None:
                yield self._simulation

    def _remembered(self, key: str, build: Callable[[], System]) -> System:
        if key not in self._systems:
            self._progress("Building the net", None)
            try:
                self._systems[key] = build()
            except LimitError as error:
                self._systems[key] = error
        if isinstance(system := self._systems[key], LimitError):
            raise system
        return system

    def _system(self) -> System:
        system = self._remembered("asked", self._build)
        self.is_discretised = system.is_discretised
        return system

    def _build(self) -> System:
        case, inquiry = self._case, self._inquiry
        if inquiry.net is None:
            return continuous_system(case.model, case.sizes, case.evidence.watched)
        options = replace(inquiry.net, time=case.times[0])
        if inquiry.has_intervals:
            return self._flat(options)
        from faultnet.analysis.diagnosis.stepped import stepped_system

        return stepped_system(case.model, case.sizes, case.evidence, case.times, options, self._log)

    def _flat(self, options: Options) -> System:
        from faultnet.analysis.diagnosis.flat import flat_system

        case = self._case
        return flat_system(case.model, case.sizes, case.evidence, case.times, options, self._log)

    def _exact(self, evidence: Evidence, queries: Sequence[Query]) -> Solution:
        return self._exactly(self._system(), evidence, queries)

    def _exactly(self, system: System, evidence: Evidence, queries: Sequence[Query]) -> Solution:
        unrolled = partial(solve_unrolled, system, evidence, queries, self._progress)
        if system.is_flat or not self._has_histories(evidence):
            return unrolled()
        clusters = exact_clusters(system, evidence)
        in_turn = partial(solve_sequentially, system, clusters, evidence, queries, self._progress)
        is_small = all(joint_states(cluster) <= _FEW_JOINT_STATES for cluster in clusters)
        first, second = (in_turn, unrolled) if is_small else (unrolled, in_turn)
        try:
            return first()
        except LimitError as error:
            with suppress(LimitError):
                return second()
            raise error from None

    def _has_histories(self, evidence: Evidence) -> bool:
        laws = (event.law for event in self._case.model.all_of(BasicEvent))
        return not evidence.findings or all(law and law.is_lifetime for law in laws)

    def _exact_at_one_time(self, evidence: Evidence, queries: Sequence[Query]) -> Solution:
        """An exact net holds some groups that are too large for one chain."""
        options = Options(time=self._case.times[0], exact=True)
        system = self._remembered("flat", partial(self._flat, options))
        if system.is_discretised:
            raise LimitError("no exact net can stand in")
        return solve_unrolled(system, evidence, queries, self._progress)

    def _diagrams(self, evidence: Evidence, queries: Sequence[Query]) -> Solution:
        from faultnet.analysis.diagnosis.diagrams import solve_by_diagrams

        case, seed = self._case, self._inquiry.seed
        return solve_by_diagrams(case.model, case.sizes, evidence, queries, seed, self._progress)

    def _boyen_koller(self, evidence: Evidence, queries: Sequence[Query]) -> Solution:
        system = self._system()
        if not self._has_histories(evidence):
            raise LimitError("an event's law is no distribution of a failure time to filter")
        if self._case.clusters:
            clusters = given_clusters(system, evidence, self._case.clusters, self._log)
        else:
            clusters = automatic_clusters(system, evidence)
        solution = solve_sequentially(system, clusters, evidence, queries, self._progress)
        count = f"{len(clusters)} cluster{'' if len(clusters) == 1 else 's'}"
        return replace(solution, method=f"Boyen-Koller with {count} {system.encoding}")

    def _particles(self, evidence: Evidence, queries: Sequence[Query]) -> Solution:
        count, seed, sizes = self._inquiry.particles, self._inquiry.seed, self._case.sizes
        system = self._system()
        if not self._has_histories(evidence) and len({query.time for query in queries}) > 1:
            raise LimitError("an event's law is no distribution of a failure time to filter")
        return solve_by_particles(system, sizes, evidence, queries, count, seed, self._progress)

    def _simulation(self, evidence: Evidence, queries: Sequence[Query]) -> Solution:
        from faultnet.analysis.diagnosis.simulated import solve_by_simulation

        case, count, seed = self._case, self._inquiry.particles, self._inquiry.seed
        return solve_by_simulation(
            case.model, case.sizes, evidence, queries, count, seed, self._progress
        )

    def is_possible_at_other_rates(self, evidence: Evidence) -> bool:
        """Tells evidence that underflows from what cannot happen, at rates that are all mild."""
        case = self._case
        horizon = max([*case.times, *case.evidence.times]) or 1.0

        def mild(chain: Chain) -> Chain:
            rates = np.where((chain.clock_of == 0) & (chain.rates > 0), 1 / horizon, chain.rates)
            return replace(chain, rates=rates)

        try:
            system = continuous_system(case.model, case.sizes, case.evidence.watched, mild)
            self._exactly(system, evidence, [])
        except (ImpossibleError, LimitError):
            return False
        return True
