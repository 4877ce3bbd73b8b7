"""A group in a two-slice net: its chain, with the matrix exponential over one step."""

from __future__ import annotations

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group
from faultnet.model.markov.chain import explore
from faultnet.model.markov.transient import dense
from faultnet.model.network import Step
from faultnet.model.transition_matrix import transition_matrix
from faultnet.translators.builder import NetBuilder
from faultnet.translators.exact.nodes import (
    add_members,
    check_entries,
    numbered_states,
    own_states,
    with_ok_first,
)

MAX_STEPPED_STATES = 1200
"""The table of a step has the square of this many entries."""


def add_exact_group_2tbn(
    builder: NetBuilder, model: FailureModel, group: Group, step: float
) -> None:
    """Only the group's own node looks at the slice before."""
    chain = explore(group.model, group.members, limit=MAX_STEPPED_STATES)
    if chain.clocks:
        owner = chain.clocks[0].owner
        message = f"a rate of '{owner}' depends on time, so no one table serves every step"
        raise LimitError(message, model[owner].position)
    states = own_states(group, group.members)
    order = np.lexsort(chain.values.T[::-1])
    outcomes, added = with_ok_first(chain.values[order])
    # A node needs two states. Those that are added are never reached.
    padding = (added, int(len(outcomes) == 1))
    outcomes = np.pad(outcomes, ((0, padding[1]), (0, 0)))
    size = len(outcomes)
    check_entries(builder, group, size * (1 + size + sum(map(len, states.values()))))

    rates = np.pad(dense(chain, chain.rates).T[np.ix_(order, order)], padding)
    table = transition_matrix(rates - np.diag(rates.sum(axis=1)), step)
    initial = np.pad(chain.initial[order], padding)
    if len(states) == 1 and np.array_equal(outcomes[:, 0], range(len(states[group.name]))):
        name = group.name  # An event or a component that is its own chain needs no second node.
        builder.add(name, states[name], (), initial, step=Step((), (name,), table))
        return
    name = builder.helper_name(f"{group.name}_group")
    builder.add(
        name,
        numbered_states(size),
        (),
        initial,
        step=Step((), (name,), table),
        description=f"The Markov state of the group of {group.name}",
    )
    add_members(builder, name, states, outcomes)
