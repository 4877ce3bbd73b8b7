"""How fast a model moves, and so how finely time must be cut before a net can follow it."""

from __future__ import annotations

import numpy as np

from faultnet.model.elements import BasicEvent, Component, Dependency, RepairBox
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Law

_CELLS = 256
_LARGEST = 1e12


def pace(model: FailureModel, time: float) -> float:
    """Roughly the number of parts of the mission within each of which little happens."""
    events = model.all_of(BasicEvent)
    rates = [event.repair_rate for event in events] + [box.rate for box in model.all_of(RepairBox)]
    laws = [event.law for event in events if event.law and event.law.is_lifetime]
    for component in model.all_of(Component):
        for move in component.transitions:
            if isinstance(move.rate, Law):
                laws.append(move.rate)
            else:
                rates.append(move.rate)
    factor = max([1.0, *(dependency.factor for dependency in model.all_of(Dependency))])
    paces = [_pace_of(law, factor * time) for law in dict.fromkeys(laws)]
    return min(max([1.0, *paces, *(rate * time for rate in rates)]), _LARGEST)


def _pace_of(law: Law, age: float) -> float:
    if phases := law.phases():
        return float(-phases.generator().diagonal().min() * age)
    gains = np.diff(law.cdf(np.linspace(0, age, _CELLS + 1)))
    return float(_CELLS * gains.max() / gains.sum()) if gains.sum() > 0 else 1.0


def needs_clock(model: FailureModel) -> bool:
    """Whether a two-slice net must count steps, and so grows with their number."""
    laws = [event.law for event in model.all_of(BasicEvent)]
    rates = [move.rate for component in model.all_of(Component) for move in component.transitions]
    return any(law and not law.phases() for law in laws) or any(isinstance(r, Law) for r in rates)
