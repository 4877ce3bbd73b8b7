"""How fast a model moves, and so how finely time must be cut before a net can follow it."""

from __future__ import annotations

import numpy as np

from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    Gate,
    GateKind,
    RepairBox,
    Restriction,
    RestrictionKind,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Law, Lognormal, Scaled, Weibull
from faultnet.model.options import Options

_CELLS = 256
"""Of the mission, in which the steepest rise of a law with no phases is looked for."""
_BUNCHED = 0.9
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


def fewest_parts(model: FailureModel, time: float, options: Options) -> float:
    """Nets that are coarser than this can agree with each other and all be wrong."""
    one_at_a_time = options.net == "2tbn" or options.ties == "whole"
    return max(pace(model, time), _longest_sequence(model) if one_at_a_time else 1)


def _longest_sequence(model: FailureModel) -> int:
    """How many failures may each have to wait for the part after the last one's."""
    lengths: dict[str, int] = {}
    for name in below(model, model.elements):
        element = model[name]
        inputs = [lengths[operand] for operand in operands_of(element)]
        is_ordered = isinstance(element, Gate) and element.kind in (GateKind.PAND, GateKind.SPARE)
        lengths[name] = sum(inputs) if is_ordered else max(inputs, default=1)
    rules = (rule for rule in model.all_of(Restriction) if rule.kind is RestrictionKind.SEQ)
    longest = max([*lengths.values(), *(sum(map(lengths.__getitem__, r.inputs)) for r in rules)])
    return min(longest, len(model.all_of(BasicEvent)))


def _pace_of(law: Law, age: float) -> float:
    """Its highest rate, or the peak of its density among failures by `age`, times that age."""
    if phases := law.phases():
        return float(-phases.generator().diagonal().min() * age)
    start, stop = 0.0, age
    whole = law.probability(age) - law.probability(0)
    while whole > 0:
        edges = np.linspace(start, stop, _CELLS + 1)
        gains = np.diff(law.cdf(edges))
        steepest = int(gains.argmax())
        peak = float(gains[steepest] / whole * age / (edges[1] - start))
        first, last = max(steepest - 1, 0), min(steepest + 2, _CELLS)
        if gains[first:last].sum() < _BUNCHED * whole or peak > _LARGEST:
            return peak
        start, stop = edges[first], edges[last]  # The cells are too wide to tell: look closer.
    return 1.0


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
