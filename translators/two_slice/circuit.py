"""One slice as a circuit: gates and small tables over this slice and the one before.

Each construct states its rule in signals. Because the logic is made of ordinary gates, the passes
for static trees unroll its loops and split its wide gates. Before slice 0 every node is `ok`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultnet.model.elements import BINARY_STATES, BasicEvent, Element, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Exponential, Floats
from faultnet.translators.builder import NetBuilder


@dataclass(frozen=True, slots=True)
class Signal:
    """A node's value. A binary one holds when it is failed, and `~` negates it."""

    name: str
    lagged: bool = False
    """Whether it is read in the slice before."""
    negated: bool = False

    def __invert__(self) -> Signal:
        return replace(self, negated=not self.negated)


FALSE = Signal("")
TRUE = ~FALSE


@dataclass(frozen=True, slots=True, eq=False)
class Table:
    """A node whose `parents` may be of either slice. `start` serves slice 0, `later` the rest."""

    states: tuple[str, ...]
    parents: tuple[str, ...]
    start: Floats
    later: Floats


class Circuit:
    def __init__(self, builder: NetBuilder) -> None:
        self.builder = builder
        self.logic = FailureModel(top=builder.model.top)
        """The gates, with a stand-in event for each table and each lagged value."""
        self.tables: dict[str, Table] = {}
        self.lagged: dict[str, str] = {}
        """For each stand-in of a value in the slice before, its node."""
        self.notes: dict[str, str] = {}
        """What a helper means, for those who open the net."""
        self.sizes: dict[str, int] = {}
        self._known: dict[object, str] = {}

    def promise(self, stem: str, note: str = "") -> Signal:
        """A helper that is defined later, as a memory must be: its rule mentions it."""
        name = self.builder.helper_name(stem)
        self.notes[name] = note
        return Signal(name)

    def define(self, target: Signal, value: Signal) -> Signal:
        """Make the node `target` equal to `value`."""
        if value.name:
            self.logic.put(Gate(target.name, GateKind.OR, (self._wire(value),)))
        else:
            self.logic.put(Gate(target.name, GateKind.AND if value.negated else GateKind.OR, ()))
        return target

    def include(self, element: Element) -> None:
        """Take over a piece of static logic as it is."""
        self.logic.put(element)

    def stand_in(self, name: str) -> None:
        """Let gates read a node that is no gate."""
        self.logic.put(placeholder(name))

    def before(self, signal: Signal) -> Signal:
        """`signal` in the slice before."""
        if signal.lagged:
            signal = self.define(self.promise(f"{signal.name}_earlier"), signal)
        return replace(signal, lagged=True) if signal.name else signal

    def all_of(self, stem: str, signals: Iterable[Signal]) -> Signal:
        return self._join(stem, GateKind.AND, signals, TRUE)

    def any_of(self, stem: str, signals: Iterable[Signal]) -> Signal:
        return self._join(stem, GateKind.OR, signals, FALSE)

    def at_least(self, stem: str, minimum: int, signals: Sequence[Signal]) -> Signal:
        unknown = [signal for signal in signals if signal.name]
        needed = minimum - signals.count(TRUE)
        if not 0 < needed <= len(unknown):
            return TRUE if needed <= 0 else FALSE
        return self._gate(stem, GateKind.VOTE, unknown, needed)

    def choose(self, stem: str, condition: Signal, then: Signal, otherwise: Signal) -> Signal:
        cases = [self.all_of(stem, [condition, then]), self.all_of(stem, [~condition, otherwise])]
        return self.any_of(stem, cases)

    def table(
        self,
        target: Signal,
        states: Sequence[str],
        inputs: Sequence[Signal],
        later: Floats,
        start: Floats | None = None,
    ) -> Signal:
        """Define `target` by a table with an axis for each input. `start` is broadcast to it."""
        start = later if start is None else np.broadcast_to(start, later.shape)
        rows = tuple(slice(None) if signal.name else int(signal.negated) for signal in inputs)
        parents = tuple(self._wire(signal) for signal in inputs if signal.name)
        self.tables[target.name] = Table(tuple(states), parents, start[rows], later[rows])
        self.sizes[target.name] = len(states)
        self.stand_in(target.name)
        return target

    def draw(self, stem: str, chance: float) -> Signal:
        """Holds with probability `chance`, afresh in every slice."""
        if chance in (0, 1):
            return TRUE if chance else FALSE
        return self.table(self.promise(stem), BINARY_STATES, (), np.array([1 - chance, chance]))

    def _join(self, stem: str, kind: GateKind, signals: Iterable[Signal], unit: Signal) -> Signal:
        inputs = dict.fromkeys(signal for signal in signals if signal != unit)
        if ~unit in inputs or any(~signal in inputs for signal in inputs):
            return ~unit
        if len(inputs) <= 1:
            return next(iter(inputs), unit)
        return self._gate(stem, kind, list(inputs))

    def _gate(self, stem: str, kind: GateKind, inputs: Sequence[Signal], least: int = 0) -> Signal:
        wires = tuple(map(self._wire, inputs))
        key = (kind, least, *sorted(wires))
        if key not in self._known:
            stem += "_term" if stem in self.builder.model else ""
            self._known[key] = name = self.promise(stem).name
            self.logic.put(Gate(name, kind, wires, least, helper=True))
        return Signal(self._known[key])

    def _wire(self, signal: Signal) -> str:
        """The name under which gates and tables read the signal."""
        if signal.negated:
            return self._gate(f"not_{signal.name}", GateKind.NOT, [~signal]).name
        if not signal.lagged:
            return signal.name
        if signal not in self._known:
            self._known[signal] = name = self.builder.helper_name(f"{signal.name}_previous")
            self.lagged[name] = signal.name
            self.stand_in(name)
        return self._known[signal]


def placeholder(name: str) -> BasicEvent:
    """A leaf of the logic, whose law means nothing."""
    return BasicEvent(name, Exponential(1.0))


def chance_rows(hazard: Floats) -> Floats:
    """The rows (does not happen, happens) for cumulative hazards over one step."""
    return np.stack([np.exp(-hazard), -np.expm1(-hazard)], axis=-1)
