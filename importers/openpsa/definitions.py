"""What a model defines, and what each name means in each container."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from faultnet.importers.openpsa.nodes import (
    NodeError,
    check_leftovers,
    operands,
    require_leaf,
    required,
    unexpected,
)
from faultnet.importers.openpsa.other_layers import OTHER_LAYERS
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.traversal import postorder

Scope = tuple[str, ...]
"""A fault tree's name, then those of the components inside it."""

MAX_CONTAINER_DEPTH = 100

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_DEFINITIONS = (*_EVENTS, "define-parameter", "define-CCF-group")


@dataclass(frozen=True, slots=True, eq=False)
class Definition:
    kind: str
    """The tag by which it is referred to: gate, basic-event, house-event or parameter."""
    short_name: str
    scope: Scope
    private: bool
    node: Node

    @property
    def path(self) -> str:
        return ".".join((*self.scope, self.short_name))

    @property
    def name(self) -> str:
        """The name in the model."""
        return self.path if self.private else self.short_name


class Names:
    """One name space. Events have one and parameters another."""

    def __init__(self, log: Log) -> None:
        self.by_name: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}
        self._log = log

    def define(self, definition: Definition) -> bool:
        first = self.by_name.get(definition.name) or self._by_path.get(definition.path)
        if first:
            hint = f"the first definition is at {first.node.position}"
            self._log.error(f"'{definition.name}' is defined twice", definition.node.position, hint)
        else:
            self.by_name[definition.name] = self._by_path[definition.path] = definition
        return not first

    def find(self, reference: str, scope: Scope, kind: str = "") -> Definition | None:
        """What `reference` means in `scope`. A definition of the wanted kind is preferred."""
        other = None
        for definition in self._visible(reference, scope):
            if definition and (not kind or definition.kind == kind):
                return definition
            other = other or definition
        return other

    def _visible(self, reference: str, scope: Scope) -> Iterator[Definition | None]:
        yield self._by_path.get(".".join((*scope, reference)))
        yield self.by_name.get(reference)
        for depth in reversed(range(len(scope))):
            yield self._by_path.get(".".join((*scope[:depth], reference)))

    def aliases(self) -> dict[str, str]:
        """The paths of public names, and the private names that only one container has."""
        uses = Counter(definition.short_name for definition in self.by_name.values())
        aliases = {}
        for name, definition in self.by_name.items():
            if definition.private and uses[definition.short_name] > 1:
                continue
            other = definition.short_name if definition.private else definition.path
            if other not in self.by_name:
                aliases[other] = name
        return aliases


class Definitions:
    def __init__(self, log: Log) -> None:
        self.events = Names(log)
        self.parameters = Names(log)
        self.groups: list[tuple[Definition, list[Definition]]] = []
        """Each common-cause group with its members."""
        self.other_layers: dict[Node, Scope] = {}
        self._containers: dict[Scope, Node] = {}
        self._log = log

    def collect(self, container: Node, scope: Scope = (), private: bool = False) -> None:
        check_leftovers(container, self._log)
        for node in operands(container):
            try:
                self._collect_one(node, scope, private)
            except NodeError as error:
                error.report("", self._log)

    def _collect_one(self, node: Node, scope: Scope, private: bool) -> None:
        tag = node.name
        if tag in _DEFINITIONS:
            for part in postorder([node], operands):
                check_leftovers(part, self._log)
            name, kind = required(node, "name"), tag.removeprefix("define-")
            self._define(Definition(kind, name, scope, _is_private(node, private), node))
        elif tag == "model-data":
            if any(child.name == tag for child in node.children):
                raise NodeError(node, "<model-data> cannot hold <model-data>")
            self.collect(node, scope, private)
        elif tag in _CONTAINERS:
            if len(scope) >= MAX_CONTAINER_DEPTH:
                raise LimitError(f"components nest over {MAX_CONTAINER_DEPTH} deep", node.position)
            inner = (*scope, required(node, "name"))
            if (first := self._containers.setdefault(inner, node)) is not node:
                message = f"'{'.'.join(inner)}' is defined twice, and the two are read as one"
                self._log.warn(message, node.position, f"the first is at {first.position}")
            self.collect(node, inner, _is_private(node, private))
        elif tag in OTHER_LAYERS:
            for part in postorder([node], operands):
                check_leftovers(part, self._log)
            self.other_layers[node] = scope
        elif tag.startswith("define-extern-"):
            message = f"<{tag}> is not supported: a model may not run code"
            raise NodeError(node, message, "write the function as an expression")
        else:
            raise unexpected(node, "a definition", (*_DEFINITIONS, *_CONTAINERS, *OTHER_LAYERS))

    def _define(self, definition: Definition) -> None:
        if definition.kind == "parameter":
            self.parameters.define(definition)
        elif definition.kind == "CCF-group":
            self.groups.append((definition, list(self._members(definition))))
        else:
            self.events.define(definition)

    def _members(self, group: Definition) -> Iterator[Definition]:
        seen = set()
        for members in (child for child in group.node.children if child.name == "members"):
            for node in operands(members):
                if node.name != "basic-event":
                    raise unexpected(node, "a <basic-event>, as a group's members must be", ())
                require_leaf(node)
                name = required(node, "name")
                member = Definition("basic-event", name, group.scope, group.private, node)
                if name in seen:
                    message = f"'{group.name}': the member '{name}' is listed twice"
                    self._log.error(message, node.position)
                elif self.events.define(member):
                    yield member
                seen.add(name)


def _is_private(node: Node, inherited: bool) -> bool:
    role = node.value("role").lower()
    if role not in ("", "public", "private"):
        raise NodeError(node, f"the role is '{role}', but must be public or private")
    return role == "private" if role else inherited
