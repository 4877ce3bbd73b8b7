"""A Bayesian network, flat or of two slices, as translators make it and exporters write it."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

from faultnet.model.diagnostics import Diagnostic
from faultnet.model.graph import SourceFile
from faultnet.model.laws import Floats

MAX_TABLE_ENTRIES = 50_000_000
"""The most entries in all the tables of a network: 400 MB in memory, and about that on disk."""


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    """A node's table in every slice after the first.

    The axes of `table` are `parents` (in the same slice), `previous` (in the slice before), and
    last the node itself.
    """

    parents: tuple[str, ...]
    previous: tuple[str, ...]
    table: Floats


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """The axes of `table` are the parents in order, then the node itself.

    So the flat table has the first parent slowest and the node's own state fastest. Nodes may
    share a table: never write to one. The first state is always `ok`.
    """

    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    table: Floats
    _: KW_ONLY
    step: Step | None = None
    """In a two-slice net. If None, `table` serves every slice."""
    element: str | None = None
    """The name of the user's element that the node stands for; None marks a helper."""
    description: str = ""
    path: tuple[str, ...] = ()
    """The component that holds the element, from the outermost inwards."""
    position: tuple[int, int] = (0, 0)
    """The centre on the page, with y growing downwards."""

    @property
    def helper(self) -> bool:
        return self.element is None

    @property
    def label(self) -> str:
        return self.name if self.element is None else self.element

    @property
    def slice_parents(self) -> tuple[str, ...]:
        """Its parents within a slice, be that the first or a later one."""
        return tuple(dict.fromkeys(self.parents + self.step.parents)) if self.step else self.parents

    @property
    def table_entries(self) -> int:
        return self.table.size + (self.step.table.size if self.step else 0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network:
    nodes: dict[str, Node]
    """By name, parents first. Names and states are legal in every format."""
    top: str
    """The top event's node. The event holds in every state but the first."""
    other_tops: tuple[str, ...] = ()
    """The nodes of the tops after the first."""
    time: float
    name: str = "faultnet"
    kind: Literal["static", "interval", "2tbn", "unrolled"] = "static"
    measure: str = "unreliability"
    intervals: int | None = None
    step: float | None = None
    steps: int | None = None
    """For a two-slice or unrolled net: slice 0 is time 0, and slice `steps` is `time`."""
    discretised: bool = False
    """Whether the answer carries a discretisation error."""
    sources: tuple[SourceFile, ...] = ()
    settings: dict[str, str] = field(default_factory=dict)
    """The options that decided the net, by flag; "" is the value of a flag that takes none."""
    warnings: tuple[Diagnostic, ...] = ()

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {self.kind}, {len(self.nodes)} nodes, top {self.top!r}>"

    @property
    def tops(self) -> tuple[str, ...]:
        return (self.top, *self.other_tops)

    @property
    def table_entries(self) -> int:
        return sum(node.table_entries for node in self.nodes.values())

    def led_by(self, top: str) -> Network:
        """The same net with another of its tops first."""
        return replace(self, top=top, other_tops=tuple(name for name in self.tops if name != top))

    def to_pyagrum(self) -> Any:
        """The net as a `pyagrum.BayesNet`, in double precision."""
        from faultnet.model.network.pyagrum_bridge import to_pyagrum

        return to_pyagrum(self)
