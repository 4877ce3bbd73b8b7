"""Paths down the diagrams of a formula that make it true: at random, or the most probable."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.logs import log, log_ratio
from faultnet.analysis.references.bdd.diagram import Diagram
from faultnet.analysis.references.bdd.formula import Formula, Op
from faultnet.analysis.references.bdd.solver import SolvedModule
from faultnet.model.laws import Floats


@dataclass(frozen=True, slots=True)
class _Forks:
    """How a path goes on through one module."""

    root: int
    order: list[int]
    diagram: Diagram
    tested: Floats
    """For each node, the chance of its high branch if the module is to be false, and true."""
    passed: Floats
    """For each level, the chance that its variable is true where a path goes past it."""


class Descent:
    """Of a formula over events alone, whose `modules` come inner ones first.

    To be false costs the events in `free` nothing.
    """

    def __init__(
        self,
        formula: Formula,
        top: int,
        modules: Iterable[SolvedModule],
        *,
        maximise: bool = False,
        free: Collection[int] = (),
    ) -> None:
        self._top = top
        self._combine = np.maximum if maximise else np.logaddexp
        self._logs = {term: log(chance) for term, chance in formula.chances.items()}
        for term in free:
            self._logs[term][0] = 0.0
        self._forks = [self._weigh(s.module.root, *_diagram(formula, s)) for s in modules]
        self.log_chance = float(self._logs[top][1])
        """Of all the ways in which the formula is true, or of the best."""

    def _weigh(self, root: int, order: list[int], diagram: Diagram) -> _Forks:
        logs = np.array([self._logs[term] for term in order]).reshape(-1, 2)
        # Scaled, a level that a path goes past counts as 1.
        scales = self._combine(logs[:, 0], logs[:, 1])
        logs = logs - scales[:, None]
        values, tested = np.zeros((2, len(diagram.level), 2))
        values[:2] = log(np.eye(2))
        for level, nodes in diagram.layers():
            false = logs[level, 0] + values[diagram.low[nodes]]
            true = logs[level, 1] + values[diagram.high[nodes]]
            values[nodes], tested[nodes] = self._combine(false, true), _share(false, true)
        self._logs[root] = values[diagram.roots[-1]] + scales.sum()
        return _Forks(root, order, diagram, tested, _share(logs[:, 0], logs[:, 1]))

    def draw(self, runs: int, rng: np.random.Generator | None) -> dict[int, NDArray[np.bool_]]:
        """The truth of each event and module. With no `rng` the likelier branch is taken."""
        truths = {self._top: np.ones(runs, bool)}
        for forks in reversed(self._forks):
            diagram, wanted = forks.diagram, truths[forks.root].astype(np.intp)
            nodes = np.full(runs, diagram.roots[-1], np.intp)
            for level, term in enumerate(forks.order):
                testing = np.flatnonzero(diagram.level.take(nodes) == level)
                here = nodes.take(testing)
                chances = np.full(runs, forks.passed[level])
                chances[testing] = forks.tested.take(2 * here + wanted.take(testing))
                truths[term] = (rng.random(runs) if rng else 0.5) < chances
                nodes[testing] = np.where(
                    truths[term].take(testing), diagram.high.take(here), diagram.low.take(here)
                )
        return truths


def _share(false: Floats, true: Floats) -> Floats:
    return np.exp(log_ratio(true, np.logaddexp(false, true)))


def _diagram(formula: Formula, solved: SolvedModule) -> tuple[list[int], Diagram]:
    """With its variables by level. A lone gate was solved without one, and gets a chain."""
    if solved.diagram is not None:
        return sorted(solved.levels, key=solved.levels.__getitem__), solved.diagram
    order, op = list(solved.module.variables), formula.ops[solved.module.root]
    low, high, onward = [0, 1], [0, 1], int(op is not Op.OR)
    for _ in order:
        low.append(0 if op is Op.AND else onward)
        high.append(onward if op is Op.AND else int(op is Op.OR))
        onward = len(low) - 1
    level = [len(order), *range(len(order), -1, -1)]
    return order, Diagram(*(np.array(each, np.int32) for each in (level, low, high, [onward])))
