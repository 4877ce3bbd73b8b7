"""One part of a split group, followed through the failures of the shared events."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.markov.chain import explore
from faultnet.model.markov.joint import distinct_rows

_MAX_PART_STATES = 30_000
_MAX_BLOCK = 1000
_MAX_JUMPS = 200.0
_CHUNK_CELLS = 1_000_000


class Part:
    """A part's chain, in one block of states for each set of failed shared events.

    Such a set is a number with a bit for each event. Distributions are rows over one block.
    """

    def __init__(self, model: FailureModel, observed: Sequence[str], shared: Sequence[str]) -> None:
        own = tuple(name for name in shared if name in model)
        chain = explore(model, [*own, *observed], clocked=own, limit=_MAX_PART_STATES)
        if any(clock.owner not in own for clock in chain.clocks):
            raise LimitError("a rate within one of its parts depends on time")
        bits = np.array([1 << shared.index(name) for name in own], np.intp)
        self._chain, self._mask = chain, int(bits.sum())
        self._clocks = {shared.index(c.owner): k for k, c in enumerate(chain.clocks, 1)}
        self._block_of = chain.values[:, : len(own)] @ bits
        self._sizes = np.bincount(self._block_of)
        if self._sizes.max() > _MAX_BLOCK:
            raise LimitError(f"one of its parts has more than {_MAX_BLOCK:,} states")
        self._place = np.empty(len(chain), np.intp)
        for block, size in enumerate(self._sizes):
            self._place[self._block_of == block] = np.arange(size)
        self.outcomes, self._outcome_of = distinct_rows(chain.values[:, len(own) :])
        self.start = chain.initial[None, self._block_of == 0]

    def size(self, failed: int) -> int:
        return int(self._sizes[failed & self._mask])

    def _rates(self, failed: int, then: int, clock: int) -> Floats:
        chain = self._chain
        chosen = (chain.clock_of == clock) & (self._block_of[chain.sources] == failed & self._mask)
        rates = np.zeros((self.size(failed), self.size(then)))
        cells = self._place[chain.sources[chosen]], self._place[chain.targets[chosen]]
        np.add.at(rates, cells, chain.rates[chosen])
        return rates

    def strike(self, failed: int, bit: int, states: Floats) -> Floats:
        """The distributions just after one more shared event has failed."""
        if bit not in self._clocks:
            return states
        return states @ self._rates(failed, failed | 1 << bit, self._clocks[bit])

    def observe(self, failed: int, states: Floats) -> Floats:
        outcome_of = self._outcome_of[self._block_of == failed & self._mask]
        seen: Floats = states @ (outcome_of[:, None] == np.arange(len(self.outcomes)))
        return seen

    def advance(self, failed: int, states: Floats, spans: Floats) -> Floats:
        """Each row of `states` after each of the spans in its row, by uniformisation."""
        rates = self._rates(failed, failed, 0)
        exits = rates.sum(axis=1)
        speed = float(exits.max())
        if not speed:
            return np.repeat(states[:, None], spans.shape[1], axis=1)
        jump = (rates + np.diag(speed - exits)) / speed
        terms = _longest_path(rates) + _poisson_terms(speed * float(spans.max()))
        later = np.empty((*spans.shape, len(jump)))
        chunk = max(1, _CHUNK_CELLS // (terms * max(len(jump), spans.shape[1])))
        for start in range(0, len(states), chunk):
            means = speed * spans[start : start + chunk]
            powers, chances = [states[start : start + chunk]], [np.exp(-means)]
            for order in range(1, terms):
                powers.append(powers[-1] @ jump)
                chances.append(chances[-1] * means / order)
            later[start : start + chunk] = np.stack(chances, axis=2) @ np.stack(powers, axis=1)
        return later


def _poisson_terms(mean: float) -> int:
    if mean > _MAX_JUMPS:
        raise LimitError("the rates within one of its parts are too high for the mission time")
    order, chance = 0, math.exp(-mean)
    while order <= mean or chance > 1e-13:
        order += 1
        chance *= mean / order
    return order


def _longest_path(rates: Floats) -> int:
    """The most jumps that any state is away from another, so that none is cut off."""
    moves = rates > 0
    reached, length = moves.any(axis=0), 0
    while reached.any() and length < len(rates):
        reached, length = moves[reached].any(axis=0), length + 1
    return length
