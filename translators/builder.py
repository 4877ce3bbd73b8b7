"""Collects the nodes of a network under the model's own names, within the table limit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.network import MAX_TABLE_ENTRIES, Node, Step

MAX_SOLVABLE_ENTRIES = 2**29
"""The largest junction tree of which we do not warn: 4 GB of tables."""


def certain(outcomes: ArrayLike, size: int) -> Floats:
    """The table of a deterministic node with `size` states, from its state for each row."""
    index = np.asarray(outcomes, dtype=np.intp)
    table = np.zeros((*index.shape, size))
    np.put_along_axis(table, index[..., None], 1.0, axis=-1)
    return table


def numbered_states(count: int, prefix: str = "s") -> tuple[str, ...]:
    return ("ok", *(f"{prefix}{number}" for number in range(1, count)))


class NetBuilder:
    """A node named after a top or a user's element stands for it; any other is a helper."""

    def __init__(self, model: FailureModel, advice: str = "") -> None:
        self.model = model
        self.nodes: dict[str, Node] = {}
        self.advice = advice
        """The option that would help, should the net be past the limit."""
        self._tops = set(model.tops)
        self._entries = 0
        self._numbers: dict[str, int] = {}
        self._promised: set[str] = set()

    def helper_name(self, stem: str) -> str:
        """A name that no element, node or earlier answer has."""
        name = stem
        while name in self.model or name in self.nodes or name in self._promised:
            self._numbers[stem] = self._numbers.get(stem, 1) + 1
            name = f"{stem}_{self._numbers[stem]}"
        self._promised.add(name)
        return name

    def sizes(self, names: Sequence[str]) -> list[int]:
        return [len(self.nodes[name].states) for name in names]

    def make_room(self, name: str, shape: Sequence[int]) -> None:
        """Refuse a table of this shape if it would pass the limit. Call before allocating it."""
        entries = self._entries + math.prod(shape)
        if entries > MAX_TABLE_ENTRIES:
            element = self.model.elements.get(name)
            raise LimitError(
                f"with the table of '{name}' the net would have {entries:,} table entries; "
                f"the limit is {MAX_TABLE_ENTRIES:,}",
                element.position if element else None,
                self.advice,
            )

    def warn_if_unsolvable(self, entries: int, remedies: Iterable[str]) -> None:
        """`entries` is the junction tree's size, or a lower bound on it."""
        if entries > MAX_SOLVABLE_ENTRIES:
            self.model.log.warn(
                "the net is too large for exact inference: its junction tree has about "
                f"{min(entries, 10**300):.0e} entries or more",
                hint=", or ".join(["use your tool's sampling", *remedies]),
            )

    def add(
        self,
        name: str,
        states: Sequence[str],
        parents: Sequence[str],
        table: Floats,
        *,
        step: Step | None = None,
        description: str = "",
    ) -> str:
        """Add a node and return its name. Nodes may come in any order."""
        assert name not in self.nodes, name
        element = self.model.elements.get(name)
        is_named = element and (not element.helper or name in self._tops)
        node = Node(
            name,
            tuple(states),
            tuple(parents),
            table,
            step=step,
            element=name if is_named else None,
            description=description or (element.label if element else ""),
            path=element.path if element else (),
        )
        self.make_room(name, [node.table_entries])
        self._entries += node.table_entries
        self.nodes[name] = node
        return name
