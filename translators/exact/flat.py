"""A group in a flat net, where only the joint distribution of its members matters."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group
from faultnet.model.laws import Floats
from faultnet.model.markov.chain import explore
from faultnet.model.markov.joint import distinct_rows, joint_of
from faultnet.model.markov.layout import States
from faultnet.model.markov.split import split_of
from faultnet.translators.builder import NetBuilder, numbered_states
from faultnet.translators.exact.nodes import (
    add_members,
    check_entries,
    own_states,
    with_ok_first,
)
from faultnet.translators.exact.scenarios import add_mixture
from faultnet.translators.exact.timed import interval_joint

MAX_EXACT_STATES = 200_000
"""The most states of a chain. Those that look alike from outside become one state of the node."""

_SMALL_STATES = 10_000


def add_exact_group(
    builder: NetBuilder,
    model: FailureModel,
    group: Group,
    time: float,
    intervals: int | None = None,
) -> None:
    """The members as they are at `time`; with `intervals`, the interval in which each failed."""
    if intervals is not None:
        _add_joint(builder, group, *interval_joint(group, time, intervals))
        return
    if split := split_of(group.model):
        with suppress(LimitError):
            _add_chain(builder, group, time, _SMALL_STATES)
            return
        with suppress(LimitError):
            add_mixture(builder, model, group, split, time)
            return
    _add_chain(builder, group, time, MAX_EXACT_STATES)


def _add_chain(builder: NetBuilder, group: Group, time: float, limit: int) -> None:
    chain = explore(group.model, group.members, limit=limit)
    states = own_states(group, group.members)
    check_entries(builder, group, len(distinct_rows(chain.values)[0]) * _width(states))
    joint = joint_of(chain, [time])
    _add_joint(builder, group, states, joint.outcomes, joint.weights[0])


def _width(states: dict[str, Sequence[str]]) -> int:
    """The table entries that one outcome costs."""
    return 1 + sum(map(len, states.values()))


def _add_joint(
    builder: NetBuilder,
    group: Group,
    states: dict[str, Sequence[str]],
    outcomes: States,
    weights: Floats,
) -> None:
    outcomes, added = with_ok_first(outcomes)
    weights = np.pad(weights, (added, 0))
    if len(outcomes) == 1:  # A node needs two states.
        outcomes, weights = np.repeat(outcomes, 2, axis=0), np.append(weights, 0.0)
    check_entries(builder, group, len(outcomes) * _width(states))
    name = builder.helper_name(f"{group.name}_group")
    description = f"The joint state of the group of {group.name}"
    builder.add(name, numbered_states(len(weights)), (), weights, description=description)
    add_members(builder, name, states, outcomes)
