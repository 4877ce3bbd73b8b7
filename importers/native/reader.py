"""From the documents of one or more files to a model: declare every name, then define each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from faultnet.importers.mission_time import set_mission_time
from faultnet.importers.native.components import COMPONENT_KEYS, declare_states, read_component
from faultnet.importers.native.constraints import (
    named_dependents,
    read_dependency,
    read_repair_box,
    read_restriction,
)
from faultnet.importers.native.definition import Definition, Keys
from faultnet.importers.native.document import load
from faultnet.importers.native.events import read_event, states_dormancy
from faultnet.importers.native.gates import GateReader
from faultnet.importers.native.nodes import Node, keyword
from faultnet.importers.native.parameters import Parameters, read_parameters
from faultnet.importers.native.scope import Scope
from faultnet.importers.native.tables import TABLE_KEYS, read_table
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, Log, listing
from faultnet.model.elements import Element, is_event, operands_of
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder
from faultnet.model.validation import check_definitions

if TYPE_CHECKING:
    from faultnet.importers.native.graphs import GraphReader

VERSION = 1

_ELEMENT_SECTIONS = (
    *("events", "gates", "dependencies", "restrictions", "repair_boxes"),
    *("components", "tables", "emissions"),
)
DOCUMENT_KEYS = Keys(
    (
        *("version", "name", "description", "top", "mission_time", "parameters", "templates"),
        *_ELEMENT_SECTIONS,
        *("reliability_graph", "architecture"),
    ),
    {
        "top_event": "top",
        "toplevel": "top",
        "time": "mission_time",
        "basic_events": "events",
        "repairs": "repair_boxes",
        "table_gates": "tables",
        "graph": "reliability_graph",
    },
)

Sections = list[tuple[str, Node]]
"""The top-level keys and values of all documents, in order."""
Declared = list[tuple[str, Element, Node]]
"""Each element's section, head and definition."""


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    model = FailureModel()
    sections = [entry for source in sources for entry in _sections(source, model.log)]
    parameters = read_parameters(_all(sections, "parameters"), request.overrides)
    _read_header(sections, parameters, model)
    scope = Scope(model, replace(parameters, mission_time=model.mission_time))
    graphs = _graph_reader(scope) if _all(sections, "reliability_graph") else None
    declared = _declare(sections, scope, graphs)
    _check_overrides(scope, request)

    variables = _read_leaves(declared, scope)
    tops = _all(sections, "top")
    if architectures := _all(sections, "architecture"):
        from faultnet.importers.native.annotations import read_architecture

        # Synthesis wants to know the tops, which may be names that only it defines.
        _set_tops(model, [str(n.value) for top in tops for n in _listed(top) if n.is_scalar])
        entries = (node for section, _, node in declared if section in ("dependencies", "gates"))
        forced = [name for node in entries for name in named_dependents(node)]
        read_architecture(architectures, model, request, scope.parameters, forced)
        scope.names.update({n: None for n, e in model.elements.items() if not e.helper})
    if graphs:
        model.candidates += graphs.lower()
    for section, head, variable in variables:
        (read_component if section == "components" else read_table)(head, variable, scope)
    _read_logic(declared, scope)
    if graphs:
        graphs.check_dependents()
    _read_tops(tops, declared, scope)
    _resolve_failed_states(request, scope)

    # What could not be defined would cause false errors in the checks of the whole graph.
    if model.log.errors:
        check_definitions(model)
        model.log.raise_errors()
    return model


def _sections(source: Source, log: Log) -> Sections:
    roots = [root for root in load(source, log) if not root.is_empty]
    if not roots:
        raise InputError("the file holds no model", source.at(1))
    sections: Sections = []
    for root in roots:
        _check_version(root)
        sections += root.fields("a model", DOCUMENT_KEYS.known, DOCUMENT_KEYS.spellings).items()
    return sections


def _check_version(root: Node) -> None:
    """First of all, as the keys of a later version would only give errors that mislead."""
    for name, _, node in root.entries("a model"):
        version = node.integer("the format's version") if keyword(name) == "version" else None
        if version is not None and version > VERSION:
            raise InputError(
                f"the file is in version {version} of the format, but this faultnet reads only "
                f"version {VERSION}",
                node.position,
                "upgrade faultnet; for the revision of your own model, use 'description'",
            )
        if version is not None and version < 1:
            node.error(f"there is no version {version} of the format", f"write {VERSION}")


def _all(sections: Sections, key: str) -> list[Node]:
    return [node for section, node in sections if section == key]


def _read_header(sections: Sections, parameters: Parameters, model: FailureModel) -> None:
    for node in _all(sections, "name"):
        model.name = model.name or node.text("'name'") or ""
    for node in _all(sections, "description"):
        node.text("'description'")
    for node in _all(sections, "mission_time"):
        if (time := parameters.number(node, "the mission time")) is not None:
            set_mission_time(model, time, node.position)


def _graph_reader(scope: Scope) -> GraphReader:
    from faultnet.importers.native.graphs import GraphReader

    return GraphReader(scope)


def _declare(sections: Sections, scope: Scope, graphs: GraphReader | None) -> Declared:
    declared: Declared = []
    for section, entries in sections:
        if graphs and section == "reliability_graph":
            graphs.declare(entries)
        elif section in _ELEMENT_SECTIONS:
            for name, key, node in entries.entries(f"'{section}'"):
                if head := scope.declare(name, key):
                    declared.append((section, head, node))
    return declared


def _check_overrides(scope: Scope, request: Request) -> None:
    for name in request.overrides.values:
        if name in scope.parameters.values and name in scope.names:
            message = f"--set {name}: that is both a parameter and an element"
            scope.model.log.error(message, scope.model[name].position, "rename one of them")


def _read_leaves(declared: Declared, scope: Scope) -> list[tuple[str, Element, Definition]]:
    """Read what refers to nothing: events, and the states of the variables that are returned."""
    variables = []
    for section, head, node in declared:
        if section == "events":
            scope.model.put(read_event(head, node, scope.parameters))
            if states_dormancy(node):
                scope.stated_dormancy.add(head.name)
        elif section in ("components", "tables", "emissions"):
            keys = COMPONENT_KEYS if section == "components" else TABLE_KEYS
            variable = scope.definition(node, f"{section[:-1]} '{head.name}'", keys)
            declare_states(head.name, variable, scope)
            variables.append((section, head, variable))
    return variables


def _read_logic(declared: Declared, scope: Scope) -> None:
    gates = GateReader(scope)
    for section, head, node in declared:
        if section == "gates":
            gates.read(head, node)
        elif section == "dependencies":
            read_dependency(head, node, scope)
        elif section == "restrictions":
            read_restriction(head, node, scope)
        elif section == "repair_boxes":
            read_repair_box(head, node, scope)
    gates.settle_dormancy()


def _listed(top: Node) -> list[Node]:
    return top.value if isinstance(top.value, list) and top.value else [top]


def _set_tops(model: FailureModel, tops: Sequence[str]) -> None:
    model.top, *others = dict.fromkeys(tops or [""])
    model.other_tops = tuple(others)


def _resolve_failed_states(request: Request, scope: Scope) -> None:
    """--top may name a component or a table, or the event that a net has for its failure."""
    for given in request.tops:
        name = given if given in scope.names else given.removesuffix("_failed")
        if name in scope.failed:
            scope.model.aliases[given] = scope.as_event(name, None)


def _read_tops(nodes: Sequence[Node], declared: Declared, scope: Scope) -> None:
    model = scope.model
    tops: list[str] = []
    for node in nodes:
        before, tops = tops, [scope.event(item, "'top'") for item in _listed(node)]
        if before and before != tops:
            node.error(f"the top event is {listing(tops)} here, but {listing(before)} before")
    _set_tops(model, tops)
    if model.candidates:
        # A gate over a hazard or a graph's target is the top in its place.
        gates = [head.name for section, head, _ in declared if section == "gates"]
        used = {name for element in model.elements.values() for name in element.references}
        free = [name for name in gates if name not in used and is_event(model[name])]
        under = set(postorder(free, lambda n: operands_of(model[n]) if n in model else ()))
        model.candidates = [*(name for name in model.candidates if name not in under), *free]
