"""The nodes that every exact encoding has: one over outcomes, and the members that it decides."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import states_of
from faultnet.model.groups import Group
from faultnet.model.markov.layout import States
from faultnet.translators.builder import NetBuilder, certain

MAX_GROUP_ENTRIES = 4_000_000
"""The most entries in the tables of one group."""


def own_states(group: Group, names: Sequence[str]) -> dict[str, Sequence[str]]:
    return {name: states_of(group.model[name]) for name in names}


def check_entries(builder: NetBuilder, group: Group, entries: int) -> None:
    if entries > MAX_GROUP_ENTRIES:
        raise LimitError(
            f"its tables would have {entries:,} entries, and the limit is {MAX_GROUP_ENTRIES:,}"
        )
    builder.make_room(group.name, [entries])


def with_ok_first(outcomes: States) -> tuple[States, int]:
    """Sorted outcomes led by the one in which all is ok, and 1 if that had to be added."""
    missing = int(outcomes[0].any())
    return np.pad(outcomes, ((missing, 0), (0, 0))), missing


def add_members(
    builder: NetBuilder, parent: str, states: dict[str, Sequence[str]], outcomes: States
) -> None:
    """`outcomes` has a row for each state of `parent` and a column for each of `states`."""
    for (name, its_states), column in zip(states.items(), outcomes.T, strict=True):
        builder.add(name, its_states, [parent], certain(column, len(its_states)))
