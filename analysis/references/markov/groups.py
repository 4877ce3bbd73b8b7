"""Solves each group of a model for as few of its variables as the question needs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from faultnet.analysis.references.bdd import JointLeaf
from faultnet.analysis.references.markov.logic import (
    absorbed_gates,
    fatal_to,
    without_dependencies,
)
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Dependency, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group, find_groups, remainder
from faultnet.model.influence import bearing_on, below
from faultnet.model.laws import Floats
from faultnet.model.markov.chain import MAX_STATES, explore
from faultnet.model.markov.joint import Joint, joint_of
from faultnet.model.markov.likeness import likeness
from faultnet.model.markov.mixture import QUADRATURE_ERROR, Mixture, Scenarios
from faultnet.model.markov.split import Split, split_of

_CHEAP_STATES = 5000
_SPLIT_EVENTS = 12  # With fewer events, one chain is cheaper than a mixture.
_MAX_ABSORBED = 200
_MAX_MIXED_OUTCOMES = 2**16
_MAX_MIXING_WORK = 10**10


@dataclass(frozen=True, slots=True)
class SolvedGroups:
    logic: FailureModel
    """The static model above the groups."""
    joints: list[tuple[tuple[str, ...], Joint]]
    optional: list[str]
    """Those of the optional names that the joints determine."""

    @property
    def error(self) -> float:
        return sum(joint.error for _, joint in self.joints)

    def leaves(self, place: int) -> list[JointLeaf]:
        """The joints at one of the times."""
        return [
            JointLeaf(names, joint.outcomes.astype(np.intp), joint.weights[place])
            for names, joint in self.joints
        ]


def solve_groups(
    model: FailureModel,
    times: Sequence[float],
    names: list[str],
    optional: list[str],
    otherwise: Callable[[FailureModel, tuple[str, ...]], Joint] | None = None,
) -> SolvedGroups:
    """`otherwise` gives the joint of the outputs of a group for which no chain will do."""
    model = bearing_on(model, names)
    solver = _Solver(times)
    groups = find_groups(model)
    joints, large = [], []
    for group in groups:
        if optional and (joint := solver.if_cheap(group)):
            joints.append((group.members, joint))
        else:
            large.append(group)

    whole = {group.name for group in groups} - {group.name for group in large}
    reduced = _absorb_logic(model, large)
    logic = remainder(model, [g for g in groups if g.name in whole] + [g for g, _ in reduced])
    used = {name for element in logic.elements.values() for name in operands_of(element)}
    used.update(names, (dependency.trigger for dependency in logic.all_of(Dependency)))
    fatal = fatal_to(logic, names[0]) if len(names) == 1 else set()
    for group, split in reduced:
        parts = [[name for name in part if name in used] for part in split.parts]
        if parts := [part for part in parts if part]:
            outputs = tuple(name for part in parts for name in part)
            try:
                joints.append((outputs, solver.solve(group, split.shared, parts, fatal)))
            except LimitError:
                if otherwise is None:
                    raise
                joints.append((outputs, otherwise(group.model, outputs)))

    logic = without_dependencies(logic)
    unknown = {name for group, _ in reduced for name in group.members}
    optional = [name for name in optional if name in logic]
    for name in below(logic, optional):
        if not unknown.isdisjoint(operands_of(logic[name])):
            unknown.add(name)
    return SolvedGroups(logic, joints, [name for name in optional if name not in unknown])


def _absorb_logic(model: FailureModel, groups: list[Group]) -> list[tuple[Group, Split]]:
    """Each group with its split, both grown by the gates that stand on one part alone."""
    splits = []
    for group in groups:
        is_large = len(group.model.all_of(BasicEvent)) >= _SPLIT_EVENTS
        splits.append((is_large and split_of(group.model)) or Split((), (group.members,)))
    owner = {
        name: (number, place)
        for number, split in enumerate(splits)
        for place, part in enumerate(split.parts)
        for name in part
    }
    gates: dict[tuple[int, int], list[str]] = {}
    for gate, member in absorbed_gates(model, owner).items():
        gates.setdefault(owner[member], []).append(gate)
    grown = []
    for number, (group, split) in enumerate(zip(groups, splits, strict=True)):
        extra = [
            gates.get((number, place), [])[:_MAX_ABSORBED] for place in range(len(split.parts))
        ]
        added = [name for part in extra for name in part]
        elements = [*group.model.elements.values(), *(model[name] for name in added)]
        parts = tuple((*part, *more) for part, more in zip(split.parts, extra, strict=True))
        larger = Group(group.name, (*group.members, *added), group.model.with_elements(elements))
        grown.append((larger, replace(split, parts=parts)))
    return grown


class _Solver:
    def __init__(self, times: Sequence[float]) -> None:
        self._times = times
        self._known: dict[Hashable, Joint] = {}

    def if_cheap(self, group: Group) -> Joint | None:
        with suppress(LimitError):
            return self._by_chain(group.model, group.members, [], _CHEAP_STATES)
        return None

    def solve(
        self, group: Group, shared: Sequence[str], parts: list[list[str]], fatal: set[str]
    ) -> Joint:
        """The joint of the variables in `parts`, but only as far as none of `fatal` holds."""
        if shared:
            with suppress(LimitError):
                return self._by_mixture(Scenarios(group.model, shared, parts))
        outputs = [name for part in parts for name in part]
        stops = [name for name in outputs if name in fatal]
        try:
            return self._by_chain(group.model, outputs, stops, MAX_STATES)
        except LimitError as error:
            problem = error.diagnostics[0]
            raise LimitError(
                f"the group of '{group.name}' cannot be solved exactly: {problem.message}",
                problem.position or group.model[group.name].position,
            ) from None

    def _by_chain(
        self, model: FailureModel, observed: Sequence[str], stops: list[str], limit: int
    ) -> Joint:
        key = likeness(model, observed), tuple(map(observed.index, stops))
        if key not in self._known:
            chain = explore(model, observed, stops=stops, limit=limit)
            self._known[key] = joint_of(chain, self._times)
        return self._known[key]

    def _by_mixture(self, scenarios: Scenarios) -> Joint:
        count = math.prod(map(len, scenarios.outcomes))
        if count > _MAX_MIXED_OUTCOMES:
            raise LimitError("its parts have too many joint outcomes")
        limit = _MAX_MIXING_WORK // (10 * count)
        weights = [_mixed(scenarios.converged(time, _mixed, limit)) for time in self._times]
        outcomes = [np.concatenate(rows) for rows in itertools.product(*scenarios.outcomes)]
        return Joint(np.array(outcomes), np.array(weights), QUADRATURE_ERROR)


def _mixed(mixture: Mixture) -> Floats:
    """The probability of each combination of the parts' outcomes, the first part slowest."""
    half, chunk = len(mixture.tables) // 2, 10_000
    total = np.zeros(math.prod(map(len, mixture.outcomes)))
    for start in range(0, len(mixture.weights), chunk):
        weights = mixture.weights[start : start + chunk, None]
        sides = [weights, np.ones_like(weights)]
        for place, table in enumerate(mixture.tables):
            product = sides[place >= half][:, :, None] * table[start : start + chunk, None]
            sides[place >= half] = product.reshape(len(weights), -1)
        total += (sides[0].T @ sides[1]).ravel()
    return total
