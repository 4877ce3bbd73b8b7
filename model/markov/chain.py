"""The reachable states of a group and the transitions between them, a frontier at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.markov.instant import MAX_CELLS
from faultnet.model.markov.keys import Words, hash_of, pack
from faultnet.model.markov.layout import Indices, Layout, States
from faultnet.model.markov.moves import Clock, Mover, starts
from faultnet.model.markov.relevance import Relevance
from faultnet.model.markov.symmetry import interchangeable

MAX_STATES = 1_000_000
_WORK_PER_STATE = 4000  # In slots touched. It bounds the time and the memory of a refusal.
_STARTS_PER_STATE = 2
_BATCH_CELLS = 8_000_000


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
    clocked: tuple[str, ...] = (),
    limit: int = MAX_STATES,
) -> Chain:
    """The chain of a model that holds all the causes of its elements, as seen through `observed`.

    Once one of `stops` holds, the values of the others may be stale. The failures of the events
    in `clocked` are marked by a clock of their own. Raises LimitError past `limit` states.
    """
    layout = Layout(model)
    mover, found = Mover(layout, clocked), _Found(layout, observed, stops, limit)
    first = starts(layout, _STARTS_PER_STATE * limit)
    first_numbers = found.number(first.now)
    pieces = []
    done = work = 0
    while found.frontier:
        states = found.frontier.popleft()
        sources, reached, rates, clocks = mover.successors(
            states, found.relevance.can_matter(states)
        )
        sources, targets = sources + done, found.number(reached)
        moves = sources != targets
        pieces.append((sources[moves], targets[moves], rates[moves], clocks[moves]))
        done += states.shape[1]
        work += _work(layout, states.shape[1], len(sources))
        if work > _WORK_PER_STATE * max(limit, MAX_STATES // 20):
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


def _work(layout: Layout, states: int, transitions: int) -> int:
    """Of one batch. Each row has an overhead, and each guarded event is tried out on its own."""
    rows = transitions + 3000 + len(layout.waiting) * (states + 3000) // 8
    return rows * len(layout.sizes) + 100 * transitions


class _Found:
    """Numbers the states in the order in which they are met, and queues the new ones."""

    def __init__(
        self, layout: Layout, observed: Sequence[str], stops: Sequence[str], limit: int
    ) -> None:
        self.relevance = Relevance(layout, observed, stops)
        self.frontier: deque[States] = deque()
        self.values: list[States] = []
        self._observed = [layout.value[name] for name in observed]
        self._symmetries = interchangeable(layout, observed)
        self._limit = limit
        moves = 1 + len(layout.events) + sum(len(c.transitions) for c in layout.components)
        if moves * len(layout.sizes) > MAX_CELLS // 4:
            raise LimitError(f"its {len(layout.value):,} elements are too many for a Markov chain")
        self._batch = max(1, _BATCH_CELLS // (moves * len(layout.sizes)))
        self._hashes: Words = np.zeros(0, np.uint64)
        self._numbers: Indices = np.zeros(0, np.intp)
        self._words: Words | None = None

    def number(self, states: States) -> Indices:
        words = pack(self.relevance.digits(states), self._symmetries, states.shape[1])
        hashes, first, inverse = np.unique(hash_of(words), return_index=True, return_inverse=True)
        places = np.searchsorted(self._hashes, hashes)
        known = places < len(self._hashes)
        known[known] = self._hashes[places[known]] == hashes[known]
        count, new = len(self._hashes), np.flatnonzero(~known)
        if count + len(new) > self._limit:
            raise LimitError(f"its Markov chain has more than {self._limit:,} states")
        numbers = np.empty(len(hashes), np.intp)
        numbers[known] = self._numbers[places[known]]
        numbers[new] = np.arange(count, count + len(new))
        self._hashes = np.insert(self._hashes, places[new], hashes[new])
        self._numbers = np.insert(self._numbers, places[new], numbers[new])
        self._confirm(words, first[new], numbers[inverse], count)
        self._queue(states.take(first[new], axis=1))
        return numbers[inverse]

    def _confirm(self, words: Words, new: Indices, numbers: Indices, count: int) -> None:
        """A hash must never merge two states, however unlikely that is."""
        if len(words) == 1:
            return
        if self._words is None:
            self._words = np.empty((0, len(words)), np.uint64)
        if count + len(new) > len(self._words):
            self._words = np.resize(self._words, (2 * (count + len(new)), len(words)))
        self._words[count : count + len(new)] = words.T[new]
        if not np.array_equal(self._words[numbers], words.T):
            raise LimitError("two states of its Markov chain have the same hash")

    def _queue(self, states: States) -> None:
        self.values.append(states[self._observed].T)
        if self.frontier and self.frontier[-1].shape[1] < self._batch:
            states = np.concatenate([self.frontier.pop(), states], axis=1)
        for start in range(0, states.shape[1], self._batch):
            self.frontier.append(states[:, start : start + self._batch])
