"""The words of AADL, and a cursor over them for the grammars.

The grammars descend by hand: building a parser's tables would take longer than a whole check.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from faultnet.importers.aadl.syntax import Name, Route
from faultnet.model.diagnostics import InputError, LimitError, Position

Item = TypeVar("Item")

MAX_NESTING = 60

_TOKEN = re.compile(
    r"""(?:\s|--[^\n]*+)*+
    (?: (?P<word>[^\W\d]\w*)
      | (?P<number>\d[\d_]*(?:\#\w+\#|\.\d[\d_]*)?(?:[eE][+-]?\d+)?)
      | (?P<string>"(?:[^"\\]|\\.)*+")
      | (?P<sign>\{\*\*|\*\*\}|<->|\+=>|=>|->|::|\.\.|.)
      | (?P<end>\Z) )""",
    re.VERBOSE | re.DOTALL,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}", "{**": "**}"}


class Token(NamedTuple):
    kind: str
    text: str
    key: str
    """The text in lower case, as AADL ignores case."""
    line: int
    column: int


def _tokens(text: str, file: str) -> list[Token]:
    """The text of an annex other than EMV2 has rules of its own, and is left out."""
    tokens: list[Token] = []
    offset = counted = line_start = 0
    line = 1
    while match := _TOKEN.match(text, offset):
        kind = match.lastgroup or "end"
        start, offset = match.span(kind)
        if breaks := text.count("\n", counted, start):
            line, line_start = line + breaks, text.rfind("\n", counted, start) + 1
        counted = start
        token = Token(kind, match[kind], match[kind].lower(), line, start - line_start + 1)
        if token.key == '"':
            raise InputError("this string is never closed", Position(file, line, token.column))
        if token.key == "{**" and not (tokens and tokens[-1].key == "emv2"):
            offset = text.find("**}", offset)
            if offset < 0:
                place = Position(file, line, token.column)
                raise InputError("this annex is never closed with **}", place)
        tokens.append(token)
        if kind == "end":
            break
    return tokens


class Cursor:
    """Phrases are keywords and signs with spaces between them, as in "end types ;"."""

    def __init__(self, text: str, file: str) -> None:
        self._file = file
        self._tokens = _tokens(text, file)
        self._index = 0
        self._depth = 0

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._index + ahead, len(self._tokens) - 1)]

    @property
    def position(self) -> Position:
        token = self.peek()
        return Position(self._file, token.line, token.column)

    def take(self) -> Token:
        token = self.peek()
        if token.kind == "end":
            raise InputError("the file ends in the middle of a declaration", self.position)
        self._index += 1
        return token

    def at(self, *phrases: str) -> bool:
        return any(
            all(self.peek(ahead).key == key for ahead, key in enumerate(phrase.split()))
            for phrase in phrases
        )

    def at_label(self) -> bool:
        return self.peek().kind == "word" and self.peek(1).key == ":"

    def accept(self, *phrases: str) -> str:
        """Pass the first of the phrases that stands here and return it, or return ""."""
        for phrase in phrases:
            if self.at(phrase):
                self._index += len(phrase.split())
                return phrase
        return ""

    def expect(self, *phrases: str) -> str:
        if found := self.accept(*phrases):
            return found
        raise self.unexpected(" or ".join(f"'{phrase}'" for phrase in phrases))

    def unexpected(self, wanted: str) -> InputError:
        token = self.peek()
        found = "the end of the file" if token.kind == "end" else f"'{token.text[:40]}'"
        return InputError(f"expected {wanted}, but found {found}", self.position)

    def name(self) -> Name:
        if self.peek().kind != "word":
            raise self.unexpected("a name")
        position = self.position
        return Name(self.take().text, position)

    def label(self) -> Name | None:
        """The optional `name:` before a declaration."""
        if not self.at_label():
            return None
        name = self.name()
        self.take()
        return name

    def qualified_name(self) -> Name:
        """`a::b::c`, or with `.impl` after it."""
        first = self.name()
        text = first.text
        while separator := self.accept("::", "."):
            text += separator + self.name().text
        return Name(text, first.position)

    def route(self) -> Route:
        """`a.b[2].c`. An index stays part of its name."""
        return tuple(self.separated(self._indexed_name, "."))

    def _indexed_name(self) -> Name:
        name = self.name()
        text = name.text
        while self.accept("["):
            bounds = self.separated(self.integer, "..")
            self.expect("]")
            text += f"[{'..'.join(map(str, bounds))}]"
        return Name(text, name.position)

    def integer(self) -> int:
        digits = self.peek().text.replace("_", "")
        if not digits.isdecimal() or len(digits) > 18:
            raise self.unexpected("a whole number")
        self.take()
        return int(digits)

    def separated(self, item: Callable[[], Item], separator: str = ",") -> list[Item]:
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return items

    def skip(self) -> None:
        """Pass one token, or a bracket with all that it holds."""
        closers: list[str] = []
        while True:
            if self.peek().key in _CLOSERS.values():
                if closers[-1:] != [self.peek().key]:
                    raise self.unexpected(f"'{closers[-1] if closers else ';'}'")
                closers.pop()
            elif self.peek().key in _CLOSERS:
                closers.append(_CLOSERS[self.peek().key])
            self.take()
            if not closers:
                return

    def skip_statement(self) -> None:
        while not self.accept(";"):
            self.skip()

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise LimitError(f"brackets are nested more than {MAX_NESTING} deep", self.position)
        yield
        self._depth -= 1
