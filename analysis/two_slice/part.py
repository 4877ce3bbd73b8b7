"""An independent part of a two-slice net, as a Markov chain over its reachable joint states."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from faultnet.analysis.two_slice.rules import Column, Rules
from faultnet.analysis.two_slice.splitting import Members
from faultnet.analysis.two_slice.sweep import NOTHING, Joint, Sweep
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats

MAX_STATES = 300_000
MAX_DENSE_STATES = 2500
MAX_WORK = 10**10
"""Multiplications by sparse entries for one stretch of steps: some ten seconds."""

_DENSE_SPEED = 20  # How much faster a multiplication is in a dense product,
_CALL_COST = 5000  # and how many of them a call to scipy costs,
_SWEEP_COST = 100  # and one case in a sweep.


class Part:
    """The state is the interface, that is the nodes which the next slice reads, and the outputs.

    Nothing is computed until it is asked for. LimitError says that the part is too large.
    """

    def __init__(self, rules: Rules, members: Members) -> None:
        self.members = members
        interface = [name for each in members.names for name in rules.later[each].previous]
        self.variables = tuple(dict.fromkeys([*interface, *members.outputs]))
        self.first = Sweep(rules.first, members.names, self.variables)
        self.later = Sweep(rules.later, members.names, self.variables)

    @cached_property
    def chain(self) -> Chain:
        return Chain(self.first(NOTHING).joint, self.later)

    def joint_after(self, steps: int) -> Joint:
        """The distribution of the state in slice `steps`, with nothing observed."""
        if steps and not self.members.has_clock:
            return Joint(self.chain.states, self.chain.forward(self.chain.start, steps))
        joint, work = self.first(NOTHING).joint, 0
        for done in range(steps):
            swept = self.later(joint)
            joint, cost = swept.joint, swept.entries * _SWEEP_COST
            work += cost
            _limit(work + cost * (steps - done - 1), self.variables[0])
        return joint


class Chain:
    """The transition operator. A belief is a vector over the rows of `states`."""

    def __init__(self, start: Joint, sweep: Sweep) -> None:
        from scipy.sparse import csr_array

        self.states = _reachable(start, sweep)
        self.size = len(next(iter(self.states.values())))
        self.start: Floats = np.zeros(self.size)
        self.start[: len(start.weights)] = start.weights
        everywhere = Joint(self.states, np.ones(self.size))
        swept = sweep(everywhere)
        keys = sweep.keys(everywhere)
        order = np.argsort(keys)
        places = order[np.searchsorted(keys[order], sweep.keys(swept.joint))]
        *inner, last = swept.stages
        self._factors: list[Any] = [
            *(csr_array((s.chances, (s.targets, s.sources)), s.shape[::-1]) for s in inner),
            csr_array(
                (last.chances, (places[last.targets], last.sources)), (self.size, last.shape[0])
            ),
        ]
        self._powers: list[Floats] = []

    def forward(self, belief: Floats, steps: int = 1) -> Floats:
        """The belief `steps` slices later."""
        return self._apply(belief, steps, backward=False)

    def backward(self, likelihood: Floats, steps: int = 1) -> Floats:
        """For each state, the mean of `likelihood` over the states `steps` slices later."""
        return self._apply(likelihood, steps, backward=True)

    def _apply(self, vector: Floats, steps: int, *, backward: bool) -> Floats:
        work = steps * sum(factor.nnz + _CALL_COST for factor in self._factors)
        squarings = max(steps.bit_length() - len(self._powers), 0)
        if self.size <= MAX_DENSE_STATES and squarings * self.size**3 < work * _DENSE_SPEED:
            for bit in range(steps.bit_length()):
                if steps >> bit & 1:
                    vector = vector @ self._power(bit) if backward else self._power(bit) @ vector
            return vector
        _limit(work, next(iter(self.states)))
        factors = [factor.T for factor in reversed(self._factors)] if backward else self._factors
        for _ in range(steps):
            for factor in factors:
                vector = factor @ vector
        return vector

    def _power(self, bit: int) -> Floats:
        """The matrix of 2^bit steps, with a column for each state that it starts from."""
        while len(self._powers) <= bit:
            matrix = self._powers[-1] @ self._powers[-1] if self._powers else self._dense()
            self._powers.append(matrix / matrix.sum(axis=0))
        return self._powers[bit]

    def _dense(self) -> Floats:
        # A few columns at a time, as the states in the middle of a slice may be many more.
        blocks = np.array_split(np.eye(self.size), math.ceil(self.size / 64), axis=1)
        for number, block in enumerate(blocks):
            for factor in self._factors:
                block = factor @ block
            blocks[number] = block
        return np.hstack(blocks)


def _reachable(start: Joint, sweep: Sweep) -> dict[str, Column]:
    """Every state that can follow `start`, with those of `start` first."""
    levels = [start]
    seen = set(sweep.keys(start).tolist())
    while True:
        joint = sweep(levels[-1]).joint
        keys = sweep.keys(joint).tolist()
        new = np.array([key not in seen for key in keys])
        if not new.any():
            break
        seen.update(keys)
        if len(seen) > MAX_STATES:
            name = next(iter(start.columns))
            raise LimitError(f"the part of '{name}' has more than {MAX_STATES:,} joint states")
        levels.append(Joint({n: c[new] for n, c in joint.columns.items()}, joint.weights[new]))
    return {n: np.concatenate([level.columns[n] for level in levels]) for n in start.columns}


def _limit(work: int, name: str) -> None:
    if work > MAX_WORK:
        raise LimitError(f"the part of '{name}' has too many joint states for so many steps")
