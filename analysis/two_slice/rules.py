"""A node's table in one slice, made ready for stepping."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultnet.model.diagnostics import InputError
from faultnet.model.laws import Floats
from faultnet.model.network import Node
from faultnet.model.network.slices import step_of
from faultnet.model.traversal import postorder

ROW_TOLERANCE = 1e-6
"""Single precision leaves a row within 1e-7 of 1. Anything beyond this is no rounding."""

Indices = NDArray[np.intp]
Column = NDArray[np.unsignedinteger[Any]]
"""A variable's state in each of many cases."""
Variable = tuple[str, bool]
"""A node's name, and whether it is meant in the slice before."""


@dataclass(frozen=True, eq=False)
class Rule:
    """The axes of `table` are the inputs in order, then the node."""

    name: str
    inputs: tuple[Variable, ...]
    table: Floats

    @property
    def size(self) -> int:
        return int(self.table.shape[-1])

    @property
    def parents(self) -> list[str]:
        return [name for name, lagged in self.inputs if not lagged]

    @property
    def previous(self) -> list[str]:
        return [name for name, lagged in self.inputs if lagged]

    @cached_property
    def rows(self) -> Floats:
        return self.table.reshape(-1, self.size)

    @cached_property
    def is_random(self) -> bool:
        return bool(np.count_nonzero(self.rows) > len(self.rows))

    @cached_property
    def outcomes(self) -> tuple[Indices, Column, Floats]:
        """The possible states, row after row: where each row starts, the states, their chances."""
        rows, states = np.nonzero(self.rows)
        starts = np.searchsorted(rows, np.arange(len(self.rows) + 1))
        return starts, states.astype(np.min_scalar_type(self.size)), self.rows[rows, states]

    def row_of(self, columns: Mapping[Variable, Column], count: int) -> Indices:
        row = np.zeros(count, np.intp)
        for variable, size in zip(self.inputs, self.table.shape, strict=False):
            row *= size
            row += columns[variable]
        return row


@dataclass(frozen=True, slots=True)
class Rules:
    first: dict[str, Rule]
    later: dict[str, Rule]

    @classmethod
    def of(cls, nodes: Mapping[str, Node]) -> Rules:
        first, later = {}, {}
        for name, node in nodes.items():
            first[name] = later[name] = _rule(name, node.parents, (), node.table)
            if node.step:
                step = step_of(node)
                later[name] = _rule(name, step.parents, step.previous, step.table)
        return cls(first, later)

    def sources(self, name: str) -> list[str]:
        """The node's parents in any slice."""
        return [source for source, _ in (*self.first[name].inputs, *self.later[name].inputs)]

    def uncertain(self) -> set[str]:
        """The nodes whose state does not follow from the number of the slice."""
        readers: dict[str, list[str]] = {name: [] for name in self.later}
        for name in readers:
            for source in self.sources(name):
                readers[source].append(name)
        random = [n for n in readers if self.first[n].is_random or self.later[n].is_random]
        return set(postorder(random, readers.__getitem__))


def _rule(name: str, parents: tuple[str, ...], previous: tuple[str, ...], table: Floats) -> Rule:
    """Arcs that the table ignores are left out, as they would tie independent parts together."""
    inputs = [*((parent, False) for parent in parents), *((parent, True) for parent in previous)]
    table = normalised(name, table)
    for axis in reversed(range(len(inputs))):
        if (table == table.take([0], axis)).all():
            table = np.squeeze(table.take([0], axis), axis)
            del inputs[axis]
    return Rule(name, tuple(inputs), np.ascontiguousarray(table))


def normalised(name: str, table: Floats) -> Floats:
    """The table with each row's largest entry set to what the others leave.

    Rounding is relative, so the small entries, which carry the rates, are the accurate ones.
    """
    rows = np.array(table, dtype=np.float64).reshape(-1, table.shape[-1])
    totals = rows.sum(axis=1)
    sound = (np.abs(totals - 1) <= ROW_TOLERANCE) & (rows >= 0).all(axis=1)
    if not sound.all():
        bad = int(sound.argmin())
        raise InputError(
            f"row {bad + 1} of a table of '{name}' is no distribution: "
            f"it adds up to {totals[bad]:.10g}, and its least entry is {rows[bad].min():g}"
        )
    largest = np.arange(len(rows)), rows.argmax(axis=1)
    rows[largest] = 0.0
    rows[largest] = 1.0 - rows.sum(axis=1)
    return rows.reshape(table.shape)
