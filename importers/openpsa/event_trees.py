"""What the event-tree layer defines, by name, and where its walks start."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from faultnet.importers.openpsa.nodes import NodeError, operands, required, unexpected
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import did_you_mean

_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")


@dataclass(frozen=True, eq=False)
class EventTree:
    name: str
    functional_events: dict[str, Node]
    sequences: dict[str, Node]
    branches: dict[str, Node]
    initial_state: Node


@dataclass(frozen=True, eq=False)
class Start:
    """An initiating event, or else a tree that nothing leads to."""

    name: str
    node: Node
    tree: EventTree


class EventTrees:
    """Raises NodeError for the first definition that is wrong."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        nodes = list(nodes)
        self._nodes = _by_name(nodes, "define-event-tree")
        self.trees = {name: _tree(name, node) for name, node in self._nodes.items()}
        self.rules = _by_name(nodes, "define-rule")
        self.initiating_events = _by_name(nodes, "define-initiating-event")
        self._everything = [part for node in nodes for part in node.descendants()]
        for group in _by_name(nodes, "define-initiating-event-group").values():
            if group.value("event-tree"):
                message = "a group of initiating events cannot start an event tree"
                raise NodeError(group, message, "give each of its members the event-tree")

    def starts(self) -> list[Start]:
        starts = [
            Start(name, node, self.tree(node, "event-tree"))
            for name, node in self.initiating_events.items()
            if node.value("event-tree")
        ]
        reached = {start.tree.name for start in starts}
        reached.update(node.value("name") for node in self._everything if node.name == "event-tree")
        idle = [name for name in self.trees if name not in reached]
        if not starts and not idle:
            idle = list(self.trees)  # They link in a circle, which the walk will report.
        return starts + [Start(name, self._nodes[name], self.trees[name]) for name in idle]

    def tree(self, reference: Node, attribute: str = "name") -> EventTree:
        return self.trees[defined(reference, self.trees, "event tree", attribute)]

    def sequence(self, reference: Node, tree: EventTree) -> Node:
        """The tree's own, or else the only one of that name."""
        name = required(reference, "name")
        if name not in tree.sequences:
            owners = [other for other in self.trees.values() if name in other.sequences]
            tree = owners[0] if len(owners) == 1 else tree
        return tree.sequences[defined(reference, tree.sequences, "sequence")]

    def idle_tests(self) -> list[Node]:
        """The tests that hold on no path, as they name nothing."""
        states = {
            (node.value("functional-event"), path.value("state"))
            for node in self._everything
            if node.name == "fork"
            for path in node.children
        }
        return [
            node
            for node in self._everything
            if (
                node.name == "test-functional-event"
                and (node.value("name"), node.value("state")) not in states
            )
            or (
                node.name == "test-initiating-event"
                and node.value("name") not in self.initiating_events
            )
        ]


def defined(
    reference: Node, known: Mapping[str, object], what: str, attribute: str = "name"
) -> str:
    """The name that `reference` gives, which must be among those `known`."""
    name = required(reference, attribute)
    if name not in known:
        hint = did_you_mean(name, known) or "if it is in another file, give that file too"
        raise NodeError(reference, f"the {what} '{name}' is not defined", hint)
    return name


def _by_name(nodes: Iterable[Node], tag: str) -> dict[str, Node]:
    found: dict[str, Node] = {}
    for node in (node for node in nodes if node.name == tag):
        name = required(node, "name")
        if (first := found.setdefault(name, node)) is not node:
            hint = f"the first definition is at {first.position}"
            raise NodeError(node, f"'{name}' is defined twice", hint)
    return found


def _tree(name: str, node: Node) -> EventTree:
    parts = operands(node)
    for part in parts:
        if part.name not in _PARTS:
            raise unexpected(part, "part of an event tree", _PARTS)
    initial = [part for part in parts if part.name == "initial-state"]
    if len(initial) != 1:
        raise NodeError(node, f"the event tree '{name}' needs exactly one <initial-state>")
    functional_events, sequences, branches = (_by_name(parts, tag) for tag in _PARTS[:3])
    return EventTree(name, functional_events, sequences, branches, initial[0])
