"""A layered drawing of a directed graph, in time close to linear in its size."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from faultnet.model.traversal import Successors, Vertex, postorder

_REORDERINGS = 2


def layered(roots: Iterable[Vertex], below: Successors[Vertex]) -> dict[Vertex, tuple[float, int]]:
    """A column and a row, both from 0, for all that `roots` reach.

    Each vertex is in a row above those `below` it, except along an edge that closes a cycle.
    Columns in one row are at least 1 apart. A tree is drawn with no crossings, and with each
    vertex's successors in their own order.
    """
    vertices = postorder(roots, below)
    index = {vertex: number for number, vertex in enumerate(vertices)}
    # In postorder, only an edge that closes a cycle leads to a higher number.
    lower = [
        [other for successor in below(vertex) if (other := index[successor]) < number]
        for number, vertex in enumerate(vertices)
    ]
    upper: list[list[int]] = [[] for _ in vertices]
    for number, successors in enumerate(lower):
        for other in successors:
            upper[other].append(number)
    depths = _depths(lower, upper)
    columns = _columns(depths, lower, upper)
    left = min(columns, default=0.0)
    return {vertex: (columns[i] - left, depths[i]) for i, vertex in enumerate(vertices)}


def _depths(lower: list[list[int]], upper: list[list[int]]) -> list[int]:
    """The longest path from a root; then each root sinks to just above its successors."""
    depths = [0] * len(lower)
    for vertex in reversed(range(len(lower))):
        for other in lower[vertex]:
            depths[other] = max(depths[other], depths[vertex] + 1)
    for vertex, successors in enumerate(lower):
        if successors and not upper[vertex]:
            depths[vertex] = min(depths[other] for other in successors) - 1
    return depths


def _columns(depths: list[int], lower: list[list[int]], upper: list[list[int]]) -> list[float]:
    """Sweep down and up, drawing each vertex towards the mean of its neighbours."""
    rows: list[list[int]] = [[] for _ in range(max(depths, default=0) + 1)]
    columns = [0.0] * len(depths)
    for vertex, depth in enumerate(depths):
        columns[vertex] = len(rows[depth])
        rows[depth].append(vertex)
    # In a tree the order of the walk has no crossings already.
    is_tree = all(len(users) <= 1 for users in upper)
    for _ in range(1 if is_tree else _REORDERINGS):
        for row in rows:
            _place(row, upper, columns, reorder=not is_tree)
        for row in reversed(rows):
            _place(row, lower, columns, reorder=False)
    return columns


def _place(
    row: list[int], neighbours: list[list[int]], columns: list[float], reorder: bool
) -> None:
    wishes = {
        vertex: sum([columns[other] for other in near]) / len(near)
        if (near := neighbours[vertex])
        else columns[vertex]
        for vertex in row
    }
    if reorder:
        row.sort(key=wishes.__getitem__)
    for vertex, column in zip(row, _spread([wishes[vertex] for vertex in row]), strict=True):
        columns[vertex] = column


def _spread(wishes: Sequence[float]) -> list[float]:
    """The places nearest to `wishes`, by least squares, that keep their order and are 1 apart.

    Less its rank, each place must be no less than the one before: that is isotonic regression,
    solved by pooling adjacent violators.
    """
    pools: list[tuple[float, int]] = []
    for rank, wish in enumerate(wishes):
        total, count = wish - rank, 1
        while pools and pools[-1][0] * count > total * pools[-1][1]:
            pooled_total, pooled_count = pools.pop()
            total, count = total + pooled_total, count + pooled_count
        pools.append((total, count))
    shifts = (total / count for total, count in pools for _ in range(count))
    return [shift + rank for rank, shift in enumerate(shifts)]
