"""Simulation of a rare top: only of the runs in which enough events are short-lived to cause it.

An event is short-lived if it would fail within the mission at its clock's highest speed. Static
logic over that says where the top is possible. A BDD gives the exact probability of those runs and
draws them, so the hits are still binomial, and their confidence interval still holds.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from faultnet.analysis.references.bdd.descent import Descent
from faultnet.analysis.references.bdd.formula import formula_of
from faultnet.analysis.references.bdd.modules import modules_of
from faultnet.analysis.references.bdd.solver import Solver
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import (
    NEGATING_KINDS,
    BasicEvent,
    Dependency,
    Element,
    Gate,
    GateKind,
    Restriction,
)
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed, Floats
from faultnet.model.loops import unroll_loops
from faultnet.model.spares import spare_modules

_MAX_NODES = 2**20


class PossibleRuns:
    """Raises LimitError for a model whose top need not come from failures, or is too large."""

    def __init__(self, model: FailureModel, time: float) -> None:
        if not all(map(_only_fails, model.elements.values())):
            raise LimitError("no static logic says where the top is possible")
        logic, short_lived = _possibilities(model, time)
        formula = formula_of(logic, time, [model.top, *short_lived.values()])
        self._terms = {event: formula.terms[name][0] for event, name in short_lived.items()}
        top = formula.terms[model.top][0]
        solver = Solver(formula, _MAX_NODES, every_gate=False)
        modules = list(map(solver.solve_module, list(modules_of(formula, top))))
        self._descent = Descent(formula, top, modules)
        self._chances = solver.chances
        self.probability = float(self._chances[top][1])

    def shares(self, runs: int, rng: np.random.Generator) -> dict[str, Floats]:
        """For each event and run, the share of its kind that fail younger; inf if long-lived."""
        values = self._descent.draw(runs, rng)
        shares = {}
        for event, term in self._terms.items():
            chance = self._chances[term][1]
            is_short = values[term] if term in values else rng.random(runs) < chance
            shares[event] = np.where(is_short, chance * (1 - rng.random(runs)), np.inf)
        return shares


def _only_fails(element: Element) -> bool:
    if isinstance(element, BasicEvent):
        return element.law is not None and element.law.is_lifetime and element.dormancy <= 1
    if isinstance(element, Gate):
        return element.kind not in NEGATING_KINDS
    return isinstance(element, Dependency | Restriction)


def _possibilities(model: FailureModel, time: float) -> tuple[FailureModel, dict[str, str]]:
    """Logic in which each element holds if it may ever do so, and each event's own leaf in it."""
    logic, users = model.copy(), spare_modules(model).users
    triggers: dict[str, list[str]] = {}
    factors: dict[str, list[float]] = {}
    for dependency in model.all_of(Dependency):
        for name in dict.fromkeys(dependency.dependents):
            if dependency.forces:
                triggers.setdefault(name, []).append(dependency.trigger)
            else:
                factors.setdefault(name, []).append(max(dependency.factor, 1.0))

    def add(element: Element) -> str:
        return logic.add(replace(element, name=logic.unused_name(element.name)))

    def is_unavailable(unit: str, gate: Gate) -> str:
        """Another gate holds a spare only once its primary has failed, and a primary always."""
        rivals = [other.inputs[0] for other in users[unit] if other is not gate]
        if unit in rivals:
            return add(Gate(unit, GateKind.AND, ()))
        return add(Gate(unit, GateKind.OR, (unit, *rivals)))

    short_lived = {}
    for name, element in model.elements.items():
        if isinstance(element, BasicEvent) and element.law:
            chance = element.law.probability(time * math.prod(factors.get(name, ())))
            own = short_lived[name] = add(BasicEvent(name, Fixed(chance)))
        elif not isinstance(element, Gate):
            continue
        elif element.kind is GateKind.SPARE:
            spares = [is_unavailable(unit, element) for unit in element.inputs[1:]]
            own = add(Gate(name, GateKind.AND, (element.inputs[0], *spares)))
        elif element.kind is GateKind.POR:
            own = element.inputs[0]
        elif element.kind in (GateKind.PAND, GateKind.SAND):
            own = add(replace(element, kind=GateKind.AND))
        else:
            own = add(element)
        logic.put(Gate(name, GateKind.OR, (own, *triggers.get(name, ()))))
    unroll_loops(logic)
    return logic, short_lived
