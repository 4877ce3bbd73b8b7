"""The top of a model by its nets or by simulation: where asked for, or where no chain will do."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from faultnet.analysis.answer.distribution import Distribution
from faultnet.analysis.answer.nets import by_nets
from faultnet.analysis.binomial import margin
from faultnet.analysis.references import BDD
from faultnet.analysis.references.simulation import DEFAULT_RUNS, DEFAULT_WORK, simulate
from faultnet.analysis.references.simulation.rare import PossibleRuns
from faultnet.model.answers import Method, Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Component
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.options import NetKind, Options

_RUNS = 4 * DEFAULT_RUNS
_WORK = 4 * DEFAULT_WORK
_ROUGH = 1e-3
"""A relative error of nets that a simulation might better."""
_RARE = 0.3
"""The share of runs in which the top is possible, below which only those are drawn."""
_MOST_STEPPED = 6
"""With more events, a two-slice net takes longer to refuse than a simulation to answer."""


def estimates_by(
    method: Method, model: FailureModel, times: Sequence[float], progress: Progress
) -> list[Estimate]:
    """The whole model by one method. "auto" is the best approximation."""
    if method == "auto":
        found = approximated(model, times, progress)
    elif method == "simulation":
        found = simulated(model, times, progress)
    else:
        net: NetKind = "2tbn" if method == "2tbn" else "interval"
        exact = method == "junction-tree"
        found = [by_nets(model, Options(time=t, net=net, exact=exact), progress) for t in times]
    return [Estimate(float(d.values[1]), d.method, float(d.errors[1])) for d in found]


def approximated(
    model: FailureModel, times: Sequence[float], progress: Progress
) -> list[Distribution]:
    """By nets where they are good enough; else by the better of them and simulation."""
    found = {time: by_any_net(model, time, progress) for time in times}
    rough = [t for t, net in found.items() if net is None or net.relative_error > _ROUGH]
    if rough:
        try:
            samples = simulated(model, rough, progress)
        except LimitError:
            if None in found.values():
                raise
        else:
            found |= {t: _better(found[t], s) for t, s in zip(rough, samples, strict=True)}
    return [distribution for time in times if (distribution := found[time])]


def simulated(
    model: FailureModel, times: Sequence[float], progress: Progress
) -> list[Distribution]:
    progress("Simulating", None)
    among = _possible_runs(model, max(times))
    share = among.probability if among else 1.0
    if not share:
        return [Distribution(np.array([1.0, 0.0]), np.zeros(2), BDD) for _ in times]
    simulation = simulate(model, times, [model.top], runs=_RUNS, work=_WORK, among=among)
    method = simulation.estimate(model.top).method
    found = []
    for counts in simulation.counts[model.top]:
        values = share * counts / simulation.runs
        values[0] += 1 - share
        errors = [margin(hits, simulation.runs) for hits in counts.tolist()]
        found.append(Distribution(values, share * np.array(errors), method))
    return found


def _possible_runs(model: FailureModel, time: float) -> PossibleRuns | None:
    """The runs in which the top is possible, if they are few enough to be worth drawing."""
    with suppress(LimitError):
        if (possible := PossibleRuns(model, time)).probability < _RARE:
            return possible
    return None


def by_any_net(model: FailureModel, time: float, progress: Progress) -> Distribution | None:
    kinds: list[NetKind] = [] if model.has_state else ["interval"]
    if len(model.all_of(BasicEvent)) + len(model.all_of(Component)) <= _MOST_STEPPED:
        kinds.append("2tbn")
    for kind in kinds:
        with suppress(LimitError):
            return by_nets(model, Options(time=time, net=kind, effort=0), progress)
    return None


def _better(net: Distribution | None, sample: Distribution) -> Distribution:
    """Where the two conflict, the simulation's error is the one that needs no assumption."""
    if net is None or (abs(net.values - sample.values) > net.errors + sample.errors).any():
        return sample
    return min(net, sample, key=lambda distribution: distribution.errors.sum())
