"""The conditions of transitions, out rules and composite rules."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from faultnet.importers.aadl.error_types import ErrorType, Types, narrow, overlap, typed
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.remarks import Topic
from faultnet.importers.aadl.syntax import (
    Condition,
    Event,
    Propagation,
    State,
    Trigger,
    keys,
    spelt,
    triggers,
)
from faultnet.importers.aadl.tree import Logic, Vertex, all_of, any_of, none_of
from faultnet.importers.pandora import Operation
from faultnet.model.diagnostics import InputError
from faultnet.model.elements import GateKind

if TYPE_CHECKING:
    from faultnet.importers.aadl.tracer import Tracer


class Operand(NamedTuple):
    """What a trigger names in one instance."""

    instance: Instance
    element: Event | Propagation | State
    types: Types
    """As written, or else as declared."""
    absent: bool
    """`{noerror}`: none of the declared types."""

    def narrowed(self, wanted: ErrorType | None) -> Types:
        """Its types under the wanted one, if it has any. An absence is of all its types."""
        return (narrow(self.types, wanted) if wanted and not self.absent else ()) or self.types


def exactly(count: int, operands: tuple[Logic, ...]) -> Logic:
    return Operation(GateKind.CARDINALITY, operands, count, count)


class Conditions:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self.type_choices: dict[tuple[object, ...], Vertex] = {}
        """The gates for operands with several types."""

    def logic(
        self,
        instance: Instance,
        condition: Condition,
        *,
        composite: bool = False,
        wanted: ErrorType | None = None,
    ) -> Logic:
        """With `wanted`, an operand that can be of that type is asked for that type alone."""

        def spread(part: Condition) -> list[Logic]:
            if not isinstance(part, Trigger):
                return [self.logic(instance, part, composite=composite, wanted=wanted)]
            return [self._holds(o, wanted) for o in self.operands(instance, part, composite)]

        def single(part: Condition) -> Logic:
            first, *others = spread(part)
            if others:
                route = triggers(part)[0].route
                hint = f"list it to count its elements, as in 1 ormore ({spelt(route)})"
                raise InputError(
                    f"'{spelt(route)}' names several operands", route[0].position, hint
                )
            return first

        if isinstance(condition, Trigger):
            return single(condition)
        if condition.operator == "and":
            return all_of(map(single, condition.operands))
        if condition.operator == "or":
            self._tracer.remarks.add(Topic.EXCLUSIVE_OR, instance.title, condition.position)
            return exactly(1, tuple(map(single, condition.operands)))
        operands = tuple(logic for part in condition.operands for logic in spread(part))
        count = condition.count
        if condition.operator == "orless":
            return Operation(GateKind.CARDINALITY, operands, 0, min(count, len(operands)))
        if count > len(operands):
            message = f"the count is {count}, but there are only {len(operands)} operands"
            raise InputError(message, condition.position)
        if condition.operator == "all" and count:
            self._tracer.remarks.add(Topic.ALL_BUT, instance.title, condition.position)
            return exactly(len(operands) - count, operands)
        if condition.operator == "all":
            return all_of(operands)
        if count <= 1:
            return any_of(operands) if count else all_of([])
        return Operation(GateKind.VOTE, operands, count)

    def operands(self, owner: Instance, trigger: Trigger, composite: bool = False) -> list[Operand]:
        """Several if the trigger names an array or a feature group."""
        instances, route = owner.descend(trigger.route, keep=1)
        absent = trigger.types is not None and not trigger.types.products
        written = owner.behaviour.types(trigger.types)
        found = []
        for instance in instances:
            behaviour, point = instance.behaviour, keys(route)
            elements: list[Event | Propagation | State]
            if composite and not trigger.incoming and instance is not owner:
                if len(route) > 1:
                    raise instance.lacks("subcomponent", route[0])
                elements = [behaviour.state(route[0])]
            elif len(point) == 1 and point[0] in behaviour.events and not trigger.incoming:
                elements = [behaviour.events[point[0]]]
            else:
                elements = [*self._propagations(instance, trigger, point, instance is owner)]
            for element in elements:
                types = written or behaviour.types(element.types)
                found.append(Operand(instance, element, types, absent))
        return found

    def _propagations(
        self, instance: Instance, trigger: Trigger, point: tuple[str, ...], is_own: bool
    ) -> list[Propagation]:
        behaviour, route = instance.behaviour, trigger.route[-len(point) :]
        for direction in ("in", "out") if is_own or trigger.incoming else ("out", "in"):
            if any(keys(p.route)[: len(point)] == point for p in behaviour.directed(direction)):
                return behaviour.named(direction, route)
        known = [spelt(propagation.route) for propagation in behaviour.propagations.values()]
        known += [event.name.text for event in behaviour.events.values()]
        raise instance.lacks("event, propagation or subcomponent", route[0], known)

    def _holds(self, operand: Operand, wanted: ErrorType | None) -> Logic:
        instance, element, types, absent = operand
        declared = instance.behaviour.types(element.types)
        route = element.route if isinstance(element, Propagation) else (element.name,)
        for member in types if declared else ():
            if not narrow(declared, member):
                name = instance.dotted(typed(spelt(route), member))
                self._tracer.remarks.add(Topic.UNDECLARED_TYPE, name, route[0].position)
        types = operand.narrowed(wanted)
        if isinstance(element, State):
            return self._tracer.states.holds(instance, element, types, composite=True)
        if isinstance(element, Event):
            choices = self._events(instance, element, types)
        else:
            choices = [self._tracer.propagations.at(instance, element, one) for one in types]
        if absent:
            return none_of(choices)
        if len(choices) == 1:
            return choices[0]
        head = Vertex(instance, typed(spelt(route), *types), route[0].position)
        head.logic = exactly(1, tuple(choices))
        return self.type_choices.setdefault((instance, element, types), head)

    def _events(self, instance: Instance, event: Event, types: Types) -> list[Logic]:
        tracer, declared = self._tracer, instance.behaviour.types(event.types)
        if event.guarded:
            tracer.remarks.add(Topic.GUARD, instance.dotted(event.name), event.name.position)
        if not types:
            return [tracer.events.event(instance, (event.name,), None)]
        return [
            any_of(
                tracer.events.event(instance, (event.name,), member)
                for member in overlap(declared or types, [asked])
            )
            for asked in types
        ]
