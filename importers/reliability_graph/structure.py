"""A reliability graph: a signal spreads from the sources along the arcs that work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from faultnet.model.elements import Element, TableGate


class NodeKind(StrEnum):
    """The static kinds speak of success: an OR node works while any input does."""

    OR = "or"
    AND = "and"
    VOTE = "vote"
    TABLE = "table"
    PAND = "pand"
    SPARE = "spare"
    SEQ = "seq"


@dataclass(frozen=True, slots=True)
class Arc:
    head: Element
    ends: tuple[str, str]
    undirected: bool = False
    failure: str | None = None
    """The event with which the arc fails; None if it is perfect."""

    def other_end(self, node: str) -> str:
        return self.ends[0] if self.ends[1] == node else self.ends[1]


@dataclass(frozen=True, slots=True)
class Vertex:
    """A node of the graph."""

    head: Element
    inputs: tuple[Arc, ...]
    kind: NodeKind = NodeKind.OR
    k: int = 0
    """For VOTE: the fewest inputs with which the node works."""
    inclusive: bool = False
    """For PAND: whether inputs that are lost together count as in order."""
    table: TableGate | None = None
    """For TABLE: the rows, over whether each input is ok or failed."""
    failure: str | None = None
    """The event with which the node itself fails; None if it is perfect."""
    listed: bool = True
    """False if only arcs mention it, when its name may be a slip."""

    @property
    def feeders(self) -> list[str]:
        return [arc.other_end(self.head.name) for arc in self.inputs]

    @property
    def needed(self) -> int:
        """The fewest inputs with which the node can work."""
        return {NodeKind.AND: len(self.inputs), NodeKind.VOTE: self.k}.get(self.kind, 1)


@dataclass(frozen=True)
class Graph:
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    vertices: dict[str, Vertex]
    arcs: list[Arc]

    def incoming(self) -> dict[str, list[Arc]]:
        """The arcs into each node, in file order. A link brings a source nothing."""
        sources = set(self.sources)
        arcs: dict[str, list[Arc]] = {}
        for arc in self.arcs:
            for end in arc.ends if arc.undirected else arc.ends[1:]:
                if not (arc.undirected and end in sources):
                    arcs.setdefault(end, []).append(arc)
        return arcs

    def outgoing(self) -> dict[str, list[tuple[Arc, Vertex]]]:
        """The arcs from each node, with where they lead."""
        arcs: dict[str, list[tuple[Arc, Vertex]]] = {name: [] for name in self.vertices}
        for vertex in self.vertices.values():
            for arc, feeder in zip(vertex.inputs, vertex.feeders, strict=True):
                arcs[feeder].append((arc, vertex))
        return arcs

    def reached(self, works: Callable[[Arc | Vertex], bool]) -> set[str]:
        """The nodes that have the signal if just those arcs and nodes work."""
        outgoing = self.outgoing()
        lacking = {name: vertex.needed for name, vertex in self.vertices.items()}
        reached = [name for name in self.sources if works(self.vertices[name])]
        for name in reached:
            for arc, vertex in outgoing[name]:
                if works(arc) and works(vertex):
                    lacking[vertex.head.name] -= 1
                    if lacking[vertex.head.name] == 0:
                        reached.append(vertex.head.name)
        return set(reached)
