"""Numerical expressions and parameters, as terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from faultnet.importers.openpsa.definitions import Definitions, Scope
from faultnet.importers.openpsa.deviates import DEVIATES, deviate_mean, histogram_mean
from faultnet.importers.openpsa.nodes import (
    NodeError,
    boolean,
    only_operand,
    operands,
    require_leaf,
    required,
    unexpected,
)
from faultnet.importers.request import Overrides
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import Log, Suggestions
from faultnet.model.expressions import (
    TIME,
    Constant,
    ExpressionError,
    Term,
    apply,
    constant,
    parse_number,
)
from faultnet.model.expressions.operators import OPERATORS
from faultnet.model.traversal import cyclic_parts, postorder, shortest_cycle

_RENAMED = {"GLM": "glm", "Weibull": "weibull", "periodic-test": "periodic_test"}
_OPERATORS = {name: name for name, _ in OPERATORS if name not in _RENAMED.values()} | _RENAMED
_SYMBOLS: dict[str, Term] = {
    "system-mission-time": TIME,
    "mission-time": TIME,
    "pi": constant(math.pi),
}
_TESTS = ("test-initiating-event", "test-functional-event")
_LEAVES = ("float", "int", "bool", "constant", "parameter", *_SYMBOLS, *_TESTS)
_PAIRS = {"switch": "case", "histogram": "bin"}
_PLAIN_UNITS = ("", "bool", "int", "float", "demands", "hours", "hours-1")
"""Those that fit a mission time in hours. Any other would need converting."""


class Values:
    """Evaluates the parameters. A term is None where an error has been reported."""

    def __init__(
        self, definitions: Definitions, overrides: Overrides, log: Log, time_fraction: float = 1
    ) -> None:
        self._time = TIME if time_fraction == 1 else apply("mul", constant(time_fraction), TIME)
        self._passes: Callable[[Node], bool] | None = None
        self._varying: dict[str, list[str]] = {}
        """The parameters that depend on the path in an event tree, and those that each uses."""
        self._names = definitions.parameters
        self._log = log
        self._suggestions = Suggestions()
        self._terms: dict[str, Term | None] = {}
        self._take_overrides(overrides, definitions)
        needs = {name: self._needs(d.node, d.scope) for name, d in self._names.by_name.items()}
        for part in cyclic_parts(needs, needs.__getitem__):
            chain = " -> ".join(shortest_cycle(part[0], needs.__getitem__))
            place = self._names.by_name[part[0]].node.position
            log.error(f"the parameters form a cycle: {chain}", place)
            self._terms.update(dict.fromkeys(part))
        for name in postorder(needs, needs.__getitem__):
            definition = self._names.by_name[name]
            self._warn_of_unit(definition.node, f"'{name}'")
            if name in self._terms:
                continue
            varying = [other for other in needs[name] if other in self._varying]
            if varying or any(node.name in _TESTS for node in definition.node.descendants()):
                self._varying[name] = varying
            else:
                self._terms[name] = self.term_in(definition.node, definition.scope, name)

    def term_in(self, holder: Node, scope: Scope, owner: str) -> Term | None:
        """The one expression that `holder` must hold. Errors are reported under `owner`."""
        try:
            return self._evaluate(only_operand(holder, "expression"), scope)
        except NodeError as error:
            error.report(owner, self._log)
            return None

    def term_on_path(self, expression: Node, passes: Callable[[Node], bool]) -> Term | None:
        """`passes` tells whether a test holds on the path. Raises NodeError."""
        self._passes = passes
        try:
            varying = (name for name in self._needs(expression, ()) if name in self._varying)
            for name in postorder(varying, self._varying.__getitem__):
                definition = self._names.by_name[name]
                self._terms[name] = self.term_in(definition.node, definition.scope, name)
            return self._evaluate(expression, ())
        finally:
            self._passes = None

    def _evaluate(self, root: Node, scope: Scope) -> Term | None:
        terms: dict[Node, Term | None] = {}
        for node in postorder([root], _arguments):
            arguments = [term for a in _arguments(node) if (term := terms[a])]
            complete = len(arguments) == len(_arguments(node))
            terms[node] = self._term(node, arguments, scope) if complete else None
        return terms[root]

    def _take_overrides(self, overrides: Overrides, definitions: Definitions) -> None:
        spellings = {name: name for name in self._names.by_name} | self._names.aliases()
        for spelling, name in spellings.items():
            if (value := overrides.take(spelling)) is None:
                continue
            place = self._names.by_name[name].node.position
            if name in self._terms:
                self._log.error(f"--set gives the parameter '{name}' two values", place)
            if spelling in definitions.events.by_name:
                self._log.warn(f"--set {spelling} sets the parameter, not the event", place)
            self._terms[name] = constant(value)

    def _needs(self, holder: Node, scope: Scope) -> list[str]:
        nodes = (node for node in holder.descendants() if node.name == "parameter")
        found = (self._names.find(node.value("name"), scope) for node in nodes)
        return [definition.name for definition in found if definition]

    def _warn_of_unit(self, node: Node, what: str) -> None:
        if (unit := node.value("unit").lower()) not in _PLAIN_UNITS:
            self._log.warn(
                f"{what} is in {unit}, but units convert nothing",
                node.position,
                "rates, times and the mission time must share one unit",
            )

    def _term(self, node: Node, arguments: Sequence[Term], scope: Scope) -> Term | None:
        tag = node.name
        try:
            if tag == "parameter":
                return self._parameter(node, scope)
            if tag in _TESTS and self._passes is None:
                raise NodeError(node, f"<{tag}> has a value only on a path of an event tree")
            if tag in _TESTS and self._passes:
                return constant(float(self._passes(node)))
            if _SYMBOLS.get(tag) is TIME:
                self._warn_of_unit(node, "the mission time")
                return self._time
            if tag == "mod" and not all(map(_is_whole, arguments)):
                hint = "SCRAM cuts its arguments to whole numbers, so its answer may differ"
                self._log.warn("mod keeps the fractions of its arguments", node.position, hint)
            return _leaf(node) if tag in _LEAVES else _operation(tag, arguments)
        except ExpressionError as error:
            raise NodeError(node, str(error)) from error

    def _parameter(self, node: Node, scope: Scope) -> Term | None:
        name = required(node, "name")
        definition = self._names.find(name, scope)
        if definition is None:
            hint = self._suggestions.did_you_mean(name, self._names.by_name)
            raise NodeError(node, f"the parameter '{name}' is not defined", hint)
        unit, declared = node.value("unit").lower(), definition.node.value("unit").lower()
        if unit and declared and unit != declared:
            raise NodeError(node, f"'{name}' is used in {unit}, but is defined in {declared}")
        if not declared:
            self._warn_of_unit(node, f"'{name}'")
        if definition.name in self._varying and self._passes is None:
            raise NodeError(node, f"'{name}' has a value only on a path of an event tree")
        return self._terms[definition.name]


def _is_whole(term: Term) -> bool:
    return isinstance(term, Constant) and term.value.is_integer()


def _arguments(node: Node) -> list[Node]:
    """The expressions directly below `node`, with those of its cases or bins in a row."""
    tag = node.name
    if tag in _LEAVES:
        require_leaf(node)
        return []
    if tag in _PAIRS:
        return _paired_arguments(node)
    if tag == "extern-function":
        raise NodeError(node, "<extern-function> is not supported: a model may not run code")
    if tag not in _OPERATORS and tag not in DEVIATES and tag != "mean":
        raise unexpected(node, "an expression", (*_LEAVES, *_OPERATORS, *DEVIATES, *_PAIRS, "mean"))
    if not (found := operands(node)):
        raise NodeError(node, f"<{tag}> has no arguments")
    return found


def _paired_arguments(node: Node) -> list[Node]:
    """A switch's default or a histogram's lower bound first, then the pairs."""
    found, pair_tag = operands(node), _PAIRS[node.name]
    single, pairs = (found[-1:], found[:-1]) if pair_tag == "case" else (found[:1], found[1:])
    if not single or single[0].name == pair_tag or (pair_tag == "bin" and not pairs):
        parts = "cases and then a default" if pair_tag == "case" else "a lower bound and then bins"
        raise NodeError(node, f"<{node.name}> needs {parts}")
    for pair in pairs:
        if pair.name != pair_tag or len(operands(pair)) != 2:
            raise NodeError(pair, f"expected a <{pair_tag}> with two expressions")
    return [*single, *(part for pair in pairs for part in operands(pair))]


def _leaf(node: Node) -> Term:
    if node.name in _SYMBOLS:
        return _SYMBOLS[node.name]
    if node.name in ("bool", "constant"):
        return constant(float(boolean(node)))
    number = parse_number(required(node, "value"))
    if node.name == "int" and not number.is_integer():
        raise NodeError(node, f"{number:g} is not a whole number", "use <float>")
    return constant(number)


def _operation(tag: str, arguments: Sequence[Term]) -> Term:
    if tag in DEVIATES:
        return deviate_mean(tag, arguments)
    if tag == "histogram":
        return histogram_mean([arguments[0], *arguments[1::2]], arguments[2::2])
    if tag == "mean":
        return apply("div", apply("add", *arguments), constant(len(arguments)))
    if tag == "switch":
        result = arguments[0]
        for condition, value in reversed(list(zip(arguments[1::2], arguments[2::2], strict=True))):
            result = apply("ite", condition, value, result)
        return result
    if tag in ("sub", "div") and len(arguments) == 1:
        raise ExpressionError(f"{tag} takes two or more arguments")
    return apply(_OPERATORS[tag], *arguments)
