"""Solves a formula module by module, looking for an order in which each diagram stays small."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from faultnet.analysis.memory import available_memory
from faultnet.analysis.references.bdd.construction import (
    Construction,
    OutOfNodesError,
    new_manager,
)
from faultnet.analysis.references.bdd.diagram import Diagram
from faultnet.analysis.references.bdd.formula import Chance, Formula, Op
from faultnet.analysis.references.bdd.modules import Module, modules_of
from faultnet.analysis.references.bdd.ordering import variable_orders
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Floats

if TYPE_CHECKING:
    from oxidd.bdd import BDDManager

MAX_NODES = 2**24

_BYTES_PER_NODE = 130
"""In oxidd's tables and in our arrays together."""
_RESERVE = 400 * 2**20
"""Each of oxidd's threads claims a heap of its own, and a failed allocation ends the process."""
_FIRST_TRY = 2**15
_TRIALS = ((2**19, 5), (2**21, 3))
"""A number of nodes, and how many of the most promising orders are tried within it."""
_FINALISTS = 2
_IN_THE_RACE = 0.9
"""An order stays if it built this share of the gates that the best one did."""
_MAX_SWEEPS = 6
_STACK_BYTES_PER_LEVEL = 512
_LEVELS_ON_ANY_STACK = 1000

Result = TypeVar("Result")


@dataclass(frozen=True)
class SolvedModule:
    """For whoever wants more than probabilities, such as importance or cut sets."""

    module: Module
    diagram: Diagram | None
    """Its last root is the module. None for a lone AND, OR, NOT or OUTCOME over its variables."""
    levels: dict[int, int]
    """The level of each variable in the diagram."""


class Solver:
    """Without `every_gate` only the modules get their chances, which is faster."""

    def __init__(
        self, formula: Formula, max_nodes: int = MAX_NODES, every_gate: bool = True
    ) -> None:
        self.every_gate = every_gate
        self.formula = formula
        self.max_nodes = max_nodes
        self.chances: dict[int, Chance] = dict(formula.chances)
        """Of every term solved so far."""

    def solve(self, terms: Sequence[int]) -> None:
        """Fill `chances` for `terms` and all below. Raises LimitError, and keeps what it has."""
        everything = self.formula.add(Op.ALL, terms)
        for module in modules_of(self.formula, everything):
            if module.gates != [everything]:
                self.solve_module(module)

    def solve_module(self, module: Module) -> SolvedModule:
        """Its variables must be in `chances`. Raises LimitError."""
        formula, root = self.formula, module.root
        if len(module.gates) > 1 or formula.ops[root] not in (Op.NOT, Op.AND, Op.OR, Op.OUTCOME):
            return self._search(module)
        self.chances[root] = lone_chance(formula, root, self.chances, formula.weights)
        return SolvedModule(module, None, {})

    @cached_property
    def _small_manager(self) -> BDDManager:
        """One for all small modules, as each manager starts threads."""
        manager: BDDManager = new_manager(min(_FIRST_TRY, self.max_nodes))
        return manager

    def _search(self, module: Module) -> SolvedModule:
        orders = variable_orders(self.formula, module)
        first = next(orders)
        if len(module.variables) < _LEVELS_ON_ANY_STACK:
            with suppress(OutOfNodesError):
                return self._build(module, first, self._small_manager, 1)
        limit = max(min(self.max_nodes, affordable_nodes()), 16)
        # The first order is only the quickest to find; the next is the best more often.
        candidates = [*islice(orders, 1), first, *orders]
        gates, built = len(module.gates), 0
        for nodes, tries in [
            *(trial for trial in _TRIALS if trial[0] < limit),
            (limit, _FINALISTS),
        ]:
            is_far = bool(built) and 2 * built < gates
            if len(candidates) == 1 and nodes < limit and not is_far:
                continue
            progress = []
            for order in candidates[: 1 if is_far else tries]:
                try:
                    sweeps = _MAX_SWEEPS if nodes == limit else 0
                    return self._build(module, order, new_manager(nodes), sweeps)
                except OutOfNodesError as error:
                    progress.append((error.gates_built, -error.nodes))
            best = max(progress)[0]
            if is_far and 2 * best < min(gates, 3 * built):
                break  # The gates near the top are the largest, and more nodes bring it no nearer.
            built = best
            ranking = sorted(range(len(progress)), key=progress.__getitem__, reverse=True)
            candidates = [candidates[i] for i in ranking if progress[i][0] >= _IN_THE_RACE * best]
        raise LimitError(f"the model's decision diagram would need more than {limit:,} nodes")

    def _build(
        self, module: Module, order: list[int], manager: BDDManager, sweeps: int
    ) -> SolvedModule:
        construction = Construction(
            self.formula, module, order, self.chances, manager, self.every_gate
        )
        diagram = with_stack_for(len(construction.level_chances), partial(construction.run, sweeps))
        self.chances.update(construction.chances)
        return SolvedModule(module, diagram, construction.levels)


def affordable_nodes() -> int:
    return max((available_memory() - _RESERVE) // _BYTES_PER_NODE, _FIRST_TRY)


def lone_chance(
    formula: Formula, gate: int, chances: Mapping[int, Chance], weights: Mapping[int, Floats]
) -> Chance:
    """Of a module that is one gate and needs no diagram."""
    op, operands = formula.ops[gate], formula.operands[gate]
    if op is not Op.OUTCOME:
        return direct_chance(op, [chances[operand] for operand in dict.fromkeys(operands)])
    draw, mask = weights[operands[0]], formula.masks[gate]
    total = float(draw.sum()) or 1.0
    return float(draw[~mask].sum()) / total, float(draw[mask].sum()) / total


def direct_chance(op: Op, operands: Sequence[Chance]) -> Chance:
    """Of a NOT, an AND or an OR over independent operands."""
    if op is Op.NOT:
        return operands[0][::-1]
    settles = op is Op.OR
    still_open, settled = 1.0, 0.0
    for chance in operands:
        settled += still_open * chance[settles]
        still_open *= chance[not settles]
    return (still_open, settled) if settles else (settled, still_open)


def with_stack_for(levels: int, work: Callable[[], Result]) -> Result:
    """oxidd recurses once for each level, and would crash the process on a small stack."""
    if levels <= _LEVELS_ON_ANY_STACK:
        return work()
    from concurrent.futures import ThreadPoolExecutor

    mebibytes = 8 + math.ceil(levels * _STACK_BYTES_PER_LEVEL / 2**20)
    with ThreadPoolExecutor(1) as executor:
        before = threading.stack_size(mebibytes * 2**20)
        try:
            future = executor.submit(work)
        finally:
            threading.stack_size(before)
        return future.result()
