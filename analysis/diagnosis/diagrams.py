"""Static trees that are too large for a junction tree, from a decision diagram of the evidence.

The causes are exact, and so is the top where its diagram stays small. The other gates come from
samples, which are drawn given the evidence, so that it may be as rare as it likes.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from faultnet.analysis.answer.logic import Logic
from faultnet.analysis.diagnosis.copies import Copies
from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.factors import Mask
from faultnet.analysis.diagnosis.inquiry import Answer, Explanation, Query, Solution
from faultnet.analysis.diagnosis.tally import BATCHES, Columns, Tally
from faultnet.analysis.importance.static import term_effects
from faultnet.analysis.logs import ImpossibleError
from faultnet.analysis.references import BDD
from faultnet.analysis.references.bdd import solve_logic
from faultnet.analysis.references.bdd.descent import Descent
from faultnet.analysis.references.bdd.formula import formula_of
from faultnet.analysis.references.simulation.logic import Row, evaluate
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Fixed, Floats

_BATCH = 5000
_MAX_ELEMENTS = 30_000  # In the copies for all times together.
_CHEAP_NODES = 2**21


def suits_diagrams(model: FailureModel, evidence: Evidence) -> bool:
    is_plain = all(isinstance(element, BasicEvent | Gate) for element in model.elements.values())
    is_small = len(model.elements) * len(evidence.times) <= _MAX_ELEMENTS
    return model.is_static and is_plain and is_small and not evidence.watched


def solve_by_diagrams(
    model: FailureModel,
    sizes: Mapping[str, int],
    evidence: Evidence,
    queries: Sequence[Query],
    seed: int,
    progress: Progress,
) -> Solution:
    """The first query, if there is one, must take all the evidence."""
    rng = np.random.default_rng(seed)
    time = queries[0].time if queries else max(evidence.times, default=0.0)
    whole = _Given(model, evidence, time, progress)
    answers = [whole.answer(query, sizes, rng) for query in queries[:1]]
    for query in queries[1:]:
        known = evidence if query.smoothed else evidence.until(query.time)
        answers.append(_Given(model, known, query.time, progress).answer(query, sizes, rng))
    method = BDD
    if any(answer.error for answer in answers):
        method += f", with {BATCHES * _BATCH:,} samples for the gates, seed {seed}"
    return Solution(method, whole.log_likelihood, answers)


class _Given:
    """The model's copies with one more gate, which holds if all was as seen."""

    def __init__(
        self, model: FailureModel, evidence: Evidence, time: float, progress: Progress
    ) -> None:
        self._top, self._time, self._progress = model.top, time, progress
        moments = evidence.timeline([time])
        self._place = [moment.time for moment in moments].index(time)
        self._copies = copies = Copies(model, [moment.time for moment in moments])
        self._doubts: list[str] = []
        readings = [(copies.at(f.name, m.time), f.logs) for m in moments for f in m.readings]
        self._is_prior = not readings
        self._seen = copies.gate(GateKind.AND, *(self._fits(*each) for each in readings))
        formula = formula_of(copies.model, 1.0, [self._seen])
        self._logic = logic = Logic(formula, self._seen, progress, nets=False)
        used = {logic.top}.union(*(solved.module.variables for solved in logic.modules))
        self._term_of = {
            name: terms[0] for name, terms in formula.terms.items() if terms[0] in used
        }
        self._chance = logic.values.chances[logic.top][1]
        if self._chance < np.finfo(float).tiny:
            if self._descent(maximise=True).log_chance == -np.inf:
                raise ImpossibleError
            raise LimitError("the evidence is too improbable for a decision diagram")
        scale = math.fsum(logs.max() for _, logs in readings)
        self.log_likelihood = math.log(self._chance) + scale

    def _descent(self, *, maximise: bool = False, free: Sequence[int] = ()) -> Descent:
        logic = self._logic
        return Descent(logic.formula, logic.top, logic.diagrams(), maximise=maximise, free=free)

    def _fits(self, name: str, logs: Floats) -> str:
        """Soft evidence lets the less likely state pass too, by a draw with the odds for it."""
        likelier = name if logs[1] > logs[0] else self._copies.gate(GateKind.NOT, name)
        if logs.min() == -np.inf:
            return likelier
        self._doubts.append(self._copies.event(Fixed(math.exp(logs.min() - logs.max()))))
        return self._copies.gate(GateKind.OR, likelier, self._doubts[-1])

    def _prior(self, name: str) -> Floats:
        event = self._copies.model[name]
        assert isinstance(event, BasicEvent)
        assert event.law is not None
        return np.array([event.law.survival(1.0), event.law.probability(1.0)])

    def answer(self, query: Query, sizes: Mapping[str, int], rng: np.random.Generator) -> Answer:
        # With several pieces, the most probable state would be a sum over some of them.
        can_maximise = all(len(pieces) == 1 for pieces in self._copies.pieces.values())
        tally = Tally(replace(query, explained=()) if can_maximise else query, sizes)
        descent = self._descent()
        for done in range(BATCHES):
            self._progress("Sampling the gates", done / BATCHES)
            states = self._states(query, descent.draw(_BATCH, rng), _BATCH, rng)
            tally.add(states, np.zeros(_BATCH))
        sampled, exact = tally.answer(), self._causes()
        with suppress(LimitError):
            exact |= (
                self._priors(query) if self._is_prior else {self._top: self._posterior_of_top()}
            )
        errors = sampled.errors | dict.fromkeys(exact, 0.0)
        if query.explained and can_maximise:
            sampled = replace(sampled, explanation=self._explanation(query))
        return replace(
            sampled,
            marginals=sampled.marginals | exact,
            error=sampled.error if query.joint else max(errors.values()),
            errors=errors,
        )

    def _states(
        self, query: Query, drawn: Mapping[int, Mask], runs: int, rng: np.random.Generator | None
    ) -> Columns:
        """A piece that the evidence does not touch is drawn, or with no `rng` at its likeliest."""
        model = self._copies.model
        states: dict[str, Row] = {}
        asked = {name: self._copies.at(name, self._time) for name in query.names}
        idle = np.random.default_rng()  # A gate draws nothing.
        for name in below(model, asked.values()):
            if isinstance(model[name], Gate):
                states[name] = evaluate(model, model[name], states, runs, idle)
            elif name in self._term_of:
                states[name] = drawn[self._term_of[name]]
            else:
                luck = rng.random(runs) if rng else np.full(runs, 0.5)
                states[name] = luck < self._prior(name)[1]
        return {name: states[copy] for name, copy in asked.items()}

    def _causes(self) -> dict[str, Floats]:
        effects, posteriors = term_effects(self._logic), {}
        for name, pieces in self._copies.pieces.items():
            failed = 0.0
            for piece in pieces[: self._place + 1]:
                effect, prior = effects.get(self._term_of.get(piece, -1)), self._prior(piece)
                weights = prior * (effect.given[:, 1] if effect else 1.0)
                # Once the event has failed, a later piece is as probable as ever.
                failed = min(failed * prior[0] + weights[1] / weights.sum(), 1.0)
            posteriors[name] = np.array([1 - failed, failed])
        return posteriors

    def _priors(self, query: Query) -> dict[str, Floats]:
        asked = {name: self._copies.at(name, self._time) for name in query.names}
        solved = solve_logic(self._copies.model, 1.0, asked.values())
        return {name: solved[copy] for name, copy in asked.items()}

    def _posterior_of_top(self) -> Floats:
        """Each state on its own, so that neither is the small difference from 1."""
        copies, top = self._copies, self._copies.at(self._top, self._time)
        both = [
            copies.gate(GateKind.AND, self._seen, n) for n in (copies.gate(GateKind.NOT, top), top)
        ]
        solved = solve_logic(copies.model, 1.0, both, max_nodes=_CHEAP_NODES)
        weights = np.array([solved[name][1] for name in both])
        return np.asarray(weights / weights.sum())

    def _explanation(self, query: Query) -> Explanation:
        # A doubt is summed over, and so costs nothing where it is not needed.
        doubts = [self._term_of[name] for name in self._doubts if name in self._term_of]
        descent = self._descent(maximise=True, free=doubts)
        states = self._states(query, descent.draw(1, None), 1, None)
        apart = (piece for (piece,) in self._copies.pieces.values() if piece not in self._term_of)
        logs = descent.log_chance + sum(math.log(self._prior(piece).max()) for piece in apart)
        best = {name: int(states[name][0]) for name in query.explained}
        return Explanation(best, min(math.exp(logs - math.log(self._chance)), 1.0))
