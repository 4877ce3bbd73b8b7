"""The branches of a transition: one draw, in which exactly one of them is taken."""

from __future__ import annotations

from fractions import Fraction

from faultnet.importers.aadl.events import place
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.properties import Properties
from faultnet.importers.aadl.remarks import Remarks, Topic
from faultnet.importers.aadl.syntax import Branch, Name, Transition
from faultnet.importers.aadl.tree import FALSE, TRUE, Logic, Vertex, all_of, none_of
from faultnet.importers.aadl.workspace import Workspace
from faultnet.model.diagnostics import InputError
from faultnet.model.laws import SUM_TOLERANCE, Fixed, check_probability


class Draw:
    """Each branch that is asked for takes its share of what the earlier ones have left.

    So a tree that needs one branch, as most do, gets one event and no negation.
    """

    def __init__(
        self, instance: Instance, transition: Transition, weights: dict[Branch, Fraction | None]
    ) -> None:
        self._instance = instance
        self._transition = transition
        self._weights = weights
        self._left = Fraction(1)
        self._taken: dict[Branch, Logic] = {}
        self.misses: list[Vertex] = []
        """For each event of the draw, the gate that holds if it does not occur."""
        # Of two branches with no value, the user can set the one that has a ratio's name.
        self._first = next((b for b, w in weights.items() if w is None and b.weight), None)

    def taken(self, branch: Branch) -> Logic:
        if self._first and not self._taken:
            self._taken[self._first] = self._event(self._first, None)
        if branch not in self._taken:
            weight, earlier = self._weights[branch], list(self.misses)
            if weight == 0:
                self._taken[branch] = FALSE
            elif weight is None or weight >= self._left:
                self._taken[branch] = all_of(earlier)
            else:
                self._taken[branch] = all_of([*earlier, self._event(branch, weight / self._left)])
                self._left -= weight
        return self._taken[branch]

    def _event(self, branch: Branch, share: Fraction | None) -> Vertex:
        instance, transition = self._instance, self._transition
        target = instance.behaviour.state(branch.target).name if branch.target else "same"
        local = f"{_title(instance, transition)}.{target}"
        position = place(instance, transition.position)
        law = None if share is None else Fixed(float(share))
        event = Vertex(instance, local, position, law=law, is_chance=True)
        self.misses.append(Vertex(instance, f"{local}.not", position, none_of([event])))
        return event


class Branches:
    def __init__(self, workspace: Workspace, properties: Properties, remarks: Remarks) -> None:
        self._workspace = workspace
        self._properties = properties
        self._remarks = remarks
        self._draws: dict[tuple[Instance, Transition], Draw] = {}

    def misses(self) -> list[Vertex]:
        return [miss for draw in self._draws.values() for miss in draw.misses]

    def taken(self, instance: Instance, transition: Transition, branch: Branch) -> Logic:
        if len(transition.branches) == 1 and branch.weight == 1:
            return TRUE
        key = (instance, transition)
        if key not in self._draws:
            self._draws[key] = Draw(instance, transition, self._weights(instance, transition))
        return self._draws[key].taken(branch)

    def _weights(self, instance: Instance, transition: Transition) -> dict[Branch, Fraction | None]:
        title = instance.dotted(_title(instance, transition))
        position = place(instance, transition.position)
        others = [branch for branch in transition.branches if branch.weight is None]
        if len(others) > 1:
            raise InputError(f"'{title}' has more than one branch 'with others'", position)
        weights = {
            branch: self._weight(instance, transition, branch)
            for branch in transition.branches
            if branch not in others
        }
        if unknown := [branch for branch, weight in weights.items() if weight is None]:
            if len(weights) > 1 or not others:
                hint = "declare it as a constant, or give it a value that applies to the transition"
                raise InputError(f"'{unknown[0].weight}' has no value in '{title}'", position, hint)
            return dict.fromkeys(transition.branches)
        total = sum(filter(None, weights.values()), Fraction())
        if total > 1 + SUM_TOLERANCE:
            message = f"the branches of '{title}' add up to {float(total):g}, which is more than 1"
            raise InputError(message, position)
        if total < 1 - SUM_TOLERANCE and not others:
            self._remarks.add(Topic.SHORT_WEIGHTS, title, position)
        return weights | dict.fromkeys(others, max(1 - total, Fraction()))

    def _weight(
        self, instance: Instance, transition: Transition, branch: Branch
    ) -> Fraction | None:
        value, position = branch.weight, place(instance, transition.position)
        if isinstance(value, Name):
            name = value.key.rpartition("::")[2]
            element = (transition.name.key,) if transition.name else ()
            if given := self._properties.find(name, instance, element):
                value, position = given[0].value, given[0].name.position
            elif isinstance(self._workspace.evaluate(value), Name):
                return None
        weight = self._workspace.number(value, "a branch's probability", position)
        for problem in check_probability("a branch's probability", weight):
            raise InputError(problem, position)
        # The decimal that was written, so that what is left for `others` is exact.
        return Fraction(repr(weight))


def _title(instance: Instance, transition: Transition) -> str:
    if transition.name:
        return transition.name.text
    return f"transition{instance.behaviour.transitions.index(transition) + 1}"
