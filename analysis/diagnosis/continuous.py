"""The system of a model in continuous time: a chain for each group, and shaped logic above."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from faultnet.analysis.diagnosis.chains import ChainProcess
from faultnet.analysis.diagnosis.process import Lifetime, Process
from faultnet.analysis.diagnosis.system import System, Table
from faultnet.analysis.references.markov.logic import without_dependencies
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Component, Gate, GateKind, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group, find_groups, remainder, submodel
from faultnet.model.markov.chain import Chain, explore
from faultnet.translators.builder import NetBuilder, certain
from faultnet.translators.logic import add_logic
from faultnet.translators.shape import best_shape

MAX_STATES = 100_000
_MAX_MEMBER_ENTRIES = 20_000_000


def continuous_system(
    model: FailureModel,
    names: Collection[str],
    watched: Sequence[str],
    adjusted: Callable[[Chain], Chain] = lambda chain: chain,
) -> System:
    """Each of `names` is a variable, and each of `watched` is decided by one process alone."""
    groups = _groups(model, watched)
    logic = without_dependencies(remainder(model, groups))
    sizes = {leaf.name: len(leaf.states) for leaf in logic.all_of(Component)}
    logic = best_shape(logic, names, sizes).model
    processes: dict[str, Process] = {}
    tables: dict[str, Table] = {}
    builder = NetBuilder(logic)
    for group in groups:
        name = builder.helper_name(f"{group.name}_group")
        process = processes[name] = ChainProcess(name, group.members, adjusted(_chain(group)))
        for member, column in process.values.items():
            tables[member] = Table((name,), certain(column, len(states_of(model[member]))))

    leaves = {n: e for n, e in logic.elements.items() if isinstance(e, BasicEvent | Component)}
    for name, leaf in leaves.items():
        builder.add(name, states_of(leaf), (), np.empty(0))
        if name not in tables:
            assert isinstance(leaf, BasicEvent)
            assert leaf.law is not None
            processes[name] = Lifetime(name, leaf.law)
    add_logic(builder, (e for name, e in logic.elements.items() if name not in leaves))
    for name, node in builder.nodes.items():
        if name not in leaves:
            tables[name] = Table(node.parents, node.table)
    return System(encoding="in continuous time", tables=tables, processes=processes)


def _groups(model: FailureModel, watched: Sequence[str]) -> list[Group]:
    """An order gate above an element puts it into a group, with all its causes."""
    marked = model.copy()
    for name in watched:
        marked.add(Gate(marked.unused_name("watch"), GateKind.POR, (name,), helper=True))
    return [
        replace(
            group,
            members=tuple(name for name in group.members if name in model),
            model=submodel(model, [name for name in group.model.elements if name in model]),
        )
        for group in find_groups(marked)
    ]


def _chain(group: Group) -> Chain:
    limit = min(MAX_STATES, _MAX_MEMBER_ENTRIES // (2 * len(group.members)))
    try:
        return explore(group.model, group.members, limit=limit)
    except LimitError as error:
        reason = error.diagnostics[0].message
        raise LimitError(f"the group of '{group.name}' is not exact: {reason}") from None
