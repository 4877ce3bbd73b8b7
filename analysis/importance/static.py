"""The effect of every event of a static model on its top, from the outermost module inwards."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from faultnet.analysis.answer.logic import Logic
from faultnet.analysis.answer.module_sample import ModuleSample
from faultnet.analysis.importance.diagrams import level_effects
from faultnet.analysis.importance.effect import Effect
from faultnet.analysis.references.bdd.construction import level_chances
from faultnet.analysis.references.bdd.formula import Chance, Op
from faultnet.analysis.references.bdd.solver import SolvedModule, direct_chance

if TYPE_CHECKING:
    from faultnet.analysis.answer.module_net import ModuleNet


def term_effects(logic: Logic) -> dict[int, Effect]:
    """For every module, and every event that the top depends on. Raises LimitError."""
    effects = {logic.top: Effect(np.eye(2), 1.0)}
    for solved in reversed(logic.modules):
        outer = effects[solved.module.root]
        if isinstance(solved, SolvedModule):
            inner = _within(logic, solved)
        elif isinstance(solved, ModuleSample):
            inner = _by_sample(logic, solved)
        else:
            inner = _by_net(logic, solved)
        effects.update((term, effect.through(outer)) for term, effect in inner)
    return effects


def _within(logic: Logic, solved: SolvedModule) -> Iterator[tuple[int, Effect]]:
    values, module = logic.values, solved.module
    if logic.formula.ops[module.root] is Op.OUTCOME:
        return iter(())
    if solved.diagram is None:
        chances = {term: values.chances[term] for term in module.variables}
        return _direct(logic.formula.ops[module.root], chances)
    effects = level_effects(
        solved.diagram, level_chances(solved.levels, values.chances, values.weights)
    )
    return ((term, effects[at]) for term, at in solved.levels.items() if term not in values.weights)


def _direct(op: Op, chances: Mapping[int, Chance]) -> Iterator[tuple[int, Effect]]:
    if op is Op.NOT:
        yield next(iter(chances)), Effect(np.eye(2)[::-1], -1.0)
        return

    def both(first: Chance, second: Chance) -> Chance:
        return direct_chance(op, [first, second])

    neutral = direct_chance(op, [])
    before = accumulate(chances.values(), both, initial=neutral)
    after = list(accumulate(reversed(list(chances.values())), both, initial=neutral))[-2::-1]
    for term, false_true in zip(chances, map(both, before, after), strict=True):
        if op is Op.OR:
            yield term, Effect(np.array([false_true, (0.0, 1.0)]), false_true[0])
        else:
            yield term, Effect(np.array([(1.0, 0.0), false_true]), false_true[1])


def _by_sample(logic: Logic, sample: ModuleSample) -> Iterator[tuple[int, Effect]]:
    """A module's probability is linear in that of each variable."""
    chances = logic.values.chances
    for term, birnbaum in sample.birnbaums(logic.values).items():
        false, true = chances[term]
        given = (chances[sample.module.root][True] + birnbaum * np.array([-true, false])).clip(0, 1)
        yield term, Effect(np.stack([1 - given, given], axis=1), birnbaum)


def _by_net(logic: Logic, net: ModuleNet) -> Iterator[tuple[int, Effect]]:
    from faultnet.analysis.answer.module_net import node_name
    from faultnet.analysis.importance.joints import joints_in_net

    terms = {node_name(t): t for t in net.module.variables if t not in logic.values.weights}
    joints = joints_in_net(net.nodes(logic.values), net.top, list(terms))
    return ((term, Effect.of_joint(joints[name])) for name, term in terms.items())
