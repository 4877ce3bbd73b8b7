"""One slice, computed node by node over the joint states that can occur.

A variable is summed out as soon as its last reader is done. So n events cost about n 2^n, where
the transition matrix of their joint state would have 3^n entries.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.two_slice.rules import Column, Indices, Rule, Variable
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats
from faultnet.model.traversal import postorder

MAX_CASES = 2_000_000
"""The most joint states in the middle of a slice."""
MAX_CELLS = 200_000_000
"""The most for their number times the variables in each."""

_FEW_CASES = 256  # Merging these would take longer than carrying them.


@dataclass(frozen=True, slots=True)
class Joint:
    """A distribution over distinct joint states, with a column for each node."""

    columns: dict[str, Column]
    weights: Floats


NOTHING = Joint({}, np.ones(1))
"""What comes before slice 0."""


@dataclass(frozen=True, slots=True)
class Stage:
    """A sparse matrix of chances from one set of joint states to the next."""

    sources: Indices
    targets: Indices
    chances: Floats
    shape: tuple[int, int]


@dataclass(frozen=True, slots=True)
class Swept:
    joint: Joint
    stages: list[Stage]
    """Their product leads from the given states to those of `joint`."""
    marginals: dict[str, Floats]

    @property
    def entries(self) -> int:
        return sum(len(stage.chances) for stage in self.stages)


class Sweep:
    """Leads from the joint of `kept` in one slice to their joint in the next."""

    def __init__(self, rules: Mapping[str, Rule], names: Sequence[str], kept: Sequence[str]):
        read = {parent for name in names for parent in rules[name].parents}
        last = [name for name in names if name not in read]
        self.rules = [rules[name] for name in postorder(last, lambda name: rules[name].parents)]
        self._sizes = {name: rules[name].size for name in names}
        last_use = {
            variable: place
            for place, rule in enumerate(self.rules)
            for variable in (*rule.inputs, (rule.name, False))
        }
        self._remembered = [name for name, lagged in last_use if lagged]
        self._kept = kept
        for name in kept:
            del last_use[name, False]
        self._done: list[list[Variable]] = [[] for _ in self.rules]
        for variable, place in last_use.items():
            self._done[place].append(variable)

    def __call__(self, before: Joint, *, with_marginals: bool = False) -> Swept:
        columns = {(name, True): before.columns[name] for name in self._remembered}
        cases = _Cases(columns, before.weights, self._sizes)
        marginals = {}
        for rule, done in zip(self.rules, self._done, strict=True):
            states = cases.extend(rule)
            if with_marginals:
                marginals[rule.name] = totals(states, cases.weights(), rule.size)
            for variable in done:
                del cases.columns[variable]
        cases.merge()
        joint = Joint({name: cases.columns[name, False] for name in self._kept}, cases.weights())
        return Swept(joint, cases.stages, marginals)

    def keys(self, joint: Joint) -> NDArray[Any]:
        """For each joint state, a key that is the same wherever the state comes up."""
        columns = [(joint.columns[name], self._sizes[name]) for name in self._kept]
        return pack(columns, len(joint.weights))


class _Cases:
    """The partial states of a slice. Each came from one of the states of the last merge."""

    def __init__(self, columns: dict[Variable, Column], mass: Floats, sizes: Mapping[str, int]):
        self.columns = columns
        self.stages: list[Stage] = []
        self._sizes = sizes
        self._entries = 0
        self._restart(mass)

    def _restart(self, mass: Floats) -> None:
        self._mass = mass
        self._sources = np.arange(len(mass))
        self._chances = np.ones(len(mass))

    def weights(self) -> Floats:
        return self._mass[self._sources] * self._chances

    def extend(self, rule: Rule) -> Column:
        if rule.is_random and len(self._sources) > max(_FEW_CASES, len(self._mass)):
            self.merge()
        starts, states, chances = rule.outcomes
        chosen = rule.row_of(self.columns, len(self._sources))
        if rule.is_random:
            first = starts[chosen]
            counts = starts[chosen + 1] - first
            ends = np.cumsum(counts)
            total = int(ends[-1])
            if total > MAX_CASES or (total * len(self.columns) + 8 * self._entries) > MAX_CELLS:
                raise LimitError(f"the part of '{rule.name}' has too many joint states to list")
            case = np.repeat(np.arange(len(counts)), counts)
            chosen = (first + counts - ends)[case] + np.arange(total)
            self.columns = {variable: column[case] for variable, column in self.columns.items()}
            self._sources = self._sources[case]
            self._chances = self._chances[case] * chances[chosen]
        self.columns[rule.name, False] = column = states[chosen]
        return column

    def merge(self) -> None:
        columns = [(column, self._sizes[name]) for (name, _), column in self.columns.items()]
        keys = pack(columns, len(self._sources))
        _, first, targets = np.unique(keys, return_index=True, return_inverse=True)
        shape = (len(self._mass), len(first))
        self.stages.append(Stage(self._sources, targets, self._chances, shape))
        self._entries += len(targets)
        self.columns = {variable: column[first] for variable, column in self.columns.items()}
        self._restart(totals(targets, self.weights(), len(first)))


def totals(bins: Column | Indices, weights: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(bins, weights, size), np.float64)


def pack(columns: Sequence[tuple[Column, int]], count: int) -> NDArray[Any]:
    """A sortable key for each case, from columns and their numbers of states."""
    words = [np.zeros(count, np.int64)]
    room = 2**63
    for column, size in columns:
        if room < size:
            words.append(np.zeros(count, np.int64))
            room = 2**63
        words[-1] *= size
        words[-1] += column
        room //= size
    if len(words) == 1:
        return words[0]
    return np.stack(words, axis=1).view(f"V{8 * len(words)}").ravel()
