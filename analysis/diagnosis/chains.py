"""A group in continuous time, so that any time is on its grid."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from faultnet.analysis.diagnosis.factors import Mask
from faultnet.analysis.diagnosis.process import (
    MAX_MATRIX_STATES,
    REMEMBERED_ENTRIES,
    MatrixMove,
    Move,
    Path,
    Process,
    SparseMove,
)
from faultnet.analysis.logs import log, log_power, log_product
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats
from faultnet.model.markov.chain import Chain
from faultnet.model.markov.transient import EXTRAPOLATION_ERROR, Transient

_MAX_JUMPS = 200.0  # In one piece of a move; exp(-jumps) must not underflow.
_FEW_STATES = 64
_MAX_STATES_WITH_CLOCKS = 300
_MAX_WORK = 2e10  # Multiplications by sparse entries in one move.
_DENSE_SPEED = 0.5  # How many of those a matrix exponential costs for each size^3.
_MOST_JUMPS_AT_ONCE = 8
_SLOPE_STEP = 1e-5  # As a share of the time at which a hazard is wanted.
_NEAR_UNDERFLOW = 1e-250


class ChainProcess(Process):
    def __init__(self, name: str, members: Sequence[str], chain: Chain) -> None:
        self.name, self.size, self._chain = name, len(chain), chain
        self.values = dict(zip(members, chain.values.T, strict=True))
        self.error = 10 * EXTRAPOLATION_ERROR if chain.clocks else 0.0
        self._moves: dict[Hashable, Move] = {}
        self._latest = (0.0, log(chain.initial))

    def at(self, time: float) -> Floats:
        if time < self._latest[0]:
            self._latest = (0.0, log(self._chain.initial))
        start, logs = self._latest
        if time > start:
            self._latest = (time, self.move(start, time, None).forward(logs[:, None])[:, 0])
        return self._latest[1]

    def move(self, start: float, stop: float, path: Path | None) -> Move:
        key = ((start, stop) if self._chain.clocks else stop - start, path and path.key)
        if key not in self._moves:
            if len(self._moves) * self.size**2 > REMEMBERED_ENTRIES:
                self._moves.clear()
            move = self._move(start, stop, path.during if path else None)
            if path and path.after is not None:
                move = MatrixMove(log_product(move.matrix(), self._change(stop, path)))
            self._moves[key] = move
        return self._moves[key]

    def _move(self, start: float, stop: float, allowed: Mask | None) -> Move:
        chain = self._chain if allowed is None else _confined(self._chain, allowed)
        if chain.clocks:
            if self.size > _MAX_STATES_WITH_CLOCKS:
                return self._forward_only(chain, start, stop)
            return MatrixMove(self._own(log(Transient(chain).matrix(start, stop - start)), allowed))
        exits = np.bincount(chain.sources, chain.rates, len(chain))
        jumps = float(exits.max()) * (stop - start)
        pieces = max(math.ceil(jumps / _MAX_JUMPS), 1)
        work = (2 * jumps + 40) * (len(chain.rates) + 4 * self.size)
        is_dense = self.size <= _FEW_STATES or _DENSE_SPEED * self.size**3 < 10 * work
        if not is_dense or self.size > MAX_MATRIX_STATES:
            return self._sparse(stop - start, allowed, pieces, work)
        transient = Transient(chain)
        if allowed is None:
            whole = transient.matrix(start, stop - start)
            if whole.diagonal().min() > _NEAR_UNDERFLOW or self.size > _FEW_STATES:
                return MatrixMove(log(whole))
        piece = self._own(log(transient.matrix(start, (stop - start) / pieces)), allowed)
        return MatrixMove(log_power(piece, pieces))

    def _own(self, logs: Floats, allowed: Mask | None) -> Floats:
        """A confined chain's matrix without the state of having left."""
        if allowed is None:
            return logs
        return np.where(np.outer(allowed, allowed), logs[: self.size, : self.size], -np.inf)

    def _forward_only(self, chain: Chain, start: float, stop: float) -> Move:
        def apply(columns: Floats, transposed: bool) -> Floats:
            if transposed or len(chain) > self.size:
                raise LimitError(
                    f"a group with rates that depend on time has {self.size:,} states; smoothing "
                    f"and spans take at most {_MAX_STATES_WITH_CLOCKS}"
                )
            return Transient(chain).advance(columns, start, stop)

        return SparseMove(self.size, apply)

    def _sparse(self, duration: float, allowed: Mask | None, pieces: int, work: float) -> Move:
        """Uniformisation, which subtracts nothing, and so keeps the digits of the least entry."""
        from scipy.sparse import csr_array, diags_array

        chain, size = self._chain, self.size
        keep = np.ones(size) if allowed is None else allowed.astype(np.float64)
        rates = chain.rates * (duration / pieces) * keep[chain.sources]
        exits = np.bincount(chain.sources, rates, size)
        jumps = float(exits.max())
        flows = csr_array(
            (rates * keep[chain.targets], (chain.targets, chain.sources)), (size,) * 2
        )
        shifted = (flows + diags_array(jumps - exits)).tocsr()

        def apply(columns: Floats, transposed: bool) -> Floats:
            if work * columns.shape[1] > _MAX_WORK:
                raise LimitError(f"a group of {size:,} states takes too much work to follow")
            start = columns * keep[:, None] * math.exp(-jumps)
            return _series(shifted.T if transposed else shifted, start)

        return SparseMove(size, apply, pieces)

    def _change(self, time: float, path: Path) -> Floats:
        """The density of the fewest jumps that make the change that was seen."""
        assert path.after is not None
        chain = self._chain
        step = time * _SLOPE_STEP
        slopes = [
            np.diff(clock.law.cumulative_hazard([time - step, time + step]))[0] / (2 * step)
            for clock in chain.clocks
        ]
        rates = np.zeros((self.size, self.size))
        speeds = np.nan_to_num(np.array([1.0, *slopes]), posinf=0.0)
        np.add.at(rates, (chain.sources, chain.targets), chain.rates * speeds[chain.clock_of])
        density = np.diag(path.during.astype(np.float64))
        for count in range(1, _MOST_JUMPS_AT_ONCE + 1):
            density = density @ rates * path.meanwhile / count
            if (density * path.after).any():
                break
        return log(density * path.after)


def _confined(chain: Chain, allowed: Mask) -> Chain:
    """The chain with one more state, in which it stays once it has left those that are allowed."""
    targets = np.where(allowed[chain.targets], chain.targets, len(chain))
    kept = np.flatnonzero(allowed[chain.sources])
    kept = kept[np.argsort(targets[kept], kind="stable")]
    return replace(
        chain,
        initial=np.append(chain.initial, 0.0),
        sources=chain.sources[kept],
        targets=targets[kept],
        rates=chain.rates[kept],
        clock_of=chain.clock_of[kept],
    )


def _series(matrix: Any, columns: Floats) -> Floats:
    """exp(matrix) @ columns, for a matrix with no negative entry."""
    total, term, order = columns.copy(), columns, 0
    while (term > 1e-17 * total).any():
        order += 1
        term = matrix @ term / order
        total += term
    return total
