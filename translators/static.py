"""The net of a static model: one node for each event, as it is at the mission time."""

from __future__ import annotations

from collections.abc import Iterator

from faultnet.model.elements import BINARY_STATES, BasicEvent
from faultnet.model.graph import FailureModel
from faultnet.model.options import Keep
from faultnet.translators.builder import NetBuilder
from faultnet.translators.logic import add_logic
from faultnet.translators.shape import best_shape, top_shape

_WITHIN_LUCK = 2**36
"""The largest junction tree that a longer search may bring within reach."""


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
        builder.add(event.name, BINARY_STATES, (), event.law.ok_and_failed(time))
    add_logic(builder, (e for e in shape.model.elements.values() if not isinstance(e, BasicEvent)))
    entries = shape.junction_tree_entries
    builder.warn_if_unsolvable(entries, _remedies(model, entries, keep))


def _remedies(model: FailureModel, entries: int, keep: Keep) -> Iterator[str]:
    if entries <= _WITHIN_LUCK:
        yield "try a higher --effort"
    if model.other_tops:
        yield "choose fewer tops"
    if keep != "top":
        yield "try --keep top, which drops the gates below the top"
