"""The repair policies, with the tables of Portinale, Codetta Raiteri and Montani."""

from __future__ import annotations

import numpy as np

from faultnet.model.elements import (
    BINARY_STATES,
    BasicEvent,
    RepairBox,
    RepairPolicy,
)
from faultnet.model.graph import FailureModel
from faultnet.model.groups import can_recover
from faultnet.translators.two_slice.circuit import FALSE, TRUE, Circuit, Signal, chance_rows


class Repairs:
    def __init__(self, circuit: Circuit, model: FailureModel, step: float) -> None:
        self._circuit = circuit
        self._step = step
        boxes = model.all_of(RepairBox)
        self._boxes = {name: box for box in boxes for name in box.covered}
        alone = sum(map(can_recover, model.elements.values())) == 1
        self._done = {
            box.name: self._global_repair(box, alone)
            for box in boxes
            if box.policy is RepairPolicy.SGR
        }

    def replaced(self, event: BasicEvent) -> Signal:
        """That a global repair, which covers the event, ends in this step."""
        box = self._boxes.get(event.name)
        return self._done.get(box.name, FALSE) if box else FALSE

    def repaired(self, event: BasicEvent) -> Signal:
        """That the event's own repair ends in this step, if it was failed."""
        if not event.repair_rate:
            return FALSE
        box = self._boxes.get(event.name)
        active = TRUE
        if box and box.policy is RepairPolicy.SLR_MIN:
            active = Signal(box.trigger)
        elif box and box.policy is RepairPolicy.SLR:
            active = self._local_repair(box, event)
        return self._ends(
            self._circuit.promise(f"{event.name}_repaired"), active, event.repair_rate
        )

    def _ends(self, target: Signal, active: Signal, rate: float) -> Signal:
        rows = chance_rows(np.array([0.0, rate * self._step]))
        inputs = [self._circuit.before(active)]
        return self._circuit.table(target, BINARY_STATES, inputs, rows, rows[0])

    def _global_repair(self, box: RepairBox, alone: bool) -> Signal:
        """If the box is `alone` in repairing, its trigger holds until it is done."""
        circuit, active = self._circuit, Signal(box.trigger)
        done = circuit.promise(f"{box.name}_done", f"The repair by '{box.name}' ends in this step")
        if not alone:
            busy = circuit.promise(f"{box.name}_busy", f"'{box.name}' is repairing")
            still = circuit.all_of(busy.name, [circuit.before(busy), ~done])
            active = circuit.define(busy, circuit.any_of(busy.name, [active, still]))
        return self._ends(done, active, box.rate)

    def _local_repair(self, box: RepairBox, event: BasicEvent) -> Signal:
        circuit = self._circuit
        busy = circuit.promise(f"{box.name}_{event.name}", f"The repair of '{event.name}' is on")
        still = circuit.all_of(
            busy.name, [circuit.before(busy), circuit.before(Signal(event.name))]
        )
        return circuit.define(busy, circuit.any_of(busy.name, [Signal(box.trigger), still]))
