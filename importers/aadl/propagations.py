"""What causes an error of one type to leave a component, or to arrive at it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from faultnet.importers.aadl.error_types import ErrorType, Types, covered, narrow, overlap, typed
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.remarks import Topic
from faultnet.importers.aadl.syntax import (
    ErrorPath,
    ErrorSource,
    FlowEnd,
    OutRule,
    Propagation,
    Trigger,
    keys,
    spelt,
    triggers,
)
from faultnet.importers.aadl.tree import FALSE, Logic, Vertex, all_of, any_of, in_order

if TYPE_CHECKING:
    from faultnet.importers.aadl.tracer import Tracer

Claims = dict[tuple[Instance, Propagation], Types]
"""The inputs that out rules speak of. A plain path or connection does not carry them again."""


class Propagations:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._causes: dict[tuple[Instance, Propagation, ErrorType], list[Logic]] = {}

    def at(self, instance: Instance, propagation: Propagation, asked: ErrorType) -> Logic:
        """An error of the asked type at the point, so far as the point's declaration allows."""
        types = instance.behaviour.passing(propagation, asked)
        if not types:
            return FALSE
        name = types[0] if len(types) == 1 else asked
        local, incoming = spelt(propagation.route), propagation.direction == "in"
        if incoming and ("out", keys(propagation.route)) in instance.behaviour.propagations:
            local += ".in"
        head = Vertex(
            instance, typed(local, name), propagation.route[0].position, passes_on=incoming
        )
        key = (instance, propagation, types)
        return self._tracer.tree.gate(key, head, lambda: self._define(instance, propagation, types))

    def unclaimed(
        self, instance: Instance, propagation: Propagation, asked: ErrorType, claims: Claims
    ) -> Logic:
        claimed = claims.get((instance, propagation), ())
        if not claimed:
            return self.at(instance, propagation, asked)
        types = instance.behaviour.passing(propagation, asked)
        # A rule for a subtype is how its author refines the whole flow.
        return any_of(self.at(instance, propagation, t) for t in types if not narrow(claimed, t))

    def _define(self, instance: Instance, propagation: Propagation, types: Types) -> Logic:
        events = self._tracer.events
        if len(types) > 1:
            # A type that a point declares, but never sends, is no cause while others are sent.
            real = [
                one
                for one in types
                if self._causes_of(instance, propagation, one)
                or events.values(instance, propagation.route, one)
            ]
            return any_of(self.at(instance, propagation, one) for one in real or types)
        if causes := self._causes_of(instance, propagation, types[0]):
            events.note_if_valued(instance, propagation.route, types[0])
            return any_of(causes)
        leaf = events.event(instance, propagation.route, types[0])
        if propagation.direction == "out":
            self._tracer.remarks.add(Topic.UNEXPLAINED, leaf.name, leaf.position)
        elif instance.parent:
            self._tracer.remarks.add(Topic.UNDEVELOPED, leaf.name, leaf.position)
        return leaf

    def _causes_of(self, instance: Instance, point: Propagation, asked: ErrorType) -> list[Logic]:
        """One item for each rule, flow or link that applies, even if it can never occur."""
        key = (instance, point, asked)
        if key not in self._causes:
            instance.behaviour.refuse_equivalence(asked)
            find = self._tracer.links.arriving if point.direction == "in" else self._sent
            self._causes[key] = list(find(instance, point, asked))
        return self._causes[key]

    def _sent(self, instance: Instance, point: Propagation, asked: ErrorType) -> Iterator[Logic]:
        behaviour = instance.behaviour
        rules = [
            rule for rule in behaviour.out_rules if self._gives(instance, rule.end, point, asked)
        ]
        claims: Claims = {}
        for rule in rules:
            kept = self._kept_type(instance, rule, point, asked)
            self._claim(instance, rule, kept if rule.condition else None, claims)
            yield self._rule(instance, rule, kept)
        yield from self._tracer.links.from_inside(instance, point, asked, claims)
        for path in behaviour.paths:
            if self._gives(instance, path.end, point, asked):
                yield from self._path(instance, path, asked, claims)
        for source in behaviour.sources:
            for given in self._gives(instance, source.end, point, asked):
                ruled = (covered(self._gives(instance, r.end, point, asked), given) for r in rules)
                if source.state or not any(ruled):
                    yield self._source(instance, source, given)
                else:
                    self._tracer.events.note_if_valued(instance, (source.name,), given)

    def _gives(
        self, instance: Instance, end: FlowEnd, point: Propagation, asked: ErrorType
    ) -> Types:
        """What the end of a rule or a flow gives of the asked type at the point."""
        behaviour = instance.behaviour
        if point not in behaviour.named("out", end.route):
            return ()
        return narrow(behaviour.types(end.types), asked) if end.types else (asked,)

    def _kept_type(
        self, instance: Instance, rule: OutRule, point: Propagation, asked: ErrorType
    ) -> ErrorType | None:
        """The asked type, if the rule names none and so passes on that of its trigger or state.

        A cause with a type that the point lacks must be converted, and then gives every type.
        """
        behaviour = instance.behaviour
        declared, offered = behaviour.types(point.types), Types()
        if rule.end.types or declared == (asked,):
            return None
        if rule.condition:
            behaviour.refuse("transformations")
        if isinstance(rule.condition, Trigger):
            offered = self._tracer.conditions.operands(instance, rule.condition)[0].types
        elif rule.state and not rule.condition:
            offered = behaviour.types(rule.state_types or behaviour.state(rule.state).types)
        return asked if offered and all(covered(declared, one) for one in offered) else None

    def _rule(self, instance: Instance, rule: OutRule, kept: ErrorType | None) -> Logic:
        states, conditions = self._tracer.states, self._tracer.conditions
        if rule.condition:
            source = states.during(instance, rule)
            return in_order(source, conditions.logic(instance, rule.condition, wanted=kept))
        if not rule.state:
            return all_of([])
        behaviour, state = instance.behaviour, instance.behaviour.state(rule.state)
        types = behaviour.types(rule.state_types)
        if kept:
            types = narrow(types or behaviour.types(state.types), kept) or types
        return states.holds(instance, state, types, composite=False)

    def _claim(
        self, instance: Instance, rule: OutRule, kept: ErrorType | None, claims: Claims
    ) -> None:
        behaviour = instance.behaviour
        spoken = triggers(rule.condition)
        if rule.state and not rule.condition:
            entering = behaviour.entering(behaviour.state(rule.state))
            spoken = [trigger for move in entering for trigger in triggers(move.condition)]
        for trigger in spoken:
            for operand in self._tracer.conditions.operands(instance, trigger):
                if isinstance(operand.element, Propagation):
                    key = (operand.instance, operand.element)
                    claims[key] = claims.get(key, ()) + operand.narrowed(kept)

    def _path(
        self, instance: Instance, path: ErrorPath, asked: ErrorType, claims: Claims
    ) -> Iterator[Logic]:
        behaviour, tracer = instance.behaviour, self._tracer
        for start in behaviour.named("in", path.start.route):
            types = behaviour.types(path.start.types or start.types)
            if not path.end.types:
                types = overlap(types, self._becoming(instance, path, asked))
            if not types:
                continue
            arrives = any_of(self.unclaimed(instance, start, one, claims) for one in types)
            if arrives is FALSE:
                yield FALSE
                continue
            if path.guarded:
                tracer.remarks.add(Topic.GUARD, instance.dotted(path.name), path.name.position)
            yield all_of([arrives, tracer.events.chance(instance, path.name, asked)])

    def _becoming(self, instance: Instance, path: ErrorPath, asked: ErrorType) -> Types:
        """The types that a path with no target type turns into the asked one."""
        behaviour = instance.behaviour
        use = behaviour.uses.get("mappings")
        if path.mappings:
            home = next(part.scope.package for part in behaviour.parts if path in part.flows)
            use = (path.mappings, home)
        if not use:
            return (asked,)
        pairs = [
            tuple(map(behaviour.types, pair)) for pair in self._tracer.workspace.mappings(*use)
        ]
        mapped = tuple(one for start, end in pairs if narrow(end, asked) for one in start)
        return mapped if any(covered(start, asked) for start, _ in pairs) else (*mapped, asked)

    def _source(self, instance: Instance, source: ErrorSource, given: ErrorType) -> Logic:
        behaviour, tracer = instance.behaviour, self._tracer
        if source.guarded:
            tracer.remarks.add(Topic.GUARD, instance.dotted(source.name), source.name.position)
        if not source.state:
            return tracer.events.event(instance, (source.name,), given)
        state, types = behaviour.state(source.state), behaviour.types(source.state_types)
        explained = behaviour.is_explained(state)
        if tracer.events.values(instance, (source.name,), given) and not (
            explained or tracer.events.values(instance, (state.name,))
        ):
            return tracer.events.event(instance, (source.name,), given)
        tracer.events.note_if_valued(instance, (source.name,), given)
        return tracer.states.holds(instance, state, types, composite=False)
