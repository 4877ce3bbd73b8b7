"""Alignments, which divide the mission into phases. A model is read for one phase or for none."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from faultnet.importers.openpsa.definitions import Definitions
from faultnet.importers.openpsa.house_events import HouseEvents
from faultnet.importers.openpsa.nodes import NodeError, operands, required, unexpected
from faultnet.importers.request import Overrides
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import Log, listing
from faultnet.model.elements import BasicEvent
from faultnet.model.expressions import ExpressionError, parse_number
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed

_SUM_TOLERANCE = 1e-4  # Published fractions are rounded.


@dataclass(frozen=True)
class Phase:
    name: str
    fraction: float
    node: Node


def chosen_phase(definitions: Definitions, overrides: Overrides, log: Log) -> Phase | None:
    """The one that --set switches on, or else the only one."""
    phases: list[Phase] = []
    for node in definitions.other_layers:
        try:
            phases += _phases(node) if node.name == "define-alignment" else []
        except NodeError as error:
            error.report(node.value("name"), log)
    values = {phase: overrides.take(phase.name) for phase in phases}
    chosen = [phase for phase, value in values.items() if value]
    if len(chosen) > 1 or any(values[phase] != 1 for phase in chosen):
        log.error("--set must give one phase at most, as true", chosen[0].node.position)
    if chosen or (len(phases) == 1 and values[phases[0]] is None):
        return (chosen or phases)[0]
    if phases:
        log.warn(
            "the alignments are NOT applied: the probability is for the whole mission, with the "
            "house events as they are defined",
            phases[0].node.position,
            f"choose a phase with --set PHASE=true: {listing(phase.name for phase in phases)}",
        )
    return None


def enter_phase(model: FailureModel, phase: Phase, houses: HouseEvents) -> None:
    try:
        for instruction in operands(phase.node):
            if instruction.name != "set-house-event":
                raise unexpected(instruction, "a <set-house-event>", ())
            name, value = houses.setting(instruction)
            if isinstance(house := model[name], BasicEvent):
                model.put(replace(house, law=Fixed(float(value))))
    except NodeError as error:
        error.report(phase.name, model.log)
    message = f"this is the phase '{phase.name}', which lasts {phase.fraction:g} of the mission"
    model.log.notice(message, phase.node.position)


def _phases(alignment: Node) -> list[Phase]:
    phases: dict[str, Phase] = {}
    for node in operands(alignment):
        if node.name != "define-phase":
            raise unexpected(node, "a <define-phase>", ())
        name = f"{required(alignment, 'name')}.{required(node, 'name')}"
        try:
            fraction = parse_number(required(node, "time-fraction"))
        except ExpressionError as error:
            raise NodeError(node, str(error)) from error
        if not 0 < fraction <= 1:
            raise NodeError(
                node, f"the time-fraction is {fraction:g}, but must be above 0, up to 1"
            )
        if phases.setdefault(name, Phase(name, fraction, node)).node is not node:
            raise NodeError(node, f"the phase '{name}' is defined twice")
    if abs((total := math.fsum(phase.fraction for phase in phases.values())) - 1) > _SUM_TOLERANCE:
        raise NodeError(alignment, f"the time fractions add up to {total:g}, not 1")
    return list(phases.values())
