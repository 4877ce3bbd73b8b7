"""Filtering and smoothing, one moment after another, with a joint belief for each cluster.

After each observation the belief is projected onto the clusters, as Boyen and Koller do. That
loses nothing if no evidence spans two clusters.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np

from faultnet.analysis.diagnosis.answering import answer
from faultnet.analysis.diagnosis.clusters import Cluster, exact_clusters, joint_states
from faultnet.analysis.diagnosis.evidence import Evidence, Moment
from faultnet.analysis.diagnosis.factors import Factor, Scope
from faultnet.analysis.diagnosis.inquiry import Answer, Query, Solution
from faultnet.analysis.diagnosis.junction_tree import LogJunctionTree
from faultnet.analysis.diagnosis.process import REMEMBERED_ENTRIES
from faultnet.analysis.diagnosis.system import System
from faultnet.analysis.logs import log_ratio, normalised
from faultnet.analysis.memory import available_memory
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats

MAX_JOINT_STATES = 2**22
_MAX_PROCESSES = 32  # In one cluster; each is an axis of an array.
_WORKING_COPIES = 20
_BYTES_PER_ENTRY = 8

Beliefs = list[Floats]
"""The logarithms of a table for each cluster, with an axis for each of its processes."""


def solve_sequentially(
    system: System,
    clusters: Sequence[Cluster],
    evidence: Evidence,
    queries: Sequence[Query],
    progress: Progress,
) -> Solution:
    moments = evidence.timeline(query.time for query in queries)
    asked = {query.time for query in queries}
    first_smoothed = min((query.time for query in queries if query.smoothed), default=np.inf)
    kept = {m.time for m in moments if m.time in asked or m.time >= first_smoothed}
    _refuse_past_limits(clusters, len(kept) + len(asked))
    passes = _Passes(system, clusters, progress)
    predicted, log_likelihood = passes.forward(moments, kept)
    later = passes.backward([m for m in moments if m.time >= first_smoothed], predicted, asked)

    by_time = {moment.time: moment for moment in moments}
    answers = []
    for done, query in enumerate(queries):
        progress("Computing the posteriors", done / len(queries))
        beliefs = predicted[query.time]
        if query.smoothed:
            beliefs = list(map(np.add, beliefs, later[query.time]))
        answers.append(passes.answer(beliefs, by_time[query.time], query))
    task = "smoothing" if first_smoothed < max(evidence.times, default=0.0) else "filtering"
    method = f"exact {task} {system.encoding}"
    return Solution(method, log_likelihood, answers, _is_exact(system, clusters, evidence))


def _is_exact(system: System, clusters: Sequence[Cluster], evidence: Evidence) -> bool:
    home = {process: number for number, cluster in enumerate(clusters) for process in cluster}
    return all(len({home[p] for p in needed}) == 1 for needed in exact_clusters(system, evidence))


def _refuse_past_limits(clusters: Sequence[Cluster], copies: int) -> None:
    for cluster in clusters:
        if len(cluster) > _MAX_PROCESSES or joint_states(cluster) > MAX_JOINT_STATES:
            raise LimitError(
                f"{len(cluster):,} parts together have more than {MAX_JOINT_STATES:,} joint states"
            )
    entries = (copies + _WORKING_COPIES) * sum(map(joint_states, clusters))
    if _BYTES_PER_ENTRY * entries > available_memory():
        raise LimitError("the beliefs at all the times that are needed do not fit into memory")


class _Passes:
    def __init__(self, system: System, clusters: Sequence[Cluster], progress: Progress) -> None:
        self._system, self._clusters, self._progress = system, clusters, progress
        self._home = {p.name: number for number, cluster in enumerate(clusters) for p in cluster}
        self._likelihoods: dict[Hashable, tuple[int, Floats]] = {}

    def forward(
        self, moments: Sequence[Moment], kept: set[float]
    ) -> tuple[dict[float, Beliefs], float]:
        """The beliefs just before the readings at each time in `kept`, and the log-likelihood."""
        predicted: dict[float, Beliefs] = {}
        beliefs: Beliefs = []
        total = 0.0
        for done, moment in enumerate(moments):
            self._progress("Filtering", done / len(moments))
            if done:
                beliefs = self._moved(beliefs, moments[done - 1].time, moment, backward=False)
            else:
                beliefs = [_product([p.at(moment.time) for p in c]) for c in self._clusters]
            for number, belief in enumerate(beliefs):
                beliefs[number], spans = normalised(belief)
                total += spans
            if moment.time in kept:
                predicted[moment.time] = beliefs
            beliefs, readings = self._updated(beliefs, moment)
            total += readings
        return predicted, total

    def backward(
        self, moments: Sequence[Moment], predicted: dict[float, Beliefs], asked: set[float]
    ) -> dict[float, Beliefs]:
        """For each time in `asked`, the likelihood of all that comes after it."""
        later: dict[float, Beliefs] = {}
        likelihoods = [np.zeros([p.size for p in cluster]) for cluster in self._clusters]
        for place, moment in reversed(list(enumerate(moments))):
            self._progress("Smoothing", 1 - place / len(moments))
            if moment.time in asked:
                later[moment.time] = likelihoods
            if place:
                before = predicted[moment.time]
                after, _ = self._updated(list(map(np.add, before, likelihoods)), moment)
                gains = list(map(log_ratio, after, before))
                likelihoods = self._moved(gains, moments[place - 1].time, moment, backward=True)
        return later

    def answer(self, beliefs: Beliefs, moment: Moment, query: Query) -> Answer:
        system, time = self._system, moment.time
        factors = [Factor(self._scope(n, time), belief) for n, belief in enumerate(beliefs)]
        names = [*query.names, *moment.names]
        factors += [
            Factor((system.variable(process.name, time),), process.at(time))
            for process in system.processes_below(names)
            if process.name not in self._home
        ]
        factors += system.logic(names, time) + system.readings(moment)
        return answer(system, factors, query)

    def _scope(self, number: int, time: float) -> Scope:
        return tuple(self._system.variable(p.name, time) for p in self._clusters[number])

    def _moved(self, tables: Beliefs, start: float, moment: Moment, *, backward: bool) -> Beliefs:
        moved = []
        for cluster, table in zip(self._clusters, tables, strict=True):
            for axis, process in enumerate(cluster):
                if not process.is_constant:
                    move = process.move_to(moment, start)
                    rows = table.swapaxes(0, axis)
                    flat = (move.backward if backward else move.forward)(
                        rows.reshape(len(rows), -1)
                    )
                    table = flat.reshape(rows.shape).swapaxes(0, axis)
            moved.append(table)
        return moved

    def _updated(self, beliefs: Beliefs, moment: Moment) -> tuple[Beliefs, float]:
        """The beliefs given the moment's readings, and the log-likelihood of those."""
        if not moment.readings:
            return beliefs, 0.0
        beliefs = list(beliefs)
        key = tuple((finding.name, finding.logs.tobytes()) for finding in moment.readings)
        if key not in self._likelihoods:
            below = self._system.processes_below(moment.names)
            touched = sorted({self._home[process.name] for process in below})
            if len(touched) != 1:
                posteriors, total = self._posteriors({n: beliefs[n] for n in touched}, moment)
                for number, posterior in zip(touched, posteriors, strict=True):
                    beliefs[number] = posterior
                return beliefs, total
            # Streams repeat their readings, and within one cluster those are a fixed table.
            flat = np.zeros_like(beliefs[touched[0]])
            (shares,), total = self._posteriors({touched[0]: flat}, moment)
            if len(self._likelihoods) * flat.size > REMEMBERED_ENTRIES:
                self._likelihoods.clear()
            self._likelihoods[key] = (touched[0], shares + total)
        number, likelihood = self._likelihoods[key]
        beliefs[number], total = normalised(beliefs[number] + likelihood)
        return beliefs, total

    def _posteriors(self, beliefs: dict[int, Floats], moment: Moment) -> tuple[Beliefs, float]:
        scopes = list(map(partial(self._scope, time=moment.time), beliefs))
        factors = list(map(Factor, scopes, beliefs.values()))
        factors += self._system.logic(moment.names, moment.time) + self._system.readings(moment)
        tree = LogJunctionTree(factors, scopes)
        return tree.log_marginals(scopes), tree.log_total


def _product(independent: Sequence[Floats]) -> Floats:
    table = np.zeros(())
    for logs in independent:
        table = np.add.outer(table, logs)
    return table
