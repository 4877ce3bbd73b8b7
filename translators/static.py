"""The net of a static model: one node for each event, as it is at the mission time."""

from __future__ import annotations

import numpy as np

from faultnet.model.elements import BINARY_STATES, BasicEvent, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder
from faultnet.translators.builder import NetBuilder
from faultnet.translators.logic import add_logic
from faultnet.translators.shape import shape


def add_static(builder: NetBuilder, model: FailureModel, time: float, effort: int = 1) -> None:
    """Shape the model and add all its nodes."""
    shaped = shape(model, effort=effort)
    order = [shaped[name] for name in postorder(shaped.elements, lambda n: operands_of(shaped[n]))]
    for event in order:
        if isinstance(event, BasicEvent):
            assert event.law is not None
            table = np.array([event.law.survival(time), event.law.cdf(time)])
            builder.add(event.name, BINARY_STATES, (), table)
    add_logic(builder, (element for element in order if not isinstance(element, BasicEvent)))
