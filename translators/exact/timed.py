"""The joint distribution of the intervals in which a group's members fail."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import TableGate
from faultnet.model.groups import Group
from faultnet.model.laws import Floats
from faultnet.model.markov.chain import explore
from faultnet.model.markov.joint import distinct_rows
from faultnet.model.markov.layout import States
from faultnet.model.markov.transient import Transient
from faultnet.translators.exact.nodes import MAX_GROUP_ENTRIES

_MAX_STATES = 1000


def interval_joint(
    group: Group, time: float, intervals: int
) -> tuple[dict[str, Sequence[str]], States, Floats]:
    """Each member's states, the outcomes as indices into those, and their probabilities."""
    if group.model.has_state or group.model.all_of(TableGate):
        raise LimitError("what can work again has no failure time")
    chain = explore(group.model, group.members, limit=_MAX_STATES)
    transient = Transient(chain)
    limit = 4 * MAX_GROUP_ENTRIES // (len(group.members) * (intervals + 1))
    # A history is the chain's state, then for each member 0 (ok), 1 (t0), 2 (t1) and so on.
    first = np.flatnonzero(chain.initial)
    histories: States = np.column_stack([first, chain.values[first]]).astype(np.int32)
    weights = chain.initial[first]
    step = np.eye(len(chain))
    for interval in range(1, intervals + 1):
        if interval == 1 or chain.clocks:
            step = transient.matrix((interval - 1) * time / intervals, time / intervals)
        if np.count_nonzero(step, axis=1)[histories[:, 0]].sum() > limit:
            raise LimitError(f"with --timed it has more than {limit:,} histories")
        rows, reached = np.nonzero((step > 0)[histories[:, 0]])
        weights = weights[rows] * step[histories[rows, 0], reached]
        past = histories[rows, 1:]
        past += (interval + 1) * (chain.values[reached] > past).astype(np.int32)
        histories, weights = _merged(np.column_stack([reached, past]).astype(np.int32), weights)
    outcomes, weights = _merged(histories[:, 1:], weights)

    later = [f"t{number}" for number in range(1, intervals + 1)]
    at_start = (outcomes == 1).any(axis=0)
    states: dict[str, Sequence[str]] = {
        name: ["ok", *(["t0"] if has_start else []), *later]
        for name, has_start in zip(group.members, at_start, strict=True)
    }
    return states, outcomes - ((outcomes > 0) & ~at_start), weights / weights.sum()


def _merged(rows: States, weights: Floats) -> tuple[States, Floats]:
    distinct, index = distinct_rows(rows)
    return distinct, np.bincount(index, weights).astype(np.float64)
