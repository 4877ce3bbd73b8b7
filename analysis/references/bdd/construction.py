"""Builds one module's diagram with oxidd, in a fixed order and within a number of nodes."""

from __future__ import annotations

import operator
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from faultnet.analysis.references.bdd.diagram import Diagram
from faultnet.analysis.references.bdd.formula import Chance, Formula, Op
from faultnet.analysis.references.bdd.modules import Module
from faultnet.model.laws import Floats

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager

_COMBINE = {Op.AND: operator.and_, Op.OR: operator.or_, Op.XOR: operator.xor}


class OutOfNodesError(Exception):
    def __init__(self, gates_built: int, nodes: int) -> None:
        self.gates_built = gates_built
        self.nodes = nodes
        """In the operands of the gate that did not fit."""


def new_manager(capacity: int, kind: Callable[[int, int, int], Any] | None = None) -> Any:
    from oxidd.bdd import BDDManager

    # By default oxidd reserves 1 GiB for a worker that we never use, too much under `ulimit -v`.
    given = os.environ.get("OXIDD_STACK_SIZE")
    os.environ["OXIDD_STACK_SIZE"] = given or str(2**21)
    try:
        return (kind or BDDManager)(capacity, capacity // 2, 1)
    finally:
        if given is None:
            del os.environ["OXIDD_STACK_SIZE"]


def _halvings(weights: Floats) -> Floats:
    """A draw as a binary tree of choices: the chances at each fork, in the order of a heap."""
    mass = np.zeros(_width(len(weights)))
    mass[: len(weights)] = weights
    forks = []
    while len(mass) > 1:
        halves = mass.reshape(-1, 2)
        mass = halves.sum(axis=1)
        forks.append(halves / np.where(mass > 0, mass, 1)[:, None])
    return np.concatenate(forks[::-1])


def level_chances(
    order: Iterable[int], known: Mapping[int, Chance], weights: Mapping[int, Floats]
) -> Floats:
    """P(false) and P(true) at each level. A draw, which is in `weights`, takes several."""
    rows: list[Chance] = []
    for term in order:
        rows.extend(_halvings(weights[term]).tolist() if term in weights else [known[term]])
    return np.array(rows).reshape(-1, 2)


def _width(outcomes: int) -> int:
    return 1 << max(outcomes - 1, 1).bit_length()


class Construction:
    """`known` has the chances of the module's variables, but for draws."""

    def __init__(
        self,
        formula: Formula,
        module: Module,
        order: list[int],
        known: Mapping[int, Chance],
        manager: BDDManager,
        every_gate: bool,
    ) -> None:
        self.every_gate = every_gate
        self.formula = formula
        self.module = module
        self.manager = manager
        self.levels: dict[int, int] = {}
        """The level of each variable; of a draw, the first of its levels."""
        level = 0
        for term in order:
            self.levels[term] = level
            level += _width(len(formula.weights[term])) - 1 if term in formula.weights else 1
        self.level_chances = level_chances(order, known, formula.weights)
        self.chances: dict[int, Chance] = {}
        """Of each gate, or without `every_gate` of the module alone, once `run` is done."""
        self._functions: dict[int, BDDFunction] = {}

    def run(self, sweeps: int) -> Diagram:
        """Returns a diagram whose last root is the module. Raises OutOfNodesError.

        The table of nodes may fill up `sweeps` times, which bounds the time.
        """
        self.manager.add_vars(max(len(self.level_chances) - self.manager.num_vars(), 0))
        operands = self.formula.operands
        waiting = Counter(term for gate in self.module.gates for term in operands[gate])
        try:
            for built, gate in enumerate(self.module.gates):
                function = self._attempt(gate)
                if function is None and sweeps:
                    sweeps -= 1
                    self._retire([term for term in self._functions if not waiting[term]])
                    self.manager.gc()
                    function = self._attempt(gate)
                if function is None:
                    raise OutOfNodesError(built, self._operand_nodes(gate))
                self._functions[gate] = function
                waiting.subtract(operands[gate])
            diagram = self._retire(list(self._functions))
        finally:
            self._functions.clear()
        assert diagram is not None
        return diagram

    def _operand_nodes(self, gate: int) -> int:
        built = filter(self._functions.__contains__, self.formula.operands[gate])
        return sum(self._functions[term].node_count() for term in built)

    def _retire(self, gates: list[int]) -> Diagram | None:
        """Note the probabilities of `gates`, and let go of their nodes."""
        functions = {gate: self._functions.pop(gate) for gate in gates}
        if not (gates := [g for g in gates if self.every_gate or g == self.module.root]):
            return None
        diagram = Diagram.of([functions[gate] for gate in gates])
        values = diagram.node_chances(self.level_chances)[diagram.roots]
        self.chances.update(zip(gates, map(tuple, values.tolist()), strict=True))
        return diagram

    def _attempt(self, gate: int) -> BDDFunction | None:
        from oxidd.util import DDMemoryError

        try:
            return self._function(gate)
        except DDMemoryError:
            return None

    def _function(self, gate: int) -> BDDFunction:
        op, operands = self.formula.ops[gate], self.formula.operands[gate]
        if op is Op.ALL:
            return self.manager.true()
        if op is Op.OUTCOME:
            return self._outcome(self.levels[operands[0]], self.formula.masks[gate].tolist())
        inputs = [
            self.manager.var(self.levels[term]) if term in self.levels else self._functions[term]
            for term in operands
        ]
        if op is Op.NOT:
            return ~inputs[0]
        # From the bottom up, a wide vote over variables takes linear time.
        inputs.sort(key=lambda function: -(function.node_level() or 0))
        if op is Op.COUNT:
            return self._count(inputs, *self.formula.ranges[gate])
        if not inputs:
            return self.manager.true() if op is Op.AND else self.manager.false()
        # In pairs, so that a large result is not rebuilt for each further operand.
        while len(inputs) > 1:
            pairs = map(_COMBINE[op], inputs[::2], inputs[1::2])
            inputs = [*pairs, *inputs[len(inputs) // 2 * 2 :]]
        return inputs[0]

    def _count(self, inputs: list[BDDFunction], fewest: int, most: int) -> BDDFunction:
        enough = self._at_least(inputs, fewest)
        return enough if most == len(inputs) else enough & ~self._at_least(inputs, most + 1)

    def _at_least(self, inputs: list[BDDFunction], wanted: int) -> BDDFunction:
        reached = [self.manager.true()] + [self.manager.false()] * wanted
        for seen, function in enumerate(inputs, 1):
            hopeless = max(wanted - (len(inputs) - seen) - 1, 0)
            for count in range(min(seen, wanted), hopeless, -1):
                reached[count] = function.ite(reached[count - 1], reached[count])
        return reached[wanted]

    def _outcome(self, first_level: int, mask: list[bool]) -> BDDFunction:
        true, false = self.manager.true(), self.manager.false()
        width = _width(len(mask))
        row = [true if holds else false for holds in mask] + [false] * (width - len(mask))
        while width := width // 2:
            row = [
                self.manager.var(first_level + width - 1 + fork).ite(high, low)
                for fork, (low, high) in enumerate(zip(row[::2], row[1::2], strict=True))
            ]
        return row[0]
