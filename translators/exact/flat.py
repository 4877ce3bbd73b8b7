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
from faultnet.model.markov.mixture import Mixture, Scenarios
from faultnet.model.markov.split import Split, split_of
from faultnet.translators.builder import NetBuilder
from faultnet.translators.exact.nodes import (
    MAX_GROUP_ENTRIES,
    add_members,
    check_entries,
    numbered_states,
    own_states,
    with_ok_first,
)
from faultnet.translators.exact.timed import interval_joint

MAX_EXACT_STATES = 200_000
"""The most states of a chain. Those that look alike from outside become one state of the node."""

_SMALL_STATES = 10_000
_MAX_SCENARIOS = 50_000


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
            _add_mixture(builder, group, split, time)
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


def _add_mixture(builder: NetBuilder, group: Group, split: Split, time: float) -> None:
    """A node over the scenarios of the shared events, and below it one for each part."""
    scenarios = Scenarios(group.model, split.shared, split.parts)
    sizes = [len(outcomes) + 1 for outcomes in scenarios.outcomes]
    limit = min(_MAX_SCENARIOS, MAX_GROUP_ENTRIES // sum(sizes))
    mixture, _ = scenarios.converged(time, _moments, limit)
    states = [own_states(group, part) for part in split.parts]
    entries = sum(
        size * (len(mixture.weights) + _width(its_states))
        for size, its_states in zip(sizes, states, strict=True)
    )
    check_entries(builder, group, entries)

    root = builder.helper_name(f"{group.name}_scenario")
    description = f"Which of {', '.join(split.shared)} fail, and when"
    scenario_states = numbered_states(len(mixture.weights))
    builder.add(root, scenario_states, (), mixture.weights, description=description)
    for its_states, outcomes, table in zip(states, mixture.outcomes, mixture.tables, strict=True):
        outcomes, added = with_ok_first(outcomes)
        table = np.pad(table / table.sum(axis=1, keepdims=True), ((0, 0), (added, 0)))
        if len(outcomes) == 1:
            outcomes, table = np.repeat(outcomes, 2, axis=0), np.pad(table, ((0, 0), (0, 1)))
        first = next(iter(its_states))
        name = builder.helper_name(f"{first}_group")
        description = f"The joint state of {first} and the elements coupled with it"
        builder.add(name, numbered_states(len(outcomes)), [root], table, description=description)
        add_members(builder, name, its_states, outcomes)


def _moments(mixture: Mixture) -> Floats:
    """The chance that a member is failed, and that two of different parts both are."""
    pairs = zip(mixture.tables, mixture.outcomes, strict=True)
    failed = np.hstack([np.ones((len(mixture.weights), 1)), *(t @ o for t, o in pairs)])
    moments: Floats = (failed.T * mixture.weights) @ failed
    part_of = np.repeat(np.arange(len(mixture.outcomes)), [o.shape[1] for o in mixture.outcomes])
    part_of = np.append(-1, part_of)
    return moments[part_of[:, None] < part_of]
