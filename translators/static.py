"""The net of a static model: one node for each event, as it is at the mission time."""

from __future__ import annotations

import numpy as np

from faultnet.model.elements import BINARY_STATES, BasicEvent
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats, Law
from faultnet.model.options import Keep
from faultnet.translators.builder import MOST_SOLVABLE_ENTRIES, NetBuilder
from faultnet.translators.logic import add_logic
from faultnet.translators.shape import best_shape, top_shape
from faultnet.translators.shape.size import HOPELESS

_WITHIN_LUCK = 2**36


def add_static(
    builder: NetBuilder,
    model: FailureModel,
    time: float,
    effort: int = 1,
    keep: Keep = "all",
) -> None:
    """Shape the model and add all its nodes, in the order that the shape was judged in."""
    if keep == "top" and not model.other_tops:
        shape = top_shape(model, effort)
    else:
        elements, tops = model.elements.values(), set(model.tops)
        kept = [
            e.name
            for e in elements
            if e.name in tops or (isinstance(e, BasicEvent) if keep == "top" else not e.helper)
        ]
        shape = best_shape(model, kept, effort=effort)
    for event in shape.model.all_of(BasicEvent):
        assert event.law is not None
        builder.add(event.name, BINARY_STATES, (), _prior(event.law, time))
    add_logic(builder, (e for e in shape.model.elements.values() if not isinstance(e, BasicEvent)))
    _warn_if_unsolvable(builder, shape.junction_tree_entries, keep)


def _prior(law: Law, time: float) -> Floats:
    return np.array([law.survival(time), law.cdf(time)])


def _warn_if_unsolvable(builder: NetBuilder, entries: int, keep: str) -> None:
    if entries <= MOST_SOLVABLE_ENTRIES:
        return
    remedies = ["use your tool's sampling"]
    if entries <= _WITHIN_LUCK:
        remedies.append("try a higher --effort")
    if builder.model.other_tops:
        remedies.append("choose fewer tops")
    if keep != "top":
        remedies.append("try --keep top, which drops the gates below the top")
    builder.model.log.warn(
        "the net is too large for exact inference: its junction tree has "
        f"{'more than' if entries >= HOPELESS else 'about'} {entries:.0e} entries",
        hint=", or ".join(remedies),
    )
