"""Numbers a group's states in the order in which they are met. Those that count as one get one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.markov.instant import MAX_CELLS
from faultnet.model.markov.keys import Words, hash_of, pack
from faultnet.model.markov.layout import Indices, Layout, States
from faultnet.model.markov.relevance import Relevance
from faultnet.model.markov.symmetry import Twins, interchangeable

_BATCH_CELLS = 8_000_000


class Numbering:
    def __init__(
        self,
        layout: Layout,
        observed: Sequence[str],
        stops: Sequence[str],
        twins: Sequence[Twins],
        limit: int,
    ) -> None:
        self.relevance = Relevance(layout, observed, stops)
        self.observed = [layout.value[name] for name in observed]
        """The slots."""
        self._symmetries = interchangeable(layout, observed, twins)
        self._limit = limit
        moves = 1 + len(layout.events) + sum(len(c.transitions) for c in layout.components)
        if moves * len(layout.sizes) > MAX_CELLS // 4:
            raise LimitError(f"its {len(layout.value):,} elements are too many for a Markov chain")
        self.batch = max(1, _BATCH_CELLS // (moves * len(layout.sizes)))
        """How many states to follow at once."""
        self._hashes: Words = np.zeros(0, np.uint64)
        self._numbers: Indices = np.zeros(0, np.intp)
        self._words: Words | None = None

    def __len__(self) -> int:
        return len(self._hashes)

    def number(self, states: States) -> tuple[Indices, States]:
        """The number of each state, and the new states in the order of their numbers."""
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
        return numbers[inverse], states.take(first[new], axis=1)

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
