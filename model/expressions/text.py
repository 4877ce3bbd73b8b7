"""The plain text form of expressions, such as `x = 1e-3 * t; 1 - exp(-x^2)`.

The operators are + - * / and ^, with the precedence of mathematics. All else is a function.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence

from faultnet.model.expressions.terms import TIME, ExpressionError, Term, apply, constant

Step = float | tuple[str, tuple[int, ...]]
"""A number, or an operator with the places of the earlier steps that are its arguments."""

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_SIGNED_NUMBER = re.compile(rf"[-+]?{_NUMBER}")
_TOKEN = re.compile(
    rf"(?P<number>{_NUMBER})|(?P<call>[^\W\d]\w*)\s*\(|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|\S)"
)
_BINDING = re.compile(r"\s*([^\W\d]\w*)\s*=(.*)", re.DOTALL)
_INFIX = {"+": "add", "-": "sub", "*": "mul", "/": "div", "^": "pow", "**": "pow"}
_SIGNS = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / ", "pow": "^"}
_PRECEDENCE = {"add": 1, "sub": 1, "mul": 2, "div": 2, "neg": 3, "pow": 4}
_ATOM = 5


def parse_number(text: str) -> float:
    """A finite decimal number. Unlike `float`, this takes no `nan`, `inf` or `1_000`."""
    if not _SIGNED_NUMBER.fullmatch(text):
        advice = "; write decimals with a point" if "," in text else ""
        raise ExpressionError(f"'{text}' is not a number{advice}")
    if not math.isfinite(number := float(text)):
        raise ExpressionError(f"{text} is too large a number")
    return number


def _time_only(name: str) -> Term:
    if name not in ("t", "pi"):
        raise ExpressionError(f"'{name}' is not defined; the time is t")
    return TIME if name == "t" else constant(math.pi)


def parse(text: str, lookup: Callable[[str], Term] = _time_only) -> Term:
    """The term that `text` spells. `lookup` gives a name's term, or raises ExpressionError."""
    if _SIGNED_NUMBER.fullmatch(text):
        return constant(parse_number(text))
    bound: dict[str, Term] = {}
    *bindings, result = text.split(";")
    parser = _Parser(lambda name: bound.get(name) or lookup(name))
    for binding in bindings:
        if not (match := _BINDING.fullmatch(binding)):
            raise ExpressionError(f"'{binding.strip()}' is before a ';', so it must be NAME = ...")
        bound[match[1]] = parser.parse(match[2])
    return parser.parse(result)


class _Parser:
    """Dijkstra's shunting yard, which needs no recursion."""

    def __init__(self, lookup: Callable[[str], Term]) -> None:
        self._lookup = lookup
        self._terms: list[Term] = []
        # For each open bracket: its function, the terms before it, and its pending operators.
        self._brackets: list[tuple[str, int, list[str]]] = [("", 0, [])]

    def parse(self, text: str) -> Term:
        wants_operand = True
        for token in _TOKEN.finditer(text):
            after = self._operand(token) if wants_operand else self._operator(token[0])
            if after is None:
                advice = "; write decimals with a point" if token[0] == "," else ""
                raise ExpressionError(f"'{token[0]}' is out of place in '{text.strip()}'{advice}")
            wants_operand = after
        if wants_operand or len(self._brackets) > 1:
            raise ExpressionError(f"'{text.strip()}' ends too early")
        self._reduce(0)
        return self._terms.pop()

    def _operand(self, token: re.Match[str]) -> bool | None:
        """Whether an operand is still wanted; None if the token cannot stand here."""
        if token["number"] or token["name"]:
            name = token["name"]
            self._terms.append(self._lookup(name) if name else constant(parse_number(token[0])))
            return False
        if token["call"] or token[0] == "(":
            self._brackets.append((token["call"] or "", len(self._terms), []))
        elif token[0] == "-":
            self._brackets[-1][2].append("neg")
        elif token[0] != "+":
            return None
        return True

    def _operator(self, sign: str) -> bool | None:
        function, start, pending = self._brackets[-1]
        if operator := _INFIX.get(sign):
            self._reduce(_PRECEDENCE[operator] + (operator == "pow"))
            pending.append(operator)
            return True
        if sign == "," and function:
            self._reduce(0)
            return True
        if sign == ")" and len(self._brackets) > 1:
            self._reduce(0)
            self._brackets.pop()
            if function:
                self._terms[start:] = [apply(function.lower(), *self._terms[start:])]
            return False
        return None

    def _reduce(self, precedence: int) -> None:
        pending = self._brackets[-1][2]
        while pending and _PRECEDENCE[pending[-1]] >= precedence:
            operator = pending.pop()
            count = 1 if operator == "neg" else 2
            self._terms[-count:] = [apply(operator, *self._terms[-count:])]


def spell(steps: Sequence[Step]) -> str:
    """The text of the last step. A step that is used twice gets a name, so the text stays small."""
    uses = Counter(place for step in steps if isinstance(step, tuple) for place in step[1])
    bindings: list[str] = []
    parts: list[tuple[str, int]] = []
    for place, step in enumerate(steps):
        if not isinstance(step, tuple):
            parts.append((repr(step).removesuffix(".0"), _PRECEDENCE["neg"] if step < 0 else _ATOM))
            continue
        text, precedence = _spell_call(step[0], [parts[argument] for argument in step[1]])
        if uses[place] > 1 and step[1]:
            name = f"x{len(bindings) + 1}"
            bindings.append(f"{name} = {text}")
            text, precedence = name, _ATOM
        parts.append((text, precedence))
    return "; ".join([*bindings, parts[-1][0]])


def _spell_call(operator: str, arguments: list[tuple[str, int]]) -> tuple[str, int]:
    def operand(index: int, least: int) -> str:
        text, precedence = arguments[index]
        return text if precedence >= least else f"({text})"

    if not arguments:
        return operator, _ATOM
    own = _PRECEDENCE.get(operator)
    if own is None:
        return f"{operator}({', '.join(text for text, _ in arguments)})", _ATOM
    if operator == "neg":
        return f"-{operand(0, _ATOM)}", own
    return f"{operand(0, own + (operator == 'pow'))}{_SIGNS[operator]}{operand(1, own + 1)}", own
