"""A dynamic model: each group by its Markov chain or else approximately, and the logic above."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from faultnet.analysis.answer.top import top_estimates
from faultnet.analysis.references.markov.groups import solve_groups
from faultnet.model.answers import Progress
from faultnet.model.elements import TableGate, states_of
from faultnet.model.estimate import Estimate
from faultnet.model.graph import FailureModel


def dynamic_estimates(
    model: FailureModel, times: Sequence[float], progress: Progress, chains_only: bool
) -> list[Estimate]:
    """With `chains_only`, raises LimitError for a group that has no chain."""
    progress("Solving Markov chains", None)
    solved = solve_groups(model, times, [model.top], [], brief=True)
    if not solved.unsolved:
        return top_estimates(solved, {}, times, progress)
    from faultnet.analysis.answer.hard_groups import HardGroups

    return HardGroups(model, solved, times, progress).estimates(chains_only)


def with_joint_top(model: FailureModel, names: Sequence[str]) -> FailureModel:
    """A copy whose top has a state for each joint state of `names`, the first slowest."""
    if len(names) == 1:
        return model.with_tops(names)
    count = math.prod(len(states_of(model[name])) for name in names)
    states = ("ok", *(f"s{number}" for number in range(1, count)))
    rows = tuple(map(tuple, np.eye(count).tolist()))
    joint = model.with_tops(names[:1])
    joint.top = joint.add(TableGate(joint.unused_name("joint"), states, tuple(names), rows))
    return joint
