"""The words and signs of SysML v2 text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, cast

from faultnet.model.diagnostics import InputError, Log, Position

Kind = Literal["word", "quoted", "string", "number", "comment", "sign", "end"]

_TOKEN = re.compile(
    r"""(?P<note>//\*)
    |(?P<blank>\s+|//[^\n]*)
    |(?P<comment>/\*.*?\*/)
    |(?P<word>[^\W\d]\w*)
    |(?P<number>(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<quoted>'(?:[^'\\\n]|\\.)*+')
    |(?P<string>"(?:[^"\\]|\\.)*+")
    |(?P<open>/\*|["'])
    |(?P<sign>::>|:>>|:>|::|:=|\.\.|\*\*|->|=>|[=!<>]=+|.)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f"}


class Token(NamedTuple):
    kind: Kind
    text: str
    """Without quotes or comment marks."""
    position: Position

    @property
    def symbol(self) -> str:
        """The text if it can be a keyword or a sign, which what is in quotes cannot."""
        return self.text if self.kind in ("word", "sign") else ""


def tokens_of(text: str, file: str, log: Log) -> Iterator[Token]:
    line, line_start, offset, last_close = 1, 0, 0, text.rfind("*/")
    while match := _TOKEN.match(text, offset):
        kind, start = match.lastgroup, offset
        offset = _end_of_note(text, match.end(), last_close) if kind == "note" else match.end()
        written = text[start:offset]
        if kind == "note":
            _check_note(written, Position(file, line, start - line_start + 1), log)
        elif kind != "blank":
            position = Position(file, line, start - line_start + 1)
            if kind == "open":
                raise InputError(f"this {written} is never closed", position)
            yield Token(cast("Kind", kind), _content(kind, written), position)
        if "\n" in written:
            line += written.count("\n")
            line_start = start + written.rindex("\n") + 1


def _end_of_note(text: str, start: int, last_close: int) -> int:
    """A `//*` that nothing closes is a note of one line."""
    if start <= last_close:
        return text.index("*/", start) + 2
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def _check_note(note: str, position: Position, log: Log) -> None:
    """A row of stars after `//` looks like one line, but hides all up to the next comment's end."""
    if "/*" in note.partition("\n")[2].replace("//*", "")[:-1]:
        last = position.line + note.count("\n")
        message = f"this //* hides everything down to the end of the comment on line {last}"
        log.warn(message, position, "for a note of one line, put a space after //")


def _content(kind: str | None, written: str) -> str:
    if kind in ("quoted", "string"):
        return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), written[1:-1])
    if kind == "comment":
        return " ".join(word for word in written[2:-2].split() if word != "*")
    return written


class Cursor:
    """Reads a run of tokens. Past the last one it gives a token of the kind "end"."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens = tokens
        self.index = 0
        self._end = Token("end", "", tokens[-1].position)

    def __bool__(self) -> bool:
        return self.index < len(self.tokens)

    def peek(self, ahead: int = 0) -> Token:
        index = self.index + ahead
        return self.tokens[index] if index < len(self.tokens) else self._end

    def take(self) -> Token:
        token = self.peek()
        self.index += 1
        return token

    def accept(self, *symbols: str) -> str:
        """Pass the next token and give it, if it is one of `symbols`."""
        return self.take().text if self.peek().symbol in symbols else ""

    def bracketed(self) -> list[Token]:
        """Pass the square brackets that open here, and give what is in them."""
        start, depth = self.index, 0
        while self:
            depth += {"[": 1, "]": -1}.get(self.take().symbol, 0)
            if not depth:
                break
        return list(self.tokens[start + 1 : self.index - 1])
