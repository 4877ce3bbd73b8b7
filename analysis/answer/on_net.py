"""The top probability that a net of a given fineness has, and how far off that is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from faultnet.analysis.solving import solve
from faultnet.model.answers import Progress
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.options import Options
from faultnet.translators import translate


def estimates_on_net(
    model: FailureModel, options: Options, best: Mapping[float, Estimate], progress: Progress
) -> dict[float, Estimate]:
    """At each time of `best`. The error is the distance from that estimate, and its own."""
    estimates: dict[float, Estimate] = {}
    for time, truth in best.items():
        progress("Solving the net", len(estimates) / len(best))
        network = translate(model, replace(options, time=time))
        if not estimates:
            model.log.extend(network.warnings)
        marginals = solve(network)
        probability = marginals.failure(network.top).probability
        if network.kind == "2tbn":
            method = f"the two-slice net with step {network.step:.12g}"
        else:
            method = f"the net of {options.intervals} intervals"
        if runs := marginals.runs.get(network.top):
            method = f"{runs:,} samples of {method}"
        error = abs(probability - truth.probability) + truth.error
        estimates[time] = Estimate(probability, method, error)
    return estimates
