"""Which events a spare gate's type, cold or hot, speaks of."""

from __future__ import annotations

from faultnet.model.elements import BasicEvent, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed
from faultnet.model.spares import is_spare_gate
from faultnet.model.traversal import postorder


def spare_events(model: FailureModel, gate: str) -> list[BasicEvent]:
    """The events that age, and that wake when `gate` claims a spare.

    An inner spare gate's primary is among them, but its spares are that gate's own affair. The
    model need not be valid yet.
    """

    def woken_with(name: str) -> tuple[str, ...]:
        inputs = operands_of(model[name]) if name in model else ()
        return inputs[:1] if inputs and is_spare_gate(model[name]) else inputs

    woken = map(model.elements.get, postorder(operands_of(model[gate])[1:], woken_with))
    return [e for e in woken if isinstance(e, BasicEvent) and not isinstance(e.law, Fixed)]
