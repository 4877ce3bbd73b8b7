"""A particle filter. Smoothing follows each particle's ancestors back.

The particles live on islands that never mix, so that the islands' spread is an honest error.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.diagnosis.evidence import Evidence, Moment
from faultnet.analysis.diagnosis.inquiry import Answer, Query, Solution
from faultnet.analysis.diagnosis.process import Process
from faultnet.analysis.diagnosis.system import System
from faultnet.analysis.diagnosis.tally import (
    BATCHES,
    FEWEST_SAMPLES,
    Columns,
    Tally,
    effective_samples,
    too_few_samples,
)
from faultnet.analysis.logs import log, log_product, log_ratio, log_sum
from faultnet.analysis.memory import available_memory
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats

DEFAULT_PARTICLES = 100_000

_BYTES_PER_PARTICLE = 200  # Beside its states.

Column = NDArray[np.unsignedinteger[Any]]


def solve_by_particles(
    system: System,
    sizes: Mapping[str, int],
    evidence: Evidence,
    queries: Sequence[Query],
    count: int | None,
    seed: int,
    progress: Progress,
) -> Solution:
    count = -(-(count or DEFAULT_PARTICLES) // BATCHES) * BATCHES
    variables = len(system.tables) + 2 * len(system.processes)
    remembered = sum(len(query.names) + 8 for query in queries if query.smoothed)
    if count * (2 * variables + remembered + _BYTES_PER_PARTICLE) > available_memory():
        raise LimitError(
            f"{count:,} particles do not fit into memory", hint="use fewer --particles"
        )
    swarm = _Swarm(system, count, np.random.default_rng(seed))
    moments = evidence.timeline(query.time for query in queries)
    due: dict[float, list[int]] = {}
    for number, query in enumerate(queries):
        due.setdefault(query.time, []).append(number)
    answers: dict[int, Answer] = {}
    past: dict[int, Columns] = {}
    for done, moment in enumerate(moments):
        progress("Moving the particles", done / len(moments))
        numbers = due.get(moment.time, [])
        columns = swarm.advance(moment, [name for n in numbers for name in queries[n].names])
        for number in numbers:
            if queries[number].smoothed:
                past[number] = {name: columns[name] for name in queries[number].names}
                swarm.ancestors[number] = np.arange(count)
            else:
                answers[number] = swarm.answer(queries[number], sizes, columns, np.arange(count))
        if moment is not moments[-1]:
            swarm.resample()
    for number, columns in past.items():
        answers[number] = swarm.answer(queries[number], sizes, columns, swarm.ancestors[number])
    return Solution(
        f"particle filter of {count:,} particles, seed {seed}, {system.encoding}",
        float(log_sum(swarm.weights) - np.log(count)),
        [answers[number] for number in range(len(queries))],
    )


class _Swarm:
    def __init__(self, system: System, count: int, rng: np.random.Generator) -> None:
        self._system, self._count, self._rng = system, count, rng
        self._states: dict[str, Column] = {}
        self._last_seen: dict[str, float] = {}
        self._fewest = float(count)
        self.weights = np.zeros(count)
        """Logarithms. Their mean estimates the likelihood of the evidence so far."""
        self.ancestors: dict[int, NDArray[np.intp]] = {}
        """For each query to be smoothed, the particle at its time from which each descends."""

    def advance(self, moment: Moment, asked: Sequence[str]) -> Columns:
        """Draw all that is seen or asked at the moment, and weigh it by the readings."""
        seen: dict[str, Floats] = {}
        for finding in moment.readings:
            seen[finding.name] = seen.get(finding.name, 0.0) + finding.logs
        columns: dict[str, Column] = {}
        for name in self._system.ancestors([*seen, *asked]):
            if process := self._system.processes.get(name):
                columns[name] = self._move(process, moment, seen)
                continue
            table = self._system.tables[name]
            row = np.zeros(self._count, np.intp)
            for parent, size in zip(table.parents, table.logs.shape, strict=False):
                row = row * size + columns[parent]
            rows = table.logs.reshape(-1, table.logs.shape[-1])
            columns[name] = self._draw(rows + seen.get(name, 0.0), row)
        samples = effective_samples(self.weights)
        if samples < FEWEST_SAMPLES:
            raise too_few_samples()
        self._fewest = min(self._fewest, samples)
        return columns

    def _move(self, process: Process, moment: Moment, seen: Mapping[str, Floats]) -> Column:
        """A process is drawn towards what is seen of it alone, so that this may be rare."""
        name = process.name
        guide = np.zeros(process.size)
        for member, logs in seen.items():
            if self._system.parents(member) == (name,):
                guide += log_product(self._system.tables[member].logs, logs[:, None])[:, 0]
        if name in self._states:
            rows, row = process.move_to(moment, self._last_seen[name]).matrix(), self._states[name]
        else:
            rows, row = process.at(moment.time)[None], np.zeros(self._count, np.uint8)
        states = self._states[name] = self._draw(rows + guide + seen.get(name, 0.0), row)
        self._last_seen[name] = moment.time
        self.weights = log_ratio(self.weights, guide[states])
        return states

    def _draw(self, rows: Floats, row: NDArray[Any]) -> Column:
        """From each particle's row, whose sum goes into its weight."""
        size, totals = rows.shape[1], log_sum(rows, 1)
        if totals.any():
            self.weights = self.weights + totals[row]
        kind = np.min_scalar_type(size)
        if ((rows > -np.inf).sum(axis=1) <= 1).all():
            return np.asarray(rows.argmax(axis=1).astype(kind)[row])
        shares = np.exp(log_ratio(rows, totals[:, None]))
        drawn = _pick(shares, row.astype(np.intp), self._rng.random(self._count))
        return drawn.astype(kind)

    def resample(self) -> None:
        """Systematically and within each island, once the weights have become uneven."""
        islands = self.weights.reshape(BATCHES, -1)
        size, totals = islands.shape[1], log_sum(islands, 1)
        shares = np.exp(log_ratio(islands, totals[:, None]))
        if (shares**2).sum(axis=1).max() * size < 2:
            return
        island = np.repeat(np.arange(BATCHES), size)
        luck = (self._rng.random((BATCHES, 1)) + np.arange(size)).ravel() / size
        chosen = island * size + _pick(shares, island, luck)
        self.weights = (totals - log(size))[island]
        self._states = {name: states[chosen] for name, states in self._states.items()}
        self.ancestors = {number: line[chosen] for number, line in self.ancestors.items()}

    def answer(
        self, query: Query, sizes: Mapping[str, int], columns: Columns, origin: NDArray[np.intp]
    ) -> Answer:
        tally = Tally(query, sizes)
        for island in np.split(np.arange(self._count), BATCHES):
            rows = origin[island]
            tally.add({name: columns[name][rows] for name in query.names}, self.weights[island])
        # Particles with one ancestor are one sample of the past.
        lines = np.bincount(origin, np.exp(self.weights - self.weights.max()))
        return tally.answer(min(self._fewest, effective_samples(log(lines))))


def _pick(shares: Floats, row: NDArray[np.intp], luck: Floats) -> NDArray[np.intp]:
    """The column into whose share of its row each number from 0 to 1 falls."""
    size = shares.shape[1]
    # Row r takes up the numbers from r to r + 1, so that one search serves all rows.
    bounds = np.cumsum(shares, axis=1).clip(max=1.0) + np.arange(len(shares))[:, None]
    places = np.searchsorted(bounds.ravel(), row + luck, side="right") - row * size
    last_possible = size - 1 - (shares[:, ::-1] > 0).argmax(axis=1)
    return np.asarray(np.minimum(places, last_possible[row]))
