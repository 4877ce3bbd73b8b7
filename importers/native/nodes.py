"""The values of a YAML document, each with its place in the file.

A scalar is only text until its reader asks for a number or a flag, so `1e-5` is a number where one
is wanted and `NO` or `007` a name. An accessor that finds something else logs the error and gives
None or nothing, so that reading goes on and all the errors of a file are reported together.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from faultnet.model.diagnostics import Log, Position, did_you_mean

_NUMBER = re.compile(r"[-+]?(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NULLS = ("", "~", "null", "Null", "NULL")
_FALSE_FRIENDS = (
    (
        r"^(?:reliab|availab)|success|surviv",
        "probability",
        "'probability' is that of failure: give it 1 minus this value",
    ),
    (r"repair.*(?:time|duration|hours)|time.*repair", "mttr", "a mean time to repair is 'mttr'"),
    (r"repair.*prob|prob.*repair", "mttr", "repair is given as a 'repair_rate' or an 'mttr'"),
    (
        r"(?:dorm|standby).*(?:rate|lambda)",
        "dormancy",
        "'dormancy' is a factor: give it this rate divided by the rate in use",
    ),
    (
        r"(?:^|_)fits?(?:_|$)|_per_",
        "rate",
        "'rate' is in failures per unit of the mission time: convert this value",
    ),
)
"""Keys that look like one of ours but hold another number, so renaming them would be wrong."""

Entries: TypeAlias = "dict[str, tuple[Node, Node]]"
"""A mapping's keys and values, by the key's text."""


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def as_flag(text: str) -> bool | None:
    return _FLAGS.get(text.lower())


def keyword(text: str) -> str:
    """One spelling for `repair_rate`, `repair-rate` and `Repair Rate`."""
    return text.lower().replace("-", "_").replace(" ", "_")


@dataclass(slots=True, eq=False, repr=False)
class Node:
    """A scalar, a list or a mapping. `what` is a phrase for messages, such as "the rate of 'A'"."""

    value: str | list[Node] | Entries
    position: Position
    log: Log
    style: str = ""
    """A scalar's quote or block sign; empty if it is plain."""
    lines: list[str] = field(default_factory=list)
    """The file's lines, to find places inside a scalar."""

    @property
    def is_scalar(self) -> bool:
        return isinstance(self.value, str)

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, list)

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, dict)

    @property
    def is_empty(self) -> bool:
        """Whether this is YAML's null."""
        return not self.style and self.value in _NULLS

    def error(self, message: str, hint: str = "") -> None:
        self.log.error(message, self.position, hint)

    def mismatch(self, what: str, wanted: str, hint: str = "") -> None:
        if isinstance(self.value, str):
            short = self.value if len(self.value) <= 40 else f"{self.value[:37]}..."
            found = f"'{short}'" if self.value else "empty"
        else:
            found = "a list" if self.is_list else "a mapping"
        self.error(f"{what} must be {wanted}, but is {found}", hint)

    def text(self, what: str) -> str | None:
        if isinstance(self.value, str):
            return self.value
        self.mismatch(what, "text", "put text in quotes if it holds a colon or a bracket")
        return None

    def name(self, what: str) -> str | None:
        """Text that is not empty."""
        if isinstance(self.value, str) and self.value:
            return self.value
        self.mismatch(what, "a name")
        return None

    def number(self, what: str) -> float | None:
        if not isinstance(self.value, str) or not is_number(self.value):
            comma = isinstance(self.value, str) and is_number(self.value.replace(",", "."))
            self.mismatch(what, "a number", "the decimal sign is a point" if comma else "")
        elif math.isinf(number := float(self.value)):
            self.mismatch(what, "a number below 1e308")
        else:
            return number
        return None

    def integer(self, what: str) -> int | None:
        if isinstance(self.value, str) and is_number(self.value) and float(self.value).is_integer():
            return int(float(self.value))
        self.mismatch(what, "a whole number")
        return None

    def flag(self, what: str) -> bool | None:
        flag = as_flag(self.value) if isinstance(self.value, str) else None
        if flag is None:
            self.mismatch(what, "true or false")
        return flag

    def choice(
        self, what: str, known: Collection[str], spellings: Mapping[str, str] | None = None
    ) -> str | None:
        """One of `known`. `spellings` maps other words, as `keyword` gives them, to those."""
        if (text := self.name(what)) is None:
            return None
        words = {**(spellings or {}), **{keyword(word): word for word in known}}
        if keyword(text) not in words:
            hint = did_you_mean(text, known) or f"it is one of {', '.join(known)}"
            self.error(f"{what} cannot be '{text}'", hint)
        return words.get(keyword(text))

    def items(self, what: str) -> list[Node]:
        """A list's items. A lone scalar is a list of one, and nothing an empty list."""
        if isinstance(self.value, list):
            return self.value
        if self.is_mapping:
            self.mismatch(what, "a list")
        return [self] if self.is_scalar and self.value else []

    def names(self, what: str) -> tuple[str, ...]:
        names = (item.name(f"each of {what}") for item in self.items(what))
        return tuple(name for name in names if name is not None)

    def entries(self, what: str) -> list[tuple[str, Node, Node]]:
        """The name, the key and the value of each entry of a mapping whose keys are the user's."""
        if isinstance(self.value, dict):
            return [(name, key, value) for name, (key, value) in self.value.items()]
        if not self.is_empty:
            hint = "write its entries as 'name: value', with a space after the colon and no dash"
            self.mismatch(what, "a mapping", hint)
        return []

    def fields(
        self, what: str, known: Collection[str], spellings: Mapping[str, str] | None = None
    ) -> dict[str, Node]:
        """The values of a mapping whose keys are ours, by those of `known` that are given.

        `spellings` maps other words, as `keyword` gives them, to known keys.
        """
        found: dict[str, Node] = {}
        for name, key, value in self.entries(what):
            word = keyword(name)
            word = word if word in known else (spellings or {}).get(word, word)
            if word not in known:
                key.error(f"'{name}' is not a key of {what}", _key_hint(name, value, known))
            elif found.setdefault(word, value) is not value:
                key.error(f"{what} has '{word}' twice, here as '{name}'")
        return found

    def locator(self) -> Callable[[int], Position]:
        """Gives the place in the file of an offset into a scalar, however it is folded."""
        text, start = str(self.value), self.position
        if not self.style and self.lines[start.line - 1].startswith(text, start.column - 1):
            return lambda offset: Position(start.file, start.line, start.column + offset)
        places = self._places(text)
        return lambda offset: Position(start.file, *places[min(offset, len(places) - 1)])

    def _places(self, text: str) -> list[tuple[int, int]]:
        """Folding changes only white space, so each other character is the next like it."""
        row, column = self.position.line - 1, self.position.column - 1 + len(self.style)
        if self.style in ("|", ">"):
            row, column = row + 1, 0
        places = []
        for character in text:
            if not character.isspace():
                while row < len(self.lines) and not self.lines[row][column:].strip():
                    row, column = row + 1, 0
                found = self.lines[row].find(character, column) if row < len(self.lines) else -1
                if found < 0:  # An escape stood for it.
                    return [(self.position.line, self.position.column)]
                column = found + 1
            places.append((row + 1, column + character.isspace()))
        return [*places, (row + 1, column + 1)]


def _key_hint(name: str, value: Node, known: Collection[str]) -> str:
    if ":" in name or "=" in name:
        return "write 'key: value', with a space after the colon"
    for pattern, ours, hint in _FALSE_FRIENDS:
        if ours in known and re.search(pattern, keyword(name)):
            return hint
    if near := did_you_mean(name, known):
        return near
    if value.value == "":
        return "a comma ends a value inside braces: put text in quotes, and use a decimal point"
    return f"the keys are {', '.join(known)}"
