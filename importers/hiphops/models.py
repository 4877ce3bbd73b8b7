"""A HiP-HOPS model: its perspectives and hazards, synthesised."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.architecture import (
    Architecture,
    Component,
    Definition,
    Logic,
    Operand,
    Unsupported,
    synthesise,
)
from faultnet.importers.architecture.notation import deviation_name
from faultnet.importers.architecture.parts import map_operands
from faultnet.importers.hiphops.components import SystemReader
from faultnet.importers.hiphops.logic import read_logic
from faultnet.importers.hiphops.tags import Tag
from faultnet.importers.request import Request
from faultnet.model.diagnostics import InputError, Log, listing
from faultnet.model.elements import ORDER_KINDS, Gate
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below


def read_model(root: Tag, model: FailureModel, request: Request) -> None:
    model.name = root.text("Name")
    model.mission_time = root.number("RiskTime") or None
    perspectives = root.all("Perspectives/Perspective")
    if not perspectives:
        raise InputError(
            "this <Model> has no <Perspective>, so it is not a HiP-HOPS model", root.position
        )
    architecture = Architecture(root=Component(position=root.position))
    reader = SystemReader(model.mission_time, request, model.log)
    names = [perspective.text("Name") for perspective in perspectives]
    for name, perspective in zip(names, perspectives, strict=True):
        for system in perspective.all("System"):
            reader.read(system, architecture.root, f"{name}::" if len(names) > 1 else "")
    for tag in root.all("Hazards/Hazard"):
        logic = _hazard_logic(tag, architecture.root, names, model.log)
        hazard = Definition(logic, tag.position, tag.text("Description"))
        if architecture.hazards.setdefault(tag.name(), hazard) is not hazard:
            model.log.error(f"the hazard '{tag.name()}' is defined twice", tag.position)
    synthesise(architecture, model, request)
    if not architecture.hazards and not request.top:
        model.log.error("the model has no hazard", root.position, _how_to_choose(architecture.root))
        model.log.raise_errors()
    _check_times(reader, model, request)


def _hazard_logic(tag: Tag, root: Component, perspectives: list[str], log: Log) -> Logic:
    def placed(operand: Operand) -> Logic:
        if isinstance(operand, Unsupported) or not operand.component:
            return operand
        first, *rest = operand.component
        if len(perspectives) == 1:
            first = first.removeprefix(f"{perspectives[0]}::")
        elif len(found := [p for p in perspectives if f"{p}::{first}" in root.children]) == 1:
            first = f"{found[0]}::{first}"
        return replace(operand, component=(first, *rest))

    try:
        logic = read_logic(tag, (), log)
    except InputError as error:
        first = error.diagnostics[0]
        return Unsupported(first.message, first.position, first.hint)
    if logic is None:
        return Unsupported(f"the hazard '{tag.name()}' has no failure logic", tag.position)
    return map_operands(logic, placed)


def _how_to_choose(root: Component) -> str:
    outputs = [
        deviation_name(failure_class, (name,), port)
        for name, child in root.children.items()
        for failure_class, port in child.outputs
    ]
    return f"add one, or choose an output deviation with --top: {listing(outputs) or 'it has none'}"


def _check_times(reader: SystemReader, model: FailureModel, request: Request) -> None:
    """A probability with no time behind it would count as a failure at the start."""
    tops = [*request.tops, *(model.candidates if request.takes_all(model.candidates) else ())]
    if any(top not in model for top in tops) or model.log.errors:
        return
    used = dict.fromkeys(below(model, tops))
    used = {name: None for name in used if name not in request.overrides.values}
    if own := [name for name in reader.own_time if name in used]:
        message = f"the component's own <RiskTime>, not the mission time, applies to {listing(own)}"
        model.log.notice(message, model[own[0]].position)
    gates = (model[name] for name in used)
    order_gates = [g.name for g in gates if isinstance(g, Gate) and g.kind in ORDER_KINDS]
    ordered = set(below(model, order_gates))
    for names, reason in (
        (reader.own_time, "its component has a <RiskTime> of its own"),
        (reader.averages, "<Dormant> is an average over time"),
    ):
        for name in names:
            if name in ordered and name in used:
                message = f"'{name}' cannot be under a gate where order matters: {reason}"
                model.log.error(message, model[name].position)
