"""Exact probabilities of dynamic models: a Markov chain for each group, and a BDD above them."""

from __future__ import annotations

from collections.abc import Iterable

from faultnet.analysis.marginals import Marginals
from faultnet.analysis.references.bdd import solve_logic
from faultnet.analysis.references.markov.groups import solve_groups
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats

__all__ = ["METHOD", "markov_distributions", "markov_marginals"]

METHOD = "Markov chain"


def markov_marginals(
    model: FailureModel, time: float, names: Iterable[str], *, optional: Iterable[str] = ()
) -> Marginals:
    """The distribution at `time` of each of `names` over its states, ok first for an event.

    Those of `optional` that bear on them are answered where that is cheap. Raises LimitError if a
    group is too large, or has a law with no chain.
    """
    names = list(names)
    solved = solve_groups(model, [time], names, list(optional))
    found = solve_logic(solved.logic, time, names, solved.leaves(0), optional=solved.optional)
    return Marginals(found, METHOD, relative_error=solved.error)


def markov_distributions(
    model: FailureModel, time: float, names: Iterable[str], *, optional: Iterable[str] = ()
) -> dict[str, Floats]:
    """The same, for whoever has no use for the error."""
    return markov_marginals(model, time, names, optional=optional).distributions
