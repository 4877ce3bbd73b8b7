"""Groups that have no small Markov chain: by a truncated chain, else by nets or by simulation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from faultnet.analysis.answer.distribution import Distribution
from faultnet.analysis.answer.dynamic import with_joint_top
from faultnet.analysis.answer.top import Approximation, top_estimates
from faultnet.analysis.references.markov import METHOD
from faultnet.analysis.references.markov.groups import Question, SolvedGroups
from faultnet.model.answers import Method, Progress, no_progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import states_of
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.markov.joint import Joint
from faultnet.model.markov.truncation import Truncation

_AIM = 1e-6
"""The error, relative to the top, at which truncated chains stop growing."""
_GOOD_ENOUGH = 1e-4
"""That past which nets and simulation are tried too,"""
_ROUGH = 1e-2
"""and that past which the top itself is simulated."""
_CHEAP_STATES = 10_000
"""How far a chain grows before nets get their turn."""
_MAX_OUTCOMES = 64
"""The most joint states of a group's outputs that are approximated one by one."""


class HardGroups:
    def __init__(
        self, model: FailureModel, solved: SolvedGroups, times: Sequence[float], progress: Progress
    ) -> None:
        self._model, self._solved, self._times, self._progress = model, solved, times, progress
        self._kinds = {question: question.likeness for question in solved.unsolved}
        self._examples = {kind: question for question, kind in self._kinds.items()}
        self._chains: dict[Hashable, Truncation] = {}
        self._others: dict[Hashable, Approximation] = {}

    def estimates(self, chains_only: bool) -> list[Estimate]:
        """With `chains_only`, raises LimitError for a group that has no chain."""
        chainless = []
        for kind, question in self._examples.items():
            try:
                self._chains[kind] = Truncation(
                    question.group.model,
                    question.outputs,
                    self._times,
                    question.stops,
                    question.twins,
                )
            except LimitError as error:
                if chains_only:
                    raise question.refusal(error) from None
                chainless.append(kind)
        if not self._approximate(chainless):
            return self._as_a_whole()

        if chains_only:
            return self._grown()
        self._prefer_nets(list(self._lossy(self._grown(_CHEAP_STATES), _AIM)))
        estimates = self._grown()
        with suppress(LimitError):
            if poor := list(self._lossy(estimates, _GOOD_ENOUGH)):
                if not self._approximate(poor):
                    return list(map(_better, estimates, self._as_a_whole()))
                estimates = list(map(_better, estimates, self._tops()))
            # Only a simulation of the top itself can tell which joint outcomes are rare and matter.
            is_joint = any(len(self._examples[kind].outputs) > 1 for kind in self._others)
            if is_joint and any(top.error > _ROUGH * top.probability for top in estimates):
                return list(map(_better, estimates, self._as_a_whole("simulation")))
        return estimates

    def _grown(self, most: float = math.inf) -> list[Estimate]:
        estimates = self._tops()
        while growing := [
            chain
            for chain in self._lossy(estimates, _AIM).values()
            if chain.can_grow and len(chain) < most
        ]:
            self._progress("Following more states of a Markov chain", None)
            for chain in growing:
                chain.grow()
            estimates = self._tops()
        return estimates

    def _prefer_nets(self, kinds: list[Hashable]) -> None:
        """Wide static logic below an order gate is easy for a net, and hopeless for a chain."""
        for kind in kinds:
            question = self._examples[kind]
            if len(question.outputs) > 1 or question.group.model.has_state:
                continue
            from faultnet.analysis.answer.approximate import by_any_net

            model, found = with_joint_top(question.group.model, question.outputs), []
            for time in self._times:
                net = by_any_net(model, time, self._progress)
                if net is None or net.relative_error > _GOOD_ENOUGH:
                    break
                found.append(net)
            else:
                self._others[kind] = _approximation(question, found)
                del self._chains[kind]

    def _lossy(self, estimates: list[Estimate], tolerance: float) -> dict[Hashable, Truncation]:
        """The chains that lose more than their share of the tolerance, at any time."""
        allowed = np.array([top.probability for top in estimates]) * tolerance / len(self._kinds)
        return {
            kind: chain
            for kind, chain in self._chains.items()
            if chain.joint.lost is not None and (chain.joint.lost > allowed).any()
        }

    def _tops(self) -> list[Estimate]:
        rough = {
            question.outputs: self._others.get(kind) or self._truncated(self._chains[kind])
            for question, kind in self._kinds.items()
        }
        return top_estimates(self._solved, rough, self._times, no_progress)

    def _truncated(self, chain: Truncation) -> Approximation:
        assert chain.joint.lost is not None
        methods = [f"truncated {METHOD}" if lost else METHOD for lost in chain.joint.lost]
        return Approximation(chain.joint, methods)

    def _approximate(self, kinds: list[Hashable]) -> bool:
        """By nets or simulation. Returns false if a group has too many outputs for that."""
        if any(math.prod(_sizes(self._examples[kind])) > _MAX_OUTCOMES for kind in kinds):
            return False
        for kind in kinds:
            from faultnet.analysis.answer.approximate import approximated

            question = self._examples[kind]
            model = with_joint_top(question.group.model, question.outputs)
            found = approximated(model, self._times, self._progress)
            self._others[kind] = _approximation(question, found)
        return True

    def _as_a_whole(self, method: Method = "auto") -> list[Estimate]:
        from faultnet.analysis.answer.approximate import estimates_by

        return estimates_by(method, self._model, self._times, self._progress)


def _sizes(question: Question) -> list[int]:
    return [len(states_of(question.group.model[name])) for name in question.outputs]


def _approximation(question: Question, found: list[Distribution]) -> Approximation:
    outcomes = np.array(list(itertools.product(*map(range, _sizes(question)))), np.intp)
    return Approximation(
        Joint(outcomes, np.array([distribution.values for distribution in found])),
        [distribution.method for distribution in found],
        np.array([distribution.errors for distribution in found]),
    )


def _better(first: Estimate, second: Estimate) -> Estimate:
    """Where the two conflict, one of the errors does not hold, so the answer covers both."""
    best, other = sorted([first, second], key=lambda estimate: estimate.error)
    gap = abs(best.probability - other.probability)
    return best if gap <= best.error + other.error else replace(best, error=gap + other.error)
