"""What the root's model declares or connects, but no backward trace can meet."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from faultnet.importers.aadl.error_types import narrow, typed
from faultnet.importers.aadl.instances import Blueprint, Instance
from faultnet.importers.aadl.remarks import Remarks, Topic
from faultnet.importers.aadl.syntax import ErrorSource, keys, spelt, triggers
from faultnet.model.diagnostics import InputError, did_you_mean

if TYPE_CHECKING:
    from faultnet.importers.aadl.tracer import Tracer


def remark_on_gaps(tracer: Tracer) -> None:
    remarks = tracer.remarks
    for package in tracer.workspace.packages.values():
        for key, name in package.other_annexes.items():
            if key == "error_model" or did_you_mean(key, ["emv2"]):
                remarks.add(Topic.OTHER_ANNEX, name.text, name.position)
    for blueprint, instance in {i.blueprint: i for i in reversed(tracer.instances)}.items():
        _remark_on_classifiers(blueprint, remarks)
        # What cannot be read is an error only where the trace meets it.
        with suppress(InputError):
            _remark_on_flow_types(instance, remarks)
            _remark_on_empty_paths(instance, remarks)
    for instance, point, link in tracer.wiring.undeclared_inputs():
        position = link.connection.ends[0][0].position
        remarks.add(Topic.UNDECLARED_INPUT, instance.dotted(".".join(point)), position)
    for instance in tracer.instances:
        with suppress(InputError):
            _remark_on_idle_inputs(instance, tracer)


def _remark_on_classifiers(blueprint: Blueprint, remarks: Remarks) -> None:
    for classifier in blueprint.lineage:
        if classifier.modal:
            remarks.add(Topic.MODES, str(classifier), classifier.modal)
        for point in (p for part in classifier.subclauses for p in part.propagations.values()):
            if not blueprint.has_point(point.route[0].key):
                name = f"{classifier}.{spelt(point.route)}"
                remarks.add(Topic.NO_FEATURE, name, point.route[0].position)


def _remark_on_flow_types(instance: Instance, remarks: Remarks) -> None:
    behaviour = instance.behaviour
    ends = [("in", path.start) for path in behaviour.paths]
    ends += [("out", path.end) for path in behaviour.paths]
    ends += [("out", source.end) for source in behaviour.sources]
    ends += [("out", rule.end) for rule in behaviour.out_rules]
    for direction, end in ends:
        points = behaviour.named(direction, end.route) if end.route else []
        for member in behaviour.types(end.types) if points else ():
            if not any(narrow(behaviour.types(point.types), member) for point in points):
                name = instance.dotted(typed(spelt(end.route), member))
                remarks.add(Topic.UNDECLARED_TYPE, name, end.route[0].position)


def _remark_on_empty_paths(instance: Instance, remarks: Remarks) -> None:
    """A path with no target type keeps the type, which its output may not have."""
    behaviour = instance.behaviour
    for path in behaviour.paths:
        if path.end.types or path.mappings or "mappings" in behaviour.uses:
            continue
        starts = behaviour.named("in", path.start.route)
        kept = [one for start in starts for one in behaviour.types(path.start.types or start.types)]
        ends = behaviour.named("out", path.end.route)
        if kept and not any(behaviour.passing(end, one) for end in ends for one in kept):
            remarks.add(Topic.EMPTY_PATH, instance.dotted(path.name), path.name.position)


def _remark_on_idle_inputs(instance: Instance, tracer: Tracer) -> None:
    behaviour = instance.behaviour
    if instance.children or not behaviour.directed("out"):
        return
    conditions = [rule.condition for rule in behaviour.out_rules]
    conditions += [rule.condition for rule in behaviour.composite_rules]
    conditions += [transition.condition for transition in behaviour.transitions]
    used = [keys(trigger.route) for condition in conditions for trigger in triggers(condition)]
    used += [keys(f.start.route) for f in behaviour.flows if not isinstance(f, ErrorSource)]
    for point in behaviour.directed("in"):
        if any(keys(point.route)[: len(route)] == route for route in used):
            continue
        if any(chain.senders for chain in tracer.wiring.chains(instance, point)):
            name = instance.dotted(spelt(point.route))
            tracer.remarks.add(Topic.IDLE_INPUT, name, point.route[0].position)
