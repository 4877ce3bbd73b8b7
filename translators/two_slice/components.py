"""Multi-state components, as in Ben Salem, Muller and Weber: one Markov chain a node.

Covariates and the clock are read in the slice before, and hold for the step.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import Component, Transition, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats, Law
from faultnet.model.transition_matrix import transition_matrix
from faultnet.translators.builder import certain
from faultnet.translators.two_slice.circuit import Circuit, Signal
from faultnet.translators.two_slice.clocks import Clocks, Counter, step_hazards

MAX_HISTORIES = 2000

History = tuple[str, ...]
"""The present state, then as many of those visited before it as can still matter."""
Move = tuple[int, int, Transition]


def add_component(
    circuit: Circuit, clocks: Clocks, model: FailureModel, component: Component
) -> None:
    histories, moves = _histories(component)
    name, size = component.name, len(histories)
    covariates = {each: states_of(model[each]) for each in component.references}
    timed = any(isinstance(move.rate, Law) for move in component.transitions)
    clock = clocks.mission(component) if timed else Counter((), ())
    circuit.builder.make_room(name, [*clock.shape, *map(len, covariates.values()), size, size])
    table = clock.spread(_step_matrices(clocks, timed, covariates, moves, size))
    start = np.zeros(size)
    start[: len(component.states)] = component.initial

    chain, states = Signal(name), component.states
    if size > len(states):
        chain = circuit.promise(f"{name}_history", f"State of '{name}', with the ones before it")
        present = [states.index(history[0]) for history in histories]
        circuit.table(Signal(name), states, [chain], certain(present, len(states)))
        states = tuple("_after_".join(history) for history in histories)
    inputs = [circuit.before(signal) for signal in (*map(Signal, covariates), chain)]
    circuit.table(chain, states, [*clock.digits, *inputs], table, start)
    circuit.include(replace(component, transitions=()))


def _histories(component: Component) -> tuple[list[History], list[Move]]:
    """The chain's states, the bare ones first, and its moves between them."""
    patterns = [(move.source, *move.earlier) for move in component.transitions]
    # A history is kept only as far back as it could become the tail of some pattern.
    tails = {pattern[start:] for pattern in patterns for start in range(len(pattern))}
    histories: list[History] = [(state,) for state in component.states]
    index = {history: number for number, history in enumerate(histories)}
    leaving: dict[str, list[Transition]] = {state: [] for state in component.states}
    for move in component.transitions:
        leaving[move.source].append(move)
    moves = []
    for source, history in enumerate(histories):
        for move in leaving[history[0]]:
            if history[1 : 1 + len(move.earlier)] != move.earlier:
                continue
            target = (move.target, *history)
            while len(target) > 1 and target not in tails:
                target = target[:-1]
            if index.setdefault(target, len(histories)) == len(histories):
                histories.append(target)
            moves.append((source, index[target], move))
    if len(histories) > MAX_HISTORIES:
        message = f"'{component.name}' has {len(histories):,} states with the earlier ones"
        raise LimitError(f"{message}; the limit is {MAX_HISTORIES:,}", component.position)
    return histories, moves


def _step_matrices(
    clocks: Clocks,
    timed: bool,
    covariates: dict[str, tuple[str, ...]],
    moves: list[Move],
    size: int,
) -> Floats:
    """The matrix for each step (one, unless `timed`) and each combination of the covariates."""
    slicing = clocks.slicing
    times = slicing.times() if timed else np.array([0.0, slicing.step])
    hazards = np.zeros((len(times) - 1, *map(len, covariates.values()), size, size))
    for source, target, move in moves:
        rate = move.rate
        hazard = step_hazards(rate, times) if isinstance(rate, Law) else rate * slicing.step
        applies = np.ones(hazards.shape[1:-2])
        for axis, (name, states) in zip(np.indices(applies.shape), covariates.items(), strict=True):
            for wanted in (state for covariate, state in move.when if covariate == name):
                applies *= axis == states.index(wanted)
        hazards[..., source, target] += np.multiply.outer(hazard, applies)
    for row in np.ndindex(hazards.shape[:-2]):
        hazards[row] = transition_matrix(hazards[row] - np.diag(hazards[row].sum(axis=1)), 1.0)
    return hazards
