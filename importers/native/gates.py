"""Gates: a Pandora expression, a mapping with a type and inputs, or the states of a variable."""

from __future__ import annotations

import re
from dataclasses import replace

from faultnet.importers.native.constraints import (
    DEPENDENCY_TYPES,
    RESTRICTION_TYPES,
    read_dependency,
    read_restriction,
)
from faultnet.importers.native.definition import Definition, common, element_keys
from faultnet.importers.native.nodes import Node, keyword
from faultnet.importers.native.scope import Scope
from faultnet.importers.pandora import DefinedNames, Name, define_gate, parse, spell
from faultnet.importers.spare_events import spare_events
from faultnet.model.diagnostics import InputError, listing
from faultnet.model.elements import BasicEvent, Element, Gate, GateKind, StateEvent
from faultnet.model.spares import is_spare_gate

GATE_KEYS = element_keys(
    *("expression", "type", "inputs", "k", "min", "max", "inclusive", "variable", "states"),
    formula="expression",
    expr="expression",
    kind="type",
    children="inputs",
    minimum="min",
    maximum="max",
)
_DORMANCY = {"csp": 0.0, "hsp": 1.0}
GATE_TYPES = (*map(str, GateKind), *_DORMANCY)
VOTE_SPELLINGS = dict.fromkeys(("voting", "atleast", "at_least", "k_of_n", "kofn"), "vote")
GATE_SPELLINGS = {
    **VOTE_SPELLINGS,
    "wsp": "spare",
    "warm_spare": "spare",
    "cold_spare": "csp",
    "hot_spare": "hsp",
}


class GateReader:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._model = scope, scope.model
        self._defined = DefinedNames(scope.names, scope.model.log)
        self._spare_types: dict[str, str] = {}

    def read(self, head: Element, node: Node) -> None:
        """Put the gate into the model, unless it has errors."""
        if not node.is_mapping:
            self._expression(head, node)
            return
        # Galileo lists dependencies and restrictions among the gates.
        written = {keyword(name): value for name, _, value in node.entries("a gate")}
        word = keyword(str(written["type"].value)) if "type" in written else ""
        if word in (*map(keyword, DEPENDENCY_TYPES), "pdep"):
            read_dependency(head, node, self._scope)
        elif word in RESTRICTION_TYPES:
            read_restriction(head, node, self._scope)
        else:
            self._mapping(head, self._scope.definition(node, f"gate '{head.name}'", GATE_KEYS))

    def _mapping(self, head: Element, gate: Definition) -> None:
        head = gate.head(head)
        form = gate.one_of("expression", "type", "variable")
        if form is None:
            gate.lacks("an 'expression', or a 'type' and 'inputs'")
            return
        if form != "type":
            gate.forbid("that goes with 'type'", "inputs", "k", "min", "max", "inclusive")
        if form != "variable":
            gate.forbid("that goes with 'variable'", "states")
        if form == "expression":
            self._expression(head, gate["expression"])
        elif form == "type":
            self._typed(head, gate)
        elif gate.require("states") and (
            variable := self._scope.multi_state(gate["variable"], gate.about("variable"))
        ):
            states = self._scope.states_in(gate["states"], variable)
            self._model.put(StateEvent(head.name, variable, states, **common(head)))

    def _expression(self, head: Element, node: Node) -> None:
        if not isinstance(node.value, str):
            hint = "write A + B, or {type: or, inputs: [A, B]}"
            node.mismatch(f"gate '{head.name}'", "an expression", hint)
            return
        if node.style and node.value in self._scope.names and spell(node.value) != node.value:
            hint = f"YAML drops the outer quotes, so write the name as '{spell(node.value)}'"
            node.error(f"'{node.value}' would be read as an expression, but is also a name", hint)
            return
        try:
            expression = parse(node.value, node.locator())
        except InputError as error:
            self._model.log.extend(error.diagnostics)
        else:
            define_gate(self._model, head, expression, self._resolve)

    def _resolve(self, name: Name) -> str:
        self._defined.check(name)
        return self._scope.as_event(name.text, name.position)

    def _typed(self, head: Element, gate: Definition) -> None:
        inputs = self._scope.events(gate, "inputs")
        if "inputs" in gate and gate["inputs"].value == "":
            gate["inputs"].error(f"{gate.what} has no inputs", "for a constant, write 'inputs: []'")
        word, k = vote_in_type(gate, len(inputs))
        if k is not None:
            _warn_of_success_count(gate, k, len(inputs))
        word = word or gate["type"].choice(gate.about("type"), GATE_TYPES, GATE_SPELLINGS)
        if not gate.require("inputs") or word is None:
            return
        kind = GateKind.SPARE if word in _DORMANCY else GateKind(word)
        if kind is GateKind.SPARE:
            self._spare_types[head.name] = word
        ordered = kind in (GateKind.PAND, GateKind.POR)
        if not ordered:
            gate.forbid("only pand and por have it", "inclusive")
        if counts := (k, 0) if k is not None else _counts(gate, kind):
            inclusive = gate.flag("inclusive") or not ordered
            self._model.put(Gate(head.name, kind, inputs, *counts, inclusive, **common(head)))

    def settle_dormancy(self) -> None:
        """Give spares the dormancy that their gate's type implies, once all gates are read."""
        elements = self._model.elements
        implied: dict[str, float] = {}
        unstated: dict[str, BasicEvent] = {}
        for name in [name for name, element in elements.items() if is_spare_gate(element)]:
            word = self._spare_types.get(name, "spare")
            for event in spare_events(self._model, name):
                stated = event.name in self._scope.stated_dormancy or event.dormancy != 1
                if word not in _DORMANCY:
                    unstated.update({} if stated else {event.name: event})
                elif implied.setdefault(event.name, _DORMANCY[word]) != _DORMANCY[word] or (
                    stated and event.dormancy != _DORMANCY[word]
                ):
                    self._model.log.error(
                        f"'{name}' is a {word} gate, so its spare '{event.name}' must have the "
                        f"dormancy {_DORMANCY[word]:g}",
                        elements[name].position,
                        "use 'type: spare' to let each event have its own dormancy",
                    )
                else:
                    self._model.put(replace(event, dormancy=_DORMANCY[word]))
        if hot := [event for name, event in unstated.items() if name not in implied]:
            self._model.log.warn(
                f"no dormancy is given for {listing(event.name for event in hot)}: "
                "such a spare is hot, and fails as fast as when it is in use",
                hot[0].position,
                "write 'dormancy: 0' for a cold spare, or 'dormancy: 1' for a hot one",
            )


def vote_in_type(holder: Definition, inputs: int) -> tuple[str | None, int | None]:
    """The type and the k of a type such as `2of3`; None for any other."""
    match = re.fullmatch(r"(\d{1,9})[ _-]?o[fo][ _-]?(\d{1,9})", str(holder["type"].value).lower())
    if not match:
        return None, None
    holder.forbid(f"its type is {match[0]}", "k", "min", "max")
    if int(match[2]) != inputs:
        holder["type"].error(f"{holder.what} is a {match[0]}, but has {inputs} inputs")
    return "vote", int(match[1])


def _warn_of_success_count(gate: Definition, k: int, inputs: int) -> None:
    """In IEC 61508, 1oo2 is a system that works while one of two channels does."""
    written, failures = str(gate["type"].value), inputs - k + 1
    if "oo" in written.lower() and k != failures and 1 <= k <= inputs:
        gate.node.log.warn(
            f"{gate.what} is a {written}, so it occurs when {k} of its inputs have FAILED",
            gate["type"].position,
            f"write {k}of{inputs} for that, or {failures}of{inputs} if {k} must work",
        )


def _counts(gate: Definition, kind: GateKind) -> tuple[int, int] | None:
    """The gate's minimum and maximum."""
    if kind is GateKind.VOTE:
        gate.forbid("only a cardinality gate has it", "max")
        if (key := gate.one_of("k", "min")) is None:
            gate.lacks("'k', the number of failed inputs with which it occurs")
        least = gate.integer(key) if key else None
        return None if least is None else (least, 0)
    if kind is GateKind.CARDINALITY:
        gate.forbid("only a vote has it", "k")
        gate.require("min", "max")
        least, most = gate.integer("min"), gate.integer("max")
        return None if least is None or most is None else (least, most)
    gate.forbid(f"a gate of type {kind} does not count its inputs", "k", "min", "max")
    return 0, 0
