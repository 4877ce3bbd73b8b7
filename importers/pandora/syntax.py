"""From the text of an expression to a formula over names."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import TypeAlias

from faultnet.importers.pandora.formula import Operation, substitute
from faultnet.importers.pandora.grammar import (
    QUOTED,
    Token,
    UnexpectedTextError,
    VoteError,
    read_expression,
)
from faultnet.model.diagnostics import InputError, Position

_WORD = r"\w+(?:-\w+)*"
_RESERVED = r"(?:OR|AND|POR|PAND|SAND|(?i:not))(?![\w-])"
_DOTTED = re.compile(rf"{_WORD}(?:\.{_WORD})*")
_EXCERPT = 36  # Characters shown on each side of a mistake.


class Dialect(Enum):
    """What a bare name is. The operators are the same in both."""

    PANDORA = rf"(?!{_RESERVED}){_WORD}"
    """A dot is always AND, as in the paper. A name that holds one is quoted."""
    PATHS = rf"(?!{_RESERVED})\w+(?:(?:[-.]|::)\w+)*"
    """A dot that touches a word on both sides joins a path; any other is AND."""


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    position: Position | None = None
    dotted: str = ""
    """For hints: the text such as `A.B` of which this is one operand of an AND."""


Expression: TypeAlias = Operation[Name] | Name
Locator: TypeAlias = Callable[[int], Position | None]
"""Gives the place in the file of an offset into the expression."""


def parse(
    text: str, start: Position | Locator | None = None, dialect: Dialect = Dialect.PANDORA
) -> Expression:
    """The formula in `text`, whose first character is at `start`. Raises InputError.

    >>> parse("A < B + A . C").kind
    <GateKind.OR: 'or'>
    """
    locate = start if callable(start) else _locator(text, start)
    try:
        tokens = read_expression(text, dialect.value)
    except UnexpectedTextError as error:
        offset, wants_operand = error.args
        quoted = re.match(QUOTED, text[offset:])
        found = quoted[0] if quoted else text[offset : offset + 1]
        offset = offset if found else len(text.rstrip())
        message, advice = _diagnosis(text, offset, found, wants_operand)
    except VoteError as error:
        offset, minimum, count = error.args
        message = f"the vote asks for {minimum} of {count} operand(s)"
        advice = f"the number must be from 1 to {count}"
    else:
        dotted = _dotted_runs(text) if dialect is Dialect.PANDORA else {}

        def name(token: Token) -> Name:
            written, at = token[0], token.start()
            if token.lastgroup == "quoted":
                return Name(written[1:-1].replace(written[0] * 2, written[0]), locate(at))
            return Name(written, locate(at), dotted.get(at, ""))

        return substitute(tokens, name)
    raise InputError(message, locate(offset), f"{advice}\n{_excerpt(text, offset)}")


def spell(name: str, dialect: Dialect = Dialect.PANDORA) -> str:
    """`name` as an expression writes it: quoted unless it is a bare name."""
    return name if re.fullmatch(dialect.value, name) else '"' + name.replace('"', '""') + '"'


def _locator(text: str, start: Position | None) -> Locator:
    line_starts = [0, *(end.end() for end in re.finditer("\n", text))]

    def locate(offset: int) -> Position | None:
        if start is None:
            return None
        line = bisect_right(line_starts, offset) - 1
        column = offset - line_starts[line] + 1
        if line and start.line:
            return replace(start, line=start.line + line, column=column)
        return replace(start, column=start.column + column - 1) if start.column else start

    return locate


def _dotted_runs(text: str) -> dict[int, str]:
    runs = {}
    for match in _DOTTED.finditer(text):
        if "." in (run := match[0]):
            offset = match.start()
            for word in run.split("."):
                runs[offset] = run
                offset += len(word) + 1
    return runs


def _diagnosis(text: str, offset: int, found: str, wants_operand: bool) -> tuple[str, str]:
    operators = "the operators are + . | < & or OR, AND, POR, PAND, SAND"
    if word := re.match(r"\w+", text[offset:]):
        found = word[0]
    if not text.strip():
        return "the expression is empty", "give it at least one name"
    if not found and wants_operand:
        return "the expression ends where a name was expected", "add the missing operand"
    if not found:
        return "a '(' is never closed", "add the missing ')'"
    if found in ('"', "'"):
        return "a quoted name is empty or never closed", f"end the name with {found}"
    if wants_operand and found in "&|" and text[offset - 1 : offset] == found:
        return f"'{found * 2}' is not an operator", "AND is '.', OR is '+'; & and | are temporal"
    if wants_operand:
        advice = "put a name in quotes if it is an operator's word or holds other signs"
        return f"a name was expected, but there is '{found}'", advice
    if found == ")":
        return "this ')' closes nothing", "remove it, or add the missing '('"
    if found.lower().startswith("xor"):
        return "XOR is not written between its operands", "write XOR(A, B)"
    advice = f"{operators}; put a name in quotes if it holds spaces or other signs"
    return f"an operator was expected, but there is '{found}'", advice


def _excerpt(text: str, offset: int) -> str:
    first = max(offset - _EXCERPT, 0)
    shown = re.sub(r"\s", " ", text[first : offset + _EXCERPT]).rstrip()
    return f"    {shown}\n    {' ' * (offset - first)}^"
