"""Answers computed from the model itself, by means that share no table with a translator."""

from __future__ import annotations

from contextlib import suppress

from faultnet.analysis.marginals import Marginals
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on

BDD = "BDD"


def solve_reference(model: FailureModel, time: float) -> Marginals:
    """The top at `time`, and what bears on it where that is cheap: exactly, or else simulated."""
    model = bearing_on(model, [model.top])
    with suppress(LimitError):
        return exact_reference(model, time)
    simulated = simulated_reference(model, time)
    if not model.is_static:
        return simulated
    from faultnet.analysis.references.bdd import solve_logic

    events = solve_logic(model, time, [e.name for e in model.all_of(BasicEvent)])
    runs = {name: runs for name, runs in simulated.runs.items() if name not in events}
    return Marginals(simulated.distributions | events, simulated.method, runs)


def exact_reference(model: FailureModel, time: float) -> Marginals:
    """By a BDD for static logic, and by Markov chains for the rest. Raises LimitError."""
    model = bearing_on(model, [model.top])
    variables = [name for name, element in model.elements.items() if states_of(element)]
    if model.is_static:
        from faultnet.analysis.references.bdd import solve_logic

        return Marginals(solve_logic(model, time, [model.top], optional=variables), BDD)
    from faultnet.analysis.references.markov import markov_marginals

    return markov_marginals(model, time, [model.top], optional=variables)


def simulated_reference(model: FailureModel, time: float, effort: float = 1.0) -> Marginals:
    """`effort` scales the simulator's default runs and work."""
    from faultnet.analysis.references.simulation import DEFAULT_RUNS, DEFAULT_WORK, simulate

    simulation = simulate(model, time, runs=int(effort * DEFAULT_RUNS), work=effort * DEFAULT_WORK)
    return Marginals(
        {name: counts[0] / simulation.runs for name, counts in simulation.counts.items()},
        simulation.estimate(model.top).method,
        dict.fromkeys(simulation.counts, simulation.runs),
    )
