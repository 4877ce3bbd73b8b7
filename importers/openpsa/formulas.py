"""Boolean formulas, as gates. A nested formula becomes a helper gate."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import replace
from functools import cached_property

from faultnet.importers.openpsa.definitions import Definitions, Scope
from faultnet.importers.openpsa.nodes import (
    NodeError,
    boolean,
    count,
    operands,
    require_leaf,
    required,
    unexpected,
)
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import Position, Suggestions, listing
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.graph import FailureModel

_REFERENCES = ("gate", "basic-event", "house-event", "event")
_CONNECTIVES = {
    "atleast": GateKind.VOTE,
    **{
        tag: GateKind(tag)
        for tag in ("and", "or", "not", "nand", "nor", "xor", "iff", "imply", "cardinality")
    },
}
_COUNTING = (GateKind.VOTE, GateKind.CARDINALITY, GateKind.XOR)


class Formulas:
    def __init__(self, model: FailureModel, definitions: Definitions) -> None:
        self._model = model
        self._events = definitions.events
        self._undefined: dict[str, Position] = {}
        self._suggestions = Suggestions()
        self._helpers: Counter[str] = Counter()
        self._other_layers = definitions.other_layers
        self._nameless: dict[object, str] = {}

    def add_gate(self, blank: Gate, formula: Node, scope: Scope) -> None:
        """Add `blank` with the kind and inputs of `formula`, and a helper for each nested one."""
        pending = deque([(blank, formula)])
        while pending:
            gate, node = pending.popleft()
            try:
                gate, parts = _head(gate, node)
            except NodeError as error:
                error.report(blank.name, self._model.log)
                parts = []
            inputs = []
            for part in parts:
                if part.name not in _REFERENCES:
                    name = self.helper_name(f"{blank.name}_{part.name}")
                    helper = replace(
                        blank, name=name, label="", helper=True, position=part.position
                    )
                    pending.append((helper, part))
                    inputs.append(name)
                else:
                    inputs.append(self._resolve(part, scope, blank.name))
            if gate.kind in _COUNTING and len(set(inputs)) < len(inputs):
                twice = listing(name for name, uses in Counter(inputs).items() if uses > 1)
                message = f"'{blank.name}' lists {twice} twice, and counts it twice"
                self._model.log.warn(message, node.position)
            self._model.add(replace(gate, inputs=tuple(inputs)))

    def event_of(self, formula: Node, scope: Scope) -> str:
        """The event for a formula outside any gate. Formulas that read alike share one."""
        parts = formula.descendants()
        key = scope, *((part.name, len(part), *sorted(part.items())) for part in parts)
        if key not in self._nameless and formula.name in _REFERENCES:
            self._nameless[key] = self._resolve(formula, scope, "")
        elif key not in self._nameless:
            first = next((part.value("name") for part in parts if part.name in _REFERENCES), "")
            name = self._nameless[key] = self.helper_name(f"{formula.name}_{first}".strip("_"))
            blank = Gate(name, GateKind.OR, (), helper=True, position=formula.position)
            self.add_gate(blank, formula, scope)
        return self._nameless[key]

    def negation_of(self, event: str) -> str:
        if event not in self._nameless:
            gate = Gate(self.helper_name(f"not_{event}"), GateKind.NOT, (event,), helper=True)
            self._nameless[event] = self._model.add(gate)
        return self._nameless[event]

    def helper_name(self, stem: str) -> str:
        """A name that no other helper has, and that the files neither define nor use."""
        while True:
            self._helpers[stem] += 1
            name = stem if self._helpers[stem] == 1 else f"{stem}_{self._helpers[stem]}"
            if name not in self._taken:
                self._taken.add(name)
                return name

    def add_undefined_events(self) -> None:
        """Define them without data, so that they are listed together or given a default."""
        for name, position in self._undefined.items():
            if name not in self._model:
                self._model.add(BasicEvent(name, position=position))

    @cached_property
    def _taken(self) -> set[str]:
        definitions = self._events.by_name
        holders = [*(definition.node for definition in definitions.values()), *self._other_layers]
        used = (node.value("name") for holder in holders for node in holder.descendants())
        return {*definitions, *used}

    @cached_property
    def _private(self) -> dict[str, str]:
        return {d.short_name: name for name, d in self._events.by_name.items() if d.private}

    def _resolve(self, node: Node, scope: Scope, owner: str) -> str:
        try:
            require_leaf(node)
            reference = required(node, "name")
            kind = node.value("type").lower() if node.name == "event" else node.name
            if kind and kind not in _REFERENCES[:3]:
                raise NodeError(node, f"the type '{kind}' is not gate, basic-event or house-event")
        except NodeError as error:
            error.report(owner, self._model.log)
            return self._stand_in()
        found = self._events.find(reference, scope, kind)
        if found:
            if kind and kind != found.kind:
                message = f"'{reference}' is referred to as a {kind}, but is a {found.kind}"
                self._model.log.warn(message, node.position)
            return found.name
        if kind in ("", "basic-event") and reference not in self._private:
            self._undefined.setdefault(reference, node.position)
            return reference
        user = f", but '{owner}' uses it" if owner else ""
        message = f"the {kind or 'event'} '{reference}' is not defined{user}"
        self._model.log.error(message, node.position, self._hint(reference))
        return self._stand_in()

    def _hint(self, reference: str) -> str:
        if reference in self._private:
            return f"a private one is reached by its path, '{self._private[reference]}'"
        near = self._suggestions.did_you_mean(reference, self._events.by_name)
        return near or "if it is in another file, give that file too"

    def _stand_in(self) -> str:
        """An input in place of one that was reported, so that the gate is not reported too."""
        return self._model.add(Gate(self.helper_name("invalid"), GateKind.OR, (), helper=True))


def _head(gate: Gate, node: Node) -> tuple[Gate, list[Node]]:
    """`gate` with the formula's kind and bounds, and the formula's operands."""
    tag = node.name
    if tag in _REFERENCES:
        return replace(gate, kind=GateKind.OR), [node]
    if tag == "constant":
        return replace(gate, kind=GateKind.AND if boolean(node) else GateKind.OR), []
    if tag not in _CONNECTIVES:
        raise unexpected(node, "a formula", (*_CONNECTIVES, *_REFERENCES, "constant"))
    if not (parts := operands(node)):
        raise NodeError(node, f"<{tag}> has no inputs")
    minimum = count(node, "min") if tag in ("atleast", "cardinality") else 0
    maximum = count(node, "max") if tag == "cardinality" else 0
    for bound in ("min", "max"):
        if bound in node.attrib and tag != "cardinality" and (tag, bound) != ("atleast", "min"):
            raise NodeError(node, f"<{tag}> takes no {bound}", "use <atleast> or <cardinality>")
    return replace(gate, kind=_CONNECTIVES[tag], minimum=minimum, maximum=maximum), parts
