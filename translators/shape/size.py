"""The size of a net's junction tree: the entries in the tables of all its cliques."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations

from faultnet.model.traversal import postorder
from faultnet.translators.shape.circuit import Circuit
from faultnet.translators.shape.elimination import HOPELESS_DEGREE, connect, eliminate

HOPELESS: int = 2**HOPELESS_DEGREE
"""Stands for this size and any larger."""

# pyAgrum's triangulation takes memory that is quadratic in the nodes.
_MAX_NODES_FOR_PYAGRUM = 5000
_MAX_ENTRIES_FOR_PYAGRUM = 2_000_000


@dataclass(eq=False, repr=False)
class Structure:
    """A net without its numbers. Nodes are known by their place in the file."""

    parents: list[list[int]]
    sizes: list[int]
    top: int | None

    @classmethod
    def of(cls, circuit: Circuit, top: int | None) -> Structure:
        places = {number: place for place, number in enumerate(circuit.in_use())}
        return cls(
            [[places[parent] for parent in circuit.parents(number)] for number in places],
            [circuit.nodes[number].size for number in places],
            None if top is None else places[top],
        )

    def families(self) -> list[list[int]]:
        return [[*parents, node] for node, parents in enumerate(self.parents)]

    def entries(self, clique: Iterable[int]) -> int:
        return math.prod(map(self.sizes.__getitem__, clique))

    @cached_property
    def table_entries(self) -> int:
        return sum(map(self.entries, self.families()))

    @property
    def is_binary(self) -> bool:
        return max(self.sizes, default=2) == 2


def estimated_size(net: Structure) -> int:
    """By pyAgrum's rule but not its ties, which can make a factor of 30 on a hard net."""
    used = list(chain.from_iterable(net.parents))
    if len(used) == len(set(used)):
        # Nothing is shared, so the cliques are the gates' own families.
        return net.table_entries - sum(net.sizes[node] for node in used if not net.parents[node])
    graph = connect(net.families())
    total = 0
    separators: set[frozenset[int]] = set()
    for vertex, neighbours in eliminate(graph, dict(enumerate(net.sizes))):
        # A clique that an earlier one holds is not in the tree.
        if (clique := frozenset([vertex, *neighbours])) in separators:
            separators.remove(clique)
        else:
            total += net.entries(clique)
        separators.add(frozenset(neighbours))
    return HOPELESS if graph else min(total, HOPELESS)


def suits_pyagrum(net: Structure) -> bool:
    """Whether `pyagrum_size` is quick on the net."""
    return (
        len(net.sizes) <= _MAX_NODES_FOR_PYAGRUM
        and net.table_entries <= _MAX_ENTRIES_FOR_PYAGRUM
        and all(parent < node for node, parents in enumerate(net.parents) for parent in parents)
    )


def pyagrum_size(net: Structure, good_below: float = math.inf) -> int:
    """The larger of pyAgrum's trees for all posteriors and for the top alone.

    The second is left out if the first is not below `good_below`.
    """
    everything = list(range(len(net.sizes)))
    size = _pyagrum_size(net, everything)
    if size < good_below and net.top is not None:
        needed = sorted(postorder([net.top], net.parents.__getitem__))
        if needed != everything:
            size = max(size, _pyagrum_size(net, needed))
    return min(size, HOPELESS)


def _pyagrum_size(net: Structure, needed: list[int]) -> int:
    import pyagrum

    if net.is_binary:
        # The moral graph gives the same tree as the net, and is several times quicker to build.
        graph = pyagrum.UndiGraph()
        graph.addNodes(len(net.sizes))
        for node in needed:
            for one, other in combinations([*net.parents[node], node], 2):
                graph.addEdge(one, other)
        for node in sorted(set(range(len(net.sizes))).difference(needed)):
            graph.eraseNode(node)
        tree = pyagrum.JunctionTreeGenerator().junctionTree(graph)
        return sum(net.entries(tree.clique(clique)) for clique in tree.nodes())
    bayes_net = pyagrum.BayesNet()
    for node, size in enumerate(net.sizes):
        bayes_net.add(pyagrum.LabelizedVariable(f"n{node}", "", size), node)
        for parent in net.parents[node]:
            bayes_net.addArc(parent, node)
    engine = pyagrum.LazyPropagation(bayes_net)
    if len(needed) < len(net.sizes):
        engine.addTarget(net.top)
    tree = engine.junctionTree()
    return sum(net.entries(tree.clique(clique)) for clique in tree.nodes())
