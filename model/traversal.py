"""Graph walks that use no recursion, for models of any depth.

networkx has them too, but importing it takes longer than translating a small file.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)
Successors = Callable[[Vertex], Iterable[Vertex]]


def postorder(roots: Iterable[Vertex], successors: Successors[Vertex]) -> list[Vertex]:
    """All that `roots` reach, each after its successors unless a cycle prevents it."""
    order: list[Vertex] = []
    seen: set[Vertex] = set()
    for root in roots:
        if root in seen:
            continue
        seen.add(root)
        stack = [(root, iter(successors(root)))]
        while stack:
            vertex, rest = stack[-1]
            for successor in rest:
                if successor not in seen:
                    seen.add(successor)
                    stack.append((successor, iter(successors(successor))))
                    break
            else:
                order.append(vertex)
                stack.pop()
    return order


def strong_components(
    roots: Iterable[Vertex], successors: Successors[Vertex]
) -> Iterator[list[Vertex]]:
    """The strongly connected parts that `roots` reach, each after those that it reaches."""
    order = postorder(roots, successors)
    predecessors: dict[Vertex, list[Vertex]] = {vertex: [] for vertex in order}
    for vertex in order:
        for successor in successors(vertex):
            predecessors[successor].append(vertex)
    parts = []
    placed: set[Vertex] = set()
    for vertex in reversed(order):
        if vertex not in placed:
            placed.add(vertex)
            part = [vertex]
            for member in part:
                for other in predecessors[member]:
                    if other not in placed:
                        placed.add(other)
                        part.append(other)
            parts.append(part)
    return reversed(parts)


def cyclic_parts(roots: Iterable[Vertex], successors: Successors[Vertex]) -> list[list[Vertex]]:
    """The strongly connected parts that hold a cycle."""
    return [
        part
        for part in strong_components(roots, successors)
        if len(part) > 1 or part[0] in successors(part[0])
    ]


def shortest_cycle(start: Vertex, successors: Successors[Vertex]) -> list[Vertex]:
    """A chain from `start` back to it, with `start` at both ends; empty if there is none."""
    came_from: dict[Vertex, Vertex] = {}
    queue = deque([start])
    while queue and start not in came_from:
        vertex = queue.popleft()
        for successor in successors(vertex):
            if successor not in came_from:
                came_from[successor] = vertex
                queue.append(successor)
    if start not in came_from:
        return []
    chain = [start, came_from[start]]
    while chain[-1] != start:
        chain.append(came_from[chain[-1]])
    return chain[::-1]
