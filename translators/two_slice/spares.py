"""Spare gates: who holds which spare, and which modules are awake.

Within a slice a gate looks only at gates earlier in the file, and otherwise at the claims of the
slice before. So gates that list the same spares in opposite orders make no loop.
"""

from __future__ import annotations

from collections.abc import Container

from faultnet.model.elements import Gate
from faultnet.model.graph import FailureModel
from faultnet.model.spares import is_spare_gate, spare_modules
from faultnet.model.traversal import postorder
from faultnet.translators.two_slice.circuit import FALSE, TRUE, Circuit, Signal


class SpareGates:
    """`recovering` holds the elements that can work again after failing."""

    def __init__(self, circuit: Circuit, model: FailureModel, recovering: Container[str]) -> None:
        self._circuit = circuit
        self._model = model
        self._modules = spare_modules(model)
        self._recovering = recovering
        gates = [gate for gate in model.all_of(Gate) if is_spare_gate(gate)]
        self._primaries = {gate.inputs[0] for gate in gates}
        self._claims = {
            (gate.name, unit): circuit.promise(
                f"{gate.name}_uses_{unit}", f"'{gate.name}' holds the spare '{unit}'"
            )
            for gate in gates
            for unit in gate.inputs[1:]
            if self._needs_claim(gate, unit)
        }
        self._taken = {unit: self._kept(unit) for unit in self._modules.users}
        self._uses: dict[tuple[str, str], Signal] = {}
        self.exhausted = {gate.name: self._search(gate) for gate in gates}
        """For each gate, that it has no unit to use."""
        self._awake: dict[str, Signal] = {}
        for unit in postorder(self._modules.users, self._outer_units):
            self._awake[unit] = self._wake(unit)

    def awake(self, name: str) -> Signal:
        unit = self._modules.unit_of.get(name)
        return TRUE if unit is None else self._awake[unit]

    def _needs_claim(self, gate: Gate, unit: str) -> bool:
        """Otherwise the failures of the units before it tell whether the spare is in use."""
        if unit in self._primaries:
            return False
        shared = len(self._modules.users[unit]) > 1
        return shared or (gate.name in self._recovering and len(gate.inputs) > 2)

    def _kept(self, unit: str) -> Signal:
        """That a gate goes on holding the unit. Another gate's primary is never free."""
        if unit in self._primaries:
            return TRUE
        holders = []
        for gate in self._modules.users[unit]:
            if claim := self._claims.get((gate.name, unit)):
                needed = Signal(gate.inputs[0]) if gate.name in self._recovering else TRUE
                holders.append(self._circuit.all_of(unit, [self._circuit.before(claim), needed]))
        return self._circuit.any_of(f"{unit}_kept", holders)

    def _search(self, gate: Gate) -> Signal:
        """Follow the gate's search for a unit from left to right. Call in the order of the file."""
        circuit, stem = self._circuit, f"{gate.name}_lacks"
        primary, *spares = gate.inputs
        self._uses[gate.name, primary] = TRUE
        claims = {unit: claim for unit in spares if (claim := self._claims.get((gate.name, unit)))}
        lost = [
            circuit.any_of(stem, [~circuit.before(claim), Signal(unit)])
            for unit, claim in claims.items()
        ]
        searching = circuit.all_of(stem, [Signal(primary), *lost])
        for unit in spares:
            taken = self._taken[unit]
            uses = circuit.all_of(f"{gate.name}_needs_{unit}", [searching, ~taken])
            if claim := claims.get(unit):
                keeps = circuit.all_of(stem, [circuit.before(claim), Signal(primary)])
                wants = circuit.any_of(stem, [uses, keeps])
                uses = circuit.define(claim, circuit.all_of(stem, [wants, ~Signal(unit)]))
            self._uses[gate.name, unit] = uses
            self._taken[unit] = circuit.any_of(f"{unit}_taken", [taken, searching])
            gone = circuit.any_of(stem, [Signal(unit), taken])
            searching = circuit.all_of(stem, [searching, gone])
        return searching

    def _outer_units(self, unit: str) -> list[str]:
        unit_of = self._modules.unit_of
        return [unit_of[gate.name] for gate in self._modules.users[unit] if gate.name in unit_of]

    def _wake(self, unit: str) -> Signal:
        circuit, stem = self._circuit, f"{unit}_in_use"
        in_use = circuit.any_of(
            stem,
            (
                circuit.all_of(stem, [self.awake(gate.name), self._uses[gate.name, unit]])
                for gate in self._modules.users[unit]
            ),
        )
        if in_use in (TRUE, FALSE) or not isinstance(self._model[unit], Gate):
            return in_use
        # What is left of a failed module can still matter elsewhere, so it stays as it was.
        awake = circuit.promise(f"{unit}_awake", f"The module '{unit}' is awake")
        return circuit.define(
            awake, circuit.choose(stem, Signal(unit), circuit.before(awake), in_use)
        )
