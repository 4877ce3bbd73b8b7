"""A fault tree as it is drawn, with events and gates as separate symbols, and its lowering."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

from faultnet.importers.architecture import (
    Architecture,
    Component,
    Definition,
    Logic,
    Reference,
    Unsupported,
    synthesise,
)
from faultnet.importers.pandora import Operation
from faultnet.importers.request import Request
from faultnet.importers.sysml.side_file import SideData
from faultnet.model.diagnostics import InputError, Position, listing
from faultnet.model.elements import BasicEvent, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed, Law
from faultnet.model.traversal import cyclic_parts, postorder, shortest_cycle


class Shape(Enum):
    TOP = "top event"
    INTERMEDIATE = "intermediate event"
    BASIC = "basic event"
    CONDITION = "conditional event"
    HOUSE = "house event"
    ZERO = "zero event"
    TRANSFER_IN = "transfer in"
    TRANSFER_OUT = "transfer out"
    AND = "AND"
    OR = "OR"
    NOT = "NOT"
    XOR = "XOR"
    VOTE = "VOTE"
    INHIBIT = "INHIBIT"
    PRIORITY = "PAND"


GATES = {
    Shape.AND: GateKind.AND,
    Shape.OR: GateKind.OR,
    Shape.NOT: GateKind.NOT,
    Shape.XOR: GateKind.XOR,
    Shape.VOTE: GateKind.VOTE,
    Shape.INHIBIT: GateKind.AND,
    Shape.PRIORITY: GateKind.PAND,
}
LEAVES = frozenset({Shape.BASIC, Shape.CONDITION, Shape.HOUSE, Shape.ZERO})


@dataclass(eq=False, repr=False)
class Symbol:
    name: str
    """May be empty, or the same as another's, until the tree is lowered."""
    shape: Shape
    position: Position
    label: str = ""
    aliases: tuple[str, ...] = ()
    law: Law | None = None
    threshold: float | None = None
    inputs: list[Symbol] = field(default_factory=list)
    is_ordered: bool = False
    """Whether the file says in which order the inputs are."""
    fault: InputError | None = None
    """What is wrong with it, which matters only below the chosen top."""
    doubt: str = ""
    """Why its own law cannot be used, as in "has a repairRate". The user must then give one."""


def are_joined(one: Symbol, other: Symbol) -> bool:
    return one in other.inputs or other in one.inputs


def lower(symbols: Sequence[Symbol], model: FailureModel, side: SideData, request: Request) -> None:
    """Add the symbols to `model` as events and gates. Errors go to its log."""
    _Lowering(symbols, model, side).run(request)


class _Lowering:
    def __init__(self, symbols: Sequence[Symbol], model: FailureModel, side: SideData) -> None:
        self._symbols, self._model, self._side, self._log = symbols, model, side, model.log
        _join_transfers(symbols)
        self._outputs: dict[Symbol, list[Symbol]] = {symbol: [] for symbol in symbols}
        for symbol in symbols:
            symbol.inputs = list(dict.fromkeys(symbol.inputs))
            for below in symbol.inputs:
                self._outputs[below].append(symbol)
        self._loose_gates = [s for s in symbols if s.shape in GATES and not self._outputs[s]]

    def run(self, request: Request) -> None:
        self._name_symbols()
        self._refuse_loops()
        tops = [s for s in self._symbols if s.shape is Shape.TOP]
        tops = tops or [s for s in self._symbols if s.inputs and not self._outputs[s]]
        wanted = {self._model.aliases.get(top, top) for top in request.tops}
        chosen = [s for s in self._symbols if s.name in wanted]
        chosen += tops if request.all_tops or not chosen else ()
        self._remark(postorder(chosen, lambda s: s.inputs), tops, chosen)
        architecture, declared = Architecture(root=Component()), set(tops)
        for symbol in self._symbols:
            if logic := self._logic(symbol):
                holder = (
                    architecture.hazards if symbol in declared else architecture.root.conditions
                )
                holder[symbol.name] = Definition(logic, symbol.position, symbol.label)
            else:
                architecture.root.events[symbol.name] = _basic_event(symbol)
        synthesise(architecture, self._model, request)
        if not self._model.candidates:
            self._model.candidates += [s.name for s in tops if s.name in self._model]

    def _name_symbols(self) -> None:
        """Gates are seldom named, so they are called after the events that they produce."""
        counts = Counter(symbol.name for symbol in self._symbols)
        taken = set(counts) - {""}
        seen: set[str] = set()
        numbers: Counter[str] = Counter()
        order = sorted(self._symbols, key=lambda s: (s.shape in GATES, "transfer" in s.shape.value))
        for symbol in order:
            stem, above = symbol.name or symbol.shape.value, self._outputs[symbol]
            is_nameless = not symbol.name or counts[symbol.name] > 1
            if symbol.shape in GATES and is_nameless and above and above[0].shape not in GATES:
                stem = f"{above[0].name}_{symbol.shape.value}"
            elif symbol.name and symbol.name not in seen:
                seen.add(symbol.name)
                continue
            name = stem
            while name in taken:
                numbers[stem] += 1
                name = f"{stem}_{numbers[stem] + 1}"
            if symbol.name and not symbol.inputs and symbol.shape not in GATES and above:
                message = f"another element is also called '{stem}'; this one is taken to be"
                hint = "if they are one event, use one element in both places"
                self._log.warn(f"{message} independent of it, as '{name}'", symbol.position, hint)
            taken.add(name)
            symbol.name = name
        uses = Counter(alias for symbol in self._symbols for alias in set(symbol.aliases))
        for symbol in self._symbols:
            symbol.aliases = tuple(
                a for a in symbol.aliases if a and uses[a] == 1 and a not in taken
            )
            self._model.aliases.update(dict.fromkeys(symbol.aliases, symbol.name))

    def _refuse_loops(self) -> None:
        for part in cyclic_parts(self._symbols, lambda s: s.inputs):
            chain = " -> ".join(s.name for s in shortest_cycle(part[0], lambda s: s.inputs))
            for symbol in part:
                symbol.fault = InputError(f"the tree has a loop: {chain}", part[0].position)
        if not any(self._outputs[s] == [] for s in self._symbols):
            self._log.extend(d for s in self._symbols if s.fault for d in s.fault.diagnostics)

    def _remark(self, used: list[Symbol], tops: list[Symbol], chosen: list[Symbol]) -> None:
        """Say what was decided for the user in the chosen tree, and what is in no tree."""
        in_a_tree = set(postorder([*tops, *chosen], lambda s: s.inputs))
        loose = [
            s for s in self._symbols if s not in in_a_tree and s.shape is not Shape.TRANSFER_OUT
        ]
        remarks = (
            (self._log.warn, "below no top event, and so left out", loose),
            (
                self._log.warn,
                "not developed by a gate, and so read as a basic event",
                [s for s in used if not (s.inputs or s.shape in LEAVES or s.shape in GATES)],
            ),
            (
                self._log.notice,
                "computed from the gates below, not from the stored probability",
                [s for s in used if s.inputs and s.law],
            ),
            (
                self._log.warn,
                "read as a priority AND, in which events of fixed probability count as in order",
                [s for s in used if s.shape is Shape.PRIORITY],
            ),
            (
                self._log.notice,
                "read as occurring when exactly one input does",
                [s for s in used if s.shape is Shape.XOR and len(s.inputs) > 2],
            ),
        )
        for tell, remark, symbols in remarks:
            if symbols:
                tell(f"{remark}: {listing(s.name for s in symbols)}", symbols[0].position)

    def _logic(self, symbol: Symbol) -> Logic | None:
        """None for a basic event."""
        try:
            logic = self._gate(symbol) if symbol.shape in GATES else self._event(symbol)
            if symbol.fault:
                raise symbol.fault
        except InputError as error:
            first = (symbol.fault or error).diagnostics[0]
            return Unsupported(first.message, first.position, first.hint)
        return logic

    def _event(self, event: Symbol) -> Logic | None:
        what = f"the {event.shape.value} '{event.name}'"
        if event.inputs and event.shape in LEAVES:
            message = f"{what} has an input, '{event.inputs[0].name}'"
            raise InputError(message, event.position, "make it an intermediate event")
        if len(event.inputs) > 1:
            message = f"{what} has several inputs: {listing(s.name for s in event.inputs)}"
            raise InputError(message, event.position, "join them with a gate")
        if not event.inputs and event.shape not in LEAVES and self._loose_gates:
            loose = listing(gate.name for gate in self._loose_gates)
            message = f"no gate leads to {what}, and these lead nowhere: {loose}"
            hint = "connect them; if the connections are in another file, name that too"
            raise InputError(message, event.position, hint)
        if event.inputs:
            return Reference(event.inputs[0].name)
        needs_law = event.doubt and event.shape is not Shape.ZERO
        if needs_law and not self._side.gives_law([event.name, *event.aliases]):
            hint = "give its numbers in a side file"
            raise InputError(f"{what} {event.doubt}", event.position, hint)
        return None

    def _gate(self, gate: Symbol) -> Logic:
        events = (s for s in self._outputs[gate] if s.shape not in GATES)
        names = [name for s in (gate, *events) for name in (s.name, *s.aliases)]
        minimum = self._threshold(gate, names) if gate.shape is Shape.VOTE else 0
        inputs = self._ordered(gate, names) if gate.shape is Shape.PRIORITY else gate.inputs
        kind, count = GATES[gate.shape], len(inputs)
        if not inputs or (kind is GateKind.NOT and count > 1):
            message = f"the {gate.shape.value} gate '{gate.name}' has {count or 'no'} inputs"
            raise InputError(message, gate.position)
        if gate.shape is Shape.INHIBIT and count < 2:
            message = f"the INHIBIT gate '{gate.name}' needs an input and a condition"
            raise InputError(message, gate.position)
        if gate.shape is Shape.INHIBIT and gate.law:
            message = f"the INHIBIT gate '{gate.name}' has a probability of its own"
            raise InputError(message, gate.position, "give that to a conditional event")
        implied = {Shape.AND: count, Shape.OR: 1}.get(gate.shape)
        if implied and gate.threshold not in (None, 0, implied):
            message = f"the {gate.shape.value} gate '{gate.name}' has a threshold, but is no vote"
            raise InputError(message, gate.position, "make it a vote, or drop the threshold")
        for condition in (s for s in inputs if s.shape is Shape.CONDITION):
            if kind is not GateKind.AND:
                message = f"the condition '{condition.name}' has no one meaning on '{gate.name}'"
                hint = "put it on an INHIBIT gate, or make it a basic event"
                raise InputError(message, condition.position, hint)
        operands = tuple(Reference(symbol.name) for symbol in inputs)
        if kind is GateKind.XOR and count > 2:
            return Operation(GateKind.CARDINALITY, operands, 1, 1)
        return Operation(kind, operands, minimum, inclusive=True)

    def _threshold(self, gate: Symbol, names: list[str]) -> int:
        given = self._side.threshold(names)
        threshold = gate.threshold if given is None else given
        if threshold is None:
            hint = f'give it with --set "{gate.name}.k=2", or as k in a side file'
            raise InputError(f"the vote '{gate.name}' has no threshold", gate.position, hint)
        if threshold not in range(1, len(gate.inputs) + 1):
            message = f"the vote '{gate.name}' asks for {threshold:g} of {len(gate.inputs)} inputs"
            raise InputError(message, gate.position)
        return int(threshold)

    def _ordered(self, gate: Symbol, names: list[str]) -> list[Symbol]:
        entry = self._side.order(names)
        if entry is None and (gate.is_ordered or len(gate.inputs) < 2):
            return gate.inputs
        inputs = {symbol.name: symbol for symbol in gate.inputs}
        if entry is None:
            message = f"the file does not say in which order the inputs of '{gate.name}' must fail"
            hint = f"give its order in a side file, such as {' < '.join(inputs)}"
            raise InputError(message, gate.position, hint)
        order = [self._model.aliases.get(name, name) for name in entry.order]
        if sorted(order) != sorted(inputs):
            message = f"the order of '{entry.name}' must name each of its inputs once"
            raise InputError(message, entry.position, f"they are {listing(inputs, None)}")
        return [inputs[name] for name in order]


def _join_transfers(symbols: Sequence[Symbol]) -> None:
    """A transfer in continues at the transfer out, or else the developed event, of its name."""
    developed: dict[str, list[Symbol]] = {}
    for symbol in symbols:
        if symbol.inputs and symbol.name and symbol.shape not in GATES:
            developed.setdefault(symbol.name, []).append(symbol)
    for symbol in symbols:
        if symbol.shape is Shape.TRANSFER_IN and not symbol.inputs:
            namesakes = developed.get(symbol.name, [])
            symbol.inputs = [s for s in namesakes if s.shape is Shape.TRANSFER_OUT] or namesakes


def _basic_event(symbol: Symbol) -> BasicEvent:
    law = Fixed(0.0) if symbol.shape is Shape.ZERO else symbol.law
    house = symbol.shape is Shape.HOUSE and law in (None, Fixed(0.0), Fixed(1.0))
    return BasicEvent(symbol.name, law, house=house, label=symbol.label, position=symbol.position)
