"""What makes a graph meaningless, or shows a slip in a node's name."""

from __future__ import annotations

from collections.abc import Iterator

from faultnet.importers.reliability_graph.structure import Graph, NodeKind, Vertex
from faultnet.model.diagnostics import Diagnostic, Suggestions, listing
from faultnet.model.elements import Element
from faultnet.model.traversal import cyclic_parts, shortest_cycle

_LOOP_KINDS = (NodeKind.OR, NodeKind.AND, NodeKind.VOTE)


def problems(graph: Graph) -> list[Diagnostic]:
    # A fault of the first kind cuts off the nodes behind it, which need no errors of their own.
    return [*_local_problems(graph), *_loose_ends(graph)] or [*_loops(graph), *_dead(graph)]


def _error(head: Element, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic("error", message, head.position, hint)


def _local_problems(graph: Graph) -> Iterator[Diagnostic]:
    for arc in graph.arcs:
        if arc.ends[0] == arc.ends[1]:
            yield _error(arc.head, f"arc '{arc.head.name}' leads from '{arc.ends[0]}' to itself")
    for name in graph.sources:
        source = graph.vertices[name]
        for arc in source.inputs:
            yield _error(arc.head, f"arc '{arc.head.name}' leads into the source '{name}'")
        if source.kind is not NodeKind.OR:
            yield _error(source.head, f"the source '{name}' has no inputs, so it takes no type")
    for name, vertex in graph.vertices.items():
        if vertex.kind is NodeKind.VOTE and not 1 <= vertex.k <= len(vertex.inputs):
            message = f"node '{name}' needs {vertex.k} of its {len(vertex.inputs)} inputs"
            yield _error(vertex.head, message, "k is from 1 to the number of arcs that lead to it")


def _loose_ends(graph: Graph) -> Iterator[Diagnostic]:
    outgoing, sources, targets = graph.outgoing(), set(graph.sources), set(graph.targets)
    suggestions = Suggestions()
    for name, vertex in graph.vertices.items():
        touching = {arc.head.name for arc in (*vertex.inputs, *(a for a, _ in outgoing[name]))}
        if not vertex.inputs and name not in sources:
            message, hint = f"no arc leads to '{name}'", "add one, or list it under 'source'"
        elif vertex.listed or name in targets or name in sources:
            continue
        elif not outgoing[name] or len(touching) == 1:
            message, hint = f"no arc leads on from '{name}'", "if that is meant, list it in 'nodes'"
        else:
            continue
        others = (other for other in graph.vertices if other != name)
        near = suggestions.did_you_mean(name, others)
        yield _error(vertex.head, message, near or hint)


def _loops(graph: Graph) -> Iterator[Diagnostic]:
    feeders = {name: vertex.feeders for name, vertex in graph.vertices.items()}
    for part in cyclic_parts(feeders, feeders.__getitem__):
        vertices = (graph.vertices[name] for name in part)
        culprit: Vertex | None = next((v for v in vertices if v.kind not in _LOOP_KINDS), None)
        if culprit:
            chain = " -> ".join(shortest_cycle(culprit.head.name, feeders.__getitem__)[::-1])
            yield _error(
                culprit.head,
                f"the loop {chain} passes through the {culprit.kind} node '{culprit.head.name}'",
                "a loop, or an undirected link, may pass only through or, and and vote nodes",
            )


def _dead(graph: Graph) -> Iterator[Diagnostic]:
    reached = graph.reached(lambda _: True)
    if dead := [name for name in graph.vertices if name not in reached]:
        yield _error(
            graph.vertices[dead[0]].head,
            f"the signal does not reach {listing(dead)} even when nothing has failed",
            "a loop cannot feed itself, and an undirected link is an input of both its ends",
        )
