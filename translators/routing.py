"""A flat net of any model: each group by intervals, or exactly where asked or needed."""

from __future__ import annotations

from faultnet.model.diagnostics import LimitError, listing
from faultnet.model.elements import BasicEvent, Component, RepairBox
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group, find_groups, remainder
from faultnet.model.options import Options
from faultnet.translators.builder import NetBuilder
from faultnet.translators.interval import InexpressibleError, add_intervals, check_expressible


class NoFlatNetError(LimitError):
    """A group can be neither discretised nor solved exactly."""


def add_flat(builder: NetBuilder, model: FailureModel, time: float, options: Options) -> bool:
    """Add all the model's nodes, and return whether any is discretised."""
    groups = [] if model.is_static else find_groups(model)
    exact = [group for group in groups if _add_exactly(builder, group, time, options)]
    return add_intervals(builder, remainder(model, exact) if exact else model, time, options)


def _obstacle(group: Group) -> InexpressibleError | None:
    """What in the group intervals cannot hold."""
    if stateful := [
        name
        for name, element in group.model.elements.items()
        if isinstance(element, Component | RepairBox)
        or (isinstance(element, BasicEvent) and element.repair_rate)
    ]:
        return InexpressibleError("repair or multi-state components", stateful)
    try:
        check_expressible(group.model)
    except InexpressibleError as error:
        return error
    return None


def _add_exactly(builder: NetBuilder, group: Group, time: float, options: Options) -> bool:
    obstacle = _obstacle(group)
    if not obstacle and not options.exact:
        return False
    from faultnet.translators.exact import add_exact_group

    model = builder.model
    place = model[obstacle.names[0] if obstacle else group.name].position
    why = f"intervals cannot hold {obstacle} ({listing(obstacle.names)})" if obstacle else ""
    try:
        add_exact_group(builder, model, group, time, options.intervals if options.timed else None)
    except LimitError as error:
        reason = error.diagnostics[0].message
        if obstacle:
            message = f"{why}, and no exact node can stand in: {reason}"
            raise NoFlatNetError(message, place, "use --net 2tbn") from error
        model.log.notice(f"the group of '{group.name}' stays discretised: {reason}", place)
        return False
    if not options.exact:
        model.log.notice(f"{why}, so the group of '{group.name}' is exact", place)
    return True
