"""Random ages at failure, and the random times of transitions whose rate depends on time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from faultnet.analysis.references.simulation.logic import choose
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import (
    Erlang,
    Exponential,
    Fixed,
    Floats,
    Law,
    Lognormal,
    PhaseType,
    Scaled,
    Weibull,
)

_GRID_POINTS = 2000
_CERTAIN_HAZARD = 700.0
_MAX_PHASE_CHANGES = 20_000


class Lifetimes:
    """`horizon` is the greatest age that a clock can reach, and `times` are those observed."""

    def __init__(self, horizon: float, times: Sequence[float], rng: np.random.Generator) -> None:
        self.horizon = horizon
        self.times = times
        self.rng = rng
        self._hazards: dict[int, tuple[Floats, Floats]] = {}

    def draw(self, law: Law, runs: int, *, renewed: bool = False) -> Floats:
        """Age 0 is failed from the start, which an event that has been `renewed` is not."""
        rng = self.rng
        with np.errstate(divide="ignore", over="ignore"):
            match law:
                case Fixed():
                    return np.where(rng.random(runs) < law.value * (not renewed), 0.0, np.inf)
                case Scaled():
                    ages = self.draw(law.law, runs, renewed=renewed)
                    return np.where(rng.random(runs) < law.factor, ages, np.inf)
                case PhaseType():
                    return self._through_phases(law, runs, renewed)
                case Exponential():
                    ages = rng.standard_exponential(runs) / law.rate
                case Erlang():
                    ages = rng.standard_gamma(law.stages, runs) / law.rate
                case Weibull():
                    ages = law.shift + law.scale * rng.weibull(law.shape, runs)
                case Lognormal():
                    ages = rng.lognormal(law.mu, law.sigma, runs)
                case _:
                    at_start = rng.random(runs) < law.probability(0) * (not renewed)
                    return np.where(at_start, 0.0, self.next_after(law, np.zeros(runs)))
        return np.maximum(ages, np.finfo(float).tiny)

    def at_shares(self, law: Law, shares: Floats) -> Floats:
        """The ages by which these shares have failed, within the horizon; inf for inf."""
        grid, hazard = self._table(law)
        ages, short = np.full(len(shares), np.inf), np.flatnonzero(shares <= 1)
        with np.errstate(divide="ignore"):
            ages[short] = np.interp(-np.log1p(-shares[short]), hazard, grid, right=np.inf)
        return np.where(shares <= law.probability(0), 0.0, np.maximum(ages, np.finfo(float).tiny))

    def next_after(self, law: Law, ages: Floats) -> Floats:
        """The next point after each age of the Poisson process whose rate is the law's hazard."""
        grid, hazard = self._table(law)
        target = np.interp(ages, grid, hazard) + self.rng.standard_exponential(len(ages))
        return np.maximum(np.interp(target, hazard, grid, right=np.inf), np.nextafter(ages, np.inf))

    def _table(self, law: Law) -> tuple[Floats, Floats]:
        if id(law) not in self._hazards:
            self._hazards[id(law)] = self._tabulate(law)
        return self._hazards[id(law)]

    def _tabulate(self, law: Law) -> tuple[Floats, Floats]:
        even, early = np.linspace(0, 1, _GRID_POINTS), np.geomspace(1e-12, 1, _GRID_POINTS)
        grid = np.unique(np.concatenate([even * self.horizon, early * self.horizon, self.times]))
        hazard = law.cumulative_hazard(grid)
        # Where survival underflows, the law has no hazard to give: let it go on being very high.
        beyond = ~np.isfinite(hazard)
        hazard = np.maximum.accumulate(np.where(beyond, 0.0, hazard))
        return grid, hazard + _CERTAIN_HAZARD * np.cumsum(beyond)

    def _through_phases(self, law: PhaseType, runs: int, renewed: bool) -> Floats:
        failed = len(law.initial)
        if renewed and not any(law.initial):
            return np.full(runs, np.inf)
        rates = np.column_stack([law.rates, law.exits])
        leaving = rates.sum(axis=1)
        start = np.array([*law.initial, law.failed_at_start * (not renewed)])
        phase = self.rng.choice(failed + 1, runs, p=start / start.sum())
        ages = np.zeros(runs)
        going = np.flatnonzero(phase != failed)
        for _ in range(_MAX_PHASE_CHANGES):
            if not len(going):
                return ages
            ages[going] += self.rng.standard_exponential(len(going)) / leaving[phase[going]]
            going = going[ages[going] <= self.horizon]
            before = phase[going]
            for source in np.unique(before):
                movers = going[before == source]
                targets = np.flatnonzero(rates[source])
                phase[movers] = targets[choose(rates[source, targets], len(movers), self.rng)]
            going = going[phase[going] != failed]
        raise LimitError("a phase-type law changes phase too often to be simulated")
