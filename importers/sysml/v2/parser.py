"""SysML v2 text, cut into statements: each has a head, and ends in `;` or a body in braces."""

from __future__ import annotations

from faultnet.importers.source import Source
from faultnet.importers.sysml.v2.heads import declare, is_annotation
from faultnet.importers.sysml.v2.shorthands import expand_shorthands
from faultnet.importers.sysml.v2.syntax import Declaration
from faultnet.importers.sysml.v2.tokens import Token, tokens_of
from faultnet.model.diagnostics import InputError, LimitError, Log

MAX_NESTING = 100

_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def parse(source: Source, log: Log) -> Declaration:
    """The file's root name space. Raises InputError if brackets or quotes do not pair up."""
    scope = root = Declaration(source.at(1), kind="package")
    head: list[Token] = []
    brackets: list[Token] = []
    depth = 0
    for token in tokens_of(source.text(log), source.name, log):
        symbol = token.symbol
        if token.kind == "comment":
            if head and head[0].symbol == "doc":
                scope.doc = scope.doc or token.text
            head = [] if is_annotation(head) else head
        elif brackets or symbol not in (";", "{", "}"):
            _match_brackets(token, brackets)
            head.append(token)
        else:
            declaration = declare(head, scope) if head else Declaration(token.position, scope)
            head = []
            if symbol == "{":
                scope, depth = declaration, depth + 1
            elif symbol == "}":
                if scope.owner is None:
                    raise InputError("this } closes nothing", token.position)
                scope, depth = scope.owner, depth - 1
            if depth > MAX_NESTING:
                raise LimitError(f"braces are nested more than {MAX_NESTING} deep", token.position)
    if brackets:
        raise InputError(f"this {brackets[-1].text} is never closed", brackets[-1].position)
    if scope is not root:
        raise InputError(f"the body of {scope} is never closed", scope.position, "add a }")
    if head:
        raise InputError("this statement does not end", head[0].position, "add a ; or a body")
    expand_shorthands(root)
    return root


def _match_brackets(token: Token, brackets: list[Token]) -> None:
    if token.symbol in _CLOSERS:
        brackets.append(token)
    elif token.symbol in _CLOSERS.values():
        if not brackets:
            raise InputError(f"this {token.text} closes nothing", token.position)
        if _CLOSERS[(opening := brackets.pop()).text] != token.text:
            raise InputError(f"this {opening.text} is never closed", opening.position)
