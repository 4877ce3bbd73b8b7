"""Exact inference on factors, in logarithms, once its size is known to fit.

pyAgrum's engine would lose a long run of observations to underflow, and has no maximum over some
variables with a sum over the others.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from random import Random

import numpy as np

from faultnet.analysis.diagnosis.factors import Factor, Mask, Scope, possible_states, restricted
from faultnet.analysis.logs import ImpossibleError, log_ratio, log_sum
from faultnet.analysis.memory import available_memory
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats
from faultnet.translators.shape.elimination import HOPELESS_DEGREE, Graph, connect, eliminate

MAX_ENTRIES = 2**27
"""In all cliques together: some twenty seconds."""

_SMALL = 2**18
_ORDERS_TRIED = 8
_BYTES_PER_ENTRY = 8
_WORKING_COPIES = 5  # Of the largest clique.

Clique = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class _Plan:
    cliques: tuple[Clique, ...]
    """One for each variable, in the order of elimination, in which each lists its variables."""
    entries: float
    largest: float


class LogJunctionTree:
    """Of the product of `factors`. Each of `together` is a scope whose joint will be asked for.

    The variables in `maximised` are maximised over, and the others summed over.
    """

    def __init__(
        self,
        factors: Sequence[Factor],
        together: Sequence[Scope] = (),
        maximised: Collection[Hashable] = (),
    ) -> None:
        self._masks: dict[Hashable, Mask] = {
            variable: np.ones(size, bool)
            for factor in factors
            for variable, size in zip(factor.scope, factor.logs.shape, strict=True)
        }
        self._maximised = maximised
        plan = self._plan(factors, together, orders=1)
        if plan.entries > _SMALL:
            self._masks = possible_states(factors)
            factors = [restricted(factor, self._masks) for factor in factors]
            plan = self._plan(factors, together, orders=_ORDERS_TRIED)
            _refuse_past_limits(plan)
        self._cliques = plan.cliques
        self._place = {clique[0]: place for place, clique in enumerate(plan.cliques)}
        self._tables: list[Floats] = []
        self.log_total = self._collect(factors)
        if self.log_total == -np.inf:
            raise ImpossibleError

    def _plan(self, factors: Sequence[Factor], together: Sequence[Scope], orders: int) -> _Plan:
        counts = {variable: int(np.count_nonzero(mask)) for variable, mask in self._masks.items()}
        self._variables = list(counts)
        self._numbers = {variable: number for number, variable in enumerate(counts)}
        self._sizes = tuple(counts.values())
        scopes = [*(factor.scope for factor in factors), *map(self._open, together)]
        numbered = tuple(tuple(self._numbers[variable] for variable in scope) for scope in scopes)
        last = frozenset(self._numbers[variable] for variable in self._maximised)
        return _best_plan(numbered, self._sizes, last, orders)

    def _open(self, scope: Scope) -> Scope:
        return tuple(variable for variable in scope if self._sizes[self._numbers[variable]] > 1)

    def _collect(self, factors: Sequence[Factor]) -> float:
        """Leaves each clique with the distribution of its first variable, given the others."""
        inbox: list[list[tuple[Clique, Floats]]] = [[] for _ in range(len(self._cliques) + 1)]
        for factor in factors:
            scope = [self._numbers[variable] for variable in factor.scope]
            axes = sorted(range(len(scope)), key=lambda axis: self._place[scope[axis]])
            ordered = tuple(scope[axis] for axis in axes)
            inbox[self._home(ordered)].append((ordered, factor.logs.transpose(axes)))
        for place, clique in enumerate(self._cliques):
            table = np.zeros([self._sizes[number] for number in clique])
            for held, logs in inbox[place]:
                table += logs.reshape([self._sizes[n] if n in held else 1 for n in clique])
            inbox[place].clear()
            is_maximised = self._variables[clique[0]] in self._maximised
            message = np.asarray(table.max(axis=0)) if is_maximised else log_sum(table, 0)
            inbox[self._home(clique[1:])].append((clique[1:], message))
            self._tables.append(log_ratio(table, message))
        return math.fsum(float(logs) for _, logs in inbox[-1])

    def _home(self, ordered: Clique) -> int:
        return self._place[ordered[0]] if ordered else -1

    def log_marginals(self, scopes: Sequence[Scope]) -> list[Floats]:
        """Each scope is one variable or one of `together`. Ask only once."""
        for place, clique in reversed(list(enumerate(self._cliques))):
            if clique[1:]:
                self._tables[place] += self._summed_to(clique[1:])
        return [self._log_marginal(scope) for scope in scopes]

    def _summed_to(self, ordered: Clique) -> Floats:
        if not ordered:
            return np.zeros(())
        place = self._home(ordered)
        others = tuple(axis for axis, n in enumerate(self._cliques[place]) if n not in ordered)
        return log_sum(self._tables[place], others)

    def _log_marginal(self, scope: Scope) -> Floats:
        numbers = [self._numbers[variable] for variable in self._open(scope)]
        ordered = sorted(numbers, key=self._place.__getitem__)
        logs = self._summed_to(tuple(ordered)).transpose([ordered.index(n) for n in numbers])
        masks = [self._masks[variable] for variable in scope]
        whole = np.full([len(mask) for mask in masks], -np.inf)
        whole[np.ix_(*masks)] = logs.reshape([self._sizes[self._numbers[v]] for v in scope])
        return whole

    def best_states(self) -> dict[Hashable, int]:
        """The states of the maximised variables at the maximum."""
        chosen: dict[int, int] = {}
        for clique, table in zip(reversed(self._cliques), reversed(self._tables), strict=True):
            if self._variables[clique[0]] in self._maximised:
                chosen[clique[0]] = int(table.T[tuple(chosen[n] for n in clique[:0:-1])].argmax())
        return {
            variable: int(np.flatnonzero(self._masks[variable])[chosen[self._numbers[variable]]])
            for variable in self._maximised
        }


def _refuse_past_limits(plan: _Plan) -> None:
    needed = _BYTES_PER_ENTRY * (1.5 * plan.entries + _WORKING_COPIES * plan.largest)
    if plan.entries > MAX_ENTRIES:
        size = "far more" if plan.entries == math.inf else f"{plan.entries:.1e}"
        raise LimitError(f"a junction tree may have {MAX_ENTRIES:.1e} entries, and needs {size}")
    if needed > available_memory():
        raise LimitError(f"the junction tree needs {needed / 2**30:.1f} GB, which are not free")


@lru_cache(maxsize=16)
def _best_plan(
    scopes: tuple[Clique, ...], sizes: tuple[int, ...], last: frozenset[int], orders: int
) -> _Plan:
    best = _plan(scopes, sizes, last, None)
    for seed in range(1, orders):
        if not _SMALL < best.entries < MAX_ENTRIES**2:
            break
        best = min(best, _plan(scopes, sizes, last, Random(seed)), key=lambda plan: plan.entries)
    return best


def _plan(
    scopes: tuple[Clique, ...], sizes: tuple[int, ...], last: frozenset[int], random: Random | None
) -> _Plan:
    def graph() -> Graph:
        return {number: set() for number in range(len(sizes))} | connect(scopes)

    weights = dict(enumerate(sizes))
    steps = list(eliminate(graph(), weights, random))
    if last and len(steps) == len(sizes):
        left = graph()
        steps = _eliminate_in_order(left, [number for number, _ in steps if number not in last])
        if len(left) == len(last):
            steps += eliminate(left, weights, random)
    if len(steps) < len(sizes):
        return _Plan((), math.inf, math.inf)
    place = {number: place for place, (number, _) in enumerate(steps)}
    cliques = tuple((number, *sorted(others, key=place.__getitem__)) for number, others in steps)
    entries = [math.prod(float(sizes[number]) for number in clique) for clique in cliques]
    return _Plan(cliques, sum(entries), max(entries, default=0))


def _eliminate_in_order(graph: Graph, order: Sequence[int]) -> list[tuple[int, set[int]]]:
    steps = []
    for number in order:
        if len(graph[number]) > HOPELESS_DEGREE:
            break
        neighbours = graph.pop(number)
        steps.append((number, neighbours))
        for other in neighbours:
            graph[other] = (graph[other] | neighbours) - {other, number}
    return steps
