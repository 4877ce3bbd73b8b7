"""The net of a static model: one node for each event, as it is at the mission time."""

from __future__ import annotations

import numpy as np

from faultnet.model.elements import BINARY_STATES, BasicEvent
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats, Law
from faultnet.translators.builder import NetBuilder
from faultnet.translators.logic import add_logic
from faultnet.translators.shape import best_shape
from faultnet.translators.shape.size import HOPELESS

MOST_SOLVABLE_ENTRIES = 2**29
"""The largest junction tree of which we do not warn: 4 GB of tables."""


def add_static(builder: NetBuilder, model: FailureModel, time: float, effort: int = 1) -> None:
    """Shape the model and add all its nodes, in the order that the shape was judged in."""
    kept = [e.name for e in model.elements.values() if not e.helper or e.name == model.top]
    shape = best_shape(model, kept, effort=effort)
    for event in shape.model.all_of(BasicEvent):
        assert event.law is not None
        builder.add(event.name, BINARY_STATES, (), _prior(event.law, time))
    add_logic(builder, (e for e in shape.model.elements.values() if not isinstance(e, BasicEvent)))
    _warn_if_unsolvable(builder, shape.junction_tree_entries)


def _prior(law: Law, time: float) -> Floats:
    return np.array([law.survival(time), law.cdf(time)])


def _warn_if_unsolvable(builder: NetBuilder, entries: int) -> None:
    if entries > MOST_SOLVABLE_ENTRIES:
        about = "more than" if entries >= HOPELESS else "about"
        builder.model.log.warn(
            "the net is too large for exact inference: its junction tree has "
            f"{about} {entries:.0e} entries",
            hint="use your tool's sampling"
            + ("" if entries > 2**40 else ", or search longer with a higher --effort"),
        )
