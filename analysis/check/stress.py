"""The same logic with likelier failures, for a top that is too rare to be sampled."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faultnet.analysis.check.comparison import Probe
from faultnet.analysis.references import simulated_reference
from faultnet.model.elements import BasicEvent, Element, RepairBox
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed
from faultnet.model.network import Node

_LEVELS = range(1, 17)
_SLOWING = 3
"""Each level makes the mission and every repair this many times as long,"""
_ROOT = 0.7
"""and raises every fixed probability to this power."""
_GAIN = 1.2
"""A level must make the top this many times as likely, or the search ends."""
_SELDOM = 0.005
_FREQUENT = 0.15
_GLANCE = 0.002
"""The simulator's effort that tells whether the top is frequent."""


def stressed(model: FailureModel, time: float) -> tuple[FailureModel, float] | None:
    """The mildest variant, with its mission time, in which the top is frequent; None if none is.

    A static model's events all get a fixed probability. A dynamic model's mission gets longer.
    """
    static = model.is_static
    best, highest = None, _SELDOM
    for level in _LEVELS:
        later = time if static else time * _SLOWING**level
        elements = (_stressed(element, level, time, static) for element in model.elements.values())
        variant = model.with_elements(elements)
        chance = simulated_reference(variant, later, _GLANCE).failure(model.top).probability
        if best and chance < _GAIN * highest:
            break  # A top that needs an order of failures never gets near certain.
        if chance > highest:
            best, highest = (variant, later), chance
        if chance > _FREQUENT:
            break
    return best


def _stressed(element: Element, level: int, time: float, static: bool) -> Element:
    if isinstance(element, RepairBox):
        return replace(element, rate=element.rate / _SLOWING**level)
    if not isinstance(element, BasicEvent) or (law := element.law) is None:
        return element
    if static or isinstance(law, Fixed) or not law.is_lifetime:
        law = Fixed(law.probability(time) ** (_ROOT**level))
    return replace(element, law=law, repair_rate=element.repair_rate / _SLOWING**level)


def with_events_of(
    variant: FailureModel, nodes: Mapping[str, Node], probes: list[Probe]
) -> dict[str, Node] | None:
    """A static net with the variant's probabilities; None unless each event is a binary root."""
    places = {probe.key[0]: probe for probe in probes}
    changed = dict(nodes)
    for event in variant.all_of(BasicEvent):
        probe = places.get(event.name)
        if probe is None or (node := nodes[probe.variable]).table.shape != (2,):
            return None
        assert isinstance(event.law, Fixed)
        table = np.full(2, 1 - event.law.value)
        table[probe.states[0]] = event.law.value
        changed[node.name] = replace(node, table=table)
    return changed
