"""Tracing failures backwards: one gate for each condition, and for each class at each port.

The result is raw. It may hold loops, constants, and gates that only pass a failure on.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from faultnet.importers.architecture.instances import Instance, instantiate
from faultnet.importers.architecture.notation import deviation_name, dotted
from faultnet.importers.architecture.parts import (
    Architecture,
    Definition,
    Deviation,
    Direction,
    Logic,
    Operand,
    Reference,
    Unsupported,
)
from faultnet.importers.pandora import Operation, define_gate, substitute
from faultnet.model.diagnostics import Diagnostic, InputError, Log, Position, did_you_mean, listing
from faultnet.model.elements import BasicEvent, Element, Gate, GateKind
from faultnet.model.graph import FailureModel

_Formula = Operation[str] | str


@dataclass
class Trace:
    graph: FailureModel
    """The model's own elements, then the events and the raw gates."""
    faults: dict[str, tuple[Diagnostic, ...]] = field(default_factory=dict)
    """The leaves that stand for what is wrong in a hazard or cannot be translated."""
    misspelt: set[str] = field(default_factory=set)
    """Those of the faults that are wrong names."""
    joined: list[str] = field(default_factory=list)
    """The gates that took an event's name, to join it with its common causes."""
    wires: set[str] = field(default_factory=set)
    """The gates that no one wrote logic for."""
    unconnected: dict[str, str] = field(default_factory=dict)
    """For each deviation at an input that nothing feeds, the port's dotted name."""
    silent: set[str] = field(default_factory=set)
    """The deviations that are asked of an output that has no logic for them."""


class _Point(NamedTuple):
    instance: Instance
    failure_class: str
    port: str
    side: Direction


def trace(architecture: Architecture, model: FailureModel, log: Log) -> Trace:
    """Trace all logic, so that a misspelt name is found wherever it is. Errors go to `log`."""
    return _Tracer(architecture, model, log).run()


class _Tracer:
    def __init__(self, architecture: Architecture, model: FailureModel, log: Log) -> None:
        self._architecture = architecture
        self._outside = model.elements
        self._log = log
        self._graph = replace(model, elements=dict(model.elements), log=log)
        self._trace = Trace(self._graph)
        self._instances = instantiate(architecture.root, self._log)
        self._points: dict[_Point, str] = {}
        self._pending: deque[_Point] = deque()
        self._causes: dict[str, list[str]] = {}

    def run(self) -> Trace:
        hazards, root = self._architecture.hazards, self._instances[0]
        for name, hazard in hazards.items():
            self._graph.add(Element(name, label=hazard.label, position=hazard.position))
        for instance in self._instances:
            self._declare_names(instance)
        for instance in self._instances:
            self._declare_ports(instance)
        for instance in self._instances:
            self._spread_common_causes(instance)
        for name, hazard in hazards.items():
            self._define(name, [self._formula(hazard.logic, root, in_hazard=True)])
        for instance in self._instances:
            for name, condition in instance.component.conditions.items():
                formula = self._formula(condition.logic, instance)
                self._define(dotted(instance.path, name), [formula])
        while self._pending:
            self._follow(self._pending.popleft())
        for name in list(self._causes):
            self._join_common_causes(name)
        self._warn_of_idle_events()
        return self._trace

    def _declare_names(self, instance: Instance) -> None:
        component, path = instance.component, instance.path
        causes = ((name, cause.event) for name, cause in component.common_causes.items())
        for name, event in (*component.events.items(), *causes):
            self._graph.add(replace(event, name=dotted(path, name), path=path))
        for name, condition in component.conditions.items():
            label, position = condition.label, condition.position
            self._graph.add(Element(dotted(path, name), label=label, path=path, position=position))

    def _declare_ports(self, instance: Instance) -> None:
        for (failure_class, port), output in instance.component.outputs.items():
            try:
                self._check_class(failure_class, output.position)
                instance.require(port, Direction.OUT, output.position, "it can have no logic")
            except InputError as error:
                self._log.extend(error.diagnostics)
            else:
                self._point(_Point(instance, failure_class, port, Direction.OUT), output.position)

    def _spread_common_causes(self, instance: Instance) -> None:
        for name, cause in instance.component.common_causes.items():
            for operand in cause.affects:
                causes = self._causes.setdefault(self._operand(operand, instance), [])
                causes.append(dotted(instance.path, name))

    def _join_common_causes(self, name: str) -> None:
        """The event's name goes to the OR, so that nothing can use it and miss a common cause."""
        event = self._graph[name]
        if name in self._trace.faults:
            return
        if not isinstance(event, BasicEvent) or name in self._outside:
            message = f"a common cause cannot affect '{name}', which is outside the architecture"
            self._log.error(message, event.position, "use an FDEP")
            return
        alone = self._graph.add(replace(event, name=self._graph.unused_name(f"{name}.independent")))
        self._define(name, [alone])
        self._trace.joined.append(name)

    def _warn_of_idle_events(self) -> None:
        used = {name for gate in self._graph.all_of(Gate) for name in gate.inputs}
        for instance in self._instances:
            for local, cause in instance.component.common_causes.items():
                if (name := dotted(instance.path, local)) not in used:
                    message = f"the common cause '{name}' affects no component"
                    hint = "list what it affects, or name it in a component's logic"
                    self._log.warn(message, cause.event.position, hint)
        if not self._architecture.warns_of_idle_events:
            return
        idle = {
            name: event.position
            for instance in self._instances
            for local, event in instance.component.events.items()
            if (name := dotted(instance.path, local)) not in used
        }
        if idle:
            message = f"no logic names {listing(idle)}, so each has no effect"
            self._log.warn(message, next(iter(idle.values())), "name it in an output's deviation")

    def _define(self, name: str, formulas: list[_Formula]) -> None:
        formulas = [*formulas, *self._causes.pop(name, ())]
        joined = formulas[0] if len(formulas) == 1 else Operation(GateKind.OR, tuple(formulas))
        define_gate(self._graph, self._graph[name], joined, str)

    def _point(self, point: _Point, asked_at: Position | None) -> str:
        if point not in self._points:
            instance, failure_class, port, side = point
            stem = deviation_name(failure_class, instance.path, port)
            if side is Direction.IN and instance.component.ports[port] is Direction.IN_OUT:
                stem += ".in"
            own = _own_logic(point)
            label, position = (own.label, own.position) if own else ("", asked_at)
            name = self._graph.unused_name(stem)
            self._graph.add(Element(name, label=label, path=instance.path, position=position))
            self._points[point] = name
            self._pending.append(point)
        return self._points[point]

    def _follow(self, point: _Point) -> None:
        instance, failure_class, port, side = point
        name = self._points[point]
        formulas = [self._formula(own.logic, instance)] if (own := _own_logic(point)) else []
        for feed in instance.feeds.get((port, side), ()):
            sent = _Point(feed.sender, failure_class, feed.port, feed.side)
            formulas.append(self._point(sent, feed.connection.source.position))
            if fault := feed.connection.faults.get(failure_class):
                formulas.append(self._formula(fault.logic, feed.owner))
        if not own and name not in self._causes:
            self._trace.wires.add(name)
            if not formulas and side is Direction.IN:
                self._trace.unconnected[name] = dotted(instance.path, port)
            elif not formulas:
                self._trace.silent.add(name)
        self._define(name, formulas)

    def _formula(self, logic: Logic, scope: Instance, *, in_hazard: bool = False) -> _Formula:
        def resolve(operand: Operand) -> _Formula:
            return self._operand(operand, scope, in_hazard=in_hazard)

        return substitute(logic, resolve) if isinstance(logic, Operation) else resolve(logic)

    def _operand(self, operand: Operand, scope: Instance, *, in_hazard: bool = False) -> str:
        if isinstance(operand, Unsupported):
            return self._fault(InputError(operand.message, operand.position, operand.hint))
        try:
            instance = scope.descendant(operand.component, operand.position)
            if isinstance(operand, Reference):
                return self._reference(operand, instance)
            return self._deviation(operand, instance, is_own=instance is scope and not in_hazard)
        except InputError as found:
            error = _as_missed_and(operand, scope) or found
            if not in_hazard:
                self._log.extend(error.diagnostics)
            name = self._fault(error)
            self._trace.misspelt.add(name)
            return name

    def _fault(self, error: InputError) -> str:
        name = self._graph.add(BasicEvent(self._graph.unused_name("(fault)")))
        self._trace.faults[name] = error.diagnostics
        return name

    def _deviation(self, deviation: Deviation, instance: Instance, *, is_own: bool) -> str:
        port, position = deviation.port, deviation.position
        side = deviation.side or instance.direction(port, position)
        if side is Direction.IN_OUT:
            side = Direction.IN if is_own else Direction.OUT
        instance.require(port, side, position, "no failure passes it that way")
        self._check_class(deviation.failure_class, position)
        return self._point(_Point(instance, deviation.failure_class, port, side), position)

    def _check_class(self, failure_class: str, position: Position | None) -> None:
        known = self._architecture.failure_classes
        if known is not None and failure_class not in known:
            hint = (
                did_you_mean(failure_class, known) or "declare it, or give an output logic for it"
            )
            raise InputError(f"the failure class '{failure_class}' is not known", position, hint)

    def _reference(self, reference: Reference, instance: Instance) -> str:
        name = reference.name
        scopes = list(self._scopes(instance, outwards=not reference.component))
        for owner, names in scopes:
            if name in names:
                return dotted(owner.path, name)
        if name in instance.component.ports:
            hint = f"name a class of failure at it, as in Omission-{name}"
            raise InputError(f"'{name}' is a port, not an event", reference.position, hint)
        known = (known for _, names in scopes for known in names)
        raise instance.lacks("event", name, known, reference.position)

    def _scopes(
        self, instance: Instance, *, outwards: bool
    ) -> Iterator[tuple[Instance, Collection[str]]]:
        component, root = instance.component, self._instances[0]
        yield instance, component.events
        yield instance, component.conditions
        yield instance, component.common_causes
        if instance is root:
            yield root, self._architecture.hazards
        while outwards and instance.parent:
            instance = instance.parent
            yield instance, instance.component.common_causes
        if outwards:
            yield root, self._outside


def _as_missed_and(operand: Reference | Deviation, scope: Instance) -> InputError | None:
    """The error for `a.b` where `a` is no component, but something that can be an operand."""
    if isinstance(operand, Reference):
        text = dotted(operand.component, operand.name)
    else:
        text = deviation_name(operand.failure_class, operand.component, operand.port)
    first, dot, rest = text.partition(".")
    own, name = scope.component, first.rpartition("-")[2]
    if not dot or name in own.children or name not in {*own.events, *own.conditions, *own.ports}:
        return None
    hint = f"a dot between two words joins a path; for AND, write '{first} . {rest}'"
    return InputError(f"{scope} has no component '{name}'", operand.position, hint)


def _own_logic(point: _Point) -> Definition | None:
    instance, failure_class, port, side = point
    if side is Direction.OUT:
        return instance.component.outputs.get((failure_class, port))
    if (port, side) in instance.feeds:
        return None
    return instance.component.open_inputs.get((failure_class, port))
