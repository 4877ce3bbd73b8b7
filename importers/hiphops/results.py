"""The trees and cut sets that HiP-HOPS reports, from one file or several.

IDs hold only within a file, and merged results repeat them. So events are matched by name, and
gates are shared where they have the same name, kind and inputs.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from faultnet.importers.hiphops.tags import Tag
from faultnet.importers.request import Request
from faultnet.model.diagnostics import InputError, listing
from faultnet.model.elements import BasicEvent, Element, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Fixed
from faultnet.model.traversal import postorder

_KINDS = {"And": GateKind.AND, "Or": GateKind.OR}
_GATE_NAME = re.compile(r"(?:AND|OR)?\s*\[(.*)\]|AND|OR")
_TREE = ("TopNode/*", "OutputDeviation/Children/*")


@dataclass(frozen=True)
class _Report:
    """What one file says of one hazard."""

    tag: Tag
    events: dict[str, str]
    """Names by ID."""

    @property
    def tree(self) -> list[Tag]:
        return next(filter(None, map(self.tag.all, _TREE)), [])

    def event(self, tag: Tag) -> str:
        if (number := tag.element.value("ID")) not in self.events:
            raise InputError(f"the FMEA has no event with the ID '{number}'", tag.position)
        return self.events[number]


def read_results(roots: Sequence[Tag], model: FailureModel, request: Request) -> None:
    model.name = roots[0].element.value("Model")
    reports: dict[str, list[_Report]] = {}
    for root in roots:
        events = _read_events(root, model)
        for tag in root.all("FaultTrees/FaultTree"):
            reports.setdefault(tag.name(), []).append(_Report(tag, events))
    if not reports:
        raise InputError("the results hold no fault tree", roots[0].position)
    hazards = _one_for_each_tree(reports, model)
    for name, report in hazards.items():
        model.add(Element(name, label=report.tag.text("Description"), position=report.tag.position))
    chosen = [*request.tops, *(hazards if request.takes_all(hazards) else ())]
    gates = _Gates(model)
    for name, report in hazards.items():
        try:
            gates.define(name, report, is_chosen=name in chosen)
        except InputError as error:
            if name in chosen:
                raise
            del model.elements[name]
            first = error.diagnostics[0]
            model.log.warn(f"'{name}' is left out: {first.message}", first.position, first.hint)
    model.candidates = [name for name in hazards if name in model or not chosen]
    if tops := [name for name in chosen if name in model]:
        _comment_on_probabilities(model, tops, request)


def _read_events(root: Tag, model: FailureModel) -> dict[str, str]:
    names: dict[str, str] = {}
    for tag in root.all("FaultTrees/FMEA/Component/Events/BasicEvent"):
        name, value = tag.name(), tag.number("Unavailability")
        if names.setdefault(tag.element.value("ID"), name) != name:
            raise InputError(f"'{name}' has the ID of another event", tag.position)
        law = None if value is None else Fixed(value)
        path, label = tuple(name.split(".")[:-1]), tag.text("Description")
        event = BasicEvent(name, law, label=label, path=path, position=tag.position)
        first = model.elements.setdefault(name, event)
        if isinstance(first, BasicEvent) and first.law != law:
            hint = f"the other is at {first.position}; give the files of one run"
            model.log.error(f"'{name}' has two different probabilities", tag.position, hint)
    return names


def _one_for_each_tree(
    reports: dict[str, list[_Report]], model: FailureModel
) -> dict[str, _Report]:
    """A tree is complete where cut sets may not be, so it is preferred."""
    hazards = {}
    for name, found in reports.items():
        listed = [report for report in found if report.tag.all("AllCutSets")]
        hazards[name], *others = [report for report in found if report.tree] or listed or found[:1]
        for number, other in enumerate(others, 2):
            hazards[f"{name}#{number}"] = other
            message = f"'{name}' is reported more than once, and this one is '{name}#{number}'"
            model.log.warn(message, other.tag.position)
    return hazards


class _Gates:
    def __init__(self, model: FailureModel) -> None:
        self._model = model
        self._known: dict[tuple[str, GateKind, tuple[str, ...]], str] = {}

    def define(self, name: str, report: _Report, *, is_chosen: bool) -> None:
        head, kind, nodes = self._model[name], GateKind.OR, report.tree
        if len(nodes) == 1 and nodes[0].kind in _KINDS and nodes[0].all("Children/*"):
            kind, nodes = _KINDS[nodes[0].kind], nodes[0].all("Children/*")
        if nodes:
            inputs = self._tree(name, nodes, report)
        else:
            inputs = self._cut_sets(name, report)
            if is_chosen:
                message = f"'{name}' is built from its cut sets, so it lacks any that were cut off"
                hint = "give FaultTrees.xml too, which holds the whole tree"
                self._model.log.warn(message, head.position, hint)
        self._model.put(Gate(name, kind, inputs, label=head.label, position=head.position))

    def _tree(self, hazard: str, nodes: list[Tag], report: _Report) -> tuple[str, ...]:
        names: dict[Tag, str] = {}
        for node in postorder(nodes, lambda node: node.all("Children/*")):
            inputs = tuple(names[child] for child in node.all("Children/*"))
            if node.kind == "Event":
                names[node] = report.event(node)
            elif node.kind in _KINDS and inputs:
                names[node] = self._gate(hazard, _own_name(node), _KINDS[node.kind], inputs, node)
            else:
                what = "with no inputs" if node.kind in _KINDS else "in a results tree"
                hint = "give the model instead of its results"
                raise InputError(f"<{node.kind}> {what} is not supported", node.position, hint)
        return tuple(names[node] for node in nodes)

    def _cut_sets(self, hazard: str, report: _Report) -> tuple[str, ...]:
        tag, hint = report.tag, "give FaultTrees.xml, which holds the whole tree"
        cut_sets, summary = tag.all("AllCutSets/CutSets/CutSet"), tag.all("CutSetsSummary/CutSets")
        if not cut_sets:
            raise InputError(f"'{hazard}' has neither a tree nor cut sets", tag.position, hint)
        counted = sum(float(s.content) for s in summary if s.content.strip().isdecimal())
        if counted > len(cut_sets) or any(
            s.element.value("pruned").lower() == "true" for s in summary
        ):
            raise InputError(f"not all cut sets of '{hazard}' are listed", tag.position, hint)
        inputs = []
        for cut_set in cut_sets:
            members = cut_set.all("Events/*")
            if not members or any(member.kind != "Event" for member in members):
                raise InputError("a cut set must be a list of events", cut_set.position, hint)
            events = tuple(map(report.event, members))
            inputs.append(self._gate(hazard, "", GateKind.AND, events, cut_set))
        return tuple(inputs)

    def _gate(
        self, hazard: str, own: str, kind: GateKind, inputs: tuple[str, ...], tag: Tag
    ) -> str:
        if len(inputs) == 1 and not own:
            return inputs[0]
        if (own, kind, inputs) not in self._known:
            name = self._model.unused_name(own or f"{hazard}_{kind}")
            path = tuple(own.partition("-")[2].split(".")[:-1])
            gate = Gate(name, kind, inputs, path=path, position=tag.position)
            self._known[own, kind, inputs] = self._model.add(replace(gate, helper=not own))
        return self._known[own, kind, inputs]


def _own_name(gate: Tag) -> str:
    """`OR [Omission-A.Out]` is named for its deviation, and a bare `OR` has no name."""
    name = gate.text("Name")
    match = _GATE_NAME.fullmatch(name)
    return (match[1] or "") if match else name


def _comment_on_probabilities(model: FailureModel, tops: list[str], request: Request) -> None:
    events = [event for name in below(model, tops) if isinstance(event := model[name], BasicEvent)]
    place = model[tops[0]].position
    model.log.notice(
        "results hold probabilities to six digits, which --time does not change", place
    )
    zero = [e.name for e in events if e.law == Fixed(0) and e.name not in request.overrides.values]
    if zero and request.needs_data:
        hint = "HiP-HOPS also writes 0 for an event with no data; give values with --set"
        model.log.warn(f"the probability is 0 for {listing(zero)}", place, hint)
