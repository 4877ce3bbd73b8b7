"""A seeded simulator of any model, written from docs/semantics.md and from nothing else of ours."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.binomial import estimate_from
from faultnet.analysis.references.simulation import logic
from faultnet.analysis.references.simulation.history import History, Meter
from faultnet.analysis.references.simulation.lifetimes import Lifetimes
from faultnet.analysis.references.simulation.plan import groups_of
from faultnet.analysis.references.simulation.state import Rows
from faultnet.model.elements import BasicEvent, Dependency, states_of
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on, below
from faultnet.model.laws import Floats

if TYPE_CHECKING:
    from faultnet.analysis.references.simulation.rare import PossibleRuns

DEFAULT_RUNS = 1_000_000
DEFAULT_WORK = 1e10
"""In the units of `Meter`: a few seconds."""

_FIRST_BATCH = 2000
_SMALLEST_BATCH, _LARGEST_BATCH = 100, 50_000
_BATCH_BYTES = 2**28
_BYTES_PER_ELEMENT, _BYTES_PER_TIME = 40, 4  # In one run.
_ROWS_PER_SHARE, _ROWS_PER_DRAW = 100, 8  # Their costs, for the meter.
_OVERDRAFT = 20
"""How many times the budget the first batch may take, as without it there is no answer at all."""


@dataclass(frozen=True)
class Simulation:
    times: tuple[float, ...]
    runs: int
    counts: dict[str, NDArray[np.int64]]
    """For each element, the runs in each state (columns) at each time (rows)."""

    def estimate(self, name: str, time_index: int = -1) -> Estimate:
        """The chance of any state but the first. The error covers the 99.9% confidence interval."""
        hits = int(self.counts[name][time_index, 1:].sum())
        return estimate_from(hits, self.runs, f"simulation of {self.runs:,} runs")


def simulate(
    model: FailureModel,
    times: float | Sequence[float],
    names: Iterable[str] | None = None,
    *,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    work: float = DEFAULT_WORK,
    among: PossibleRuns | None = None,
) -> Simulation:
    """Observe `names`, by default all that bears on the top, at each of `times`.

    Makes fewer than `runs` runs where those would take more than `work`, and raises LimitError
    where even a few would take far more. With `among`, every run is one of those.
    """
    moments = tuple(map(float, np.atleast_1d(times)))
    names = None if names is None else list(names)
    model = bearing_on(model, [model.top] if names is None else names)
    if names is None:
        names = [name for name, element in model.elements.items() if states_of(element)]
    counts = {n: np.zeros((len(moments), len(states_of(model[n]))), np.int64) for n in names}
    meter = Meter(_OVERDRAFT * max(work, DEFAULT_WORK))
    simulator = Simulator(model, moments, list(counts), np.random.default_rng(seed), meter)
    largest = max(
        min(_LARGEST_BATCH, runs_that_fit(model, _BYTES_PER_TIME * len(moments))), _SMALLEST_BATCH
    )
    done, batch = 0, min(runs, _FIRST_BATCH, largest)
    while batch > 0:
        spent = meter.work
        shares = among.shares(batch, simulator.rng) if among else {}
        meter.add(_ROWS_PER_SHARE * len(shares), batch)
        for row, values in enumerate(simulator.observe(batch, shares)):
            for name, count in counts.items():
                count[row] += _tally(values[name], count.shape[1])
        done += batch
        affordable = int((work - meter.work) / max(meter.work - spent, 1) * batch)
        batch = min(runs - done, largest, affordable if affordable >= batch / 2 else 0)
    return Simulation(moments, done, counts)


def runs_that_fit(model: FailureModel, kept: int) -> int:
    """In one batch, if `kept` bytes are kept of each element in each run."""
    return _BATCH_BYTES // (len(model.elements) * (_BYTES_PER_ELEMENT + kept))


def _tally(row: logic.Row, states: int) -> NDArray[np.int64]:
    if states > 2:
        return np.bincount(row, minlength=states)
    hits = np.count_nonzero(row)
    return np.array([len(row) - hits, hits])


class Simulator:
    def __init__(
        self,
        model: FailureModel,
        times: tuple[float, ...],
        names: list[str],
        rng: np.random.Generator,
        meter: Meter,
    ) -> None:
        self.model, self.times, self.rng, self.meter = model, times, rng, meter
        groups = groups_of(model)
        self.histories = []
        for group in groups:
            fastest = max(map(_top_speed, group.accelerators.values()), default=1.0)
            self.histories.append(
                History(group, Lifetimes(max(times) * fastest, times, rng), meter)
            )
        followed = {n for g in groups for n in g.model.elements if n not in g.forced_only}
        self.rest = [model[name] for name in below(model, names) if name not in followed]
        self.chances = {
            event.name: event.law.cdf(times)
            for event in self.rest
            if isinstance(event, BasicEvent) and event.law
        }

    def observe(self, runs: int, shares: Mapping[str, Floats] | None = None) -> Iterator[Rows]:
        """The state of every element in a batch of runs, at each time in turn.

        `shares` fixes the first lifetimes of events, as `PossibleRuns` draws them.
        """
        shares = shares or {}
        seen: Rows = {}
        for history in self.histories:
            seen.update(history.run(runs, self.times, shares))
        for name, chances in self.chances.items():
            share = shares[name] if name in shares else self.rng.random(runs)
            seen[name] = seen.get(name, False) | (share < chances[:, None])
        self.meter.add(_ROWS_PER_DRAW * len(self.chances), runs)
        for row in range(len(self.times)):
            values = {name: rows[row] for name, rows in seen.items()}
            for element in self.rest:
                if element.name not in self.chances:
                    own = logic.evaluate(self.model, element, values, runs, self.rng)
                    forced = values.get(element.name)
                    values[element.name] = own if forced is None else own | forced
            self.meter.add(sum(1 + len(element.references) for element in self.rest), runs)
            yield values


def _top_speed(accelerators: list[Dependency]) -> float:
    return math.prod(max(dependency.factor, 1.0) for dependency in accelerators)
