"""Variable elimination on a graph alone, by the least weight, as junction-tree engines do it."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from random import Random

Graph = dict[int, set[int]]

HOPELESS_DEGREE = 60
"""No engine holds a clique this large, so elimination is not followed past it."""


def connect(cliques: Iterable[Sequence[int]]) -> Graph:
    graph: Graph = {}
    for clique in cliques:
        for vertex in clique:
            graph.setdefault(vertex, set()).update(clique)
    for vertex, neighbours in graph.items():
        neighbours.discard(vertex)
    return graph


def eliminate(
    graph: Graph, sizes: Mapping[int, int], random: Random | None = None
) -> Iterator[tuple[int, set[int]]]:
    """Take out the vertex with the smallest clique again and again; yield it with its neighbours.

    `sizes` gives the states of each vertex, and `random` breaks ties. What is left in the graph
    afterwards is hopeless.
    """
    bits = {vertex: math.log2(size) for vertex, size in sizes.items()}
    is_uniform = len(set(bits.values())) == 1
    ties = {vertex: random.random() if random else abs(vertex) for vertex in graph}

    def weight(vertex: int) -> float:
        neighbours = graph[vertex]
        if len(neighbours) > HOPELESS_DEGREE:
            return math.inf
        if is_uniform:
            return len(neighbours)
        return math.fsum([bits[vertex], *map(bits.__getitem__, neighbours)])

    weights = {vertex: weight(vertex) for vertex in graph}
    queue = [(value, ties[vertex], vertex) for vertex, value in weights.items()]
    heapq.heapify(queue)
    while graph and queue[0][0] < math.inf:
        value, _, vertex = heapq.heappop(queue)
        if vertex not in graph or weights[vertex] != value:
            continue
        neighbours = graph.pop(vertex)
        yield vertex, neighbours
        for other in neighbours:
            around = graph[other]
            around |= neighbours
            around.discard(other)
            around.discard(vertex)
            if (value := weight(other)) != weights[other]:
                weights[other] = value
                heapq.heappush(queue, (value, ties[other], other))
