"""A static tree at several times as one tree, to be evaluated at time 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Exponential, Fixed, Law


class Copies:
    """An event is the OR of independent pieces: that it would fail between two of the times.

    What cannot change has one copy for all times.
    """

    def __init__(self, source: FailureModel, times: Sequence[float]) -> None:
        self.model = FailureModel()
        self.pieces: dict[str, list[str]] = {}
        """Of each event, in the order of time."""
        self._times = list(times)
        self._copies: dict[str, list[str]] = {}
        for name in below(source, source.elements):
            match element := source[name]:
                case BasicEvent(law=law) if law is not None:
                    pieces = self.pieces[name] = list(map(self.event, _piece_laws(law, times)))
                    self._copies[name] = copies = pieces[:1]
                    for piece in pieces[1:]:
                        copies.append(self.gate(GateKind.OR, copies[-1], piece))
                case Gate(inputs=inputs):
                    is_constant = all(len(self._copies[each]) == 1 for each in inputs)
                    self._copies[name] = [
                        self._add(replace(element, inputs=tuple(self.at(i, t) for i in inputs)))
                        for t in (times[:1] if is_constant else times)
                    ]

    def at(self, name: str, time: float) -> str:
        copies = self._copies[name]
        return copies[self._times.index(time) if len(copies) > 1 else 0]

    def event(self, law: Law) -> str:
        return self._add(BasicEvent("", law))

    def gate(self, kind: GateKind, *inputs: str) -> str:
        return self._add(Gate("", kind, inputs))

    def _add(self, element: BasicEvent | Gate) -> str:
        return self.model.add(replace(element, name=str(len(self.model.elements))))


def _piece_laws(law: Law, times: Sequence[float]) -> list[Law]:
    """As rates, which keep the digits of a small chance of failure and of survival alike."""
    if isinstance(law, Fixed):
        return [law]
    hazards = [0.0, *law.cumulative_hazard(times).tolist()]
    return [
        Fixed(1.0) if after == math.inf else Exponential(max(after - before, 0.0))
        for before, after in pairwise(hazards)
    ]
