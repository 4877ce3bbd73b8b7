"""Parts, ports and connections, as the components of an architecture."""

from __future__ import annotations

from collections import deque
from itertools import permutations, product
from typing import NamedTuple

from faultnet.importers.architecture import Component, Connection, Direction, End
from faultnet.importers.architecture.instances import MAX_INSTANCES, check_size
from faultnet.importers.sysml.v2.instances import Instance
from faultnet.importers.sysml.v2.project import ConnectorEnd, Project
from faultnet.model.diagnostics import InputError, LimitError, Position

PARTS = frozenset({"part", "item", "occurrence", "action", "package", ""})
_DIRECTIONS = {"in": Direction.IN, "out": Direction.OUT, "inout": Direction.IN_OUT}


class Port(NamedTuple):
    instance: Instance
    part: Instance
    name: str
    """Dotted, for a port within a port."""
    direction: Direction | None
    """None where the model gives none."""


def _declared_direction(instance: Instance) -> Direction | None:
    words = (
        word for usage in instance.feature.usages for word in _DIRECTIONS if word in usage.modifiers
    )
    return _DIRECTIONS.get(next(words, ""))


def is_port(instance: Instance) -> bool:
    """A part's own `in` or `out` feature serves as a port too."""
    if instance.kind == "port":
        return True
    return bool(
        _declared_direction(instance) and instance.parent and instance.parent.kind != "port"
    )


class Structure:
    """A component is made when it is first needed, and then waits in `pending` to be filled."""

    def __init__(self, project: Project, root: Instance) -> None:
        self._project, self._instances = project, project.instances
        self.root = root
        self.components = {root: Component(position=root.position)}
        self.pending = deque([root])
        self._ports = {d for d in project.declarations if d.kind == "port"}

    def component(self, part: Instance, position: Position | None = None) -> Component:
        if part not in self.components:
            if self.root not in part.ancestry() or not part.path or not part.parent:
                hint = "choose with --root a part that holds all that is connected"
                raise InputError(f"{part} is outside the root {self.root}", position, hint)
            if part.is_unbound_reference:
                message = f"{part} is a reference that is not bound to a part"
                raise InputError(message, position or part.position, "bind it with = or ::>")
            self.require_known(part)
            siblings = self.component(part.parent, position).children
            if part.path[-1] in siblings:
                raise InputError(f"{part} is defined twice", part.position)
            siblings[part.path[-1]] = self.components[part] = Component(position=part.position)
            check_size(len(self.components), len(part.path), part.position)
            self.pending.append(part)
        return self.components[part]

    def require_known(self, instance: Instance) -> None:
        """A type that is missing may have failure logic of its own."""
        self._project.require_understood(instance)
        names = self._project.names
        for declaration in self._instances.lineage(instance):
            chains = declaration.types if instance.kind != "attribute" else []
            for chain in (*chains, *declaration.subsets):
                if len(names.named_by(declaration, chain)) != 1:
                    names.find(chain, declaration.owner)
            if declaration.redefines and not names.redefined(declaration):
                message = f"there is no inherited '{declaration.redefines[0]}' to redefine"
                raise InputError(message, declaration.redefines[0].position)

    def inner_ports(self, port: Instance) -> list[Instance]:
        return self._instances.referents(self._instances.children(port, self._ports))

    def port(self, instance: Instance, position: Position | None) -> Port:
        """The port, which is added to its component."""
        ancestry = instance.ancestry()
        depth = next(n for n, outer in enumerate(ancestry) if not is_port(outer))
        nest, part = ancestry[:depth], ancestry[depth]
        for port in nest:
            if port.kind == "port":
                self.require_known(port)
        own, carried = _declared_direction(instance), self._carried(instance)
        if not own and not carried and (inner := self.inner_ports(instance)):
            message = f"{instance} only holds other ports"
            raise InputError(message, position, f"name one of those, such as {inner[0]}")
        direction = own or carried
        flips = sum(self._is_conjugated(port) for port in (nest[1:] if own else nest))
        if direction in (Direction.IN, Direction.OUT) and flips % 2:
            direction = ~direction
        name = ".".join(instance.path[len(part.path) :])
        self.component(part, position).ports[name] = direction or Direction.IN_OUT
        return Port(instance, part, name, direction)

    def _is_conjugated(self, port: Instance) -> bool:
        typed = (d for d in self._instances.lineage(port) if d.types)
        return next((declaration.is_conjugated for declaration in typed), False)

    def _carried(self, port: Instance) -> Direction | None:
        """The directions of the items in a port."""
        carried = Direction(0)
        for feature in self._instances.layout(port).features:
            if feature.kind != "port":
                carried |= _declared_direction(Instance(feature, port, ())) or Direction(0)
        return carried or None

    def _channels(self, port: Instance, position: Position) -> dict[tuple[str, ...], Port]:
        """The port and those in it, by their paths from it."""
        channels, nest = {}, [(port, tuple[str, ...]())]
        for inner, path in nest:
            further = self.inner_ports(inner)
            if inner.doubt:
                raise inner.doubt
            nest += [(port, (*path, port.path[-1])) for port in further]
            if not further or _declared_direction(inner) or self._carried(inner):
                channels[path] = self.port(inner, position)
        return channels

    def connect(self, connector: Instance) -> bool:
        """Add what the connector carries. False if it joins no ports."""
        self._project.require_understood(connector)
        ends = self._project.ends(connector)
        groups = [self._ports_at(end) for end in ends]
        if not any(groups):
            return False
        for end, group in zip(ends, groups, strict=True):
            if not group and end.instances:
                message = (
                    f"{end.instances[0]} is not a port, so no failure can pass this connection"
                )
                raise InputError(message, end.written.position, "connect one of its ports")
        is_directed = connector.kind in ("flow", "message")
        if len(ends) == 2 and ends[0].written.effective_name == "target":
            ends.reverse()
            groups.reverse()
        carries = False
        for one, other in (
            [(0, 1)] if is_directed and len(ends) == 2 else permutations(range(len(ends)), 2)
        ):
            for source, target in _pairs(groups[one], groups[other], ends[one], ends[other]):
                carries |= self._join(connector, source, target)
        if not carries and all(groups):
            joined = " and ".join(str(group[0]) for group in groups)
            hint = "a failure goes from an output to an input; ~ reverses a port's directions"
            raise InputError(f"the directions of {joined} do not fit", connector.position, hint)
        return True

    def _ports_at(self, end: ConnectorEnd) -> list[Instance]:
        """An end that names an item in a port stands for the port."""
        named = self._instances.referents(end.instances)
        ports = (next(filter(is_port, instance.ancestry()), None) for instance in named)
        return list(dict.fromkeys(port for port in ports if port))

    def _join(self, connector: Instance, source: Instance, target: Instance) -> bool:
        position = connector.position
        senders, receivers = self._channels(source, position), self._channels(target, position)
        if senders.keys() != receivers.keys():
            message = f"the ports within {source} and {target} do not have the same names"
            raise InputError(message, position, "connect those one by one")
        carries = False
        for path, sender in senders.items():
            receiver = receivers[path]
            inside = set(sender.part.ancestry()) & set(receiver.part.ancestry())
            owner = next(outer for outer in connector.ancestry()[1:] if outer in inside)
            leaves = Direction.IN if sender.part is owner else Direction.OUT
            arrives = Direction.OUT if receiver.part is owner else Direction.IN
            if leaves in (sender.direction or leaves) and arrives in (
                receiver.direction or arrives
            ):
                start, finish = (
                    End(port.name, port.part.path[len(owner.path) :], position)
                    for port in (sender, receiver)
                )
                self.component(owner, position).connections.append(Connection(start, finish))
                carries = True
        return carries


def _pairs(
    sources: list[Instance], targets: list[Instance], one: ConnectorEnd, other: ConnectorEnd
) -> list[tuple[Instance, Instance]]:
    """One port joins that of each of many parts. All else needs the ends' multiplicities."""
    written = (
        end.written.multiplicity or (end.formal.multiplicity if end.formal else [])
        for end in (one, other)
    )
    counts = ["".join(token.text for token in tokens) for tokens in written]
    if len(sources) <= 1 or len(targets) <= 1:
        for ports, end, count in zip((sources, targets), (one, other), counts, strict=True):
            if len({port.parent for port in ports}) < len(ports) and count != str(len(ports)):
                message = f"this end stands for {len(ports)} ports of one part, and not which"
                hint = f"name one in a usage that subsets it, or write [{len(ports)}] for all"
                raise InputError(f"{message} is meant", end.written.position, hint)
        return list(product(sources, targets))
    if counts == ["1", "1"] and len(sources) == len(targets):
        return list(zip(sources, targets, strict=True))
    if counts == [str(len(sources)), str(len(targets))]:
        if len(sources) * len(targets) > MAX_INSTANCES:
            message = f"this connection stands for more than {MAX_INSTANCES:,} links"
            raise LimitError(message, one.written.position)
        return list(product(sources, targets))
    first = min(one.written.position, other.written.position)
    hint = "write `connect [1] a to [1] b` to pair them in order, or the counts to join all to all"
    raise InputError("both ends stand for several ports, and not which joins which", first, hint)
