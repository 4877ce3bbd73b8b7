"""The reachable states of a group and the transitions between them, a frontier at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.markov.layout import Indices, Layout, States
from faultnet.model.markov.moves import Clock, Mover, starts
from faultnet.model.markov.numbering import Numbering
from faultnet.model.markov.symmetry import Twins

MAX_STATES = 1_000_000
WORK_PER_STATE = 4000  # In slots touched. It bounds the time and the memory of a refusal.
_STARTS_PER_STATE = 2


@dataclass(frozen=True, slots=True, eq=False)
class Chain:
    """A continuous-time Markov chain. Transitions are sorted by target, and none is a loop."""

    values: States
    """For each state, the index of the state of each observed variable."""
    initial: Floats
    sources: Indices
    targets: Indices
    rates: Floats
    clock_of: Indices
    """For each transition: 0 if its rate is constant, else one more than its index in `clocks`."""
    clocks: tuple[Clock, ...]

    def __len__(self) -> int:
        return len(self.initial)


def explore(
    model: FailureModel,
    observed: Sequence[str],
    *,
    stops: Sequence[str] = (),
    twins: Sequence[Twins] = (),
    clocked: tuple[str, ...] = (),
    limit: int = MAX_STATES,
) -> Chain:
    """The chain of a model that holds all the causes of its elements, as seen through `observed`.

    Once one of `stops` holds, the values of the others may be stale, and those of `twins` may have
    changed places. The failures of the events in `clocked` are marked by a clock of their own.
    Raises LimitError past `limit` states.
    """
    layout = Layout(model)
    mover, found = Mover(layout, clocked), _Found(Numbering(layout, observed, stops, twins, limit))
    first = starts(layout, _STARTS_PER_STATE * limit)
    first_numbers = found.number(first.now)
    pieces = []
    done = work = 0
    while found.frontier:
        states = found.frontier.popleft()
        sources, reached, rates, clocks = mover.successors(
            states, found.numbering.relevance.can_matter(states)
        )
        sources, targets = sources + done, found.number(reached)
        moves = sources != targets
        pieces.append((sources[moves], targets[moves], rates[moves], clocks[moves]))
        done += states.shape[1]
        work += batch_work(layout, states.shape[1], len(sources))
        if work > WORK_PER_STATE * max(limit, MAX_STATES // 20):
            raise LimitError(f"its Markov chain takes more work than {limit:,} states may")
    sources, targets, rates, clocks = (np.concatenate(part) for part in zip(*pieces, strict=True))
    order = np.argsort(targets, kind="stable")
    return Chain(
        np.concatenate(found.values),
        np.bincount(first_numbers, first.weight, done).astype(np.float64),
        sources[order],
        targets[order],
        rates[order],
        clocks[order],
        tuple(mover.clocks),
    )


def batch_work(layout: Layout, states: int, transitions: int) -> int:
    """Of one batch. Each row has an overhead, and each guarded event is tried out on its own."""
    rows = transitions + 3000 + len(layout.waiting) * (states + 3000) // 8
    return rows * len(layout.sizes) + 100 * transitions


class _Found:
    """Numbers the states, and queues the new ones in batches."""

    def __init__(self, numbering: Numbering) -> None:
        self.numbering = numbering
        self.frontier: deque[States] = deque()
        self.values: list[States] = []

    def number(self, states: States) -> Indices:
        numbers, new = self.numbering.number(states)
        batch = self.numbering.batch
        self.values.append(new[self.numbering.observed].T)
        if self.frontier and self.frontier[-1].shape[1] < batch:
            new = np.concatenate([self.frontier.pop(), new], axis=1)
        for start in range(0, new.shape[1], batch):
            self.frontier.append(new[:, start : start + batch])
        return numbers
