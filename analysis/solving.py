"""Solves the nodes of a file, or of a translation, at the mission time."""

from __future__ import annotations

from collections.abc import Mapping

from faultnet.analysis.inference import MAX_ENTRIES_FOR_ALL, solve_exactly, solve_net
from faultnet.analysis.inference.junction_tree import TOO_LARGE, with_ancestors
from faultnet.analysis.marginals import Marginals
from faultnet.model.diagnostics import InputError, LimitError
from faultnet.model.network import Network, Node
from faultnet.model.network.slices import slice_name

_STEPPING = "stepping the joint of the interface"
_LONG = 2000
"""The nodes of an unrolled net past which no junction tree is tried."""


def solve(network: Network) -> Marginals:
    """Exactly if that fits, and else by sampling."""
    if network.kind == "2tbn":
        return _solve_stepwise(network.nodes, network.steps or 0)
    if network.kind == "unrolled":
        return _solve_unrolled(network.nodes, network.top)
    return solve_net(network.nodes, network.top)


def solve_for_top(network: Network, known: Marginals) -> Marginals:
    """Adds to what is partly sampled the exact values of the top's ancestors, if they fit."""
    if network.steps is not None:
        return known
    top = network.top
    return known.overlaid(solve_exactly(with_ancestors(network.nodes, [top]), top), top)


def _solve_stepwise(nodes: Mapping[str, Node], steps: int) -> Marginals:
    from faultnet.analysis.two_slice import marginals_after, sample_after

    try:
        return Marginals(marginals_after(nodes, steps), _STEPPING)
    except LimitError:
        return Marginals.of_samples(*sample_after(nodes, steps, seed=1))


def _solve_unrolled(nodes: Mapping[str, Node], top: str) -> Marginals:
    """A long unrolled net is too much for a junction tree, but folds if its slices are alike."""
    from faultnet.analysis.two_slice import fold_slices

    if len(nodes) <= _LONG:
        flat = solve_exactly(nodes, top, MAX_ENTRIES_FOR_ALL)
        if len(flat.distributions) == len(nodes):
            return flat
    try:
        folded, steps = fold_slices(nodes)
    except InputError:
        return solve_net(nodes, top)
    last = _solve_stepwise(folded, steps)
    return Marginals(
        {slice_name(name, steps): values for name, values in last.distributions.items()},
        last.method,
        {slice_name(name, steps): runs for name, runs in last.runs.items()},
    )


def solve_within(network: Network, max_entries: int) -> Marginals:
    """Exactly, or else raises LimitError."""
    if network.kind == "2tbn":
        from faultnet.analysis.two_slice import marginals_after

        return Marginals(marginals_after(network.nodes, network.steps or 0), _STEPPING)
    marginals = solve_exactly(network.nodes, network.top, max_entries)
    if network.top not in marginals.distributions:
        raise LimitError(TOO_LARGE)
    return marginals
