"""From statements to the common graph."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from faultnet.importers.galileo.dormancy import settle_dormancy
from faultnet.importers.galileo.events import basic_event
from faultnet.importers.galileo.gates import gate, is_keyword
from faultnet.importers.galileo.statements import (
    EventStatement,
    GateStatement,
    StatementError,
    Statements,
)
from faultnet.importers.mission_time import read_mission_time
from faultnet.importers.request import Request
from faultnet.model.diagnostics import did_you_mean
from faultnet.model.elements import BasicEvent, Element
from faultnet.model.expressions import Constant, ExpressionError, Term, constant, parse
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed
from faultnet.model.spares import is_spare_gate


class _UnsetParameterError(Exception):
    """A value needs a parameter that was not set. That is reported once, at the parameter."""


class _Parameters:
    def __init__(self, statements: Statements, request: Request) -> None:
        self._statements = statements
        self._values = {name: request.overrides.take(name) for name in statements.parameters}

    def number(self, text: str) -> float:
        term = parse(text, self._lookup)
        if not isinstance(term, Constant) or not math.isfinite(term.value):
            raise ExpressionError(f"'{text}' is not a finite number")
        return term.value

    def _lookup(self, name: str) -> Term:
        if name not in self._values:
            hint = did_you_mean(name, self._values) or f"declare it with 'param {name};'"
            raise StatementError(f"'{name}' is neither a number nor a parameter", hint)
        if (value := self._values[name]) is None:
            raise _UnsetParameterError
        return constant(value)

    def report_unset_in(self, texts: list[str]) -> None:
        for name in (name for text in texts for name in re.findall(r"\w+", text)):
            if name in self._values and self._values[name] is None:
                self._statements.log.error(
                    f"the parameter '{name}' has no value",
                    self._statements.parameters[name],
                    f"give it one with --set {name}=VALUE",
                )


def build(statements: Statements, request: Request) -> FailureModel:
    model = FailureModel(default_time=1.0, log=statements.log)
    parameters = _Parameters(statements, request)
    defined = {statement.name for statement in statements.definitions}
    spare_keywords: dict[str, str] = {}
    with_dormancy: set[str] = set()
    for statement in statements.definitions:
        element = _element(statement, parameters, defined, statements, request)
        label = statements.labels.get(element.name)
        model.add(replace(element, label=label) if label else element)
        if isinstance(statement, GateStatement) and is_spare_gate(element):
            spare_keywords[element.name] = statement.keyword.lower()
        elif isinstance(statement, EventStatement) and "dorm" in statement.attributes:
            with_dormancy.add(element.name)
    settle_dormancy(model, spare_keywords, with_dormancy)
    for position, text in statements.mission_times.items():
        read_mission_time(model, text, position)
    _declare_tops(model, statements)
    return model


def _element(
    statement: GateStatement | EventStatement,
    parameters: _Parameters,
    defined: set[str],
    statements: Statements,
    request: Request,
) -> Element:
    name, position, log = statement.name, statement.position, statements.log
    try:
        if isinstance(statement, EventStatement):
            return basic_event(statement, parameters.number, log)
        for word in statement.inputs:
            if word not in defined and is_keyword(word):
                raise StatementError(f"'{word}' stands among its inputs", "is a ';' missing?")
        return gate(statement, parameters.number, log)
    except _UnsetParameterError:
        if isinstance(statement, EventStatement) and not request.needs_data:
            return BasicEvent(name, position=position)
        parameters.report_unset_in(_texts(statement))
    except StatementError as error:
        log.error(f"'{name}': {error}", position, error.hint)
    except ExpressionError as error:
        log.error(f"'{name}': {error}", position)
    # Standing in for the definition keeps its users from being reported too.
    return BasicEvent(name, Fixed(0.0), position=position)


def _texts(statement: GateStatement | EventStatement) -> list[str]:
    if isinstance(statement, GateStatement):
        return [statement.value or ""]
    return list(statement.attributes.values())


def _declare_tops(model: FailureModel, statements: Statements) -> None:
    for name, position in statements.tops.items():
        if name in model:
            model.candidates.append(name)
        else:
            hint = did_you_mean(name, model.elements)
            model.log.error(f"the top event '{name}' is not defined", position, hint)
    if statements.tops and not model.candidates:
        model.log.raise_errors()
    if len(statements.tops) == 1:
        # As the top itself, a SEQ is known to be used as an event.
        model.top = model.candidates[0]
