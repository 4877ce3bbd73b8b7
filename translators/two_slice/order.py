"""PAND, POR and SAND, from a memory of which of two inputs failed first.

All gates that compare a pair share its memory, so Pandora's laws hold in the net.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from faultnet.model.elements import BINARY_STATES, BasicEvent, Gate, GateKind, StateEvent
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import strong_components
from faultnet.translators.two_slice.circuit import FALSE, Circuit, Signal

_START = 1  # The bit of the cause that all failures at time 0 share.


class Independence:
    """Which inputs have no influence in common, and so never truly fail at one instant."""

    def __init__(self, model: FailureModel, causes: Mapping[str, Sequence[str]]) -> None:
        parts = list(strong_components(causes, causes.__getitem__))
        self._part = {name: number for number, part in enumerate(parts) for name in part}
        sources = [
            [self._part[c] for name in part for c in causes[name] if self._part[c] != number]
            for number, part in enumerate(parts)
        ]
        readers = Counter(source for each in sources for source in each)
        # Only what has several readers can be shared, so a tree needs no bits however deep it is.
        self._shared: list[int] = []
        bit = _START
        for number, part in enumerate(parts):
            mask = _START * any(_can_start_failed(model, name) for name in part)
            if readers[number] > 1:
                bit <<= 1
                mask |= bit
            for source in sources[number]:
                mask |= self._shared[source]
            self._shared.append(mask)

    def holds(self, gate: str, first: str, second: str) -> bool:
        one, other = self._part[first], self._part[second]
        return self._part[gate] not in (one, other) and not self._shared[one] & self._shared[other]


def _can_start_failed(model: FailureModel, name: str) -> bool:
    match model[name]:
        case BasicEvent(law=law):
            return law is not None and law.probability(0) > 0
        case Gate(kind=GateKind.VOTE, minimum=0) | Gate(kind=GateKind.AND, inputs=()):
            return True
        case Gate():
            return False
        case element:
            return isinstance(element, StateEvent)


class OrderGates:
    """Without `independence`, any two failures in one step are simultaneous (whole ties)."""

    def __init__(self, circuit: Circuit, independence: Independence | None) -> None:
        self._circuit = circuit
        self._independence = independence
        self._leads: dict[tuple[str, str], Signal] = {}
        self._tossed: dict[tuple[str, str], Signal] = {}

    def occurs(self, gate: Gate, recovers: bool) -> Signal:
        """`recovers` says whether an input can stop holding."""
        circuit, name = self._circuit, gate.name
        inputs = [Signal(each) for each in gate.inputs]
        if gate.kind is GateKind.POR:
            return self._priority_or(gate, recovers)
        if gate.kind is GateKind.PAND:
            tests = [self._in_order(gate, *pair) for pair in pairwise(gate.inputs)]
        else:
            tests = [self._together(gate, *pair) for pair in pairwise(gate.inputs)]
        return circuit.all_of(name, [*inputs, *tests])

    def _priority_or(self, gate: Gate, recovers: bool) -> Signal:
        circuit, name = self._circuit, gate.name
        first, *others = gate.inputs
        tests = [
            self._in_order(gate, first, other)
            if gate.inclusive or self._is_tossed(gate, first, other)
            else self._lead(first, other)
            for other in others
        ]
        ahead = circuit.all_of(name, [Signal(first), *tests])
        if not recovers:
            return ahead
        holds = circuit.promise(f"{name}_verdict", f"'{first}' was ahead when it last failed")
        was_failed = circuit.before(Signal(first))
        still = circuit.all_of(name, [Signal(first), circuit.before(holds)])
        return circuit.define(holds, circuit.choose(name, was_failed, still, ahead))

    def _in_order(self, gate: Gate, first: str, second: str) -> Signal:
        """Whether `first` came first, given that it is failed.

        Reading the memory in the slice before keeps it out of any loop through the gate.
        """
        if self._is_tossed(gate, first, second):
            return self._tossed_lead(first, second)
        if gate.inclusive:
            return ~self._circuit.before(self._lead(second, first))
        return self._circuit.before(self._lead(first, second))

    def _together(self, gate: Gate, first: str, second: str) -> Signal:
        if self._is_tossed(gate, first, second):
            return FALSE
        leads = [self._lead(first, second), self._lead(second, first)]
        return self._circuit.all_of(gate.name, (~self._circuit.before(lead) for lead in leads))

    def _is_tossed(self, gate: Gate, first: str, second: str) -> bool:
        return self._independence is not None and self._independence.holds(gate.name, first, second)

    def _memory(self, first: str, second: str) -> Signal:
        note = f"'{first}' is failed, and failed before '{second}'"
        return self._circuit.promise(f"{first}_before_{second}", note)

    def _lead(self, first: str, second: str) -> Signal:
        if (first, second) not in self._leads:
            circuit = self._circuit
            self._leads[first, second] = lead = self._memory(first, second)
            ahead = circuit.any_of(lead.name, [~Signal(second), circuit.before(lead)])
            circuit.define(lead, circuit.all_of(lead.name, [Signal(first), ahead]))
        return self._leads[first, second]

    def _tossed_lead(self, first: str, second: str) -> Signal:
        """As `_lead`, but a fair coin orders two failures in one step."""
        if (second, first) in self._tossed:
            return ~self._tossed[second, first]
        if (first, second) not in self._tossed:
            circuit = self._circuit
            self._tossed[first, second] = lead = self._memory(first, second)
            one, other, led, other_before = np.indices((2, 2, 2, 2))
            chance = one * np.where((other == 0) | (led == 1), 1.0, 0.5 * (1 - other_before))
            inputs = [Signal(first), Signal(second)]
            inputs += [circuit.before(lead), circuit.before(Signal(second))]
            circuit.table(lead, BINARY_STATES, inputs, np.stack([1 - chance, chance], axis=-1))
        return self._tossed[first, second]
