"""A flat net of any model: each group by intervals, or exactly where that is asked or needed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from faultnet.model.diagnostics import LimitError, Log, listing
from faultnet.model.elements import BasicEvent, Component, RepairBox
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group, find_groups, remainder
from faultnet.model.network import MAX_TABLE_ENTRIES
from faultnet.model.options import Options
from faultnet.translators.builder import NetBuilder
from faultnet.translators.interval import InexpressibleError, Plan, add_intervals, plan_intervals
from faultnet.translators.interval.profiles import outruns_cells

HEAVY_GROUP_ENTRIES = 2**25
"""The junction tree from which a group is better off exact."""

CROWDED_INTERVAL = 0.75
"""The share of a law in one interval from which the intervals are too coarse for it."""


class NoFlatNetError(LimitError):
    """A group can be neither discretised nor solved exactly."""


def add_flat(builder: NetBuilder, model: FailureModel, time: float, options: Options) -> bool:
    """Add all the model's nodes, and return whether any is discretised."""
    groups = [] if model.is_static else find_groups(model)
    exact = [group for group in groups if _route(builder, group, time, options)]
    plan = plan_intervals(builder, remainder(model, exact) if exact else model, options)
    discretised = add_intervals(builder, plan, time, options)
    if discretised:
        solved = {group.name for group in exact}
        rest = [group for group in groups if group.name not in solved]
        _warn_of_coarse_intervals(rest, time, options.intervals, builder.model.log)
    builder.warn_if_unsolvable(plan.junction_tree_entries, [builder.advice])
    return discretised


def _warn_of_coarse_intervals(groups: list[Group], time: float, intervals: int, log: Log) -> None:
    """Failures that crowd into one interval are ordered as if their rates were equal."""
    times = np.linspace(0.0, time, intervals + 1)
    for group in groups:
        quick = [
            event
            for event in group.model.all_of(BasicEvent)
            if event.law
            and event.law.is_lifetime
            and np.diff(event.law.cdf(times)).max() > CROWDED_INTERVAL
        ]
        if len(quick) > 1 or any(event.law and outruns_cells(event.law, time) for event in quick):
            each = "each" if len(quick) > 1 else "it"
            log.warn(
                f"intervals of {time / intervals:g} are too coarse for "
                f"{listing(event.name for event in quick)}: {each} most likely fails within one",
                quick[0].position,
                "use more --intervals, or --exact",
            )
            return


def _route(builder: NetBuilder, group: Group, time: float, options: Options) -> bool:
    """Add the group as an exact one, if it should be and can be."""
    log, place = builder.model.log, builder.model[group.name].position
    try:
        plan = _trial(group, options)
    except InexpressibleError as obstacle:
        place = builder.model[obstacle.names[0]].position
        why = f"intervals cannot hold {obstacle} ({listing(obstacle.names)})"
        if problem := _add_exactly(builder, group, time, options):
            message = f"{why}, and no exact node can stand in: {problem}"
            raise NoFlatNetError(message, place, "use --net 2tbn") from obstacle
    else:
        why = "with intervals its junction tree would be too large"
        if not options.exact and not _is_heavy(plan, options):
            return False
        if problem := _add_exactly(builder, group, time, options):
            log.notice(f"the group of '{group.name}' stays discretised: {problem}", place)
            return False
    if not options.exact:
        log.notice(f"the group of '{group.name}' is exact, as {why}", place)
    return True


def _trial(group: Group, options: Options) -> Plan:
    if stateful := [
        name
        for name, element in group.model.elements.items()
        if isinstance(element, Component | RepairBox)
        or (isinstance(element, BasicEvent) and element.repair_rate)
    ]:
        raise InexpressibleError("repair or multi-state components", stateful)
    quick = replace(options, effort=0, timed=False)
    return plan_intervals(NetBuilder(group.model), group.model, quick)


def _is_heavy(plan: Plan, options: Options) -> bool:
    """Whether only the junction tree stands in the way, and the intervals are not the point."""
    tables = sum(map(plan.table_entries, plan.shaped.elements.values()))
    heavy = (
        tables <= MAX_TABLE_ENTRIES and plan.junction_tree_entries - tables > HEAVY_GROUP_ENTRIES
    )
    return heavy and options.ties == "split" and not options.timed


def _add_exactly(builder: NetBuilder, group: Group, time: float, options: Options) -> str:
    """Returns why it cannot be done, or "" once it is."""
    from faultnet.translators.exact import add_exact_group

    intervals = options.intervals if options.timed else None
    try:
        add_exact_group(builder, builder.model, group, time, intervals)
    except LimitError as error:
        return error.diagnostics[0].message
    return ""
