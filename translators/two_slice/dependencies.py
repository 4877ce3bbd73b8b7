"""What FDEPs and PDEPs do to their dependents. A trigger acts within the slice."""

from __future__ import annotations

from collections import defaultdict

from faultnet.model.elements import BasicEvent, Dependency, DependencyKind
from faultnet.model.graph import FailureModel
from faultnet.translators.two_slice.circuit import Circuit, Signal
from faultnet.translators.two_slice.wear import Factor


class Dependencies:
    def __init__(self, circuit: Circuit, model: FailureModel) -> None:
        self._circuit = circuit
        self.holding: defaultdict[str, list[Signal]] = defaultdict(list)
        """What keeps each dependent failed for as long as it holds."""
        self.striking: defaultdict[str, list[Signal]] = defaultdict(list)
        """What fails each dependent basic event once."""
        self.factors: defaultdict[str, list[Factor]] = defaultdict(list)
        for dependency in model.all_of(Dependency):
            trigger = Signal(dependency.trigger)
            shot = None
            for name in dict.fromkeys(dependency.dependents):
                if dependency.kind is DependencyKind.FDEP:
                    self.holding[name].append(trigger)
                elif dependency.kind is DependencyKind.PDEP_PERSISTENT:
                    self.factors[name].append((trigger, dependency.factor))
                else:
                    if shot is None or dependency.kind is DependencyKind.PDEP_EACH:
                        shot = self._shot(dependency)
                    if isinstance(model[name], BasicEvent):
                        self.striking[name].append(shot)
                    else:
                        self.holding[name].append(self._held(dependency, shot))

    def _shot(self, dependency: Dependency) -> Signal:
        """Holds in the slice where the trigger fails, if the draw says so."""
        circuit, trigger = self._circuit, Signal(dependency.trigger)
        draw = circuit.draw(f"{dependency.name}_draw", dependency.probability)
        return circuit.all_of(f"{dependency.name}_fires", [trigger, ~circuit.before(trigger), draw])

    def _held(self, dependency: Dependency, shot: Signal) -> Signal:
        """Holds from the shot until the trigger is repaired."""
        circuit, trigger = self._circuit, dependency.trigger
        held = circuit.promise(f"{dependency.name}_acts", f"The failure of '{trigger}' took effect")
        still = circuit.all_of(held.name, [Signal(trigger), circuit.before(held)])
        return circuit.define(held, circuit.any_of(held.name, [shot, still]))
