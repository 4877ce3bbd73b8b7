"""From the text of an expression to a formula over names."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any, TypeAlias

from faultnet.importers.pandora.formula import Operation, substitute
from faultnet.model.diagnostics import InputError, Position
from faultnet.model.elements import GateKind

if TYPE_CHECKING:
    from lark import Lark, Token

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
    from lark import UnexpectedCharacters, UnexpectedToken

    locate = start if callable(start) else None
    try:
        tokens: Operation[Token] | Token = _parser(dialect).parse(text)  # type: ignore[assignment]
    except UnexpectedCharacters as error:
        offset = error.pos_in_stream or 0
        message, advice = _diagnosis(text, offset, error.char, "NAME" in error.allowed)
    except UnexpectedToken as error:
        found = "" if error.token.type == "$END" else str(error.token)
        offset = (error.token.start_pos or 0) if found else len(text.rstrip())
        message, advice = _diagnosis(text, offset, found, "NAME" in error.expected)
    except _VoteError as error:
        offset, minimum, count = error.args
        message = f"the vote asks for {minimum} of {count} operand(s)"
        advice = f"the number must be from 1 to {count}"
    else:
        dotted = _dotted_runs(text) if dialect is Dialect.PANDORA else {}

        def name(token: Token) -> Name:
            at = token.start_pos or 0
            place = locate(at) if locate else _moved(start, token.line or 1, token.column or 1)
            if token.type == "QUOTED":
                return Name(token[1:-1].replace(token[0] * 2, token[0]), place)
            return Name(str(token), place, dotted.get(at, ""))

        return substitute(tokens, name)
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    place = locate(offset) if locate else _moved(start, line, column)
    raise InputError(message, place, f"{advice}\n{_excerpt(text, offset)}")


def spell(name: str, dialect: Dialect = Dialect.PANDORA) -> str:
    """`name` as an expression writes it: quoted unless it is a bare name."""
    return name if re.fullmatch(dialect.value, name) else '"' + name.replace('"', '""') + '"'


@cache
def _parser(dialect: Dialect) -> Lark:
    from lark import Lark

    grammar = files(__package__).joinpath("pandora.lark").read_text(encoding="utf-8")
    return Lark(f"{grammar}\nNAME: /{dialect.value}/\n", parser="lalr", transformer=_Builder())


def _gate(kind: GateKind) -> Any:
    return staticmethod(lambda operands: Operation(kind, tuple(operands)))


class _VoteError(Exception):
    """Holds the vote's offset, its threshold and its number of operands."""


class _Builder:
    """Called as each rule is reduced, so no tree is ever walked by recursion."""

    or_, and_, not_, xor = map(_gate, (GateKind.OR, GateKind.AND, GateKind.NOT, GateKind.XOR))
    por, pand, sand = map(_gate, (GateKind.POR, GateKind.PAND, GateKind.SAND))
    name = quoted = staticmethod(lambda tokens: tokens[0])

    @staticmethod
    def vote(children: list[Any]) -> Operation[Token]:
        minimum, operands = int(children[0].split()[0]), tuple(children[1:])
        if not 1 <= minimum <= len(operands):
            raise _VoteError(children[0].start_pos, minimum, len(operands))
        return Operation(GateKind.VOTE, operands, minimum)


def _moved(start: Position | Locator | None, line: int, column: int) -> Position | None:
    if not isinstance(start, Position):
        return None
    if line > 1 and start.line:
        return replace(start, line=start.line + line - 1, column=column)
    return replace(start, column=start.column + column - 1) if start.column else start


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
