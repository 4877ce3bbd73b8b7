"""Galileo text, cut into statements. They are flat lists of words, so a scanner is enough."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from faultnet.importers.galileo.statements import (
    EventStatement,
    GateStatement,
    StatementError,
    Statements,
)
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, Log, Position

_TOKEN = re.compile(
    r"""(?P<blank>\s+|/\*.*?\*/)
      | (?P<comment>//[^\n]*)
      | "(?P<quoted>[^"\n]*)"
      | (?P<sign>[;=])
      | (?P<open>"|/\*)
      | (?P<typographic>[\u201c\u201d\u201e])
      | (?P<word>(?i:pand|por)<=|(?:[^\s;="/]|/(?![/*]))+)""",
    re.VERBOSE | re.DOTALL,
)
# Galileo has no place for these, so `--to galileo` puts them in comments.
_MISSION_TIME = re.compile(r"//\s*faultnet mission time:(.*)")
_LABEL = re.compile(r"// label: (.*)")
_MISSING_END = "is a ';' missing?"
_OPERATORS = tuple("+-*/^")


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse_into(statements: Statements, source: Source) -> None:
    log = statements.log
    pending: list[_Token] = []
    for token in _tokens(source, log):
        if token.kind == "comment":
            _comment(statements, token.text, source.at(token.line))
        elif token.kind != ";":
            pending.append(token)
        elif pending:
            position = source.at(pending[0].line)
            try:
                _statement(statements, pending, position)
            except StatementError as error:
                log.error(f"'{pending[0].text}': {error}", position, error.hint)
                # Standing in for the definition keeps its users from being reported too.
                statements.definitions.append(
                    EventStatement(pending[0].text, position, {"prob": "0"})
                )
            pending = []
    if pending:
        message = f"the statement that starts with '{pending[0].text}' has no ';' at its end"
        log.error(message, source.at(pending[0].line), "check that the file is complete")
        log.raise_errors()


def _comment(statements: Statements, text: str, position: Position) -> None:
    if match := _MISSION_TIME.match(text):
        statements.mission_times[position] = match[1].strip()
    last = statements.definitions[-1] if statements.definitions else None
    if last and last.position == position and (match := _LABEL.match(text)):
        statements.labels[last.name] = match[1].strip()


def _tokens(source: Source, log: Log) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(source.text(log)):
        kind = match.lastgroup or ""
        if kind == "blank":
            line += match[0].count("\n")
        elif kind == "open":
            what = "quotation mark" if match[0] == '"' else "comment"
            log.error(f"this {what} is never closed", source.at(line))
            raise InputError(log.errors)
        elif kind == "typographic":
            log.error(f"{match[0]} cannot quote a name", source.at(line), 'use plain " marks')
            raise InputError(log.errors)
        else:
            yield _Token(match[0] if kind == "sign" else kind, match[kind], line)


def _statement(statements: Statements, tokens: list[_Token], position: Position) -> None:
    first, *rest = tokens
    if first.kind == "=" or not first.text:
        raise StatementError("a statement must start with a name")
    directive = first.text.lower() if first.kind == "word" else ""
    if directive in ("toplevel", "param") and len(rest) == 1:
        names = statements.tops if directive == "toplevel" else statements.parameters
        names.setdefault(rest[0].text, position)
    elif rest and rest[0].kind != "word":
        hint = _MISSING_END if rest[-1].line > first.line else "quote a name that holds spaces"
        raise StatementError(f"expected a gate type or an attribute, not '{rest[0].text}'", hint)
    elif not rest or (_assigns(rest, 0) and rest[0].text.lower() not in ("pdep", "rdep")):
        statements.definitions.append(EventStatement(first.text, position, _attributes(rest)))
    else:
        statements.definitions.append(_gate(first.text, position, rest))


def _assigns(tokens: list[_Token], index: int) -> bool:
    return index + 1 < len(tokens) and tokens[index + 1].kind == "="


def _attributes(tokens: list[_Token]) -> dict[str, str]:
    values: dict[str, list[_Token]] = {}
    value: list[_Token] = []
    for index, token in enumerate(tokens):
        if token.kind == "word" and _assigns(tokens, index):
            if token.text.lower() in values:
                hint = _MISSING_END if token.line > tokens[0].line else ""
                raise StatementError(f"{token.text} is given twice", hint)
            value = values[token.text.lower()] = []
        elif token.kind == "quoted" and len(value) > 1:
            raise StatementError(f"'{token.text}' is not an attribute", _MISSING_END)
        else:
            value.append(token)
    return {key: " ".join(token.text for token in value[1:]) for key, value in values.items()}


def _gate(name: str, position: Position, tokens: list[_Token]) -> GateStatement:
    value, inputs = None, tokens[1:]
    if _assigns(tokens, 0):
        end = _end_of_value(tokens, 2)
        value, inputs = " ".join(token.text for token in tokens[2:end]), tokens[end:]
    if any(token.kind == "=" for token in inputs):
        raise StatementError("a gate's inputs are followed by an attribute", _MISSING_END)
    return GateStatement(name, position, tokens[0].text, tuple(t.text for t in inputs), value)


def _end_of_value(tokens: list[_Token], start: int) -> int:
    """Where the arithmetic of `pdep=1 - x A B` ends and the names begin."""
    end, depth = start, 0
    while end < len(tokens) and tokens[end].kind == "word":
        text = tokens[end].text
        joined = tokens[end - 1].text.endswith(_OPERATORS) or text.startswith(_OPERATORS)
        if end > start and depth <= 0 and not joined:
            break
        depth += text.count("(") - text.count(")")
        end += 1
    return end
