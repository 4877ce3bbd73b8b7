"""From YAML text to located nodes.

Nodes are built from the parser's events, so no object is ever constructed, nothing recurses, and
the limits hold before any memory is spent.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import yaml

from faultnet.importers.native.nodes import Entries, Node
from faultnet.importers.native.tabs import events_of, with_spaces
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError, Log, Position, did_you_mean

__all__ = ["MAX_ALIASED_VALUES", "MAX_DEPTH", "Node", "load"]

MAX_DEPTH = 100
"""How deep lists and mappings may be nested, also through aliases."""
MAX_ALIASED_VALUES = 2_000_000
"""How many values all the aliases of a file may stand for."""
_CHARACTERS_A_VALUE = 20  # Long text counts as several values, as each use of it is parsed.

_PLAIN_TAGS = {f"tag:yaml.org,2002:{n}" for n in ("str", "int", "float", "bool", "seq", "map")}
_QUOTE = "put the whole value in single quotes if it starts with a sign or holds ': '"


def load(source: Source, log: Log) -> list[Node]:
    """The root of each document in the file. What is not YAML raises InputError."""
    text = with_spaces(source.text(log), MAX_DEPTH)
    composer = _Composer(source, text.split("\n"), log)
    try:
        for event in events_of(text):
            composer.take(event)
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml looks ahead, and can get there first.
            raise _too_deep(source.at(getattr(error.problem_mark, "line", 0) + 1)) from error
        raise composer.syntax_error(error) from error
    except yaml.reader.ReaderError as error:
        # libyaml counts bytes and PyYAML characters, so the place is found anew.
        character = chr(error.character) if isinstance(error.character, int) else error.character
        place = source.at(text.count("\n", 0, max(text.find(character), 0)) + 1)
        raise InputError(f"YAML does not allow the character {character!r}", place) from error
    return composer.roots


def _too_deep(place: Position) -> LimitError:
    return LimitError(f"lists and mappings are nested over {MAX_DEPTH} deep", place)


@dataclass(slots=True)
class _Value:
    """A node, with its size and height once its aliases are expanded."""

    node: Node
    anchor: str | None
    size: int = 1
    height: int = 0
    children: list[Node] = field(default_factory=list)


class _Composer:
    def __init__(self, source: Source, lines: list[str], log: Log) -> None:
        self.roots: list[Node] = []
        self._source, self._lines, self._log = source, lines, log
        self._open: list[_Value] = []
        self._anchors: dict[str, _Value] = {}
        self._aliased = 0

    def take(self, event: Any) -> None:
        if isinstance(event, yaml.ScalarEvent):
            node = self._node(event, event.value, event.style or "")
            self._close(_Value(node, event.anchor, 1 + len(event.value) // _CHARACTERS_A_VALUE))
        elif isinstance(event, yaml.CollectionStartEvent):
            node = self._node(event, {} if isinstance(event, yaml.MappingStartEvent) else [])
            self._check_depth(1, node.position)
            self._open.append(_Value(node, event.anchor, height=1))
        elif isinstance(event, yaml.CollectionEndEvent):
            value = self._open.pop()
            value.node.value = _paired(value.children) if value.node.is_mapping else value.children
            self._close(value)
        elif isinstance(event, yaml.AliasEvent):
            self._attach(self._alias(str(event.anchor), self._at(event.start_mark)))

    def _at(self, mark: Any) -> Position:
        return self._source.at(min(mark.line + 1, len(self._lines)), mark.column + 1)

    def _node(self, event: Any, value: str | list[Node] | Entries, style: str = "") -> Node:
        node = Node(value, self._at(event.start_mark), self._log, style, self._lines)
        if event.tag is not None and event.tag not in _PLAIN_TAGS:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            hint = "in an expression write NOT, or put the whole expression in quotes"
            raise InputError(f"'{tag}' is a YAML tag, and tags are not read", node.position, hint)
        return node

    def _check_depth(self, height: int, place: Position) -> None:
        if len(self._open) + height > MAX_DEPTH:
            raise _too_deep(place)

    def _alias(self, anchor: str, place: Position) -> _Value:
        if any(value.anchor == anchor for value in self._open):
            raise InputError(f"the alias *{anchor} is inside what it stands for", place)
        if anchor not in self._anchors:
            hint = did_you_mean(anchor, self._anchors) or "an anchor must come before its aliases"
            raise InputError(f"there is no anchor &{anchor}", place, hint)
        value = self._anchors[anchor]
        self._check_depth(value.height, place)
        self._aliased += value.size
        if self._aliased > MAX_ALIASED_VALUES:
            raise LimitError(f"the aliases stand for over {MAX_ALIASED_VALUES:,} values", place)
        return value

    def _close(self, value: _Value) -> None:
        if value.anchor is not None:
            self._anchors[value.anchor] = value
        self._attach(value)

    def _attach(self, value: _Value) -> None:
        if not self._open:
            self.roots.append(value.node)
            return
        parent = self._open[-1]
        parent.children.append(value.node)
        parent.size += value.size
        parent.height = max(parent.height, value.height + 1)

    def syntax_error(self, error: yaml.MarkedYAMLError) -> InputError:
        place = self._at(error.problem_mark)
        line = self._lines[place.line - 1]
        hint = f"check the indentation; {_QUOTE}"
        if "\t" in line[: place.column]:
            hint = "indent with spaces, not tabs"
        elif any("\xa0" in near for near in self._lines[max(place.line - 2, 0) : place.line]):
            hint = "there is a no-break space on this line or the one before; use a plain space"
        elif error.context_mark and any(w in str(error.context) for w in ("flow", "quoted")):
            hint = f"is the bracket or quote at line {error.context_mark.line + 1} closed?"
        return InputError(f"this is not valid YAML: {error.problem}", place, hint)


def _paired(children: list[Node]) -> Entries:
    """The entries in file order. A key of the mapping itself wins, then the earliest merge."""
    entries: Entries = {}
    own: dict[str, Node] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        if (name := key.name("a key")) is None:
            continue
        if name in own:
            key.error(f"'{name}' is given twice", f"the first is at line {own[name].position.line}")
            continue
        own[name] = key
        if name != "<<" or key.style:
            entries[name] = (key, value)
            continue
        for merged in value.value if isinstance(value.value, list) else [value]:
            for other, other_key, other_value in merged.entries("what '<<' merges"):
                entries.setdefault(other, (other_key, other_value))
    return entries
