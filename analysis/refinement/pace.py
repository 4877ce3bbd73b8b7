"""How fast a model moves, and so how finely time must be cut before a net can follow it."""

from __future__ import annotations

import numpy as np

from faultnet.model.elements import BasicEvent, Component, Dependency, RepairBox
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Law, Lognormal, Scaled, Weibull

_CELLS = 256
"""Of the mission, in which the steepest rise of a law with no phases is looked for."""
_LARGEST = 1e12


def pace(model: FailureModel, time: float) -> float:
    """Roughly the number of parts of the mission within each of which little happens."""
    events = model.all_of(BasicEvent)
    rates = [event.repair_rate for event in events] + [box.rate for box in model.all_of(RepairBox)]
    laws = [event.law for event in events if event.law and event.law.is_lifetime]
    rates += [rate for rate in _rates(model) if not isinstance(rate, Law)]
    laws += _timed_rates(model)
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
    laws = (event.law for event in model.all_of(BasicEvent))
    return any(law and not law.phases() for law in laws) or bool(_timed_rates(model))


def is_smooth(model: FailureModel) -> bool:
    """Whether no hazard sets in, or may jump, in mid-life.

    Where one does, the error is no series in 1/N, and extrapolations can agree and all be wrong.
    """
    laws = [event.law for event in model.all_of(BasicEvent) if event.law]
    return all(map(_is_smooth, laws + _timed_rates(model)))


def _is_smooth(law: Law) -> bool:
    if isinstance(law, Scaled):
        return _is_smooth(law.law)
    if isinstance(law, Weibull):
        return not law.shift
    return isinstance(law, Lognormal) or not law.is_lifetime or law.phases() is not None


def _rates(model: FailureModel) -> list[float | Law]:
    return [move.rate for component in model.all_of(Component) for move in component.transitions]


def _timed_rates(model: FailureModel) -> list[Law]:
    return [rate for rate in _rates(model) if isinstance(rate, Law)]
