"""Static trees that are too large for a junction tree, from a decision diagram of the evidence.

The causes, the top and the explanation are exact. The other gates come from samples, which are
drawn given the evidence, so that it may be as rare as it likes.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from faultnet.analysis.answer.logic import Logic
from faultnet.analysis.diagnosis.descent import Descent
from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.inquiry import Answer, Explanation, Query, Solution
from faultnet.analysis.diagnosis.logs import ImpossibleError, log
from faultnet.analysis.diagnosis.tally import BATCHES, Tally
from faultnet.analysis.importance.static import term_effects
from faultnet.analysis.references.bdd import solve_logic
from faultnet.analysis.references.bdd.formula import formula_of
from faultnet.analysis.references.simulation.logic import evaluate
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Fixed, Floats

_BATCH = 5000


def suits_diagrams(model: FailureModel, evidence: Evidence, times: Sequence[float]) -> bool:
    is_plain = all(isinstance(element, BasicEvent | Gate) for element in model.elements.values())
    is_timeless = all(isinstance(event.law, Fixed) for event in model.all_of(BasicEvent))
    is_one_time = not evidence.findings or len(evidence.times.union(times)) == 1
    return model.is_static and is_plain and (is_one_time or is_timeless)


def solve_by_diagrams(
    model: FailureModel,
    sizes: Mapping[str, int],
    evidence: Evidence,
    queries: Sequence[Query],
    seed: int,
    progress: Progress,
) -> Solution:
    rng = np.random.default_rng(seed)
    whole = _Given(model, evidence, max(evidence.times, default=0.0), progress)
    answers = []
    for query in queries:
        known = evidence if query.smoothed else evidence.until(query.time)
        is_whole = evidence.findings and len(known.findings) == len(evidence.findings)
        given = whole if is_whole else _Given(model, known, query.time, progress)
        answers.append(given.answer(query, sizes, rng))
    method = "BDD"
    if any(answer.error for answer in answers):
        method += f", with {BATCHES * _BATCH:,} samples for the other gates, seed {seed}"
    return Solution(method, whole.log_likelihood, answers)


class _Given:
    """The model with one more gate, which holds if all was as seen."""

    def __init__(
        self, model: FailureModel, evidence: Evidence, time: float, progress: Progress
    ) -> None:
        self._model, self._time, self._progress = model.copy(), time, progress
        self._is_prior = not evidence.findings
        self._doubts: list[str] = []
        self._seen = self._gate(
            GateKind.AND, *(self._fits(finding.name, finding.logs) for finding in evidence.findings)
        )
        self._logic = self._solved(self._seen)
        used = {self._logic.top}.union(*(solved.module.variables for solved in self._logic.modules))
        self._term_of = {n: t[0] for n, t in self._logic.formula.terms.items() if t[0] in used}
        self._chance = self._logic.values.chances[self._logic.top][1]
        if self._chance < np.finfo(float).tiny:
            if Descent(self._logic, maximise=True).log_chance == -np.inf:
                raise ImpossibleError
            raise LimitError("the evidence is too improbable for a decision diagram")
        scale = math.fsum(finding.logs.max() for finding in evidence.findings)
        self.log_likelihood = math.log(self._chance) + scale

    def _gate(self, kind: GateKind, *inputs: str) -> str:
        return self._model.add(Gate(self._model.unused_name("seen"), kind, inputs))

    def _fits(self, name: str, logs: Floats) -> str:
        """Soft evidence lets the less likely state pass too, by a draw with the odds for it."""
        likelier = name if logs[1] > logs[0] else self._gate(GateKind.NOT, name)
        if logs.min() == -np.inf:
            return likelier
        odds = Fixed(math.exp(logs.min() - logs.max()))
        self._doubts.append(self._model.add(BasicEvent(self._model.unused_name("doubt"), odds)))
        return self._gate(GateKind.OR, likelier, self._doubts[-1])

    def _solved(self, name: str) -> Logic:
        return Logic(formula_of(self._model, self._time, [name]), name, self._progress, nets=False)

    def _prior(self, event: BasicEvent) -> Floats:
        assert event.law is not None
        return np.array([event.law.survival(self._time), event.law.probability(self._time)])

    def answer(self, query: Query, sizes: Mapping[str, int], rng: np.random.Generator) -> Answer:
        tally, descent = Tally(replace(query, explained=()), sizes), Descent(self._logic)
        for done in range(BATCHES):
            self._progress("Sampling the gates", done / BATCHES)
            tally.add(self._states(descent.draw(_BATCH, rng), _BATCH, rng), np.zeros(_BATCH))
        sampled = tally.answer()
        exact = self._causes(query) | {self._model.top: self._top()}
        if self._is_prior:
            with suppress(LimitError):
                exact = solve_logic(self._model, self._time, query.names)
        errors = sampled.errors | dict.fromkeys(exact, 0.0)
        return replace(
            sampled,
            marginals=sampled.marginals | exact,
            error=sampled.error if query.joint else max(errors.values()),
            errors=errors,
            explanation=self._explanation(query) if query.explained else None,
        )

    def _states(
        self, drawn: Mapping[int, np.ndarray], runs: int, rng: np.random.Generator | None
    ) -> dict[str, np.ndarray]:
        """An event that the evidence does not touch is drawn, or with no `rng` at its likeliest."""
        states: dict[str, np.ndarray] = {}
        for name in below(self._model, self._model.elements):
            element = self._model[name]
            if not isinstance(element, BasicEvent):
                states[name] = evaluate(self._model, element, states, runs, np.random.default_rng())
            elif name in self._term_of:
                states[name] = drawn[self._term_of[name]]
            else:
                states[name] = (rng.random(runs) if rng else np.full(runs, 0.5)) < self._prior(
                    element
                )[1]
        return states

    def _causes(self, query: Query) -> dict[str, Floats]:
        effects, posteriors = term_effects(self._logic), {}
        for name in query.names:
            if isinstance(event := self._model[name], BasicEvent):
                effect = effects.get(self._term_of.get(name, -1))
                weights = self._prior(event) * (effect.given[:, 1] if effect else 1.0)
                posteriors[name] = weights / weights.sum()
        return posteriors

    def _top(self) -> Floats:
        """Each state on its own, so that neither is the small difference from 1."""
        top, weights = self._model.top, []
        for name in (self._gate(GateKind.NOT, top), top):
            both = self._solved(self._gate(GateKind.AND, self._seen, name))
            weights.append(both.values.chances[both.top][1])
        return np.asarray(np.array(weights) / sum(weights))

    def _explanation(self, query: Query) -> Explanation:
        # A doubt is summed over, and so costs nothing where it is not needed.
        doubts = [self._term_of[name] for name in self._doubts if name in self._term_of]
        descent = Descent(self._logic, maximise=True, free=doubts)
        states = self._states(descent.draw(1, None), 1, None)
        placed = {*self._term_of, *self._doubts}
        apart = (e for e in self._model.all_of(BasicEvent) if e.name not in placed)
        logs = descent.log_chance + sum(float(log(self._prior(event).max())) for event in apart)
        best = {name: int(states[name][0]) for name in query.explained}
        return Explanation(best, min(math.exp(logs - math.log(self._chance)), 1.0))
