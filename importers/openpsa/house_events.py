"""Fault trees as they are where an instruction has set house events."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.openpsa.definitions import Definitions
from faultnet.importers.openpsa.formulas import Formulas
from faultnet.importers.openpsa.nodes import NodeError, boolean, only_operand, required, unexpected
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import LimitError, did_you_mean
from faultnet.model.elements import Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder

Settings = frozenset[tuple[str, bool]]

MAX_COPIES = 200_000
"""The most gates that are copied because a house event below them is set."""


class HouseEvents:
    def __init__(self, model: FailureModel, definitions: Definitions, formulas: Formulas) -> None:
        self._model, self._events, self._formulas = model, definitions.events, formulas
        self._copies: dict[tuple[str, GateKind, tuple[str, ...]], str] = {}
        self._variants: dict[tuple[str, Settings], str] = {}

    def setting(self, instruction: Node) -> tuple[str, bool]:
        """The house event that a <set-house-event> names, and its value."""
        name = required(instruction, "name")
        found = self._events.find(name, (), "house-event")
        if found is None or found.kind != "house-event":
            houses = (n for n, d in self._events.by_name.items() if d.kind == "house-event")
            message = f"there is no house event '{name}' to set"
            raise NodeError(instruction, message, did_you_mean(name, houses))
        value = only_operand(instruction, "<constant>")
        if value.name not in ("constant", "bool"):
            raise unexpected(value, "a <constant>", ())
        return found.name, boolean(value)

    def variant(self, event: str, settings: Settings) -> str:
        """`event` with the settings. Only the gates above a house event that is set are copied."""
        if settings and (event, settings) not in self._variants:
            values, names = dict(settings), dict[str, str]()
            for name in postorder([event], lambda name: self._model[name].references):
                element = self._model[name]
                if name in values:
                    kind = GateKind.AND if values[name] else GateKind.OR
                    stem = f"{name}_{str(values[name]).lower()}"
                    names[name] = self._copy(Gate(name, kind, (), position=element.position), stem)
                elif isinstance(element, Gate) and not names.keys().isdisjoint(element.inputs):
                    inputs = tuple(names.get(old, old) for old in element.inputs)
                    names[name] = self._copy(replace(element, inputs=inputs), f"{name}_set")
            self._variants[event, settings] = names.get(event, event)
        return self._variants.get((event, settings), event)

    def _copy(self, gate: Gate, stem: str) -> str:
        key = gate.name, gate.kind, gate.inputs
        if key not in self._copies:
            if len(self._copies) >= MAX_COPIES:
                message = f"setting the house events takes copies of over {MAX_COPIES:,} gates"
                raise LimitError(message, gate.position, "choose fewer sequences")
            name = self._formulas.helper_name(stem)
            self._copies[key] = self._model.add(replace(gate, name=name, helper=True))
        return self._copies[key]
