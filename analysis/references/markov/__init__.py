"""Exact probabilities of dynamic models: a Markov chain for each group, and a BDD above them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from faultnet.analysis.references.bdd import solve_logic
from faultnet.analysis.references.markov.groups import solve_groups
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats

__all__ = ["METHOD", "markov_distributions", "markov_estimates"]

METHOD = "Markov chain"


def markov_distributions(
    model: FailureModel, time: float, names: Iterable[str], *, optional: Iterable[str] = ()
) -> dict[str, Floats]:
    """The distribution at `time` of each of `names` over its states, ok first for an event.

    Those of `optional` that bear on them are answered where that is cheap. Raises LimitError if a
    group is too large, or has a law with no chain.
    """
    names = list(names)
    solved = solve_groups(model, [time], names, list(optional))
    return solve_logic(solved.logic, time, names, solved.leaves(0), optional=solved.optional)


def markov_estimates(
    model: FailureModel, times: Sequence[float], name: str | None = None
) -> list[Estimate]:
    """The probability that an event, by default the top, holds at each of `times`."""
    name = name or model.top
    solved = solve_groups(model, times, [name], [])
    estimates = []
    for place, time in enumerate(times):
        probability = float(solve_logic(solved.logic, time, [name], solved.leaves(place))[name][1])
        estimates.append(Estimate(probability, METHOD, solved.error * probability))
    return estimates
