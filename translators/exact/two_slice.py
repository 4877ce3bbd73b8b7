"""A group in a two-slice net: its chain, with the matrix exponential over one step."""

from __future__ import annotations

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group
from faultnet.model.markov.chain import explore
from faultnet.model.markov.transient import Transient
from faultnet.model.network import Step
from faultnet.translators.builder import NetBuilder, certain, numbered_states
from faultnet.translators.exact.nodes import (
    add_members,
    check_entries,
    own_states,
    with_ok_first,
)

MAX_STEPPED_STATES = 1200
"""The table of a step has the square of this many entries."""

MAX_CLOCKED_STEPS = 250
"""Where rates depend on time, each step has its own table and its own state of a clock node."""


def add_exact_group_2tbn(
    builder: NetBuilder, model: FailureModel, group: Group, step: float, steps: int | None = None
) -> None:
    """The members have no table of their own for a step. Rates that depend on time need `steps`."""
    chain = explore(group.model, group.members, limit=MAX_STEPPED_STATES)
    if chain.clocks and (steps is None or steps > MAX_CLOCKED_STEPS):
        owner = chain.clocks[0].owner
        raise LimitError(
            f"a rate of '{owner}' depends on time, "
            f"which is exact only with a --step that gives at most {MAX_CLOCKED_STEPS} steps",
            model[owner].position,
        )
    count = max(steps or 0, 2) if chain.clocks else 1
    states = own_states(group, group.members)
    order = np.lexsort(chain.values.T[::-1])
    outcomes, added = with_ok_first(chain.values[order])
    # A node needs two states. Those that are added are never reached.
    padding = (added, int(len(outcomes) == 1))
    outcomes = np.pad(outcomes, ((0, padding[1]), (0, 0)))
    size = len(outcomes)
    entries = size * (1 + count * size + sum(map(len, states.values()))) + count * (count + 1)
    check_entries(builder, group, entries)

    transient, kept = Transient(chain), slice(added, added + len(chain))
    tables = np.tile(np.eye(size), (count, 1, 1))
    for number, table in enumerate(tables):
        table[kept, kept] = transient.matrix(number * step, step)[np.ix_(order, order)]

    # An event or a component that is its own chain needs no second node.
    alone = len(states) == 1 and np.array_equal(outcomes[:, 0], range(len(states[group.name])))
    name = group.name if alone else builder.helper_name(f"{group.name}_group")
    later = Step((), (name,), tables[0])
    if chain.clocks:
        later = Step((), (_add_clock(builder, group, count), name), tables)
    initial = np.pad(chain.initial[order], padding)
    if alone:
        builder.add(name, states[name], (), initial, step=later)
    else:
        description = f"The Markov state of the group of {group.name}"
        builder.add(name, numbered_states(size), (), initial, step=later, description=description)
        add_members(builder, name, states, outcomes)


def _add_clock(builder: NetBuilder, group: Group, count: int) -> str:
    """A node that counts the slices, and stays at its last state after the mission."""
    name = builder.helper_name(f"{group.name}_clock")
    ticks = Step((), (name,), certain(np.minimum(np.arange(1, count + 1), count - 1), count))
    description = "The number of the slice"
    return builder.add(
        name, numbered_states(count), (), certain(0, count), step=ticks, description=description
    )
