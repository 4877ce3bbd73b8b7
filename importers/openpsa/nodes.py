"""Small readers of Open-PSA elements, shared by all its layers."""

from __future__ import annotations

from collections.abc import Iterable

from faultnet.importers.xml import Node
from faultnet.model.diagnostics import Log, Position, did_you_mean

_DESCRIPTIONS = ("label", "attributes")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_HOLDERS = {
    "value": ("float", "int", "bool", "constant"),
    "type": ("event", "define-substitution"),
    "unit": ("define-parameter", "parameter", "system-mission-time", "mission-time"),
    "min": ("atleast", "cardinality"),
    "max": ("cardinality",),
    "model": ("define-CCF-group",),
    "level": ("factor",),
    "version": ("opsa-mef", "open-psa"),
    "event-tree": ("define-initiating-event", "define-initiating-event-group"),
    "functional-event": ("fork",),
    "state": ("path", "test-functional-event"),
    "direction": ("set-house-event", "set-gate", "set-basic-event", "set-parameter"),
    "time-fraction": ("define-phase",),
}
"""The elements that may have each attribute. Any may have a name, and any definition a role."""


class NodeError(ValueError):
    """What is wrong at one element. The other definitions are still read."""

    def __init__(self, node: Node, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.position = node.position
        self.hint = hint

    def report(self, owner: str, log: Log) -> None:
        log.error(f"'{owner}': {self}" if owner else str(self), self.position, self.hint)


def unexpected(node: Node, what: str, known: Iterable[str]) -> NodeError:
    return NodeError(node, f"<{node.name}> is not {what}", did_you_mean(node.name, known))


def operands(node: Node) -> list[Node]:
    """The children, without those that only describe the element."""
    return (
        [child for child in node.children if child.name not in _DESCRIPTIONS] if len(node) else []
    )


def only_operand(node: Node, what: str) -> Node:
    found = operands(node)
    if len(found) != 1:
        raise NodeError(node, f"<{node.name}> needs exactly one {what}, but has {len(found)}")
    return found[0]


def require_leaf(node: Node) -> None:
    if found := operands(node):
        raise NodeError(found[0], f"<{node.name}> cannot hold <{found[0].name}>")


def label_of(node: Node) -> str:
    labels = ("".join(child.itertext()) for child in node.children if child.name == "label")
    return " ".join(" ".join(labels).split())


def required(node: Node, attribute: str) -> str:
    if not (text := node.value(attribute)):
        raise NodeError(node, f"<{node.name}> needs the attribute '{attribute}'")
    return text


def boolean(node: Node) -> bool:
    require_leaf(node)
    text = required(node, "value")
    if text.lower() not in _BOOLEANS:
        raise NodeError(node, f"'{text}' is neither true nor false")
    return _BOOLEANS[text.lower()]


def count(node: Node, attribute: str) -> int:
    text = required(node, attribute).removeprefix("+")
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise NodeError(node, f"{attribute} is '{text}', but must be a whole number, 0 or more")
    return int(text)


def check_leftovers(node: Node, log: Log) -> None:
    """Report text and attributes that the format has no place for, as they may carry meaning."""
    for text in (node.text, *(child.tail for child in node)):
        if text and not text.isspace():
            message = f"<{node.name}> cannot hold the text '{text.strip()[:40]}'"
            log.error(message, node.position, "names and values are written as attributes")
    for key in node.attrib:
        if key != "name" and not _has_place(key, node.name):
            message = f"the attribute '{key}' of <{node.name}> is not Open-PSA, and is ignored"
            # One warning a file is enough for an attribute that a tool writes everywhere.
            log.warn(message, Position(node.position.file))


def _has_place(attribute: str, tag: str) -> bool:
    if attribute == "role":
        return tag.startswith("define-")
    return tag in _HOLDERS.get(attribute, ()) or attribute.startswith("{")
