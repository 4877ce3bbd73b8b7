"""The distribution of a model's top from its nets, extrapolated where they are discretised."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from faultnet.analysis.answer.distribution import Distribution
from faultnet.analysis.inference import MAX_ENTRIES, exact_marginal
from faultnet.analysis.refinement import doublings, finer_nets
from faultnet.analysis.refinement.pace import fewest_parts, is_smooth, needs_clock
from faultnet.analysis.refinement.richardson import (
    NEGLIGIBLE,
    SAFETY,
    Series,
    error_of_finest,
    extrapolated,
)
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.network import Network
from faultnet.model.options import Options

JUNCTION_TREE = "junction tree"

_INTERVALS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
"""More would not help: a net integrates over at most 2,048 cells, however many intervals."""

_FEWEST_NETS = 4
_PAST_NEEDED = 2
"""How many times the fewest parts that can be trusted the finest net must have."""

_AIM = 1e-6
"""The relative error at which no finer net is tried."""

_JUNCTION_TREE_ENTRIES = 2**26
_TABLE_ENTRIES = 10_000_000


def by_nets(model: FailureModel, options: Options, progress: Progress) -> Distribution:
    """From ever finer nets. Raises LimitError if too few can be solved to tell the error."""
    assert options.time is not None
    needed, smooth = fewest_parts(model, options.time, options), is_smooth(model)
    counts = _steps(model, needed) if options.net == "2tbn" else _INTERVALS
    if counts[-1] < _PAST_NEEDED * needed:
        counts = counts[:1]  # None would count, but the first may turn out to be exact.
    series: list[tuple[int, Floats]] = []
    best = None
    try:
        for parts, network in finer_nets(model, options, counts, _TABLE_ENTRIES):
            progress("Solving finer nets", len(series) / len(counts))
            values = _top_of(network)
            if not network.discretised:
                method = JUNCTION_TREE if network.steps is None else "two-slice net"
                return Distribution(values, np.zeros_like(values), method)
            series.append((parts, values))
            if len(series) >= _FEWEST_NETS and parts >= _PAST_NEEDED * needed:
                kind = "interval" if network.steps is None else "two-slice"
                best = _limit_of(series, f"{kind} nets", smooth)
                if best.relative_error <= _AIM and best.values[1:].any():
                    break
    except LimitError:
        if not series:
            raise
    if best is None:
        raise LimitError("the nets that can be solved are too coarse to tell their own error")
    return best


def _steps(model: FailureModel, needed: float) -> Sequence[int]:
    return doublings(8, 7) if needs_clock(model) else doublings(16 * math.ceil(needed), 10)


def _top_of(network: Network) -> Floats:
    if network.steps is not None:
        from faultnet.analysis.two_slice import marginals_after

        return marginals_after(network.nodes, network.steps)[network.top]
    budget = _JUNCTION_TREE_ENTRIES if network.discretised else MAX_ENTRIES
    return exact_marginal(network.nodes, network.top, budget)


def _limit_of(series: Series, nets: str, smooth: bool) -> Distribution:
    """The finest net's value, or the extrapolated one if its error is smaller."""
    candidates = [_clipped(series[-1][1], error_of_finest(series), nets)]
    if smooth:
        # The limit's last move can be small by luck, so the move before it counts too.
        last, before, earlier = map(extrapolated, (series, series[:-1], series[:-2]))
        errors = np.maximum(SAFETY * abs(last - before), abs(before - earlier))
        candidates.append(_clipped(last, errors, f"extrapolated {nets}"))
    return min(candidates, key=lambda candidate: candidate.errors.sum())


def _clipped(raw: Floats, errors: Floats, method: str) -> Distribution:
    values = raw.clip(0, 1)
    rounding = NEGLIGIBLE * np.minimum(values, 1 - values) + abs(values - raw)
    return Distribution(values, errors + rounding, method)
