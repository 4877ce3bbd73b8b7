"""A module whose decision diagram is too large, solved exactly as a shaped net."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from faultnet.analysis.answer.logic import Values
from faultnet.analysis.answer.nets import JUNCTION_TREE
from faultnet.analysis.inference import exact_marginal
from faultnet.analysis.references.bdd.formula import Formula, Op
from faultnet.analysis.references.bdd.modules import Module
from faultnet.model.elements import BasicEvent, Element, Gate, GateKind, StateEvent, TableGate
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed
from faultnet.model.network import Node
from faultnet.translators.builder import NetBuilder
from faultnet.translators.static import add_static


class ModuleNet:
    def __init__(self, formula: Formula, module: Module) -> None:
        self.module = module
        self.top = node_name(module.root)
        self.method = JUNCTION_TREE
        model = FailureModel(top=self.top)
        for term in module.variables:
            model.add(_variable(formula, term))
        for term in module.gates:
            model.add(replace(_gate(formula, term), helper=True))  # So that it may be dropped.
        builder = NetBuilder(model)
        add_static(builder, model, 0.0)
        self._nodes = builder.nodes

    def nodes(self, values: Values) -> dict[str, Node]:
        """The net, with the variables' probabilities from `values`."""
        nodes = dict(self._nodes)
        for term in self.module.variables:
            if node := nodes.get(node_name(term)):
                prior = values.weights[term] if term in values.weights else values.chances[term]
                table = np.pad(prior, (0, len(node.states) - len(prior)))
                nodes[node.name] = replace(node, table=table)
        return nodes

    def evaluate(self, values: Values) -> None:
        """Put the module's chance, and any error, into `values`. Raises LimitError."""
        false, true = exact_marginal(self.nodes(values), self.top).tolist()
        values.chances[self.module.root] = false, true
        if error := values.total_error(self.module.variables):
            values.errors[self.module.root] = error


def node_name(term: int) -> str:
    return f"n{term}"


def _states(count: int) -> tuple[str, ...]:
    return tuple(f"s{number}" for number in range(max(count, 2)))


def _variable(formula: Formula, term: int) -> Element:
    """With a placeholder for its probabilities, which must not let the logic be simplified."""
    if formula.ops[term] is not Op.DRAW:
        return BasicEvent(node_name(term), Fixed(0.5))
    states = _states(len(formula.weights[term]))
    return TableGate(node_name(term), states, (), ((1 / len(states),) * len(states),))


def _gate(formula: Formula, term: int) -> Element:
    name, op = node_name(term), formula.ops[term]
    inputs = tuple(map(node_name, formula.operands[term]))
    if op is Op.OUTCOME:
        mask = formula.masks[term]
        states = _states(len(mask))
        return StateEvent(name, inputs[0], tuple(states[index] for index in np.flatnonzero(mask)))
    if op is not Op.COUNT:
        return Gate(name, GateKind[op.name], inputs)
    fewest, most = formula.ranges[term]
    if most == len(inputs) and fewest > 0:
        return Gate(name, GateKind.VOTE, inputs, fewest)
    return Gate(name, GateKind.CARDINALITY, inputs, fewest, most)
