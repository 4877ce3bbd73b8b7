"""Components and their types. Each instance is read by itself, with its own parameter values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeVar

from faultnet.importers.architecture import (
    Architecture,
    CommonCause,
    Component,
    Connection,
    Definition,
    Direction,
)
from faultnet.importers.architecture.instances import check_size
from faultnet.importers.architecture.notation import dotted
from faultnet.importers.architecture.parts import Path
from faultnet.importers.native.annotations.entries import (
    is_name,
    read_connections,
    read_definition,
    split_common_cause,
)
from faultnet.importers.native.events import read_event
from faultnet.importers.native.nodes import Node
from faultnet.importers.native.parameters import Parameters
from faultnet.importers.request import Overrides
from faultnet.model.diagnostics import did_you_mean, nearest_or_all
from faultnet.model.elements import Element
from faultnet.model.traversal import postorder

_PORTS = {"inputs": Direction.IN, "outputs": Direction.OUT, "in_out": Direction.IN_OUT}
_CONTENT = ("events", "logic", "components", "connections", "common_causes")
_TYPE_KEYS = ("label", "parameters", *_PORTS, *_CONTENT)
_ROOT_KEYS = ("failure_classes", "types", "hazards", *_PORTS, *_CONTENT)
_SPELLINGS = {"description": "label", "inout": "in_out"}

Value = TypeVar("Value")
_Fields = dict[str, Node]


@dataclass(frozen=True)
class _Layer:
    """A type's entries or an instance's own, with the parameters that they can see."""

    fields: _Fields
    scope: Parameters
    types: tuple[str, ...] = ()
    """The types inside whose definitions this stands."""

    def entries(self, key: str) -> list[tuple[str, Node, Node]]:
        return self.fields[key].entries(f"'{key}'") if key in self.fields else []

    def items(self, key: str) -> list[Node]:
        return self.fields[key].items(f"'{key}'") if key in self.fields else []


class ArchitectureReader:
    def __init__(self, parameters: Parameters, overrides: Overrides) -> None:
        self._parameters = parameters
        self._overrides = overrides
        self._types: dict[str, _Fields] = {}
        self._classes: dict[str, None] = {}
        self._definitions: dict[Node, Definition] = {}
        self._connections: dict[Node, list[Connection]] = {}
        self._pending: list[tuple[Component, Path, list[_Layer]]] = []

    def read(self, nodes: Sequence[Node]) -> Architecture:
        parts = [node.fields("the architecture", _ROOT_KEYS, _SPELLINGS) for node in nodes]
        layers = [_Layer(fields, self._parameters) for fields in parts]
        architecture = Architecture(root=Component(position=nodes[0].position))
        for layer in layers:
            for name, key, value in layer.entries("types"):
                fields = value.fields(f"the type '{name}'", _TYPE_KEYS, _SPELLINGS)
                _define(self._types, name, fields, key)
            for name, key, value in layer.entries("hazards"):
                _define(architecture.hazards, name, read_definition(value, name), key)
        _check_count(layers, self._types)
        self._pending.append((architecture.root, (), layers))
        while self._pending:
            self._fill(*self._pending.pop())
        declared = [n.name("a failure class") for la in layers for n in la.items("failure_classes")]
        architecture.failure_classes = dict.fromkeys(filter(None, declared)) or self._classes
        return architecture

    def _fill(self, component: Component, path: Path, layers: list[_Layer]) -> None:
        for layer in layers:
            self._add_ports(component, layer)
            for item in layer.items("connections"):
                if item not in self._connections:
                    self._connections[item] = read_connections(item)
                component.connections.extend(self._connections[item])
        for name, key, value, layer in _merged(layers, "events", path):
            if is_name(name, key, "an event"):
                head = Element(dotted(path, name), position=key.position)
                component.events[name] = read_event(head, value, layer.scope)
        for name, key, value, layer in _merged(layers, "common_causes", path):
            if is_name(name, key, "a common cause"):
                event, affects = split_common_cause(value, name)
                head = Element(dotted(path, name), position=key.position)
                cause = CommonCause(read_event(head, event, layer.scope), affects)
                component.common_causes[name] = cause
        for name, key, value, _ in _merged(layers, "logic", path):
            self._add_logic(component, name, key, value)
        for name, key, value, layer in _merged(layers, "components", path):
            if name in component.events or name in component.conditions:
                # Else `a.b` could be meant either as a path or as an AND.
                key.error(f"'{name}' names both a component and an event or a condition")
            elif is_name(name, key, "a component"):
                component.children[name] = self._child((*path, name), value, layer)

    def _add_ports(self, component: Component, layer: _Layer) -> None:
        for key, direction in _PORTS.items():
            for item in layer.items(key):
                name = item.name(f"each of '{key}'")
                if name is None or not is_name(name, item, "a port"):
                    continue
                if component.ports.setdefault(name, direction) is not direction:
                    hint = "list a port that works both ways under 'in_out' alone"
                    item.error(f"the port '{name}' is listed with two directions", hint)

    def _add_logic(self, component: Component, name: str, key: Node, value: Node) -> None:
        if value not in self._definitions:
            self._definitions[value] = read_definition(value, name)
        logic = self._definitions[value]
        definition = Definition(logic.logic, key.position, logic.label)
        failure_class, dash, port = name.partition("-")
        if dash and is_name(failure_class, key, "a failure class"):
            self._classes[failure_class] = None
            component.outputs[failure_class, port] = definition
        elif name in component.ports:
            key.error(f"'{name}' is a port", f"say how it fails, as in 'Omission-{name}'")
        elif not dash and is_name(name, key, "a condition"):
            component.conditions[name] = definition

    def _child(self, path: Path, node: Node, outer: _Layer) -> Component:
        check_size(0, len(path), node.position)
        fields = _component_fields(node)
        own = _Layer(fields, outer.scope, outer.types)
        layers = []
        if "type" not in fields:
            values = self._values(own, path, {})
        elif type_name := self._type_name(fields["type"], outer):
            given = _Layer(self._types[type_name], self._parameters, (*outer.types, type_name))
            values = self._values(given, path, self._arguments(own, given), type_name)
            layers.append(_Layer(given.fields, given.scope.with_values(values), given.types))
        else:
            node.log.raise_errors()  # Every use of the component's ports would be an error too.
            values = {}
        layers.append(_Layer(fields, own.scope.with_values(values), own.types))
        child = Component(position=node.position)
        self._pending.append((child, path, layers))
        return child

    def _type_name(self, node: Node, outer: _Layer) -> str | None:
        name = node.name("a component's type")
        if name in outer.types:
            node.error(f"the type '{name}' holds itself: {' -> '.join(outer.types)} -> {name}")
        elif name in self._types:
            return name
        elif name is not None:
            hint = did_you_mean(name, self._types) or "define it under 'types'"
            node.error(f"the type '{name}' is not defined", hint)
        return None

    def _arguments(self, own: _Layer, given: _Layer) -> dict[str, float]:
        """What an instance sets, worked out among the parameters of the component around it."""
        known = [name for name, _, _ in given.entries("parameters")]
        arguments = {}
        for name, key, value in own.entries("parameters"):
            if name not in known:
                hint = nearest_or_all(name, known)
                key.error(f"the type '{given.types[-1]}' has no parameter '{name}'", hint)
            elif (number := own.scope.number_or_flag(value, f"the parameter '{name}'")) is not None:
                arguments[name] = number
        return arguments

    def _values(
        self, layer: _Layer, path: Path, arguments: dict[str, float], type_name: str = ""
    ) -> dict[str, float]:
        """The parameters in their order, so that a default can be a formula of earlier ones."""
        values: dict[str, float] = {}
        for name, _, default in layer.entries("parameters"):
            for_type = self._overrides.take(f"{type_name}.{name}") if type_name else None
            choices = (self._overrides.take(dotted(path, name)), arguments.get(name), for_type)
            number = next((choice for choice in choices if choice is not None), None)
            if number is None and default.is_empty:
                hint = "give it a default, or a value under the component's 'parameters'"
                default.error(f"'{'.'.join(path)}' has no value for the parameter '{name}'", hint)
            elif number is None:
                scope = layer.scope.with_values(values)
                number = scope.number_or_flag(default, f"the parameter '{name}'")
            values[name] = 1.0 if number is None else number  # After an error, any value will do.
        return values


def _component_fields(node: Node) -> _Fields:
    if node.is_scalar and not node.is_empty:
        return {"type": node}
    return node.fields("a component", ("type", *_TYPE_KEYS), _SPELLINGS)


def _check_count(layers: list[_Layer], types: dict[str, _Fields]) -> None:
    """Count before building, as a few nested types can stand for any number of instances."""

    def listed(*parts: _Fields) -> list[Node]:
        sections = (part["components"] for part in parts if "components" in part)
        entries = (entry for section in sections for entry in section.entries("'components'"))
        return [value for names, _, value in entries for _ in names.split(",")]

    def children(node: Node) -> list[Node]:
        fields = _component_fields(node)
        type_name = fields["type"].value if "type" in fields else None
        return listed(fields, types.get(type_name, {}) if isinstance(type_name, str) else {})

    outermost = listed(*(layer.fields for layer in layers))
    counts: dict[Node, int] = {}
    for node in postorder(outermost, children):
        counts[node] = 1 + sum(counts.get(child, 0) for child in children(node))
    for total, node in zip(accumulate(counts[n] for n in outermost), outermost, strict=True):
        check_size(total, 0, node.position)


def _merged(layers: list[_Layer], section: str, path: Path) -> list[tuple[str, Node, Node, _Layer]]:
    """An instance's entry replaces its type's of the same name. Files may not repeat a name."""
    merged: dict[str, tuple[str, Node, Node, _Layer]] = {}
    for layer in layers:
        found = {} if path else merged
        for names, key, value in layer.entries(section):
            for name in map(str.strip, names.split(",")):
                _define(found, name, (name, key, value, layer), key)
        merged.update(found)
    return list(merged.values())


def _define(table: dict[str, Value], name: str, value: Value, key: Node) -> None:
    if name in table:
        key.error(f"'{name}' is defined twice")
    else:
        table[name] = value
