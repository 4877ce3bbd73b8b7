"""A model's static logic as a Boolean formula over independent draws."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from faultnet.model.elements import (
    BasicEvent,
    Element,
    Gate,
    GateKind,
    StateEvent,
    TableGate,
    operands_of,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.traversal import postorder

Chance = tuple[float, float]
"""P(false) and P(true). Both are carried, so that neither is ever one minus the other."""


@dataclass(frozen=True, eq=False)
class JointLeaf:
    """Elements whose states come from one draw, as the outputs of a dynamic group do."""

    names: tuple[str, ...]
    outcomes: NDArray[np.integer]
    """One row an outcome and one column a name: the index of the element's state."""
    weights: Floats
    """The probability of each row."""


class Op(Enum):
    EVENT = auto()
    DRAW = auto()
    """A variable with many outcomes. It has no truth value, and only OUTCOME uses it."""
    OUTCOME = auto()
    NOT = auto()
    AND = auto()
    OR = auto()
    XOR = auto()
    COUNT = auto()
    ALL = auto()
    """Joins terms that are wanted together, and has no truth value."""


class Formula:
    """Terms are numbers, and index `ops` and `operands`."""

    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.operands: list[tuple[int, ...]] = []
        self.chances: dict[int, Chance] = {}
        """Of each EVENT."""
        self.switches: set[int] = set()
        """The EVENTs that are house events."""
        self.weights: dict[int, Floats] = {}
        """Of each DRAW's outcomes."""
        self.masks: dict[int, NDArray[np.bool_]] = {}
        """For each OUTCOME, the outcomes in which it is true."""
        self.ranges: dict[int, tuple[int, int]] = {}
        """For each COUNT, the fewest and the most true operands with which it is true."""
        self.terms: dict[str, tuple[int, ...]] = {}
        """For each element, a term for each state; of two states, only for the second."""

    def add(self, op: Op, operands: Iterable[int] = ()) -> int:
        self.ops.append(op)
        self.operands.append(tuple(operands))
        return len(self.ops) - 1


def formula_of(
    model: FailureModel, time: float, names: Iterable[str], leaves: Sequence[JointLeaf] = ()
) -> Formula:
    """The logic of `names` and all below them, down to basic events and `leaves`."""
    writer = _Writer(model, time)
    place = {name: (leaf, column) for leaf in leaves for column, name in enumerate(leaf.names)}
    order = postorder(names, lambda name: () if name in place else operands_of(model[name]))
    columns: dict[JointLeaf, list[int]] = {}
    for name in filter(place.__contains__, order):
        columns.setdefault(place[name][0], []).append(place[name][1])
    for leaf, used in columns.items():
        writer.write_leaf(leaf, used)
    for name in itertools.filterfalse(place.__contains__, order):
        writer.write(model[name])
    return writer.formula


class _Writer:
    def __init__(self, model: FailureModel, time: float) -> None:
        self.model = model
        self.time = time
        self.formula = Formula()
        self.add = self.formula.add

    def write_leaf(self, leaf: JointLeaf, columns: list[int]) -> None:
        rows, which = np.unique(np.asarray(leaf.outcomes)[:, columns], axis=0, return_inverse=True)
        draw = self._draw(np.bincount(which.ravel(), leaf.weights, len(rows)).astype(float))
        for column, states in zip(columns, rows.T, strict=True):
            name = leaf.names[column]
            wanted = self._stored_states(name)
            self.formula.terms[name] = tuple(self._outcome(draw, states == s) for s in wanted)

    def write(self, element: Element) -> None:
        match element:
            case BasicEvent(law=law) if law is not None:
                terms = [self.add(Op.EVENT)]
                failed = law.probability(self.time)
                ok = 1 - failed if failed < 0.5 else float(law.survival(self.time))
                self.formula.chances[terms[0]] = (ok, failed)
                if element.house:
                    self.formula.switches.add(terms[0])
            case Gate():
                terms = [self._gate(element)]
            case StateEvent():
                states = states_of(self.model[element.variable])
                failed_states = map(states.index, element.failed_states)
                terms = [self.add(Op.OR, [self._is(element.variable, s) for s in failed_states])]
            case TableGate():
                terms = self._table(element)
            case _:
                raise ValueError(f"'{element.name}' is not static logic, and is in no leaf")
        self.formula.terms[element.name] = tuple(terms)

    def _stored_states(self, name: str) -> range:
        size = len(states_of(self.model[name]))
        return range(1 if size == 2 else 0, size)

    def _is(self, name: str, state: int) -> int:
        terms = self.formula.terms[name]
        if len(terms) > 1:
            return terms[state]
        return terms[0] if state else self.add(Op.NOT, terms)

    def _draw(self, weights: Floats) -> int:
        draw = self.add(Op.DRAW)
        self.formula.weights[draw] = weights
        return draw

    def _outcome(self, draw: int, mask: NDArray[np.bool_]) -> int:
        outcome = self.add(Op.OUTCOME, [draw])
        self.formula.masks[outcome] = mask
        return outcome

    def _gate(self, gate: Gate) -> int:
        inputs = [self.formula.terms[name][0] for name in gate.inputs]
        match gate.kind:
            case GateKind.AND | GateKind.OR:
                return self.add(Op[gate.kind.name], dict.fromkeys(inputs))
            case GateKind.NOT | GateKind.XOR:
                return self.add(Op[gate.kind.name], inputs)
            case GateKind.NAND | GateKind.NOR | GateKind.IFF:
                inner = {GateKind.NAND: Op.AND, GateKind.NOR: Op.OR, GateKind.IFF: Op.XOR}
                return self.add(Op.NOT, [self.add(inner[gate.kind], inputs)])
            case GateKind.IMPLY:
                return self.add(Op.OR, [self.add(Op.NOT, inputs[:1]), inputs[1]])
            case GateKind.VOTE | GateKind.CARDINALITY:
                most = len(inputs) if gate.kind is GateKind.VOTE else gate.maximum
                count = self.add(Op.COUNT, inputs)
                self.formula.ranges[count] = (gate.minimum, min(most, len(inputs)))
                return count
        raise ValueError(f"'{gate.name}' is a dynamic gate, and is in no leaf")

    def _table(self, table: TableGate) -> list[int]:
        """Only one row applies at a time, so rows that are equal can share a draw."""
        choices = [
            [self._is(name, state) for state in range(len(states_of(self.model[name])))]
            for name in table.inputs
        ]
        cases: dict[tuple[float, ...], list[int]] = {}
        for row, condition in zip(table.rows, itertools.product(*choices), strict=True):
            cases.setdefault(row, []).append(self.add(Op.AND, condition))
        ways: dict[int, list[int]] = {state: [] for state in self._stored_states(table.name)}
        for row, conditions in cases.items():
            applies = self.add(Op.OR, conditions)
            draw = self._draw(np.array(row)) if np.count_nonzero(row) > 1 else None
            for state in (state for state in ways if row[state]):
                drawn = [] if draw is None else [self._outcome(draw, np.arange(len(row)) == state)]
                ways[state].append(self.add(Op.AND, [applies, *drawn]))
        return [self.add(Op.OR, way) for way in ways.values()]
