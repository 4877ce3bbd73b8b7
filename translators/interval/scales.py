"""Which terms need interval states, and what each state stands for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultnet.model.elements import BINARY_STATES, Element, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder
from faultnet.translators.interval.terms import Choice, Comparison, Lifetime, ages, times_in


class Scale(NamedTuple):
    """The states of a time. Its rank is 0 at the start, i in interval i, and N + 1 for never."""

    intervals: int
    """0 for a binary node."""
    starts_failed: bool = False

    @property
    def size(self) -> int:
        return 1 + self.starts_failed + self.intervals if self.intervals else 2

    @property
    def states(self) -> tuple[str, ...]:
        if not self.intervals:
            return BINARY_STATES
        return ("ok", *(f"t{i}" for i in range(1 - self.starts_failed, self.intervals + 1)))

    def ranks(self, never: int) -> NDArray[np.intp]:
        """For each state. Where its time matters, a binary node fails at the start or never."""
        first = 0 if self.starts_failed or not self.intervals else 1
        return np.array([never, *range(first, self.intervals + 1)], dtype=np.intp)

    def state_of(self, rank: NDArray[np.intp], never: int) -> NDArray[np.intp]:
        return np.where(rank == never, 0, rank + self.starts_failed if self.intervals else 1)


BINARY = Scale(0)


def timed_terms(terms: FailureModel, asked: Iterable[str]) -> list[str]:
    """The terms whose time matters, inputs first: those asked for, compared or read by a clock."""
    roots = list(asked)
    for term in terms.elements.values():
        if isinstance(term, Lifetime):
            roots.extend(term.references)
        elif isinstance(term, Comparison):
            roots.extend((term.left, term.right))
    return postorder(roots, lambda name: times_in(terms[name]))


def scales_of(
    terms: FailureModel, asked: Iterable[str], intervals: int, known: Mapping[str, Scale]
) -> dict[str, Scale]:
    """The scale of each term that has interval states. Those `asked` for always have them."""
    asked = dict.fromkeys(asked)
    starts_failed: dict[str, bool] = {}
    scales = {}
    for name in timed_terms(terms, asked):
        term = terms[name]
        given = known.get(name)
        starts_failed[name] = given.starts_failed if given else _starts_failed(term, starts_failed)
        if isinstance(term, Lifetime):
            later = ages(term.law)
        else:
            later = any(time in scales for time in times_in(term))
        if later or name in asked:
            scales[name] = Scale(intervals, starts_failed[name])
    return scales


def _starts_failed(term: Element, known: dict[str, bool]) -> bool:
    if isinstance(term, Lifetime):
        return not term.resumed and term.law.probability(0) > 0
    assert isinstance(term, Gate | Choice)
    needs_all = isinstance(term, Gate) and term.kind is GateKind.AND
    return (all if needs_all else any)(known[name] for name in times_in(term))
