"""Solves a flat net: exactly where its junction tree fits, and else by sampling."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from faultnet.analysis.inference.junction_tree import (
    JunctionTree,
    can_triangulate,
    fitting_tree,
    sum_out_trees,
    with_ancestors,
)
from faultnet.analysis.inference.sampling import sample_net
from faultnet.analysis.marginals import Marginals
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats
from faultnet.model.network import Node

__all__ = [
    "MAX_ENTRIES",
    "MAX_ENTRIES_FOR_ALL",
    "exact_marginal",
    "exact_marginals",
    "solve_exactly",
    "solve_net",
]

MAX_ENTRIES = 2**29
"""The largest junction tree that is solved, for the top alone."""
MAX_ENTRIES_FOR_ALL = 2**23
"""The largest that is solved for every node, which takes many times as long."""
_METHOD = "pyAgrum's junction tree"

_MANY_NODES = 3000
"""With more, pyAgrum gets only what is left once the trees are summed out."""


def solve_net(nodes: Mapping[str, Node], top: str, max_entries: int = MAX_ENTRIES) -> Marginals:
    """The marginal of every node; `runs` tells which were sampled. Rows must add up to 1."""
    exact = solve_exactly(nodes, top, max_entries)
    if len(exact.distributions) == len(nodes):
        return exact
    return sample_net(nodes).overlaid(exact, top)


def exact_marginals(nodes: Mapping[str, Node]) -> dict[str, Floats]:
    """The marginal of every node. Raises LimitError if the junction tree is too large."""
    known, left = sum_out_trees(nodes)
    if len(known) == len(nodes):
        return known
    with fitting_tree(left, left, MAX_ENTRIES_FOR_ALL) as tree:
        return known | tree.solve()


def exact_marginal(nodes: Mapping[str, Node], name: str, max_entries: int = MAX_ENTRIES) -> Floats:
    """Of one node, and likewise."""
    known, left = sum_out_trees(with_ancestors(nodes, [name]))
    if name in known:
        return known[name]
    # A net is shaped for pyAgrum's junction tree as it stands, so that is tried first.
    with suppress(LimitError), fitting_tree(nodes, [name], max_entries) as tree:
        return tree.solve()[name]
    with fitting_tree(left, [name], max_entries) as tree:
        return tree.solve()[name]


def solve_exactly(nodes: Mapping[str, Node], top: str, max_entries: int = MAX_ENTRIES) -> Marginals:
    """The marginals that can be had exactly within the limits. The top may not be among them."""
    known, left = sum_out_trees(nodes)
    # The net goes to pyAgrum as it is, so that the size is the one that a user will meet.
    nodes = nodes if len(nodes) <= _MANY_NODES else left
    solved: dict[str, Floats] = {}
    entries = None
    if can_triangulate(nodes):
        with suppress(MemoryError):
            tree = JunctionTree(nodes, nodes)
            entries = tree.entries
            if not tree.fits(min(max_entries, MAX_ENTRIES_FOR_ALL)) and top in nodes:
                tree = JunctionTree(with_ancestors(nodes, [top]), [top])
                entries = tree.entries
            if tree.fits(max_entries):
                solved = tree.solve()
    return Marginals(known | solved, _METHOD, junction_tree_entries=entries)
