"""The elements that have no memory, evaluated for many runs at once."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultnet.model.elements import Element, Gate, GateKind, StateEvent, TableGate, states_of
from faultnet.model.graph import FailureModel

Row = NDArray[Any]
"""One value for each run: a Boolean for an event, else the index of a state. Never written to."""


def any_of(rows: list[Row], runs: int) -> Row:
    return reduce(np.logical_or, rows) if rows else np.zeros(runs, bool)


def all_of(rows: list[Row], runs: int) -> Row:
    return reduce(np.logical_and, rows) if rows else np.ones(runs, bool)


def choose(chances: NDArray[np.float64], runs: int, rng: np.random.Generator) -> Row:
    """An index for each run, from one distribution or from one a run."""
    bounds = np.cumsum(chances, axis=-1)
    draws = rng.random(runs) * bounds[..., -1]
    return np.asarray(np.count_nonzero(bounds[..., :-1] <= draws[:, None], axis=-1))


def evaluate(
    model: FailureModel,
    element: Element,
    values: Mapping[str, Row],
    runs: int,
    rng: np.random.Generator,
) -> Row:
    if isinstance(element, Gate):
        return _gate(element, [values[name] for name in element.inputs], runs)
    if isinstance(element, StateEvent):
        fails = [state in element.failed_states for state in states_of(model[element.variable])]
        return np.array(fails).take(values[element.variable])
    assert isinstance(element, TableGate), element
    row = np.zeros(runs, np.intp)
    for name in element.inputs:
        row = row * len(states_of(model[name])) + values[name]
    table = np.array(element.rows)
    return table.argmax(axis=1)[row] if element.is_deterministic else choose(table[row], runs, rng)


def _gate(gate: Gate, inputs: list[Row], runs: int) -> Row:
    match gate.kind:
        case GateKind.AND:
            return all_of(inputs, runs)
        case GateKind.OR:
            return any_of(inputs, runs)
        case GateKind.NAND:
            return ~all_of(inputs, runs)
        case GateKind.NOR | GateKind.NOT:
            return ~any_of(inputs, runs)
        case GateKind.IMPLY:
            return ~inputs[0] | inputs[1]
    count = np.zeros(runs, np.min_scalar_type(len(inputs)))
    for row in inputs:
        count += row
    match gate.kind:
        case GateKind.XOR | GateKind.IFF:
            return np.asarray(count % 2 == (gate.kind is GateKind.XOR))
        case GateKind.VOTE:
            return count >= gate.minimum
    assert gate.kind is GateKind.CARDINALITY, gate
    return (count >= gate.minimum) & (count <= gate.maximum)
