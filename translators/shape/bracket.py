"""Decides which inputs of a wide gate to combine first: those that meet first in an elimination.

Each wide gate is a *hub*, joined to its inputs but not joining them to one another. As vertices
are eliminated, the inputs travel up the elimination tree, and those of one hub pair off where
their paths meet. A junction tree then holds one partial result per gate in place of many inputs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random

from faultnet.translators.shape.circuit import Circuit
from faultnet.translators.shape.elimination import Graph, connect, eliminate


@dataclass(slots=True, eq=False, repr=False)
class Pair:
    left: Bracket
    right: Bracket


Bracket = int | Pair
"""A binary tree of literals."""


@dataclass(slots=True, eq=False, repr=False)
class _Output:
    """The gate's own node on its way up, with the brackets that it has met, nearest first."""

    met: list[Bracket] = field(default_factory=list)


_Load = dict[int, Bracket | _Output]
"""What travels along one edge of the elimination tree, by hub."""


def bracket(
    circuit: Circuit, gates: Sequence[int], random: Random | None, *, apart: bool
) -> dict[int, Bracket]:
    """A tree over each gate's inputs. With `apart`, a hub is not the vertex that users read."""
    hubs = {gate: ~gate if apart else gate for gate in gates}
    graph = _hub_graph(circuit, hubs)
    sizes = {vertex: circuit.nodes[max(vertex, ~vertex)].size for vertex in graph}
    steps = dict(eliminate(graph, sizes, random))
    rank = {vertex: place for place, vertex in enumerate([*steps, *graph])}

    arrivals: dict[int, list[tuple[int, _Load]]] = {vertex: [] for vertex in rank}
    for gate, hub in hubs.items():
        ends: list[tuple[int, Bracket | _Output]]
        ends = [(literal >> 1, literal) for literal in circuit.nodes[gate].inputs]
        for vertex, piece in [*ends, (gate, _Output())]:
            if rank[vertex] < rank[hub] and vertex in steps:
                arrivals[vertex].append((0, {hub: piece}))
            else:
                # These outlast the hub, so they come after all that arrives from below.
                lateness = 2 * len(rank) if vertex == hub else len(rank) + rank[vertex]
                arrivals[hub].append((lateness, {hub: piece}))

    brackets = {}
    for vertex in rank:
        load = _combine(arrivals.pop(vertex))
        if isinstance(output := load.pop(vertex, None), _Output):
            brackets[max(vertex, ~vertex)] = _towards(output)
        if load and vertex in steps:
            parent = min(steps[vertex], key=rank.__getitem__)
            arrivals[parent].append((len(steps[vertex]), load))
        else:
            for hub, piece in load.items():
                arrivals[hub].append((0, {hub: piece}))
    return brackets


def _hub_graph(circuit: Circuit, hubs: dict[int, int]) -> Graph:
    cliques = []
    for number in circuit.in_use():
        family = [*circuit.parents(number), number]
        if number in hubs:
            cliques += [[hubs[number], member] for member in family]
        else:
            cliques.append(family)
    return connect(cliques)


def _combine(arrivals: list[tuple[int, _Load]]) -> _Load:
    combined: _Load = {}
    for _, load in sorted(arrivals, key=lambda arrival: arrival[0]):
        for hub, piece in load.items():
            combined[hub] = _join(combined[hub], piece) if hub in combined else piece
    return combined


def _join(first: Bracket | _Output, second: Bracket | _Output) -> Bracket | _Output:
    if isinstance(second, _Output):
        first, second = second, first
    assert not isinstance(second, _Output)
    if isinstance(first, _Output):
        first.met.append(second)
        return first
    return Pair(first, second)


def _towards(output: _Output) -> Bracket:
    tree = output.met.pop()
    while output.met:
        tree = Pair(tree, output.met.pop())
    return tree


def pairs_and_leaves(tree: Bracket) -> tuple[list[Pair], list[int]]:
    """The pairs, each after those inside it, and the literals from left to right."""
    pairs, leaves, stack = [], [], [tree]
    while stack:
        part = stack.pop()
        if isinstance(part, Pair):
            pairs.append(part)
            stack += [part.left, part.right]
        else:
            leaves.append(part)
    return pairs[::-1], leaves[::-1]
