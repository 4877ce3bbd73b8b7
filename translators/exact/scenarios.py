"""A large group as a node over the scenarios of its shared events, and two nodes for each part.

One node of a part holds what the logic above sees of it, and the other which of the outcomes that
look like this it is. Only the first, which is small, ends up in the cliques that join the parts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faultnet.model.elements import Dependency, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group
from faultnet.model.laws import Floats
from faultnet.model.markov.joint import distinct_rows
from faultnet.model.markov.layout import Indices, States
from faultnet.model.markov.mixture import Scenarios
from faultnet.model.markov.split import Split
from faultnet.translators.builder import NetBuilder, certain, numbered_states
from faultnet.translators.exact.measure import measure_for
from faultnet.translators.exact.nodes import (
    MAX_GROUP_ENTRIES,
    check_entries,
    own_states,
    with_ok_first,
)

MAX_SCENARIOS = 20_000
_FEW_SCENARIOS = 5000


@dataclass(frozen=True, slots=True)
class _Grid:
    """A part's outcomes, with a row for each way in which it can look from above."""

    values: States
    """For each row and column, the state of each member."""
    cells: tuple[Indices, Indices]
    """The row and the column of each outcome."""

    @property
    def entries_per_scenario(self) -> int:
        rows, columns, _ = self.values.shape
        return int(rows * (1 + columns))


def add_mixture(
    builder: NetBuilder, model: FailureModel, group: Group, split: Split, time: float
) -> None:
    scenarios = Scenarios(group.model, split.shared, split.parts)
    seen = _seen_from_above(model, group)
    grids = [
        _grid(outcomes, [name in seen for name in part])
        for part, outcomes in zip(split.parts, scenarios.outcomes, strict=True)
    ]
    width = 1 + sum(grid.entries_per_scenario for grid in grids)
    limit = min(MAX_SCENARIOS, MAX_GROUP_ENTRIES // width)
    measure = measure_for(model, split.parts, scenarios.outcomes)
    mixture = scenarios.smallest(time, measure, min(limit, _FEW_SCENARIOS), limit)
    members = sum(2 * grid.values.size for grid in grids)
    check_entries(builder, group, width * len(mixture.weights) + members)

    root = builder.helper_name(f"{group.name}_scenario")
    description = f"Which of {', '.join(split.shared)} fail, and when"
    states = numbered_states(len(mixture.weights))
    builder.add(root, states, (), mixture.weights, description=description)
    for part, grid, table in zip(split.parts, grids, mixture.tables, strict=True):
        look, detail = _add_part(builder, root, part[0], grid, table)
        for place, (name, its_states) in enumerate(own_states(group, part).items()):
            values = grid.values[:, 0, place] if name in seen else grid.values[:, :, place]
            parents = [look] if name in seen else [look, detail]
            builder.add(name, its_states, parents, certain(values, len(its_states)))


def _seen_from_above(model: FailureModel, group: Group) -> set[str]:
    seen = set(model.tops)
    for name, element in model.elements.items():
        if isinstance(element, Dependency):
            if not all(dependent in group.model for dependent in element.dependents):
                seen.add(element.trigger)
        elif name not in group.model:
            seen.update(operands_of(element))
    return seen


def _grid(outcomes: States, seen: list[bool]) -> _Grid:
    outcomes, added = with_ok_first(outcomes)
    _, rows = distinct_rows(outcomes[:, seen])
    counts = np.bincount(rows)
    columns = np.empty_like(rows)
    columns[np.argsort(rows, kind="stable")] = np.concatenate([np.arange(n) for n in counts])
    shape = max(2, len(counts)), max(2, int(counts.max()))  # A node needs two states.
    values = np.zeros((*shape, outcomes.shape[1]), outcomes.dtype)
    values[rows, columns] = outcomes
    return _Grid(values, (rows[added:], columns[added:]))


def _add_part(
    builder: NetBuilder, root: str, stem: str, grid: _Grid, table: Floats
) -> tuple[str, str]:
    joint = np.zeros((len(table), *grid.values.shape[:2]))
    joint[:, *grid.cells] = table
    looks = joint.sum(axis=2)
    joint[looks == 0, 0] = 1.0
    look = builder.add(
        builder.helper_name(f"{stem}_group"),
        numbered_states(looks.shape[1]),
        [root],
        looks / looks.sum(axis=1, keepdims=True),
        description=f"What the logic above sees of the part of {stem}",
    )
    detail = builder.add(
        builder.helper_name(f"{stem}_detail"),
        numbered_states(joint.shape[2]),
        [root, look],
        joint / joint.sum(axis=2, keepdims=True),
        description=f"The rest of the state of the part of {stem}",
    )
    return look, detail
