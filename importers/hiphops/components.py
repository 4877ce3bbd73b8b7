"""A HiP-HOPS system and its sub-systems, as components of the architecture model."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from faultnet.importers.architecture import (
    Component,
    Connection,
    Definition,
    Direction,
    End,
    Logic,
    Operand,
    Unsupported,
)
from faultnet.importers.architecture.instances import check_size
from faultnet.importers.architecture.notation import dotted, end_named
from faultnet.importers.architecture.parts import Path, map_operands
from faultnet.importers.hiphops.formulas import is_average, read_law
from faultnet.importers.hiphops.logic import any_of, read_logic
from faultnet.importers.hiphops.tags import Tag, spelling
from faultnet.importers.request import Request
from faultnet.model.diagnostics import InputError, Log
from faultnet.model.elements import BasicEvent
from faultnet.model.laws import Fixed

_DIRECTIONS = {"Inport": Direction.IN, "Outport": Direction.OUT}
_BLOCK_TYPES = ("Both", "NotRefined", "Refined")
_OPERATOR = re.compile(r"[+*()~!<|&]|\s(?:and|or)\s", re.IGNORECASE)


class SystemReader:
    def __init__(self, risk_time: float | None, request: Request, log: Log) -> None:
        self.own_time: list[str] = []
        """The events that are evaluated at their component's own risk time."""
        self.averages: list[str] = []
        self._risk_time = risk_time
        self._request = request
        self._log = log

    def read(self, system: Tag, root: Component, prefix: str = "") -> None:
        """Add the system's components to `root`, with `prefix` before each one's name."""
        pending: list[tuple[Tag, Component, Path, bool]] = [(system, root, (), True)]
        for system, owner, path, is_refined in pending:
            check_size(0, len(path), system.position)
            local = "" if path else prefix
            for tag in system.all("Components/Component"):
                name = local + tag.name()
                child = Component(position=tag.position)
                if owner.children.setdefault(name, child) is not child:
                    self._log.error(f"'{dotted(path, name)}' is defined twice", tag.position)
                block_type = self._fill(child, tag, (*path, name))
                for inner in tag.all("Implementations/Current/System"):
                    pending.append((inner, child, (*path, name), block_type != "NotRefined"))
            for line in system.all("Lines/Line"):
                connections = self._connections(line, owner, local)
                owner.connections += [c for c in connections if is_refined or c.target.component]

    def _fill(self, component: Component, tag: Tag, path: Path) -> str:
        for port in tag.all("Ports/Port"):
            name = port.name()
            if (direction := _DIRECTIONS.get(spelling(port.text("Type")))) is None:
                self._refuse(port, f"a port of the type '{port.text('Type')}'", "Inport or Outport")
                direction = Direction.IN_OUT
            component.ports[name] = component.ports.get(name, direction) | direction
        currents = tag.all("Implementations/Current")
        if len(currents) > 1 or (not currents and tag.all("Implementations/Alternatives/*")):
            self._log.error(f"'{'.'.join(path)}' needs one <Current> implementation", tag.position)
        block_type = spelling(tag.text("Implementations/Current/HBlockType")) or "Both"
        if block_type not in _BLOCK_TYPES:
            self._refuse(currents[0], f"the <HBlockType> '{block_type}'", " or ".join(_BLOCK_TYPES))
        for data in tag.all("Implementations/Current/FailureData"):
            self._each(data, "BasicEvents/BasicEvent", self._add_event, component, path, tag)
            self._add_unsupported(data, component, path)
            if block_type != "Refined":
                self._each(
                    data, "OutputDeviations/OutputDeviation", self._add_output, component, path
                )
        return block_type

    def _each(self, data: Tag, path: str, add: Callable[..., None], *arguments: object) -> None:
        for tag in data.all(path):
            try:
                add(tag, *arguments)
            except InputError as error:
                self._log.extend(error.diagnostics)

    def _add_event(self, tag: Tag, component: Component, path: Path, holder: Tag) -> None:
        local = tag.name()
        name, label = dotted(path, local), tag.text("Description")
        if local in component.events or local in component.conditions:
            raise InputError(f"'{name}' is defined twice", tag.position)
        # Defined first, so that a wrong number does not make each use an error too.
        component.events[local] = BasicEvent(local, Fixed(0.0), position=tag.position)
        law = read_law(tag, name)
        if isinstance(law, Unsupported):
            if self._request.needs_data and name not in self._request.overrides.values:
                del component.events[local]
                component.conditions[local] = Definition(law, tag.position, label)
                return
            law = None
        own_time = holder.number("RiskTime")
        if law and not isinstance(law, Fixed) and own_time and own_time != self._risk_time:
            law = Fixed(law.probability(own_time))
            self.own_time.append(name)
        elif is_average(tag):
            self.averages.append(name)
        component.events[local] = BasicEvent(local, law, label=label, position=tag.position)

    def _add_output(self, tag: Tag, component: Component, path: Path) -> None:
        def local(operand: Operand) -> Logic:
            """A component may put its own name before its ports and events."""
            if isinstance(operand, Unsupported) or not _ends_with(path, operand.component):
                return operand
            return replace(operand, component=())

        name = tag.name()
        failure_class, dash, port = (part.strip() for part in name.partition("-"))
        if not (failure_class and dash and port):
            raise InputError(f"'{name}' is not a deviation", tag.position, "write Class-Port")
        logic = read_logic(tag, component.events, self._log)
        if logic is None:
            return
        logic = map_operands(logic, local)
        if port not in component.ports and _ends_with(
            path, (end := end_named(port, None)).component
        ):
            port = end.port
        if earlier := component.outputs.get((failure_class, port)):
            self._log.warn(f"'{name}' is defined twice, and the two are joined by OR", tag.position)
            logic = any_of([earlier.logic, logic])
        definition = Definition(logic, tag.position, tag.text("Description"))
        component.outputs[failure_class, port] = definition

    def _add_unsupported(self, data: Tag, component: Component, path: Path) -> None:
        for cause in data.all("PotentialCCFs/*"):
            if name := cause.text("Name"):
                message = f"the common cause '{dotted(path, name)}' is not supported in this format"
                hint = "model it as a basic event of a component, or use the YAML annotations"
                refusal = Unsupported(message, cause.position, hint)
                component.conditions[name] = Definition(refusal, cause.position)
            else:
                self._refuse(cause, "a potential common cause")
        for propagation in data.all("ExportedPropagations/*"):
            self._refuse(propagation, "a propagation across perspectives")
        for coverage in data.all("DiagnosticCoverages/*")[:1]:
            self._log.warn("diagnostic coverage is not used", coverage.position)

    def _connections(self, line: Tag, owner: Component, prefix: str) -> list[Connection]:
        for field, usual in (("Type", "Directed"), ("Default", "OR")):
            if (value := line.text(field) or usual).lower() != usual.lower():
                self._refuse(line, f"a line whose <{field}> is '{value}'", usual)
                return []
        connections = []
        for tag in line.all("Connections/Connection"):
            if not tag.text("Port") or not tag.text("PortExpression"):
                continue  # A loose end. If it matters, the warning of unconnected inputs says so.
            source, target = (_end(tag, field, prefix) for field in ("PortExpression", "Port"))
            sender = owner.children.get(source.component[0]) if source.component else owner
            is_port = sender is not None and source.port in sender.ports
            if not is_port and _OPERATOR.search(tag.text("PortExpression")):
                self._refuse(tag, "an operator in <PortExpression>", "one port")
            else:
                connections.append(Connection(source, target))
        return connections

    def _refuse(self, tag: Tag, what: str, usual: str = "") -> None:
        self._log.error(f"{what} is not supported", tag.position, usual and f"it must be {usual}")


def _ends_with(path: Path, names: Path) -> bool:
    return path[len(path) - len(names) :] == names


def _end(connection: Tag, field: str, prefix: str) -> End:
    # A line stays within one system, so any earlier dot is part of the component's name.
    component, _, port = connection.text(field).rpartition(".")
    position = (connection.first(field) or connection).position
    return End(port, (prefix + component,) if component else (), position)
