"""The answer to a query, from factors that hold all that is known about its time."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from faultnet.analysis.diagnosis.factors import Factor, Scope
from faultnet.analysis.diagnosis.inquiry import Answer, Explanation, Query, UnexplainedError
from faultnet.analysis.diagnosis.junction_tree import LogJunctionTree
from faultnet.analysis.diagnosis.system import System
from faultnet.analysis.logs import log
from faultnet.model.diagnostics import LimitError
from faultnet.model.markov.joint import distinct_rows
from faultnet.translators.builder import certain

_MAX_LUMPING_ENTRIES = 2**23


def answer(system: System, factors: Sequence[Factor], query: Query) -> Answer:
    def scope(names: Sequence[str]) -> Scope:
        return tuple(system.variable(name, query.time) for name in names)

    together = [scope(query.joint)] if query.joint else []
    tree = LogJunctionTree(factors, together)
    found = tree.log_marginals([*(scope([name]) for name in query.names), *together])
    log_total = tree.log_total
    del tree
    chances = [np.exp(logs) / np.exp(logs).sum() for logs in found]
    return Answer(
        dict(zip(query.names, chances, strict=False)),
        chances[-1] if query.joint else None,
        _explanation(system, factors, query, log_total) if query.explained else None,
        system.error,
    )


def _explanation(
    system: System, factors: Sequence[Factor], query: Query, log_total: float
) -> Explanation:
    variables = {name: system.variable(name, query.time) for name in query.explained}
    maximised, factors = _with_what_follows(system, factors, query)
    try:
        tree = LogJunctionTree(factors, maximised=maximised)
    except LimitError as error:
        raise UnexplainedError(error.diagnostics[0].message) from None
    best = tree.best_states()
    states = {name: best[variable] for name, variable in variables.items()}
    return Explanation(states, min(float(np.exp(tree.log_total - log_total)), 1.0), system.error)


def _with_what_follows(
    system: System, factors: Sequence[Factor], query: Query
) -> tuple[dict[Hashable, None], list[Factor]]:
    """The explained variables and those that follow from them, for which a maximum is a sum.

    To sum over a group's state would tie all its members into one table. So they get a parent
    that tells only the states apart in which they differ.
    """
    time, order = query.time, system.ancestors(query.names)
    decided = dict.fromkeys(query.explained)
    children: dict[str, list[str]] = {}
    lumped: list[Hashable] = []
    replaced: dict[Scope, Factor] = {}
    for name in reversed(order):
        if name not in decided and (members := children.get(name)):
            values = [system.table(member, time).chances.argmax(axis=1) for member in members]
            outcomes, outcome_of = distinct_rows(np.column_stack(values))
            if len(outcomes) == len(outcome_of):
                decided[name] = None
            elif len(members) > 1 and len(outcomes) * len(outcome_of) <= _MAX_LUMPING_ENTRIES:
                lumped.append(outcome := (name, "outcome"))
                scope = (system.variable(name, time), outcome)
                replaced[scope] = Factor(scope, log(certain(outcome_of, len(outcomes))))
                for member, column in zip(members, outcomes.T, strict=True):
                    old = system.factor(member, time)
                    logs = log(certain(column, old.logs.shape[1]))
                    replaced[old.scope] = Factor((outcome, old.scope[1]), logs)
        parents = system.parents(name)
        if name in decided and len(parents) == 1 and system.table(name, time).is_certain:
            children.setdefault(parents[0], []).append(name)
    for name in order:
        is_certain = name in system.tables and system.table(name, time).is_certain
        if is_certain and all(parent in decided for parent in system.parents(name)):
            decided[name] = None
    maximised = dict.fromkeys([*(system.variable(name, time) for name in decided), *lumped])
    return maximised, [*(f for f in factors if f.scope not in replaced), *replaced.values()]
