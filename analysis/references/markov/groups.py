"""Solves each group of a model for as few of its variables as the question needs."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from faultnet.analysis.references.bdd import JointLeaf
from faultnet.analysis.references.markov.logic import (
    absorbed_gates,
    fatal_to,
    is_coherent,
    twins_across,
    without_dependencies,
)
from faultnet.analysis.references.markov.mixing import mixed_joint, pools_of
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Dependency, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group, find_groups, remainder
from faultnet.model.influence import bearing_on, below
from faultnet.model.laws import Exponential
from faultnet.model.markov.chain import MAX_STATES, explore
from faultnet.model.markov.joint import Joint, joint_of, repairable
from faultnet.model.markov.likeness import likeness
from faultnet.model.markov.split import Split, split_of
from faultnet.model.markov.symmetry import Twins
from faultnet.model.markov.transient import MAX_WORK

_CHEAP_STATES = 5000
_SPLIT_EVENTS = 12  # With fewer events, one chain is cheaper than a mixture.
_MAX_ABSORBED = 200
_MANY_OUTPUTS = 6  # With fewer, the search for twins costs more than it saves.
_BRIEF_STATES = 50_000
_BRIEF_WORK = 1e9


@dataclass(frozen=True, slots=True, eq=False)
class Question:
    """What the logic above needs to know of a group, in the terms of `explore`."""

    group: Group
    outputs: tuple[str, ...]
    stops: Sequence[str] = ()
    twins: Sequence[Twins] = ()

    @property
    def likeness(self) -> Hashable:
        """Equal for two questions only if they have the same answer."""
        stops = tuple(map(self.outputs.index, self.stops))
        return self if self.twins else (likeness(self.group.model, self.outputs), stops)

    def refusal(self, error: LimitError) -> LimitError:
        problem, name = error.diagnostics[0], self.group.name
        return LimitError(
            f"the group of '{name}' cannot be solved exactly: {problem.message}",
            problem.position or self.group.model[name].position,
        )


@dataclass(frozen=True, slots=True)
class SolvedGroups:
    logic: FailureModel
    """The static model above the groups."""
    joints: list[tuple[tuple[str, ...], Joint]]
    optional: list[str]
    """Those of the optional names that the joints determine."""
    unsolved: list[Question]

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
    brief: bool = False,
) -> SolvedGroups:
    """Raises LimitError for a group with no chain.

    With `brief`, only the chances that `names` hold are wanted, and a group that has no small
    chain is left unsolved.
    """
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
    limit, work = (_BRIEF_STATES, _BRIEF_WORK) if brief else (MAX_STATES, MAX_WORK)
    coherent = brief and is_coherent(logic)
    unsolved = []
    merged: set[str] = set()
    for group, split in reduced:
        parts = [[name for name in part if name in used] for part in split.parts]
        parts = [part for part in parts if part]
        if parts and split.shared:
            pools = pools_of(logic, parts, names)
            outputs = tuple(name for pool in pools for part in pool.parts for name in part)
            with suppress(LimitError):
                joint = mixed_joint(group.model, split.shared, pools, times, coherent)
                joints.append((outputs, joint))
                continue
        if not (outputs := tuple(name for part in parts for name in part)):
            continue
        question = Question(group, outputs, [name for name in outputs if name in fatal])
        if len(names) == 1 and len(outputs) >= _MANY_OUTPUTS:
            question = replace(question, twins=twins_across(model, names[0], group, merged))
            merged.update(group.members if question.twins else ())
        try:
            joints.append((outputs, solver.solve(question, limit, work)))
        except LimitError as error:
            if not brief:
                raise question.refusal(error) from None
            unsolved.append(question)

    logic = without_dependencies(logic)
    unknown = {name for group, _ in reduced for name in group.members}
    optional = [name for name in optional if name in logic]
    for name in below(logic, optional):
        if not unknown.isdisjoint(operands_of(logic[name])):
            unknown.add(name)
    return SolvedGroups(logic, joints, [name for name in optional if name not in unknown], unsolved)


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
    """Groups that are alike are solved, or found too large, only once."""

    def __init__(self, times: Sequence[float]) -> None:
        self._times = times
        self._known: dict[Hashable, Joint] = {}
        self._refused: dict[tuple[Hashable, int], LimitError] = {}

    def if_cheap(self, group: Group) -> Joint | None:
        with suppress(LimitError):
            return self.solve(Question(group, group.members), _CHEAP_STATES, MAX_WORK)
        return None

    def solve(self, question: Question, limit: int, work: float) -> Joint:
        match list(question.group.model.elements.values()):
            case [BasicEvent(law=Exponential(rate=rate), repair_rate=repair_rate)] if repair_rate:
                return repairable(rate, repair_rate, self._times)
        key = question.likeness
        if refusal := self._refused.get((key, limit)):
            raise refusal
        if key not in self._known:
            model, stops, twins = question.group.model, question.stops, question.twins
            try:
                chain = explore(model, question.outputs, stops=stops, twins=twins, limit=limit)
                self._known[key] = joint_of(chain, self._times, work)
            except LimitError as error:
                # A copy, as the traceback would keep the whole chain alive.
                self._refused[key, limit] = LimitError(error.diagnostics)
                raise
        return self._known[key]
