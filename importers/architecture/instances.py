"""The tree of instances, with every connection resolved to the ports that it joins."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from faultnet.importers.architecture.notation import dotted
from faultnet.importers.architecture.parts import Component, Connection, Direction, End, Path
from faultnet.model.diagnostics import InputError, LimitError, Log, Position, nearest_or_all
from faultnet.model.traversal import postorder

MAX_INSTANCES = 200_000
MAX_DEPTH = 200


@dataclass(eq=False, repr=False, slots=True)
class Instance:
    component: Component
    path: Path = ()
    parent: Instance | None = None
    children: dict[str, Instance] = field(default_factory=dict)
    feeds: dict[tuple[str, Direction], list[Feed]] = field(default_factory=dict)
    """By port and side: the connections that end there."""

    def __str__(self) -> str:
        return f"'{'.'.join(self.path)}'" if self.path else "the system"

    def descendant(self, path: Path, position: Position | None) -> Instance:
        instance = self
        for name in path:
            if name not in instance.children:
                raise instance.lacks("component", name, instance.children, position)
            instance = instance.children[name]
        return instance

    def direction(self, port: str, position: Position | None) -> Direction:
        if port not in self.component.ports:
            raise self.lacks("port", port, self.component.ports, position)
        return self.component.ports[port]

    def require(self, port: str, side: Direction, position: Position | None, use: str) -> None:
        if side not in self.direction(port, position):
            actual = "an output" if side is Direction.IN else "an input"
            raise InputError(f"'{dotted(self.path, port)}' is {actual}, so {use}", position)

    def lacks(
        self, what: str, name: str, known: Iterable[str], position: Position | None
    ) -> InputError:
        hint = nearest_or_all(name, known)
        return InputError(f"{self} has no {what} '{name}'", position, hint)


@dataclass(frozen=True, slots=True)
class Feed:
    sender: Instance
    port: str
    side: Direction
    connection: Connection
    owner: Instance


def instantiate(root: Component, log: Log) -> list[Instance]:
    """Every instance, each before those inside it. Faulty connections are logged and left out."""
    _check_size(root)
    instances, stack = [], [Instance(root)]
    while stack:
        instance = stack.pop()
        instances.append(instance)
        check_size(len(instances), len(instance.path), instance.component.position)
        for name, child in instance.component.children.items():
            instance.children[name] = Instance(child, (*instance.path, name), instance)
        stack.extend(reversed(instance.children.values()))
    for owner in instances:
        for connection in owner.component.connections:
            _connect(owner, connection, log)
    return instances


def check_size(count: int, depth: int, position: Position | None) -> None:
    if count > MAX_INSTANCES:
        raise LimitError(f"the architecture has more than {MAX_INSTANCES:,} components", position)
    if depth > MAX_DEPTH:
        raise LimitError(f"components are nested more than {MAX_DEPTH} deep", position)


def _check_size(root: Component) -> None:
    """Count before building, as a few nested types can stand for any number of instances."""
    counts: dict[Component, int] = {}
    for component in postorder([root], lambda component: component.children.values()):
        counts[component] = 1 + sum(counts.get(c, 0) for c in component.children.values())
        check_size(counts[component], 0, component.position)


def _connect(owner: Instance, connection: Connection, log: Log) -> None:
    def resolve(end: End, own_side: Direction, use: str) -> tuple[Instance, Direction] | None:
        side = ~own_side if end.component else own_side
        try:
            instance = owner.descendant(end.component, end.position)
            instance.require(end.port, side, end.position, f"this connection cannot {use} there")
        except InputError as error:
            log.extend(error.diagnostics)
            return None
        return instance, side

    source = resolve(connection.source, Direction.IN, "start")
    target = resolve(connection.target, Direction.OUT, "end")
    if source and target:
        feed = Feed(source[0], connection.source.port, source[1], connection, owner)
        target[0].feeds.setdefault((connection.target.port, target[1]), []).append(feed)
