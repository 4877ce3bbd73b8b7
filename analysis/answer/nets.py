"""The distribution of a model's top from its nets, extrapolated where they are discretised."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from faultnet import translators
from faultnet.analysis.answer.limits import Distribution, is_smooth, limit_of
from faultnet.analysis.check.pace import needs_clock, pace
from faultnet.analysis.inference import MAX_ENTRIES
from faultnet.analysis.inference.junction_tree import (
    JunctionTree,
    can_triangulate,
    sum_out_trees,
    with_ancestors,
)
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.network import Network, Node
from faultnet.model.options import Options

JUNCTION_TREE = "junction tree"

_INTERVALS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
"""More would not help: a net integrates over at most 2,048 cells, however many intervals."""
_FEWEST_RUNGS = 4
_AIM = 1e-6
_JUNCTION_TREE_ENTRIES = 2**26
_TABLE_ENTRIES = 10_000_000


def distribution_of(nodes: Mapping[str, Node], name: str, max_entries: int = MAX_ENTRIES) -> Floats:
    """One node of a flat net, exactly. Raises LimitError."""
    known, left = sum_out_trees(with_ancestors(nodes, [name]))
    if name in known:
        return known[name]
    # A net is shaped for pyAgrum's junction tree as it stands, so that is tried first.
    for net in filter(can_triangulate, (nodes, left)):
        with suppress(MemoryError):
            if (tree := JunctionTree(net, [name])).fits(max_entries):
                return tree.solve()[name]
    raise LimitError("the net is too large for exact inference")


def by_nets(model: FailureModel, options: Options, progress: Progress) -> Distribution:
    """From ever finer nets. Raises LimitError if too few can be solved to tell the error."""
    assert options.time is not None
    needed, smooth = pace(model, options.time), is_smooth(model)
    rungs: list[tuple[int, Floats]] = []
    best = None
    for parts, network, values in _rungs(model, options, needed, progress):
        if not network.discretised:
            method = JUNCTION_TREE if network.steps is None else "two-slice net"
            return Distribution(values, np.zeros_like(values), method)
        rungs.append((parts, values))
        # Nets that are coarser than the model's pace can agree with each other and all be wrong.
        if len(rungs) >= _FEWEST_RUNGS and parts >= 2 * needed:
            kind = "interval" if network.steps is None else "two-slice"
            best = limit_of(rungs, f"{kind} nets", smooth)
            if best.relative_error <= _AIM and best.values[1:].any():
                break
    if best is None:
        raise LimitError("the nets that can be solved are too coarse to tell their own error")
    return best


def _rungs(
    model: FailureModel, options: Options, needed: float, progress: Progress
) -> Iterator[tuple[int, Network, Floats]]:
    """Raises LimitError only if not even the first net can be solved."""
    stepped = options.net == "2tbn"
    resolutions = _steps(model, needed) if stepped else _INTERVALS
    entries = 0
    for index, parts in enumerate(resolutions):
        progress("Solving finer nets", index / len(resolutions))
        if stepped:
            finer = replace(options, step=(options.time or 0) / parts or None)
        else:
            finer = replace(options, intervals=parts)
        try:
            network = translators.translate(model, finer)
            values = _top_of(network)
        except LimitError:
            if not index:
                raise
            return
        yield parts, network, values
        growth = network.table_entries / (entries or network.table_entries)
        entries = network.table_entries
        if entries * growth > _TABLE_ENTRIES:
            return


def _steps(model: FailureModel, needed: float) -> list[int]:
    if needs_clock(model):
        return [8 * 2**power for power in range(7)]
    return [16 * math.ceil(needed) * 2**power for power in range(10)]


def _top_of(network: Network) -> Floats:
    if network.steps is not None:
        from faultnet.analysis.two_slice import marginals_after

        return marginals_after(network.nodes, network.steps)[network.top]
    budget = _JUNCTION_TREE_ENTRIES if network.discretised else MAX_ENTRIES
    return distribution_of(network.nodes, network.top, budget)
