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
from faultnet.model.laws import Floats, Law, Weibull
from faultnet.model.markov.layout import States
from faultnet.model.markov.likeness import likeness
from faultnet.model.markov.part import Part
from faultnet.model.traversal import postorder

QUADRATURE_ERROR = 1e-8
"""How closely, relative to each value, two successive rules must agree."""

_FIRST_NODES = (3, 2, 2, 1, 1, 1)  # For the first failure of a shared event, the second...
_MAX_NODES = 60
_MAX_WORK = 2e10  # Multiplications.
_MAX_CELLS = 40_000_000
_MAX_THINNING = 20
_MAX_RESCALING = 100
_TOO_MANY = "the failure times of its shared events need too many scenarios"


@dataclass(frozen=True, slots=True, eq=False)
class Mixture:
    weights: Floats
    """The probability of each scenario. In the first, no shared event fails."""
    outcomes: tuple[States, ...]
    """For each part, the states of its observed variables in each of its outcomes."""
    tables: tuple[Floats, ...]
    """For each part, the probability of each outcome in each scenario."""


Measure = Callable[[Mixture], Floats]
"""The probabilities that must come out right."""


class Scenarios:
    """The chains of the parts that `observed` names, ready to be mixed at any time."""

    def __init__(
        self, model: FailureModel, shared: Sequence[str], observed: Sequence[Sequence[str]]
    ) -> None:
        causes = influences(model)
        self._laws = [e.law for n in shared if isinstance(e := model[n], BasicEvent) and e.law]
        self._parts: list[Part] = []
        self._kind_of: list[int] = []
        kinds: dict[Hashable, int] = {}
        for names in observed:
            kept = set(postorder(names, causes.__getitem__))
            part = submodel(model, [name for name in model.elements if name in kept])
            kind = kinds.setdefault(likeness(part, names, shared), len(kinds))
            if kind == len(self._parts):
                self._parts.append(Part(part, names, shared))
            self._kind_of.append(kind)
        self.outcomes = tuple(self._parts[kind].outcomes for kind in self._kind_of)

    def converged(self, time: float, measure: Measure, limit: int) -> Mixture:
        """The first mixture whose `measure` a coarser one, within `limit` scenarios, confirms."""
        return self._refined(time, measure, limit)[1]

    def smallest(self, time: float, measure: Measure, aim: int, limit: int) -> Mixture:
        """A mixture with the `measure` of a converged one, thinned towards `aim` scenarios."""
        nodes, fine = self._refined(time, measure, _MAX_THINNING * limit)
        value, mixture = measure(fine), self._mixture(time, nodes)
        for level in reversed(range(len(nodes))):
            while len(mixture.weights) > aim and nodes[level] > 1:
                fewer = [count - (place == level) for place, count in enumerate(nodes)]
                if not _agree(measure(thinner := self._mixture(time, fewer)), value):
                    break
                nodes, mixture = fewer, thinner
        if len(mixture.weights) > limit:
            raise LimitError(_TOO_MANY)
        return mixture

    def _refined(self, time: float, measure: Measure, limit: int) -> tuple[list[int], Mixture]:
        """The nodes of the first rule that the next finer one confirms, and the finer mixture."""
        nodes = list(_FIRST_NODES[: len(self._laws)])
        mixture = self._mixture(time, nodes)
        value = measure(mixture)
        while nodes[0] <= _MAX_NODES and len(mixture.weights) <= limit:
            more = [count + 1 + nodes[0] // 8 for count in nodes]
            mixture = self._mixture(time, more)
            coarse, value = value, measure(mixture)
            if _agree(coarse, value):
                return nodes, mixture
            nodes = more
        raise LimitError(_TOO_MANY)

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
                raise LimitError(_TOO_MANY)

    def _mixture(self, time: float, nodes: Sequence[int]) -> Mixture:
        self._check_size(nodes)
        # For each set of failed events: the time of the last, the weight, and each part's state.
        arrivals = {0: [[np.zeros(1), np.ones(1), *(part.start for part in self._parts)]]}
        leaves = []
        for failed in range(2 ** len(self._laws)):
            last, weight, *states = map(np.concatenate, zip(*arrivals.pop(failed), strict=True))
            left = [bit for bit in range(len(self._laws)) if not failed >> bit & 1]
            moments, widths = self._rule(last, time, nodes[failed.bit_count()] if left else 0)
            spans = (np.column_stack([moments, np.full(len(last), time)]) - last[:, None]).clip(0)
            later = [p.advance(failed, s, spans) for p, s in zip(self._parts, states, strict=True)]
            ends = [p.observe(failed, s[:, -1]) for p, s in zip(self._parts, later, strict=True)]
            leaves.append([self._scaled(weight, failed, time), *ends])
            times, weight = moments.ravel(), (weight[:, None] * widths).ravel()
            for bit in left:
                struck = [
                    part.strike(failed, bit, state[:, :-1].reshape(len(times), -1))
                    for part, state in zip(self._parts, later, strict=True)
                ]
                arrival = [times, weight * _density(self._laws[bit], times), *struck]
                arrivals.setdefault(failed | 1 << bit, []).append(arrival)
        weights, *tables = map(np.concatenate, zip(*leaves, strict=True))
        return Mixture(weights, self.outcomes, tuple(tables[kind] for kind in self._kind_of))

    def _rule(self, last: Floats, time: float, count: int) -> tuple[Floats, Floats]:
        """Nodes and weights from each of `last` to `time`, spaced evenly in a root of time."""
        places, shares = _gauss(count)
        power = max(map(_smoothing_power, self._laws))
        start = (last[:, None] / (time or 1.0)) ** (1 / power)
        roots = start + (1 - start) * places
        return time * roots**power, time * power * roots ** (power - 1) * (1 - start) * shares

    def _scaled(self, weight: Floats, failed: int, time: float) -> Floats:
        """The weights, made to add up to the exact chance that just these events fail."""
        fails = survives = 1.0
        for bit, law in enumerate(self._laws):
            if failed >> bit & 1:
                fails *= law.probability(time)
            else:
                survives *= float(law.survival(time))
        if not fails * survives:
            return np.zeros_like(weight)
        # Rules whose nodes all miss a narrow density would agree on what happens in its tail.
        # They give NaN, with which no rule is ever confirmed.
        found = float(weight.sum()) / fails
        is_near = 1 / _MAX_RESCALING < found < _MAX_RESCALING
        return weight * (survives / found if is_near else math.nan)


def _smoothing_power(law: Law) -> float:
    """A fractional shape makes the density singular at 0, but a polynomial in this root of time."""
    if isinstance(law, Weibull) and law.shape % 1 and not law.shift:
        return math.ceil(1.5 * law.shape + 0.5) / law.shape
    return 1.0


def _agree(coarse: Floats, fine: Floats) -> bool:
    return bool(np.all(abs(coarse - fine) <= QUADRATURE_ERROR * fine))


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
