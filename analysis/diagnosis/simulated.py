"""The last resort, for groups that have no chain: simulated histories, weighed by the evidence."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from faultnet.analysis.diagnosis.evidence import Evidence
from faultnet.analysis.diagnosis.inquiry import Query, Solution
from faultnet.analysis.diagnosis.tally import BATCHES, Tally
from faultnet.analysis.logs import log_sum
from faultnet.analysis.references.simulation import (
    DEFAULT_RUNS,
    DEFAULT_WORK,
    Simulator,
    runs_that_fit,
)
from faultnet.analysis.references.simulation.history import Meter
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel

_TRIAL_RUNS = 1000
_BYTES_PER_TIME = 8
_WORK = 3 * DEFAULT_WORK
_MAX_WORK = 50 * DEFAULT_WORK


def solve_by_simulation(
    model: FailureModel,
    sizes: Mapping[str, int],
    evidence: Evidence,
    queries: Sequence[Query],
    runs: int | None,
    seed: int,
    progress: Progress,
) -> Solution:
    if watched := evidence.watched:
        raise LimitError(
            f"simulation cannot follow '{watched[0]}' over a span",
            hint="observe it at single times",
        )
    moments = evidence.timeline(query.time for query in queries)
    times = tuple(moment.time for moment in moments)
    meter = Meter(_MAX_WORK)
    simulator = Simulator(model, times, list(sizes), np.random.default_rng(seed), meter)
    largest = max(runs_that_fit(model, _BYTES_PER_TIME * len(times)), 1)
    if runs is None:
        trial = min(_TRIAL_RUNS, largest)
        for _ in simulator.observe(trial):
            pass
        affordable = int(_WORK / max(meter.work, 1) * trial)
        runs = max(min(DEFAULT_RUNS, affordable), BATCHES * trial)
    batch = min(-(-runs // BATCHES), largest)
    batches = -(-runs // batch)
    tallies = [Tally(query, sizes) for query in queries]
    totals = []
    for done in range(batches):
        progress("Simulating", done / batches)
        weights, snapshots = np.zeros(batch), {}
        for moment, columns in zip(moments, simulator.observe(batch), strict=True):
            for finding in moment.readings:
                weights = weights + finding.logs[columns[finding.name].astype(np.intp)]
            snapshots[moment.time] = (columns, weights)
        for query, tally in zip(queries, tallies, strict=True):
            columns, so_far = snapshots[query.time]
            tally.add(columns, weights if query.smoothed else so_far)
        totals.append(log_sum(weights))
    return Solution(
        f"simulation of {batch * batches:,} runs, seed {seed}, weighed by the evidence",
        float(log_sum(np.array(totals)) - np.log(batch * batches)),
        [tally.answer() for tally in tallies],
    )
