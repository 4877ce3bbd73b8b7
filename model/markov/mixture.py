"""A split group as a mixture of scenarios, in each of which its parts are independent.

A scenario says which shared events fail, and when. The times are Gauss-Legendre nodes, nested so
that each order of the failures is a smooth integral of its own. The chains of the parts are never
multiplied out, so the work grows with their sum and not with their product.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent
from faultnet.model.graph import FailureModel
from faultnet.model.groups import submodel
from faultnet.model.influence import influences
from faultnet.model.laws import Floats, Law
from faultnet.model.markov.chain import explore
from faultnet.model.markov.joint import distinct_rows
from faultnet.model.markov.layout import States
from faultnet.model.markov.likeness import likeness
from faultnet.model.traversal import postorder

QUADRATURE_ERROR = 1e-8
"""How closely, relative to each value, two successive rules must agree."""

_FIRST_NODES = (3, 2, 2, 1, 1, 1)  # For the first failure of a shared event, the second...
_MAX_NODES = 60
_MAX_PART_STATES = 30_000
_MAX_BLOCK = 1000
_MAX_JUMPS = 200.0
_MAX_WORK = 2e10  # Multiplications.
_MAX_CELLS = 40_000_000
_CHUNK_CELLS = 1_000_000


@dataclass(frozen=True, slots=True, eq=False)
class Mixture:
    weights: Floats
    """The probability of each scenario. In the first, no shared event fails."""
    outcomes: tuple[States, ...]
    """For each part, the states of its observed variables in each of its outcomes."""
    tables: tuple[Floats, ...]
    """For each part, the probability of each outcome in each scenario."""


class Scenarios:
    """The chains of the parts that `observed` names, ready to be mixed at any time."""

    def __init__(
        self, model: FailureModel, shared: Sequence[str], observed: Sequence[Sequence[str]]
    ) -> None:
        causes = influences(model)
        self._laws = [e.law for n in shared if isinstance(e := model[n], BasicEvent) and e.law]
        self._parts: list[_Part] = []
        self._kind_of: list[int] = []
        kinds: dict[Hashable, int] = {}
        for names in observed:
            kept = set(postorder(names, causes.__getitem__))
            part = submodel(model, [name for name in model.elements if name in kept])
            kind = kinds.setdefault(likeness(part, names, shared), len(kinds))
            if kind == len(self._parts):
                self._parts.append(_Part(part, names, shared))
            self._kind_of.append(kind)
        self.outcomes = tuple(self._parts[kind].outcomes for kind in self._kind_of)

    def converged(
        self, time: float, measure: Callable[[Mixture], Floats], limit: int
    ) -> tuple[Mixture, Mixture]:
        """The first mixture whose `measure` the next finer one confirms, and that one.

        Raises LimitError if the first would have more than `limit` scenarios.
        """
        coarse: Mixture | None = None
        nodes = _FIRST_NODES[: len(self._laws)]
        while nodes[0] <= _MAX_NODES and (coarse is None or len(coarse.weights) <= limit):
            fine = self._mixture(time, nodes)
            if coarse is not None:
                value = measure(fine)
                if np.all(abs(measure(coarse) - value) <= QUADRATURE_ERROR * value):
                    return coarse, fine
            coarse, nodes = fine, tuple(count + 1 + nodes[0] // 8 for count in nodes)
        raise LimitError("the failure times of its shared events need too many scenarios")

    def _check_size(self, nodes: Sequence[int]) -> None:
        count = len(self._laws)
        for part in self._parts:
            work = cells = 0.0
            for failed in range(2**count):
                depth, size = failed.bit_count(), part.size(failed)
                rows = math.factorial(depth) * math.prod(nodes[:depth])
                work += 25 * rows * (size + 10) ** 2
                cells += rows * (size + len(part.outcomes))
            if work > _MAX_WORK or cells > _MAX_CELLS:
                raise LimitError("the failure times of its shared events need too many scenarios")

    def _mixture(self, time: float, nodes: Sequence[int]) -> Mixture:
        self._check_size(nodes)
        # For each set of failed events: the time of the last, the weight, and each part's state.
        arrivals = {0: [[np.zeros(1), np.ones(1), *(part.start for part in self._parts)]]}
        leaves = []
        for failed in range(2 ** len(self._laws)):
            last, weight, *states = map(np.concatenate, zip(*arrivals.pop(failed), strict=True))
            left = [bit for bit in range(len(self._laws)) if not failed >> bit & 1]
            places, shares = _gauss(nodes[failed.bit_count()] if left else 0)
            spans = np.outer(time - last, np.append(places, 1.0))
            later = [p.advance(failed, s, spans) for p, s in zip(self._parts, states, strict=True)]
            ends = [p.observe(failed, s[:, -1]) for p, s in zip(self._parts, later, strict=True)]
            leaves.append([self._scaled(weight, failed, time), *ends])
            times = (last[:, None] + spans[:, :-1]).ravel()
            weight = np.outer(weight * (time - last), shares).ravel()
            for bit in left:
                struck = [
                    part.strike(failed, bit, state[:, :-1].reshape(len(times), -1))
                    for part, state in zip(self._parts, later, strict=True)
                ]
                arrival = [times, weight * _density(self._laws[bit], times), *struck]
                arrivals.setdefault(failed | 1 << bit, []).append(arrival)
        weights, *tables = map(np.concatenate, zip(*leaves, strict=True))
        return Mixture(weights, self.outcomes, tuple(tables[kind] for kind in self._kind_of))

    def _scaled(self, weight: Floats, failed: int, time: float) -> Floats:
        """The weights, made to add up to the exact chance that just these events fail."""
        chance = math.prod(
            float(law.cdf(time) if failed >> bit & 1 else law.survival(time))
            for bit, law in enumerate(self._laws)
        )
        if not chance:
            return np.zeros_like(weight)
        # Nodes that miss all the mass give NaN, with which no rule is ever confirmed.
        return weight * (chance / (float(weight.sum()) or math.nan))


def _gauss(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on the interval from 0 to 1."""
    if not count:
        return np.zeros(0), np.zeros(0)
    places, shares = np.polynomial.legendre.leggauss(count)
    return (places + 1) / 2, shares / 2


def _density(law: Law, times: Floats) -> Floats:
    """From a five-point difference of the cumulative hazard: good to about twelve digits."""
    step = 1e-3
    far, near, past, far_past = (
        law.cumulative_hazard(times * (1 + k * step)) for k in (-2, -1, 1, 2)
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        hazard = (8 * (past - near) - (far_past - far)) / (12 * step * times)
    density: Floats = np.nan_to_num(hazard * law.survival(times)).clip(min=0.0)
    return density


class _Part:
    """A part's chain, in one block of states for each set of failed shared events."""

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
