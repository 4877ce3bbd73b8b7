"""Paths down the diagrams of a formula that make it true: at random, or the most probable."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from faultnet.analysis.answer.logic import Logic
from faultnet.analysis.diagnosis.factors import Mask
from faultnet.analysis.diagnosis.logs import log, log_ratio
from faultnet.analysis.references.bdd.diagram import Diagram
from faultnet.analysis.references.bdd.formula import Op
from faultnet.analysis.references.bdd.solver import SolvedModule
from faultnet.model.laws import Floats


class Descent:
    """Of a formula over events alone. To be false costs the events in `free` nothing."""

    def __init__(self, logic: Logic, maximise: bool = False, free: Collection[int] = ()) -> None:
        combine = np.maximum if maximise else np.logaddexp
        self._top = logic.top
        self._logs = {term: log(chance) for term, chance in logic.formula.chances.items()}
        for term in free:
            self._logs[term][0] = 0.0
        self._modules: list[tuple[int, list[int], Diagram, Floats]] = []
        for solved in logic.modules:
            assert isinstance(solved, SolvedModule)
            order, diagram = _diagram(logic, solved)
            logs = np.array([self._logs[term] for term in order]).reshape(-1, 2)
            # Scaled, a level that a path goes past counts as 1.
            scales = combine(logs[:, 0], logs[:, 1])
            logs = logs - scales[:, None]
            values = np.empty((len(diagram.level), 2))
            values[:2] = log(np.eye(2))
            for level, nodes in diagram.layers():
                low, high = values[diagram.low[nodes]], values[diagram.high[nodes]]
                values[nodes] = combine(logs[level, 0] + low, logs[level, 1] + high)
            self._logs[solved.module.root] = values[diagram.roots[-1]] + scales.sum()
            self._modules.append((solved.module.root, order, diagram, values))
        self.log_chance = float(self._logs[self._top][1])
        """Of all the ways in which the formula is true, or of the best."""

    def draw(self, runs: int, rng: np.random.Generator | None) -> dict[int, Mask]:
        """The truth of each event and module. With no `rng` the likelier branch is taken."""
        truths = {self._top: np.ones(runs, bool)}
        for root, order, diagram, values in reversed(self._modules):
            wanted, nodes = truths[root].astype(np.intp), np.full(runs, diagram.roots[-1])
            for level, term in enumerate(order):
                tests = diagram.level[nodes] == level
                low = np.where(tests, diagram.low[nodes], nodes)
                high = np.where(tests, diagram.high[nodes], nodes)
                false = self._logs[term][0] + values[low, wanted]
                true = self._logs[term][1] + values[high, wanted]
                share = np.exp(log_ratio(true, np.logaddexp(false, true)))
                truths[term] = (rng.random(runs) if rng else 0.5) < share
                nodes = np.where(truths[term], high, low)
        return truths


def _diagram(logic: Logic, solved: SolvedModule) -> tuple[list[int], Diagram]:
    """With its variables by level. A lone gate was solved without one, and gets a chain."""
    if solved.diagram is not None:
        return sorted(solved.levels, key=solved.levels.__getitem__), solved.diagram
    order, op = list(solved.module.variables), logic.formula.ops[solved.module.root]
    low, high, onward = [0, 1], [0, 1], int(op is not Op.OR)
    for _ in order:
        low.append(0 if op is Op.AND else onward)
        high.append(onward if op is Op.AND else int(op is Op.OR))
        onward = len(low) - 1
    level = [len(order), *range(len(order), -1, -1)]
    return order, Diagram(*(np.array(each, np.int32) for each in (level, low, high, [onward])))
