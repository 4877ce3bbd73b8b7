"""Solves the nodes of a file, or of a translation, at the mission time."""

from __future__ import annotations

from collections.abc import Mapping

from faultnet.analysis.inference import solve_exactly, solve_net
from faultnet.analysis.marginals import Marginals
from faultnet.model.diagnostics import LimitError
from faultnet.model.network import Node

_STEPPING = "stepping the joint of the interface"


def solve(nodes: Mapping[str, Node], top: str, steps: int | None) -> Marginals:
    """Exactly if that fits, and else by sampling. `steps` is None for a flat net."""
    if steps is None:
        return solve_net(nodes, top)
    from faultnet.analysis.two_slice import marginals_after, sample_after

    try:
        return Marginals(marginals_after(nodes, steps), _STEPPING)
    except LimitError:
        distributions, runs = sample_after(nodes, steps, seed=1)
        method = f"{runs:,} samples of the net"
        return Marginals(distributions, method, dict.fromkeys(distributions, runs))


def solve_within(
    nodes: Mapping[str, Node], top: str, steps: int | None, max_entries: int
) -> Marginals:
    """Exactly, or else raises LimitError."""
    if steps is not None:
        from faultnet.analysis.two_slice import marginals_after

        return Marginals(marginals_after(nodes, steps), _STEPPING)
    marginals = solve_exactly(nodes, top, max_entries)
    if top not in marginals.distributions:
        raise LimitError("the net is too large for exact inference")
    return marginals
