"""Static logic, compiled once, module by module, and then evaluated for any probabilities."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from faultnet.analysis.references import BDD
from faultnet.analysis.references.bdd.construction import level_chances
from faultnet.analysis.references.bdd.formula import Chance, Formula
from faultnet.analysis.references.bdd.modules import Module, modules_of
from faultnet.analysis.references.bdd.rewriting import simplified
from faultnet.analysis.references.bdd.solver import SolvedModule, Solver, lone_chance
from faultnet.model.answers import Progress
from faultnet.model.diagnostics import LimitError
from faultnet.model.estimate import Estimate
from faultnet.model.laws import Floats

if TYPE_CHECKING:
    from faultnet.analysis.answer.module_net import ModuleNet
    from faultnet.analysis.answer.module_sample import ModuleSample

_ROUNDING = 1e-13


@dataclass
class Values:
    """What is known of a formula's variables, and of the modules solved so far."""

    chances: dict[int, Chance]
    weights: Mapping[int, Floats]
    """Of each draw's outcomes."""
    errors: dict[int, float | Floats] = field(default_factory=dict)
    """Absolute, for those that are not exact; of a draw, for each outcome."""

    def total_error(self, variables: Iterable[int]) -> float:
        """A bound on what their errors together can do to any event above them."""
        return sum(float(np.sum(self.errors.get(term, 0))) for term in variables)


class Logic:
    """A module whose diagram is too large gets a net, or failing that is simulated.

    With `nets` false it raises LimitError instead.
    """

    def __init__(self, formula: Formula, top: str, progress: Progress, nets: bool = True) -> None:
        self.formula = formula
        self.top = simplified(formula, formula.terms[top][0])
        self.modules: list[SolvedModule | ModuleNet | ModuleSample] = []
        """Inner ones first."""
        solver = Solver(formula, every_gate=False)
        self.values = Values(solver.chances, formula.weights)
        """For the formula's own probabilities."""
        modules = list(modules_of(formula, self.top))
        for module in modules:
            progress("Solving the logic", len(self.modules) / len(modules))
            try:
                solved = solver.solve_module(module)
            except LimitError:
                if not nets:
                    raise
                self.modules.append(self._without_diagram(module, progress))
            else:
                self.modules.append(solved)
                self._bound(solved, self.values)
        methods = (BDD if isinstance(m, SolvedModule) else m.method for m in self.modules)
        self.methods = list(dict.fromkeys(methods)) or [BDD]

    def _without_diagram(self, module: Module, progress: Progress) -> ModuleNet | ModuleSample:
        from faultnet.analysis.answer.module_net import ModuleNet
        from faultnet.analysis.answer.module_sample import ModuleSample

        progress("Shaping a net for logic that is too large for a BDD", None)
        solved: ModuleNet | ModuleSample
        try:
            solved = ModuleNet(self.formula, module)
            solved.evaluate(self.values)
        except LimitError:
            solved = ModuleSample(self.formula, module, progress)
            solved.evaluate(self.values)
        return solved

    def diagrams(self) -> list[SolvedModule]:
        """The modules, for what only a BDD can tell. Raises LimitError if one has none."""
        modules = [module for module in self.modules if isinstance(module, SolvedModule)]
        if len(modules) < len(self.modules):
            raise LimitError("the model's decision diagram is too large")
        return modules

    def estimate(
        self, like: Formula | None = None, errors: Mapping[int, Floats] | None = None
    ) -> Estimate:
        """The top, with the probabilities of `like`: the same logic at another time."""
        values = self.values
        if like is not None:
            values = Values(dict(like.chances), like.weights, dict(errors or {}))
            for solved in self.modules:
                root = solved.module.root
                if self._is_unchanged(solved.module, values):
                    values.chances[root] = self.values.chances[root]
                    if root in self.values.errors:
                        values.errors[root] = self.values.errors[root]
                elif isinstance(solved, SolvedModule):
                    values.chances[root] = self._chance(solved, values)
                    self._bound(solved, values)
                else:
                    solved.evaluate(values)
        probability = min(float(values.chances[self.top][1]), 1.0)
        return Estimate(probability, together(self.methods), float(values.errors.get(self.top, 0)))

    def _is_unchanged(self, module: Module, values: Values) -> bool:
        """Fixed probabilities cost nothing along a curve."""
        return all(
            term not in values.weights
            and values.chances[term] == self.values.chances[term]
            and values.errors.get(term) == self.values.errors.get(term)
            for term in module.variables
        )

    def _chance(self, solved: SolvedModule, values: Values) -> Chance:
        root = solved.module.root
        if solved.diagram is None:
            return lone_chance(self.formula, root, values.chances, values.weights)
        chances = level_chances(solved.levels, values.chances, values.weights)
        false, true = solved.diagram.node_chances(chances)[solved.diagram.roots[-1]].tolist()
        return false, true

    def _bound(self, solved: SolvedModule, values: Values) -> None:
        """A module's chances are sums of products of its variables', so they rise with each."""
        if not values.errors or values.errors.keys().isdisjoint(solved.module.variables):
            return
        root = solved.module.root
        low, high = (self._shifted(solved, values, side) for side in (-1, 1))
        chance = np.array(values.chances[root])
        # Either side tells the error, but rounding hides a small one on the side that is near 1.
        errors = np.maximum(high - chance, chance - low) + _ROUNDING * chance
        values.errors[root] = float(errors.min().clip(0, 1))

    def _shifted(self, solved: SolvedModule, values: Values, side: int) -> Floats:
        """The module's chances with every chance of every variable at one end of its range."""
        chances, weights, scale = {}, {}, 1.0
        for term in solved.module.variables:
            shift = side * values.errors.get(term, 0.0)
            if term in values.weights:
                weights[term] = (values.weights[term] + shift).clip(0, 1)
                scale *= weights[term].sum()  # A diagram scales a draw's weights to add up to 1.
            else:
                false, true = np.add(values.chances[term], shift).clip(0, 1).tolist()
                chances[term] = false, true
        return np.array(
            [scale * chance for chance in self._chance(solved, Values(chances, weights))]
        )


def together(methods: Iterable[str]) -> str:
    """The names of several methods as one."""
    *others, last = dict.fromkeys(methods)
    return f"{', '.join(others)} and {last}" if others else last
