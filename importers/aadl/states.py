"""How a component comes to be in a state: by its composite rules, or by its transitions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from faultnet.importers.aadl.error_types import ErrorType, Types, covered, narrow, overlap, typed
from faultnet.importers.aadl.events import place
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.remarks import Topic
from faultnet.importers.aadl.syntax import (
    Branch,
    CompositeRule,
    Condition,
    Event,
    Name,
    OutRule,
    State,
    Transition,
    Trigger,
    TypeSet,
    triggers,
)
from faultnet.importers.aadl.tree import (
    FALSE,
    TRUE,
    Logic,
    Vertex,
    all_of,
    any_of,
    in_order,
    none_of,
)
from faultnet.importers.aadl.workspace import BUILT_IN
from faultnet.importers.pandora import Operation
from faultnet.model.elements import GateKind
from faultnet.model.laws import Fixed

if TYPE_CHECKING:
    from faultnet.importers.aadl.tracer import Tracer


class States:
    """A state holds once it has been entered. The initial one holds until another does."""

    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer

    def top(self, instance: Instance, state: State, types: Types) -> Logic:
        if state.initial and not instance.behaviour.rules_for(state):
            self._remark(Topic.INITIAL_TOP, instance, state)
            return FALSE
        return self.holds(instance, state, types, composite=True)

    def _origin(self, instance: Instance, name: Name | None, types: TypeSet | None) -> Logic:
        """The source state of a transition or a rule. The initial one holds from the start."""
        state = name and instance.behaviour.state(name)
        if not state or state.initial:
            return TRUE
        return self.holds(instance, state, instance.behaviour.types(types), composite=False)

    def during(self, instance: Instance, rule: OutRule) -> Logic:
        """The state of an out rule that has a condition."""
        state = instance.behaviour.state(rule.state) if rule.state else None
        if state and state.initial and instance.behaviour.leaving(state):
            self._remark(Topic.STILL_APPLIES, instance, state)
        return self._origin(instance, rule.state, rule.state_types)

    def holds(self, instance: Instance, state: State, types: Types, *, composite: bool) -> Logic:
        """With one of `types`, if any. `composite` prefers composite rules to transitions."""
        behaviour = instance.behaviour
        declared = behaviour.types(state.types)
        has_rules = bool(behaviour.rules_for(state))
        has_both = has_rules and not state.initial and bool(behaviour.entering(state))
        by_rules = has_rules and (composite or not has_both)
        if has_both and not by_rules:
            self._remark(Topic.HIDDEN_COMPOSITE, instance, state)
        suffix = ".entered" if has_both and not by_rules else ""

        def gate(asked: ErrorType | None) -> Vertex:
            position = place(instance, state.name.position)
            head = Vertex(instance, typed(state.name.text, asked) + suffix, position)
            return self._tracer.tree.gate(
                (instance, state, asked, by_rules),
                head,
                lambda: self._define(instance, state, asked, by_rules),
            )

        if not types or (declared and all(covered(types, member) for member in declared)):
            return gate(None)
        return any_of(map(gate, overlap(declared or types, types)))

    def _remark(self, topic: Topic, instance: Instance, state: State) -> None:
        position = place(instance, state.name.position)
        self._tracer.remarks.add(topic, instance.dotted(state.name), position)

    def _define(
        self, instance: Instance, state: State, asked: ErrorType | None, by_rules: bool
    ) -> Logic:
        behaviour, events = instance.behaviour, self._tracer.events
        entering = behaviour.entering(state)
        if not by_rules and state.initial:
            return self._still_initial(instance, state)
        if not by_rules and not entering:
            self._remark(Topic.UNEXPLAINED, instance, state)
            types = (asked,) if asked else behaviour.types(state.types) or (None,)
            return any_of(events.event(instance, (state.name,), one) for one in types)
        events.note_if_valued(instance, (state.name,), asked)
        if by_rules:
            if not state.initial and any(t.position.file != BUILT_IN for t in entering):
                self._remark(Topic.HIDDEN_TRANSITIONS, instance, state)
            elif not state.initial and entering:
                self._remark(Topic.HIDDEN_MACHINE, instance, state)
            rules = behaviour.rules_for(state)
            return any_of(self._composite(instance, rule, state, asked) for rule in rules)
        if behaviour.leaving(state):
            self._remark(Topic.ENTERED, instance, state)
        return any_of(self._entered(instance, t, state, asked) for t in entering)

    def _still_initial(self, instance: Instance, state: State) -> Logic:
        behaviour, events = instance.behaviour, self._tracer.events
        others = [other for other in behaviour.states.values() if not other.initial]
        explained = [s for s in others if behaviour.is_explained(s)]
        valued = [s for s in others if events.values(instance, (s.name,))]
        if not explained and not valued and events.values(instance, (state.name,)):
            return events.event(instance, (state.name,), None)
        reached = [s for s in others if s in explained or s in valued] if explained else others
        return none_of(self.holds(instance, other, (), composite=True) for other in reached)

    def _composite(
        self, instance: Instance, rule: CompositeRule, state: State, asked: ErrorType | None
    ) -> Logic:
        if rule.condition:
            return self._giving(instance, rule.condition, rule.types, state, asked, composite=True)
        if asked and rule.types and not narrow(instance.behaviour.types(rule.types), asked):
            return FALSE
        return none_of(
            self._tracer.conditions.logic(instance, other.condition, composite=True)
            for other in instance.behaviour.composite_rules
            if other.condition
        )

    def _giving(
        self,
        instance: Instance,
        condition: Condition,
        given: TypeSet | None,
        state: State,
        asked: ErrorType | None,
        *,
        composite: bool = False,
    ) -> Logic:
        """The condition, so far as it gives the state the asked type.

        Where no type is given to the target, it has that of the trigger.
        """
        behaviour, conditions = instance.behaviour, self._tracer.conditions
        if asked and given and not narrow(behaviour.types(given), asked):
            return FALSE
        if not asked or given:
            return conditions.logic(instance, condition, composite=composite)
        behaviour.refuse("transformations")
        offered = tuple(
            member
            for trigger in triggers(condition)
            for operand in conditions.operands(instance, trigger, composite)
            for member in operand.types
        )
        if not narrow(offered, asked) and overlap(offered, behaviour.types(state.types)):
            return FALSE
        return conditions.logic(instance, condition, composite=composite, wanted=asked)

    def _entered(
        self, instance: Instance, transition: Transition, state: State, asked: ErrorType | None
    ) -> Logic:
        if not asked and transition.source and transition.source.key == state.name.key:
            return FALSE
        source = self._origin(instance, transition.source, transition.source_types)
        self._remark_on_repeats(instance, transition, state)
        ways = []
        for branch in _branches_into(transition, state):
            trigger = self._giving(instance, transition.condition, branch.types, state, asked)
            if trigger is not FALSE:
                fired = self._first(instance, transition, state, in_order(source, trigger))
                taken = self._tracer.branches.taken(instance, transition, branch)
                ways.append(all_of([fired, taken]))
        return any_of(ways)

    def _first(
        self, instance: Instance, transition: Transition, state: State, fired: Logic
    ) -> Logic:
        """With rates, a transition fires only if no rival has taken the component elsewhere."""
        behaviour = instance.behaviour
        if not transition.source:
            return fired
        source = behaviour.state(transition.source)
        rivals = [
            other for other in behaviour.leaving(source) if not any(_branches_into(other, state))
        ]
        if rivals and not self._tracer.as_rates:
            self._remark(Topic.STILL_APPLIES, instance, source)
        if not rivals or not self._tracer.as_rates:
            return fired
        racers = [self._racer(instance, one, source) for one in (transition, *rivals)]
        returns = bool(behaviour.entering(source))
        if not source.initial or returns or None in racers:
            self._remark(Topic.RIVALS, instance, state)
            return fired
        return Operation(GateKind.POR, (fired, *filter(None, racers[1:])), inclusive=True)

    def _racer(self, instance: Instance, transition: Transition, source: State) -> Logic | None:
        """The one event with a failure time that is sure to take the component out of `source`."""
        condition, event = transition.condition, _sole_event(instance, transition)
        stays = any(not b.target or b.target.key == source.name.key for b in transition.branches)
        if (
            not event
            or stays
            or event.types
            or (isinstance(condition, Trigger) and condition.types)
        ):
            return None
        vertex = self._tracer.events.event(instance, (event.name,), None)
        return None if vertex.law is None or isinstance(vertex.law, Fixed) else vertex

    def _remark_on_repeats(self, instance: Instance, transition: Transition, state: State) -> None:
        behaviour, event = instance.behaviour, _sole_event(instance, transition)
        source = transition.source and behaviour.state(transition.source)
        if not event or not source or source.initial or source is state:
            return
        if any(_sole_event(instance, earlier) is event for earlier in behaviour.entering(source)):
            self._remark(Topic.REPEATED_EVENT, instance, state)


def _branches_into(transition: Transition, state: State) -> Iterator[Branch]:
    return (b for b in transition.branches if b.target and b.target.key == state.name.key)


def _sole_event(instance: Instance, transition: Transition) -> Event | None:
    condition = transition.condition
    if isinstance(condition, Trigger) and len(condition.route) == 1:
        return instance.behaviour.events.get(condition.route[0].key)
    return None
