"""Working out one expression: numbers, strings, sequences, arithmetic and units."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Protocol, TypeAlias

from faultnet.importers.sysml.v2.heads import read_chain
from faultnet.importers.sysml.v2.syntax import Chain
from faultnet.importers.sysml.v2.tokens import Cursor, Token
from faultnet.model.diagnostics import InputError, LimitError

Value: TypeAlias = float | Token | tuple["Value", ...]
"""A number (true is 1), a string with its place, or a sequence."""

MAX_TEXT = 1_000_000
"""Characters of a string that is joined with +, which can double at each reference."""

_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, operator.truediv),
    "^": (3, math.pow),
    "**": (3, math.pow),
}


class Context(Protocol):
    """What outlasts one expression."""

    def nested(self, token: Token) -> AbstractContextManager[None]: ...

    def hours(self, unit: Chain) -> float: ...


def evaluate(tokens: list[Token], named: Callable[[Chain], Value], context: Context) -> Value:
    """`named` gives the value of a name. Raises InputError."""
    return _Expression(tokens, named, context).whole()


class _Expression:
    def __init__(
        self, tokens: list[Token], named: Callable[[Chain], Value], context: Context
    ) -> None:
        self._cursor = Cursor(tokens)
        self._named = named
        self._context = context

    def whole(self) -> Value:
        value = self._binary(1)
        if self._cursor:
            raise self._refusal(self._cursor.peek())
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError("this value is not a finite number", self._cursor.tokens[0].position)
        return value

    def _refusal(self, token: Token) -> InputError:
        hint = "a value may use numbers, strings, other attributes, + - * / ^ and units of time"
        at = f"'{token.text}'" if token.text else "its end"
        return InputError(f"this value cannot be worked out at {at}", token.position, hint)

    def _binary(self, lowest: int) -> Value:
        with self._context.nested(self._cursor.peek()):
            return self._operations(lowest)

    def _operations(self, lowest: int) -> Value:
        left = self._primary()
        while (sign := self._cursor.peek()).symbol in _OPERATORS:
            precedence, apply = _OPERATORS[sign.text]
            if precedence < lowest:
                break
            self._cursor.take()
            right = self._binary(min(precedence + 1, 3))
            if sign.text == "+" and isinstance(left, Token) and isinstance(right, Token):
                if len(left.text) + len(right.text) > MAX_TEXT:
                    raise LimitError(f"this string has over {MAX_TEXT:,} characters", sign.position)
                left = left._replace(text=left.text + right.text)
                continue
            try:
                left = apply(self._number(left, sign), self._number(right, sign))
            except (ArithmeticError, ValueError) as error:
                raise InputError(f"this {sign.text} has no finite result", sign.position) from error
        return left

    def _number(self, value: Value, sign: Token) -> float:
        if not isinstance(value, float):
            raise self._refusal(sign)
        return value

    def _primary(self) -> Value:
        cursor = self._cursor
        token = cursor.peek()
        if cursor.accept("-", "+"):
            # In SysML a sign binds more tightly than a power.
            with self._context.nested(token):
                return self._number(self._primary(), token) * (-1 if token.text == "-" else 1)
        value = self._atom()
        if (bracket := cursor.peek()).symbol == "[":
            if not (unit := cursor.bracketed()):
                raise self._refusal(bracket)
            factor = evaluate(unit, self._context.hours, self._context)
            return self._number(value, bracket) * self._number(factor, bracket)
        return value

    def _atom(self) -> Value:
        cursor = self._cursor
        token = cursor.peek()
        if token.kind in ("number", "string"):
            return float(cursor.take().text) if token.kind == "number" else cursor.take()
        if flag := cursor.accept("true", "false"):
            return float(flag == "true")
        if cursor.accept("("):
            items = [self._binary(1)]
            while cursor.accept(","):
                items.append(self._binary(1))
            if cursor.accept(")"):
                return items[0] if len(items) == 1 else tuple(items)
        elif (chain := read_chain(cursor)) and cursor.peek().symbol != "(":
            return self._named(chain)
        raise self._refusal(cursor.peek())
