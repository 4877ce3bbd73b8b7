"""Exact inference by stock pyAgrum, once its junction tree is known to fit."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from faultnet.analysis.memory import available_memory
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats
from faultnet.model.network import Network, Node
from faultnet.model.traversal import postorder

MAX_NODES = 12_000
"""pyAgrum's triangulation takes memory that is quadratic in the nodes."""

TOO_LARGE = "the net is too large for exact inference"

_BYTES_PER_ENTRY = 16
_BYTES_PER_NODE_PAIR = 16


class JunctionTree:
    """pyAgrum's LazyPropagation for `targets`. Making it allocates no clique."""

    def __init__(self, nodes: Mapping[str, Node], targets: Iterable[str]) -> None:
        import pyagrum

        self._targets = list(targets)
        # The engine does not keep its net alive.
        self._net = Network(nodes=dict(nodes), top=self._targets[0], time=0).to_pyagrum()
        self._engine = pyagrum.LazyPropagation(self._net)
        self._engine.setNumberOfThreads(1)
        if len(self._targets) < len(nodes):
            self._engine.setTargets(set(self._targets))
        tree = self._engine.junctionTree()
        sizes = [len(node.states) for node in nodes.values()]
        self.entries: int = sum(
            math.prod(sizes[number] for number in tree.clique(clique)) for clique in tree.nodes()
        )

    def fits(self, max_entries: int) -> bool:
        return self.entries <= min(max_entries, available_memory() // _BYTES_PER_ENTRY)

    def observe(self, name: str, state: int) -> None:
        """In place of any earlier evidence."""
        self._engine.setEvidence({name: state})

    def solve(self) -> dict[str, Floats]:
        """Raises MemoryError should the estimate have been too low."""
        try:
            self._engine.makeInference()
            return {name: self._engine.posterior(name).toarray() for name in self._targets}
        except Exception as error:  # pyAgrum has no class for a failed allocation.
            if "bad_alloc" in str(error) or "bad allocation" in str(error):
                raise MemoryError from error
            raise


@contextmanager
def fitting_tree(
    nodes: Mapping[str, Node], targets: Iterable[str], max_entries: int
) -> Iterator[JunctionTree]:
    """Raises LimitError if the tree is too large, or if memory runs out within the block."""
    with suppress(MemoryError):
        if can_triangulate(nodes) and (tree := JunctionTree(nodes, targets)).fits(max_entries):
            yield tree
            return
    raise LimitError(TOO_LARGE)


def can_triangulate(nodes: Mapping[str, Node]) -> bool:
    return len(nodes) <= MAX_NODES and len(nodes) ** 2 * _BYTES_PER_NODE_PAIR < available_memory()


def with_ancestors(nodes: Mapping[str, Node], names: Iterable[str]) -> dict[str, Node]:
    needed = set(postorder(names, lambda name: nodes[name].parents))
    return {name: node for name, node in nodes.items() if name in needed}


def sum_out_trees(nodes: Mapping[str, Node]) -> tuple[dict[str, Floats], dict[str, Node]]:
    """The marginals of the nodes above which the net is a tree, and the net that is left.

    In that net such a node has its marginal for a table, and no parents.
    """
    children = Counter(parent for node in nodes.values() for parent in node.parents)
    marginals: dict[str, Floats] = {}
    left: dict[str, Node] = {}
    for name, node in nodes.items():
        if all(parent in marginals and children[parent] == 1 for parent in node.parents):
            table = node.table
            for parent in node.parents:
                table = np.tensordot(marginals[parent], table, 1)
                del left[parent]
            marginals[name] = table
            node = replace(node, parents=(), table=table)
        left[name] = node
    return marginals, left
