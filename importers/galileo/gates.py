"""The spellings of gates, dependencies and restrictions."""

from __future__ import annotations

import re
from collections.abc import Callable

from faultnet.importers.galileo.statements import GateStatement, StatementError
from faultnet.model.diagnostics import Log, did_you_mean
from faultnet.model.elements import (
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
)

_GATES = {
    "and": GateKind.AND,
    "or": GateKind.OR,
    "sand": GateKind.SAND,
    **dict.fromkeys(("wsp", "csp", "hsp", "spare"), GateKind.SPARE),
}
_DEPENDENCIES = ("fdep", "pdep", "rdep")
_RESTRICTIONS = ("seq", "mutex")
_ORDER = re.compile(r"(pand|por)(?:<=|[-_](?:i|incl?)|(?P<exclusive><|[-_](?:e|ex|excl)))?")
_VOTE = re.compile(r"vot(?P<k>[0-9]{1,9})|(?P<of>[0-9]{1,9})of(?P<n>[0-9]{1,9})")
_INSPECTION = re.compile(r"[0-9]*insp[0-9.e+-]*")
KEYWORDS = (*_GATES, "pand", "por", "vot2", "2of3", *_DEPENDENCIES, *_RESTRICTIONS)


def is_keyword(word: str) -> bool:
    return word in KEYWORDS or bool(_ORDER.fullmatch(word) or _VOTE.fullmatch(word))


def gate(statement: GateStatement, number: Callable[[str], float], log: Log) -> Element:
    """Raises StatementError. `number` gives the value of a dependency's text."""
    name, inputs, position = statement.name, statement.inputs, statement.position
    keyword = statement.keyword.lower()
    if _INSPECTION.fullmatch(keyword):
        raise StatementError(f"inspection modules ({statement.keyword}) are not supported")
    if not is_keyword(keyword):
        hint = did_you_mean(keyword, KEYWORDS) or f"the types are {', '.join(KEYWORDS)}"
        raise StatementError(f"'{statement.keyword}' is not a gate type", hint)
    if not inputs:
        raise StatementError(f"{keyword} needs at least one input")
    if keyword in _DEPENDENCIES:
        return _dependency(statement, keyword, number)
    if keyword in _RESTRICTIONS:
        return Restriction(name, RestrictionKind(keyword), inputs, position=position)
    if order := _ORDER.fullmatch(keyword):
        inclusive = not order["exclusive"]
        return Gate(name, GateKind(order[1]), inputs, inclusive=inclusive, position=position)
    if vote := _VOTE.fullmatch(keyword):
        minimum = int(vote["k"] or vote["of"])
        if not minimum:
            raise StatementError("a vote must ask for at least one failed input")
        if vote["n"] and int(vote["n"]) != len(inputs):
            message = f"'{name}' is {keyword}, but has {len(inputs)} inputs"
            log.warn(f"{message}; it is read as {minimum} of {len(inputs)}", position)
        if len(set(inputs)) < len(inputs):
            log.warn(f"'{name}' lists an input twice, and counts it twice", position)
        return Gate(name, GateKind.VOTE, inputs, minimum, position=position)
    return Gate(name, _GATES[keyword], inputs, position=position)


def _dependency(
    statement: GateStatement, keyword: str, number: Callable[[str], float]
) -> Dependency:
    kind, probability, factor = DependencyKind.FDEP, 1.0, 1.0
    if keyword != "fdep":
        if not statement.value:
            raise StatementError(f"{keyword} needs a value", f"write {keyword}=0.5, say")
        if keyword == "pdep":
            kind, probability = DependencyKind.PDEP_SHARED, number(statement.value)
        else:
            kind, factor = DependencyKind.PDEP_PERSISTENT, number(statement.value)
    trigger, dependents = statement.inputs[0], tuple(dict.fromkeys(statement.inputs[1:]))
    return Dependency(
        statement.name, kind, trigger, dependents, probability, factor, position=statement.position
    )
