"""The mapping that defines one thing: its keys checked, its values read with its name in errors."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from faultnet.importers.native.nodes import Node
from faultnet.importers.native.parameters import Parameters
from faultnet.model.elements import Element

HEAD_KEYS = ("label", "path", "helper")
"""What any element may have."""


@dataclass(frozen=True)
class Keys:
    known: Collection[str]
    spellings: Mapping[str, str] = field(default_factory=dict)
    """Other words that users are likely to write, and the known key that each stands for."""


def element_keys(*known: str, **spellings: str) -> Keys:
    return Keys((*known, *HEAD_KEYS), {"description": "label", **spellings})


class Definition:
    """`what` names it in messages, as in "event 'A'"."""

    def __init__(self, node: Node, what: str, keys: Keys, parameters: Parameters) -> None:
        self.node, self.what, self.parameters = node, what, parameters
        self.values = node.fields(what, keys.known, keys.spellings)
        given = len(node.value) if isinstance(node.value, dict) else 0 if node.is_empty else -1
        self._all_understood = given == len(self.values)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __getitem__(self, key: str) -> Node:
        return self.values[key]

    def about(self, key: str) -> str:
        return f"'{key}' of {self.what}"

    def lacks(self, wanted: str, hint: str = "") -> None:
        # A misspelt key has its own error, and is most likely the one that is missing.
        if self._all_understood:
            self.node.error(f"{self.what} needs {wanted}", hint)

    def require(self, *keys: str) -> bool:
        if missing := [f"'{key}'" for key in keys if key not in self]:
            self.lacks(" and ".join(missing))
        return not missing

    def forbid(self, reason: str, *keys: str) -> None:
        for key in keys:
            if key in self:
                self[key].error(f"{self.what} cannot have '{key}': {reason}")

    def one_of(self, *keys: str) -> str | None:
        """Which of `keys` is given, if any. More than one is an error."""
        given = [key for key in self.values if key in keys]
        if len(given) > 1:
            self[given[1]].error(f"{self.what} has both '{given[0]}' and '{given[1]}'", "keep one")
        return given[0] if given else None

    def number(self, key: str, default: float | None = None) -> float | None:
        return self.parameters.number(self[key], self.about(key)) if key in self else default

    def integer(self, key: str) -> int | None:
        if (number := self.number(key)) is None:
            return None
        if not float(number).is_integer():
            self[key].mismatch(self.about(key), "a whole number")
            return None
        return int(number)

    def flag(self, key: str) -> bool:
        return key in self and bool(self[key].flag(self.about(key)))

    def name(self, key: str) -> str | None:
        return self[key].name(self.about(key)) if key in self else None

    def names(self, key: str) -> tuple[str, ...]:
        return self[key].names(self.about(key)) if key in self else ()

    def items(self, key: str) -> list[Node]:
        return self[key].items(self.about(key)) if key in self else []

    def inner(self, key: str, keys: Keys) -> Definition:
        return Definition(self[key], self.about(key), keys, self.parameters)

    def head(self, given: Element) -> Element:
        """`given`, with the label, path and helper mark that are written here."""
        if self.values.keys().isdisjoint(HEAD_KEYS):
            return given
        label = self["label"].text(self.about("label")) if "label" in self else None
        return replace(
            given,
            label=given.label if label is None else label,
            path=(*given.path, *self.names("path")),
            helper=given.helper or self.flag("helper"),
        )


def common(head: Element) -> dict[str, Any]:
    """The keyword arguments that give an element the label, path, mark and place of `head`."""
    return {name: getattr(head, name) for name in _COMMON}


_COMMON = [entry.name for entry in fields(Element) if entry.kw_only]
