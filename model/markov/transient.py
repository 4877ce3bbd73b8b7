"""A chain's distribution over time, with each probability accurate relative to itself.

Constant rates are solved without any subtraction, by uniformisation or by squaring, whichever is
cheaper. Rates that depend on time, and stiff chains too large to square, are stepped and
extrapolated to a step of zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats
from faultnet.model.markov.chain import Chain
from faultnet.model.transition_matrix import transition_matrix

EXTRAPOLATION_ERROR = 1e-8
"""The relative error to allow for where the solution was extrapolated."""

_LOCAL_TOLERANCE = 2e-10
_NEGLIGIBLE = 1e-30
MAX_WORK = 6e10  # In nanoseconds of one core, roughly: an estimate, so that runs repeat.
_CHEAP_WORK = 2e9
_BRIEF_WORK = 5e7
_MAX_DENSE = 3000
_MAX_FACTORED = 9000
_FROZEN_STEPS = (1, 2, 3, 4, 6, 8)
_IMPLICIT_STEPS = (8, 16, 32, 64, 128, 256, 512)
_OVERFLOWING = 1e305  # A rate times a duration.
_MAX_JUMPS = 500.0  # In one piece; exp(-jumps) must not underflow.
CERTAIN_HAZARD = 700.0  # A cumulative hazard past which nothing survives.
_SOARING = 1000.0  # The factor by which a cumulative hazard past 1 may grow in one span.
_BUNCHED = 0.9  # The share of its gain that a hazard may have in a third of the span,
_SLIGHT = 1e-6  # unless that gain is below this share of the whole.
_SHORTEST_SPAN = 1e-14  # As a share of its end.

_Scheme = Callable[[Floats, float, float, int], Floats]


class Transient:
    """Advances distributions, held as the columns of an array."""

    def __init__(self, chain: Chain, work: float = MAX_WORK) -> None:
        self._chain, self._max_work = chain, work
        self._work = 0.0
        self._matrices: dict[float, Floats] = {}
        self._factors: dict[float, Any] = {}
        self.error = 0.0
        """The relative error so far; 0 where only rounding remains."""

    def advance(self, columns: Floats, start: float, stop: float) -> Floats:
        chain = self._chain
        if stop == start or not len(chain.rates):
            return columns
        if chain.clocks:
            return self._extrapolate(columns, start, stop, self._frozen, _FROZEN_STEPS, 2)
        duration = stop - start
        if duration not in self._matrices:
            if float(chain.rates.max()) * duration > _OVERFLOWING:
                self._spend(math.inf)
            rates = chain.rates * duration
            series, squaring = self._costs(rates, columns)
            factoring = self._factoring_cost() * len(_IMPLICIT_STEPS)
            if min(series, squaring) > max(_CHEAP_WORK, factoring) and len(chain) <= _MAX_FACTORED:
                return self._extrapolate(columns, start, stop, self._implicit, _IMPLICIT_STEPS, 1)
            if series < squaring:
                return self._exponential(columns, rates)
            self._spend(squaring)
            self._matrices = {duration: self._squared(rates)}
        later: Floats = self._matrices[duration] @ columns
        return later

    def matrix(self, start: float, duration: float) -> Floats:
        """The chance of each state (columns) after `duration`, from each state (rows)."""
        if not self._chain.clocks:
            return self._squared(self._chain.rates * duration).T
        rows = self.advance(np.eye(len(self._chain)), start, start + duration).T
        rows /= rows.sum(axis=1, keepdims=True)
        return rows

    def _spend(self, work: float) -> None:
        self._work += work
        if not self._work <= self._max_work:
            raise LimitError(
                f"its Markov chain of {len(self._chain):,} states has rates too far apart, "
                "or too irregular in time, to be solved within the limit on work"
            )

    def _exits(self, rates: Floats) -> Floats:
        return np.bincount(self._chain.sources, rates, len(self._chain)).astype(np.float64)

    def _costs(self, rates: Floats, columns: Floats) -> tuple[float, float]:
        """The work of uniformisation and of squaring. The figures are fitted to timings."""
        size, jumps = len(self._chain), float(self._exits(rates).max())
        series = (1.6 * jumps + 25) * (1.5 * (len(rates) + 4 * size) * columns.shape[1] + 1e4)
        squaring = (25 + math.log2(1 + jumps)) * (0.06 * size**3 + 5 * size**2 + 1.5e4)
        return series, squaring if size <= _MAX_DENSE else math.inf

    def _factoring_cost(self) -> float:
        return 0.02 * len(self._chain) ** 3

    def _squared(self, rates: Floats) -> Floats:
        generator = _dense(self._chain, rates).T - np.diag(self._exits(rates))
        return transition_matrix(generator, 1.0).T

    def _exponential(self, columns: Floats, rates: Floats) -> Floats:
        """The columns after one unit of time at these rates."""
        series, squaring = self._costs(rates, columns)
        self._spend(min(series, squaring))
        if squaring < series:
            return self._squared(rates) @ columns
        exits = self._exits(rates)
        if not (jumps := float(exits.max())):
            return columns
        stays = (1 - exits / jumps)[:, None]
        moves = _product(
            self._chain, rates / jumps, columns.shape[1] == 1 and self._work < _BRIEF_WORK
        )
        pieces = math.ceil(jumps / _MAX_JUMPS)
        for _ in range(pieces):
            columns = _uniformised(moves, stays, columns, jumps / pieces)
        return columns

    def _frozen(self, columns: Floats, start: float, stop: float, count: int) -> Floats:
        """`count` steps, each at its mean rates. The error is a series in the step's square."""
        chain = self._chain
        for span in self._spans(start, stop, count).T:
            columns = self._exponential(columns, chain.rates * span[chain.clock_of])
        return columns

    def _hazards(self, times: Floats) -> Floats:
        """The time, and then each cumulative hazard, with a column for each of `times`."""
        return np.array([times, *(c.law.cumulative_hazard(times) for c in self._chain.clocks)])

    def _spans(self, start: float, stop: float, count: int) -> Floats:
        """How far each of those advances in each of `count` steps."""
        with np.errstate(invalid="ignore"):
            spans = np.diff(self._hazards(np.linspace(start, stop, count + 1)), axis=1)
        finite: Floats = np.nan_to_num(spans, nan=CERTAIN_HAZARD, posinf=CERTAIN_HAZARD)
        return finite.clip(min=0.0)

    def _hides_order(self, start: float, stop: float, whole: Floats) -> bool:
        """Whether finer steps could agree on which failure comes first, and all be wrong.

        So they do if two hazards are bunched in one step, or if one soars: at its mean rate it
        then beats all others at once, though it may be nothing for much of the way.
        """
        if not self._chain.clocks or stop - start <= _SHORTEST_SPAN * stop:
            return False
        before, after = self._hazards(np.array([start, stop]))[1:].T
        if (after > _SOARING * np.maximum(before, 1.0))[before < CERTAIN_HAZARD].any():
            return True
        spans = self._spans(start, stop, 3)
        total = spans.sum(axis=1)
        is_bunched = spans.max(axis=1) > _BUNCHED * total
        matters = total > _SLIGHT * np.minimum(whole, 1.0)
        return bool((is_bunched & matters)[1:].sum() > 1)

    def _implicit(self, columns: Floats, start: float, stop: float, count: int) -> Floats:
        """`count` backward Euler steps, which stay positive however stiff the chain is."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        step = float(f"{(stop - start) / count:.14e}")  # Equal but for rounding: one factorisation.
        if step not in self._factors:
            self._spend(self._factoring_cost() / 2)
            rates = self._chain.rates * step
            system = sparse.diags_array(1 + self._exits(rates)) - _sparse(self._chain, rates)
            self._factors[step] = splu(system.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        factors = self._factors[step]
        self._spend(count * factors.nnz * columns.shape[1])
        for _ in range(count):
            columns = factors.solve(columns)
        columns /= columns.sum(axis=0)
        return columns

    def _extrapolate(
        self,
        columns: Floats,
        start: float,
        stop: float,
        scheme: _Scheme,
        counts: tuple[int, ...],
        power: int,
    ) -> Floats:
        """Richardson's extrapolation, on halves of any span where it does not converge."""
        self.error = EXTRAPOLATION_ERROR
        # Near a singular hazard no step is accurate relative to the little that has failed so far.
        scale = scheme(columns, start, stop, counts[-1]) + _NEGLIGIBLE / _LOCAL_TOLERANCE
        ends = [stop]
        whole = self._spans(start, stop, 1)[:, 0]
        while ends:
            while self._hides_order(start, ends[-1], whole):
                ends.append((start + ends[-1]) / 2)
            row: list[Floats] = []
            for level, count in enumerate(counts):
                above, row = row, [scheme(columns, start, ends[-1], count)]
                for back, coarse in enumerate(above, 1):
                    gain = (count / counts[level - back]) ** power - 1
                    row.append(row[-1] + (row[-1] - coarse) / gain)
                if level > 1 and np.all(
                    abs(row[-1] - above[-1]) <= _LOCAL_TOLERANCE * (row[0] + scale)
                ):
                    columns, start = row[-1].clip(min=0.0), ends.pop()
                    break
            else:
                ends.append((start + ends[-1]) / 2)
        return columns


def _dense(chain: Chain, rates: Floats) -> Floats:
    """The rates as a matrix, with a row for each target and a column for each source."""
    size = len(chain)
    cells = np.bincount(chain.targets * size + chain.sources, rates, size * size)
    return cells.astype(np.float64).reshape(size, size)


def _product(chain: Chain, rates: Floats, brief: bool) -> Callable[[Floats], Any]:
    """Multiplication by that matrix. A brief job on one column is done before scipy has loaded."""
    if brief:
        return lambda column: np.bincount(
            chain.targets, rates * column[chain.sources, 0], len(chain)
        )[:, None]
    matrix = _sparse(chain, rates)
    return lambda columns: matrix @ columns


def _sparse(chain: Chain, rates: Floats) -> Any:
    from scipy import sparse

    rows = np.searchsorted(chain.targets, np.arange(len(chain) + 1))
    return sparse.csr_array((rates, chain.sources, rows), shape=(len(chain),) * 2, copy=True)


def _uniformised(
    moves: Callable[[Floats], Any], stays: Floats, columns: Floats, jumps: float
) -> Floats:
    """The mean over a Poisson number of jumps, summed until even the least entry is settled."""
    term = columns * math.exp(-jumps)
    total: Floats = term.copy()
    weight, order = math.exp(-jumps), 0
    while True:
        order += 1
        term = (moves(term) + stays * term) * (jumps / order)
        weight *= jumps / order
        total += term
        if order > jumps and weight < 1e-17:
            least = total.min(initial=1.0, where=total > 0)
            if weight < 1e-16 * max(least, 1e-250 if jumps < 1 else _NEGLIGIBLE**2):
                return total
