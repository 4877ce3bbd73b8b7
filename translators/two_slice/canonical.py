"""The canonical two-slice form: a node for each event, which follows its own earlier state."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from functools import cache

from faultnet.model.diagnostics import listing
from faultnet.model.elements import (
    DYNAMIC_KINDS,
    BasicEvent,
    Component,
    Element,
    Gate,
    GateKind,
    operands_of,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.groups import recovering
from faultnet.model.influence import influences
from faultnet.model.loops import is_monotone, unroll_loops
from faultnet.model.options import Ties
from faultnet.model.traversal import cyclic_parts
from faultnet.translators.builder import NetBuilder
from faultnet.translators.two_slice.circuit import FALSE, Circuit, Signal
from faultnet.translators.two_slice.clocks import Clocks
from faultnet.translators.two_slice.components import add_component
from faultnet.translators.two_slice.dependencies import Dependencies
from faultnet.translators.two_slice.fusing import add_circuit
from faultnet.translators.two_slice.order import Independence, OrderGates
from faultnet.translators.two_slice.repair import Repairs
from faultnet.translators.two_slice.restrictions import Restrictions
from faultnet.translators.two_slice.slicing import Slicing
from faultnet.translators.two_slice.spares import SpareGates
from faultnet.translators.two_slice.wear import Wear


class CanonicalForm:
    """The circuit of the elements that have no node yet. `builder` is not touched until `add`.

    `coupled` holds the elements whose history matters to others.
    """

    def __init__(
        self,
        builder: NetBuilder,
        model: FailureModel,
        slicing: Slicing,
        ties: Ties,
        coupled: Container[str],
    ) -> None:
        self._circuit = circuit = Circuit(builder)
        self._model = model
        self._coupled = coupled
        causes = influences(model)
        self._recovering = recovering(model, causes)
        self._clocks = Clocks(circuit, slicing)
        self._wear = Wear(circuit, self._clocks)
        self._spares = SpareGates(circuit, model, self._recovering)
        self._order = OrderGates(circuit, Independence(model, causes) if ties == "split" else None)
        self._dependencies = Dependencies(circuit, model)
        self._repairs = Repairs(circuit, model, slicing.step)
        self._restrictions = Restrictions(circuit, model, set(self._dependencies.holding))
        self._repaired = cache(self._repairs.repaired)
        self._static: set[str] = set()
        self._wanted: list[str] = []
        for name in builder.nodes:
            circuit.stand_in(name)
        for element in model.elements.values():
            self._add(element)
        self.obstacles = self._restrictions.obstacles | self._meaningless_loops()
        """For each element that this form cannot hold, the reason."""

    def add(self, effort: int) -> None:
        assert not self.obstacles
        logic = self._circuit.logic
        looped = set(logic.elements)
        unroll_loops(logic)
        logic.log.raise_errors()
        static = self._static | (logic.elements.keys() - looped)
        add_circuit(self._circuit, self._wanted, static, effort)

    def _add(self, element: Element) -> None:
        circuit, name = self._circuit, element.name
        if not states_of(element):
            circuit.stand_in(name)  # So that no helper takes the name.
            return
        if name in circuit.builder.nodes:
            circuit.include(element)
            circuit.sizes[name] = len(states_of(element))
            return
        self._wanted.append(name)
        if isinstance(element, BasicEvent):
            circuit.define(Signal(name), self._event(element))
        elif isinstance(element, Component):
            add_component(circuit, self._clocks, self._model, element)
        else:
            self._add_logic(element)

    def _add_logic(self, element: Element) -> None:
        circuit, name = self._circuit, element.name
        forcing = self._dependencies.holding[name]
        if isinstance(element, Gate) and element.kind is GateKind.SPARE:
            own = self._spares.exhausted[name]
        elif isinstance(element, Gate) and element.kind in DYNAMIC_KINDS:
            own = self._order.occurs(element, name in self._recovering)
        else:
            own = self._own(name) if forcing else Signal(name)
            circuit.include(replace(element, name=own.name))
            circuit.sizes[own.name] = len(states_of(element))
            self._static.add(own.name)
            if not forcing:
                return
        circuit.define(Signal(name), circuit.any_of(name, [own, *forcing]))

    def _own(self, name: str) -> Signal:
        return self._circuit.promise(f"{name}_own", f"'{name}' apart from what forces it")

    def _event(self, event: BasicEvent) -> Signal:
        assert event.law is not None
        circuit, name = self._circuit, event.name
        holding, striking = self._dependencies.holding[name], self._dependencies.striking[name]
        if not event.law.is_lifetime:
            own = self._wear.add_unavailability(event, self._own(name))
            forced = circuit.any_of(name, [*holding, *striking])
            return circuit.any_of(name, [own, self._latch(circuit.promise(f"{name}_hit"), forced)])
        fails = self._fails(event)
        if holding and not striking and name not in self._coupled:
            # With a memory of its own the event stays independent of its triggers.
            return circuit.any_of(name, [self._latch(self._own(name), fails), *holding])
        was_failed = circuit.before(Signal(name))
        fresh = circuit.all_of(name, [~was_failed, ~self._repairs.replaced(event), fails])
        if name not in self._restrictions:
            return circuit.any_of(name, [self._stays(event), fresh, *striking, *holding])
        due = circuit.any_of(f"{name}_due", [fresh, *striking])
        if striking or event.law.probability(0) > 0:
            waiting = circuit.promise(f"{name}_waits", f"The failure of '{name}' is blocked")
            due = circuit.any_of(f"{name}_due", [due, circuit.before(waiting)])
            circuit.define(waiting, circuit.all_of(name, [due, ~Signal(name)]))
        allowed = ~self._restrictions.refused(name, self._kept)
        admitted = circuit.all_of(name, [circuit.any_of(name, [due, *holding]), allowed])
        return circuit.any_of(name, [self._kept(name), admitted])

    def _latch(self, memory: Signal, cause: Signal) -> Signal:
        circuit = self._circuit
        if cause == FALSE:
            return FALSE
        return circuit.define(memory, circuit.any_of(memory.name, [circuit.before(memory), cause]))

    def _fails(self, event: BasicEvent) -> Signal:
        circuit, name = self._circuit, event.name
        factors = [
            (~self._spares.awake(name), event.dormancy),
            (self._restrictions.stopped(name), 0.0),
            *self._dependencies.factors[name],
        ]
        repaired = circuit.any_of(name, [self._repairs.replaced(event), self._repaired(event)])
        renewed = circuit.all_of(f"{name}_renewed", [circuit.before(Signal(name)), repaired])
        return self._wear.fails(event, factors, renewed)

    def _stays(self, event: BasicEvent) -> Signal:
        """That the event was failed and no repair has ended."""
        unrepaired = [~self._repaired(event), ~self._repairs.replaced(event)]
        was_failed = self._circuit.before(Signal(event.name))
        return self._circuit.all_of(f"{event.name}_stays", [was_failed, *unrepaired])

    def _kept(self, name: str) -> Signal:
        """That the event was failed and still is, whatever any restriction says."""
        circuit, event = self._circuit, self._model[name]
        assert isinstance(event, BasicEvent)
        was_failed, stays = circuit.before(Signal(name)), self._stays(event)
        if stays == was_failed:
            return stays
        held = circuit.any_of(name, self._dependencies.holding[name])
        return circuit.any_of(name, [stays, circuit.all_of(name, [was_failed, held])])

    def _meaningless_loops(self) -> dict[str, str]:
        """Loops within the slice in which one failure can undo another have no fixed point."""
        logic, tables = self._circuit.logic, self._circuit.tables
        inputs = {
            name: tables[name].parents if name in tables else operands_of(element)
            for name, element in logic.elements.items()
        }
        found: dict[str, str] = {}
        for part in cyclic_parts(inputs, inputs.__getitem__):
            inside = set(part)
            if not all(is_monotone(logic[name], inside) for name in part):
                names = [name for name in part if name in self._model]
                reason = f"{listing(names)} form a loop in which one failure can prevent another"
                found |= dict.fromkeys(names, reason)
        return found
