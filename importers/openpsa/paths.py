"""Walks an event tree from its start to each sequence, and does what the instructions say."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from faultnet.importers.openpsa.event_trees import EventTree, EventTrees, Start, defined
from faultnet.importers.openpsa.formulas import Formulas
from faultnet.importers.openpsa.house_events import HouseEvents, Settings
from faultnet.importers.openpsa.nodes import (
    NodeError,
    only_operand,
    operands,
    require_leaf,
    required,
    unexpected,
)
from faultnet.importers.openpsa.values import Values
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.expressions import Constant, Term, constant

MAX_STEPS = 500_000
"""The most instructions, forks and ends on all the paths of a model."""
MAX_FORKS = 500
"""The most forks on one path."""

_ENDS = ("fork", "sequence", "branch")
_EFFECTS = ("collect-formula", "collect-expression", "set-house-event", "event-tree")
_INSTRUCTIONS = (*_EFFECTS, "if", "block", "rule")
_UNSUPPORTED = ("set-gate", "set-basic-event", "set-parameter")
_DIRECTIONS = ("forward", "backward", "both")


@dataclass(eq=False, repr=False)
class Leg:
    """A way out of a fork, up to the next fork or the end. Many paths may share it."""

    name: str
    fork: Node
    """For the leg before the first fork, what starts the tree."""
    rivals: list[Leg]
    """All the ways out of the fork, this one included."""
    factors: list[Term] = field(default_factory=list)
    has_formula: bool = False


@dataclass(eq=False, repr=False)
class Path:
    start: Start
    legs: tuple[Leg, ...]
    formulas: dict[tuple[str, Settings], None] = field(default_factory=dict)
    """Each collected event, with the house events that were set for it."""
    settings: Settings = frozenset()
    states: dict[str, str] = field(default_factory=dict)
    """Of the functional events so far, in the tree that the path is in."""

    def passes(self, test: Node) -> bool:
        if test.name == "test-initiating-event":
            return required(test, "name") == self.start.name
        return self.states.get(required(test, "name")) == required(test, "state")


class _Place(NamedTuple):
    node: Node
    tree: EventTree
    entered: tuple[Node, ...]
    """The named branches, rules and linked sequences by which the walk came here."""

    def at(self, node: Node) -> _Place:
        return self._replace(node=node)

    def enter(self, definition: Node) -> _Place:
        if definition in self.entered:
            loop = (*self.entered[self.entered.index(definition) :], definition)
            chain = " -> ".join(node.value("name") for node in loop)
            raise NodeError(self.node, f"the event tree runs in a cycle: {chain}")
        require_leaf(self.node)
        return _Place(definition, self.tree, (*self.entered, definition))


class Walker:
    """Raises NodeError for the first thing that is wrong on a path."""

    def __init__(
        self, trees: EventTrees, formulas: Formulas, values: Values, houses: HouseEvents, log: Log
    ) -> None:
        self._trees, self._formulas, self._values = trees, formulas, values
        self._houses, self._log = houses, log
        self._steps = 0

    def paths_from(self, start: Start) -> dict[Node, list[Path]]:
        """By the definition of the sequence in which they end."""
        first = Path(start, tuple(_legs(start.node, [start.name])))
        self._collect_initiator(first)
        found: dict[Node, list[Path]] = {}
        pending = [(first, _Place(start.tree.initial_state, start.tree, ()))]
        while pending:
            path, place = pending.pop()
            instructions, end = _branch(place.node)
            self._count(end)
            self._run(path, place, instructions)
            place = place.at(end)
            if end.name == "fork":
                pending += reversed(self._fork(path, place))
            elif end.name == "branch":
                branch = place.tree.branches[defined(end, place.tree.branches, "branch")]
                pending.append((path, place.enter(branch)))
            else:
                place = place.enter(self._trees.sequence(end, place.tree))
                if linked := self._run(path, place, operands(place.node), may_link=True):
                    path.states = {}
                    pending.append((path, _Place(linked.initial_state, linked, place.entered)))
                else:
                    found.setdefault(place.node, []).append(path)
        return found

    def _count(self, node: Node) -> None:
        self._steps += 1
        if self._steps > MAX_STEPS:
            message = f"the paths of the event trees have over {MAX_STEPS:,} steps in all"
            raise LimitError(message, node.position)

    def _collect_initiator(self, path: Path) -> None:
        """An initiating event may name the event or the parameter that gives its probability."""
        node = path.start.node
        if node.name == "define-initiating-event" and operands(node):
            item = only_operand(node, "event or parameter")
            collect = self._collect_factor if item.name == "parameter" else self._collect_formula
            collect(path, item)

    def _fork(self, path: Path, place: _Place) -> list[tuple[Path, _Place]]:
        fork, ways = place.node, operands(place.node)
        name = defined(fork, place.tree.functional_events, "functional event", "functional-event")
        if name in path.states:
            raise NodeError(fork, f"one path forks twice on '{name}'")
        if len(path.legs) > MAX_FORKS:
            raise LimitError(f"a path has over {MAX_FORKS} forks", fork.position)
        if not ways:
            raise NodeError(fork, "<fork> has no <path>")
        states: dict[str, Node] = {}
        for way in ways:
            if way.name != "path":
                raise unexpected(way, "a <path>", ())
            if states.setdefault(state := required(way, "state"), way) is not way:
                raise NodeError(way, f"the fork on '{name}' has two paths for '{state}'")
        legs = _legs(fork, [f"{name}_{state}" for state in states])
        return [
            (
                replace(
                    path,
                    legs=(*path.legs, leg),
                    formulas=dict(path.formulas),
                    states=path.states | {name: state},
                ),
                place.at(way),
            )
            for leg, (state, way) in zip(legs, states.items(), strict=True)
        ]

    def _run(
        self, path: Path, place: _Place, instructions: list[Node], *, may_link: bool = False
    ) -> EventTree | None:
        """Returns the tree that the instructions link to."""
        linked = None
        pending = [place.at(node) for node in reversed(instructions)]
        while pending:
            place = pending.pop()
            node, tag = place.node, place.node.name
            self._count(node)
            inner: list[Node] = []
            if linked and tag in _EFFECTS:
                raise NodeError(node, f"<{tag}> comes after the link to '{linked.name}'")
            if tag == "collect-formula":
                self._collect_formula(path, only_operand(node, "formula"))
            elif tag == "collect-expression":
                self._collect_factor(path, only_operand(node, "expression"))
            elif tag == "set-house-event":
                self._set(path, node)
            elif tag == "event-tree" and may_link:
                linked = self._trees.tree(node)
            elif tag == "if":
                inner = self._chosen(path, node)
            elif tag == "block":
                inner = operands(node)
            elif tag == "rule":
                place = place.enter(self._trees.rules[defined(node, self._trees.rules, "rule")])
                inner = operands(place.node)
            else:
                raise _refusal(node)
            pending += map(place.at, reversed(inner))
        return linked

    def _collect_formula(self, path: Path, formula: Node) -> None:
        path.formulas[self._formulas.event_of(formula, ()), path.settings] = None
        path.legs[-1].has_formula = True

    def _collect_factor(self, path: Path, expression: Node) -> None:
        term = self._term(path, expression)
        if isinstance(term, Constant) and not 0 <= term.value < math.inf:
            raise NodeError(expression, f"{term.value:g} is collected, but must be 0 or more")
        path.legs[-1].factors.append(term)

    def _term(self, path: Path, expression: Node) -> Term:
        """An error has been reported where there is no term, so any value will do."""
        return self._values.term_on_path(expression, path.passes) or constant(0)

    def _chosen(self, path: Path, node: Node) -> list[Node]:
        parts = operands(node)
        if len(parts) not in (2, 3):
            raise NodeError(node, "<if> needs a condition, and one or two instructions")
        condition = self._term(path, parts[0])
        if not isinstance(condition, Constant):
            raise NodeError(parts[0], "the condition of an <if> cannot depend on the mission time")
        if math.isnan(condition.value):
            raise NodeError(parts[0], "the condition of the <if> is not a number")
        return parts[1:2] if condition.value else parts[2:]

    def _set(self, path: Path, node: Node) -> None:
        name, value = self._houses.setting(node)
        direction = node.value("direction").lower() or "forward"
        if direction not in _DIRECTIONS:
            message = f"the direction is '{direction}', but must be forward, backward or both"
            raise NodeError(node, message)

        def changed(settings: Settings) -> Settings:
            return settings - {(name, not value)} | {(name, value)}

        if direction != "backward":
            path.settings = changed(path.settings)
        if direction != "forward":
            path.formulas = {(event, changed(old)): None for event, old in path.formulas}
            message = f"'{name}' is set for the formulas that were collected before too"
            self._log.warn(message, node.position, "SCRAM sets it only for those that follow")


def _legs(fork: Node, names: list[str]) -> list[Leg]:
    legs: list[Leg] = []
    legs += [Leg(name, fork, legs) for name in names]
    return legs


def _branch(node: Node) -> tuple[list[Node], Node]:
    parts = operands(node)
    if not parts or parts[-1].name not in _ENDS:
        raise NodeError(node, f"<{node.name}> must end with a <fork>, a <sequence> or a <branch>")
    return parts[:-1], parts[-1]


def _refusal(node: Node) -> NodeError:
    if node.name == "event-tree":
        return NodeError(node, "only a <define-sequence> can link to an event tree")
    if node.name in _UNSUPPORTED:
        hint = "switch between the two cases with a house event"
        return NodeError(node, f"<{node.name}> is not supported", hint)
    return unexpected(node, "an instruction", _INSTRUCTIONS)
