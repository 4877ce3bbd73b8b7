"""The joint distribution of some of a group's variables, from one chain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.laws import Floats
from faultnet.model.markov.chain import Chain
from faultnet.model.markov.layout import Indices, States
from faultnet.model.markov.transient import MAX_WORK, Transient


@dataclass(frozen=True, slots=True, eq=False)
class Joint:
    outcomes: States
    """For each outcome, the index of each variable's state. They are sorted, so all-ok is first."""
    weights: Floats
    """For each time, the probability of each outcome."""
    error: float = 0.0
    """Relative to each probability; 0 where only rounding remains."""
    lost: Floats | None = None
    """Of a truncated chain: for each time, how far the probability of any outcomes may be off."""


def distinct_rows(values: States) -> tuple[States, Indices]:
    """The distinct rows in order, and the index among them of each row."""
    order = np.lexsort(values.T[::-1]) if values.shape[1] else np.arange(len(values))
    ordered = values[order]
    starts = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    index = np.empty(len(values), np.intp)
    index[order] = np.cumsum(starts) - 1
    return ordered[starts], index


def repairable(rate: float, repair_rate: float, times: Sequence[float]) -> Joint:
    """Of one exponential event on its own. A tree may have thousands, so no chain is built."""
    total = rate + repair_rate
    decay = -total * np.array(times, np.float64)
    weights = np.column_stack([repair_rate + rate * np.exp(decay), rate * -np.expm1(decay)])
    return Joint(np.array([[0], [1]], np.int8), weights / total)


def joint_of(chain: Chain, times: Sequence[float], work: float = MAX_WORK) -> Joint:
    outcomes, outcome_of = distinct_rows(chain.values)
    weights = np.empty((len(times), len(outcomes)))
    transient, column, now = Transient(chain, work), chain.initial[:, None], 0.0
    for place in np.argsort(times):
        column, now = transient.advance(column, now, times[place]), times[place]
        weights[place] = np.bincount(outcome_of, column[:, 0], len(outcomes))
    return Joint(outcomes, weights / weights.sum(axis=1, keepdims=True), transient.error)
