"""Which part of a state can still affect the variables that are observed.

States that differ only in the rest have the same future, and count as one. Where nothing recovers
that rest soon is most of the state: all below a gate that has failed, or that never will.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from faultnet.model.elements import ORDER_KINDS, Gate, GateKind, operands_of
from faultnet.model.markov.keys import Digit
from faultnet.model.markov.layout import Layout, Mask, States
from faultnet.model.traversal import strong_components


class Relevance:
    """Once any of `stops` holds, nothing else is observed any more."""

    def __init__(self, layout: Layout, observed: Sequence[str], stops: Sequence[str]) -> None:
        self._layout, self._observed, self._stops = layout, observed, stops
        self._effects_first = list(strong_components(layout.causes, layout.causes.__getitem__))
        self._effects_first.reverse()
        self._order_gates = [g for g in layout.model.all_of(Gate) if g.kind in ORDER_KINDS]
        self._operands = {name: operands_of(e) for name, e in layout.model.elements.items()}

    def can_matter(self, states: States) -> dict[str, Mask] | None:
        """For each element, where it can still change and be noticed. None: always."""
        return None if self._layout.recovers else self._trace(states)[1]

    def digits(self, states: States) -> Iterator[Digit]:
        """Numbers that tell apart just the states that must be."""
        layout = self._layout
        if layout.recovers:
            yield from zip(layout.owners, states, layout.sizes, strict=True)
            return
        needed, changing, doomed = self._trace(states)
        for name in layout.value:
            yield name, needed[name], 2
            yield name, needed[name] & layout.holds(states, name), 2
        for name, mask in doomed.items():
            yield name, mask & changing[name], 2
        for name, slot in (*layout.phase.items(), *layout.waiting.items(), *layout.unit.items()):
            yield name, states[slot] * changing[name], layout.sizes[slot]
        for (name, _), slot in layout.drawn.items():
            yield name, states[slot] * changing[name], 2
        for unit, slot in layout.awake.items():
            members = [changing[name] for name in layout.modules.members[unit]]
            yield unit, states[slot] * np.logical_or.reduce(members), 2

    def _trace(self, states: States) -> tuple[dict[str, Mask], dict[str, Mask], dict[str, Mask]]:
        """Where each element is needed, where it can also change, and where it is doomed."""
        layout = self._layout
        needed = {name: np.zeros(states.shape[1], bool) for name in layout.causes}
        going = np.ones(states.shape[1], bool)
        for name in self._stops:
            going &= ~layout.holds(states, name)
        for name in self._observed:
            needed[name] |= going
        doomed = {gate.name: self._is_doomed(gate, states) for gate in self._order_gates}
        changing: dict[str, Mask] = {}
        for part in self._effects_first:
            undecided = [self._is_undecided(name, states) for name in part]
            counts = [-1] * len(part)
            stable = False
            while not stable:
                stable = True
                for place, name in enumerate(part):
                    changing[name] = needed[name] & undecided[place]
                    if (count := int(np.count_nonzero(changing[name]))) != counts[place]:
                        counts[place], stable = count, len(part) == 1
                        self._pass_on(name, changing[name], doomed.get(name), needed)
        return needed, changing, doomed

    def _pass_on(
        self, name: str, changing: Mask, doomed: Mask | None, needed: dict[str, Mask]
    ) -> None:
        operands = self._operands[name]
        listening = changing if doomed is None else changing & ~doomed
        for operand in operands:
            needed[operand] |= listening
        for cause in self._layout.causes[name][len(operands) :]:
            needed[cause] |= changing

    def _is_undecided(self, name: str, states: States) -> Mask | bool:
        layout = self._layout
        if name in layout.unit:
            # A spare gate goes on claiming and waking after a dependency has forced it.
            has_unit: Mask = states[layout.unit[name]] != len(self._operands[name])
            return has_unit
        return ~layout.holds(states, name) if name in layout.value else True

    def _is_doomed(self, gate: Gate, states: States) -> Mask:
        """Where an order gate that has not occurred can no longer do so through its inputs."""
        layout = self._layout
        doomed = np.zeros(states.shape[1], bool)
        for place, name in enumerate(gate.inputs):
            if gate.kind is not GateKind.PAND:
                doomed |= layout.holds(states, name)
            elif place:
                doomed |= layout.holds(states, name) > states[layout.in_order[gate.name, place]]
        return doomed
