"""The grammar of an expression, read by operator precedence.

    expression = operand, {("+" | "." | "|" | "<" | "&"), operand}       (loosest first)
    operand    = "NOT", operand | name | "(", expression, ")"
               | (number, "of" | "XOR"), "(", expression, {",", expression}, ")"

A chain of one operator is one gate. A parser generator would take longer to load than all the
rest of a small model's translation.
"""

from __future__ import annotations

import re
from functools import cache
from typing import TypeAlias

from faultnet.importers.pandora.formula import Operation
from faultnet.model.elements import GateKind

Token: TypeAlias = re.Match[str]
"""Its `lastgroup` is its type."""
Parsed: TypeAlias = Operation[Token] | Token

QUOTED = r""""(?:[^"]|"")+"|'(?:[^']|'')+'"""

_SIGNS = {
    GateKind.OR: r"\+",
    GateKind.AND: r"[.*]",
    GateKind.POR: r"\|",
    GateKind.PAND: "<",
    GateKind.SAND: "&",
}
_KINDS = list(_SIGNS)
_RANKS = {kind.name: rank for rank, kind in enumerate(_KINDS, 1)} | {"comma": 0}
_AFTER_OPERAND = re.compile(
    "".join(rf"(?P<{kind.name}>{sign}|{kind.name}(?![\w-]))|" for kind, sign in _SIGNS.items())
    + r"(?P<comma>,)|(?P<close>\))|(?P<end>\Z)",
    re.IGNORECASE,
)
_SPACE = re.compile(r"\s*")


class UnexpectedTextError(Exception):
    """Holds the offset, and whether an operand was wanted there."""


class VoteError(Exception):
    """Holds the vote's offset, its threshold and its number of operands."""


@cache
def _operand(bare_name: str) -> re.Pattern[str]:
    return re.compile(
        r"(?i:(?P<not>[~!]|not(?![\w-]))|(?P<vote>[0-9]{1,9}\s+of\s*\()|(?P<xor>xor\s*\())"
        rf"|(?P<open>\()|(?P<quoted>{QUOTED})|(?P<name>{bare_name})"
    )


class _Bracket:
    """What has been read since a bracket opened, or since the start."""

    def __init__(self, opener: Token | None) -> None:
        self.opener = opener
        self.negations = 0
        self._chains: list[list[Parsed]] = [[] for _ in _RANKS]
        """The operands so far at each rank; those of rank 0 stand between commas."""

    @property
    def takes_commas(self) -> bool:
        return self.opener is not None and self.opener.lastgroup != "open"

    def add(self, operand: Parsed) -> None:
        for _ in range(self.negations):
            operand = Operation(GateKind.NOT, (operand,))
        self.negations = 0
        self._chains[-1].append(operand)

    def end_chains_above(self, rank: int) -> None:
        while len(self._chains) > rank + 1:
            chain = self._chains.pop()
            kind = _KINDS[len(self._chains) - 1]
            self._chains[-1].append(Operation(kind, tuple(chain)) if chain[1:] else chain[0])
        self._chains += [[] for _ in range(rank + 1, len(_RANKS))]

    def close(self) -> Parsed:
        self.end_chains_above(0)
        operands = tuple(self._chains[0])
        if self.opener is None or not self.takes_commas:
            return operands[0]
        if self.opener.lastgroup == "xor":
            return Operation(GateKind.XOR, operands)
        minimum = int(self.opener[0].split()[0])
        if not 1 <= minimum <= len(operands):
            raise VoteError(self.opener.start(), minimum, len(operands))
        return Operation(GateKind.VOTE, operands, minimum)


def read_expression(text: str, bare_name: str) -> Parsed:
    """`bare_name` is the pattern of a name with no quotes."""
    brackets = [_Bracket(None)]
    offset, wants_operand = 0, True
    while True:
        if space := _SPACE.match(text, offset):
            offset = space.end()
        token = (_operand(bare_name) if wants_operand else _AFTER_OPERAND).match(text, offset)
        if token is None:
            raise UnexpectedTextError(offset, wants_operand)
        inner = brackets[-1]
        match token.lastgroup:
            case "not":
                inner.negations += 1
            case "open" | "vote" | "xor":
                brackets.append(_Bracket(token))
            case "name" | "quoted":
                inner.add(token)
                wants_operand = False
            case "close" if inner.opener:
                brackets.pop()
                brackets[-1].add(inner.close())
            case "end" if not inner.opener:
                return inner.close()
            case str(sign) if sign in _RANKS and (sign != "comma" or inner.takes_commas):
                inner.end_chains_above(_RANKS[sign])
                wants_operand = True
            case _:
                raise UnexpectedTextError(offset, wants_operand)
        offset = token.end()
