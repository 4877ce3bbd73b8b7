"""The `reliability_graph` section, which docs/formats/reliability-graphs.md describes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from faultnet.importers.native.definition import Definition, Keys, element_keys
from faultnet.importers.native.events import EVENT_KEYS, FAILURE_KEYS, event_of
from faultnet.importers.native.gates import VOTE_SPELLINGS, vote_in_type
from faultnet.importers.native.nodes import Node
from faultnet.importers.native.scope import Scope
from faultnet.importers.native.tables import table_of
from faultnet.importers.reliability_graph import Arc, Graph, NodeKind, Vertex, lower
from faultnet.model.diagnostics import did_you_mean, listing
from faultnet.model.elements import BINARY_STATES, Dependency, Element, Gate, StateEvent

GRAPH_KEYS = Keys(
    ("source", "target", "nodes", "arcs"),
    {"sources": "source", "targets": "target", "sink": "target", "edges": "arcs", "links": "arcs"},
)
NODE_KEYS = element_keys(
    *("type", "k", "inputs", "rows", "inclusive", "event", *FAILURE_KEYS),
    **EVENT_KEYS.spellings,
    kind="type",
    table="rows",
)
ARC_KEYS = element_keys(
    *("from", "to", "between", "perfect", "event", *FAILURE_KEYS),
    **EVENT_KEYS.spellings,
    source="from",
    target="to",
)
NODE_TYPES = tuple(map(str, NodeKind))
NODE_SPELLINGS = {**VOTE_SPELLINGS, "wsp": "spare"}


@dataclass
class _Declared:
    """One graph, with its names declared."""

    graph: Definition
    heads: dict[str, Element] = field(default_factory=dict)
    nodes: dict[str, Definition] = field(default_factory=dict)
    """Those that are listed. Any other name at an arc's end is a perfect OR node."""
    arcs: list[tuple[Arc, Definition]] = field(default_factory=list)


class GraphReader:
    def __init__(self, scope: Scope) -> None:
        self._scope, self._model = scope, scope.model
        self._graphs: list[_Declared] = []

    def declare(self, node: Node) -> None:
        """Declare the graph's nodes and arcs: a node names the event that it has no signal."""
        graph = self._scope.definition(node, "the reliability graph", GRAPH_KEYS)
        if not graph.require("source", "target", "arcs"):
            return
        declared = _Declared(graph)
        for section, entries in graph.values.items():
            if section == "nodes":
                self._declare_nodes(declared, entries)
            elif section == "arcs":
                self._declare_arcs(declared, entries)
        arcs = {arc.head.name for arc, _ in declared.arcs}
        for arc, _ in declared.arcs:
            for end in arc.ends:
                if end in declared.heads:
                    continue
                declared.heads[end] = head = Element(end, position=arc.head.position)
                if end in arcs:
                    message = f"'{end}' is the name of both an arc and a node"
                    self._model.log.error(message, head.position, "rename the arc")
                else:
                    self._scope.names[self._model.add(head)] = None
        self._graphs.append(declared)

    def _declare_nodes(self, declared: _Declared, entries: Node) -> None:
        for name, key, node in entries.entries("'nodes'"):
            if node.is_scalar and not node.is_empty:
                node = replace(node, value={"type": (replace(node, value="type"), node)})
            entry = self._scope.definition(node, f"node '{name}'", NODE_KEYS)
            self._scope.declare(name, key)
            declared.heads[name] = entry.head(Element(name, position=key.position))
            declared.nodes[name] = entry

    def _declare_arcs(self, declared: _Declared, entries: Node) -> None:
        for name, key, node in entries.entries("'arcs'"):
            entry = self._scope.definition(node, f"arc '{name}'", ARC_KEYS)
            head = self._scope.declare(name, key)
            ends = entry.names("between")
            if "between" in entry:
                entry.forbid("it has 'between'", "from", "to")
                if len(ends) != 2:
                    entry["between"].error(f"{entry.about('between')} must list two nodes")
            elif entry.require("from", "to"):
                ends = tuple(filter(None, (entry.name("from"), entry.name("to"))))
            if head and len(ends) == 2:
                arc = Arc(entry.head(head), (ends[0], ends[1]), undirected="between" in entry)
                declared.arcs.append((arc, entry))

    def lower(self) -> list[str]:
        """Put the graphs' events and gates into the model, and return their targets."""
        return [target for declared in self._graphs for target in self._lower(declared)]

    def check_dependents(self) -> None:
        """Loops and perfect parts are simplified away, so forcing one would not spread."""
        parts = {name for declared in self._graphs for name in declared.heads}
        parts.update(arc.head.name for declared in self._graphs for arc, _ in declared.arcs)
        for dependency in self._model.all_of(Dependency):
            for name in dependency.dependents if dependency.name in self._scope.names else ():
                if name in parts and isinstance(self._model[name], Gate | StateEvent):
                    self._model.log.error(
                        f"'{dependency.name}' cannot force '{name}', which is not a basic event "
                        "of the reliability graph",
                        dependency.position,
                        "give the node or the arc an 'event', and force that",
                    )

    def _lower(self, declared: _Declared) -> tuple[str, ...]:
        sources, targets = (self._terminals(declared, key) for key in ("source", "target"))
        arcs = [replace(arc, failure=self._arc_failure(arc, entry)) for arc, entry in declared.arcs]
        graph = Graph(sources, targets, {}, arcs)
        incoming = graph.incoming()
        for name, head in declared.heads.items():
            vertex = Vertex(head, tuple(incoming.get(name, ())), listed=name in declared.nodes)
            if vertex.listed:
                vertex = self._listed(vertex, declared.nodes[name])
            graph.vertices[name] = vertex
        # A graph with a part missing would give errors that mislead.
        if not self._model.log.errors:
            lower(graph, self._model)
        return targets

    def _terminals(self, declared: _Declared, key: str) -> tuple[str, ...]:
        names = declared.graph.names(key)
        if not names:
            declared.graph[key].error(f"the reliability graph needs a {key}")
        for name in names:
            # Where 'arcs' is a list, that is the error, and no node is known.
            if name not in declared.heads and not declared.graph["arcs"].is_list:
                message = f"the {key} '{name}' is not a node of the graph"
                declared.graph[key].error(message, did_you_mean(name, declared.heads))
        return tuple(dict.fromkeys(names))

    def _arc_failure(self, arc: Arc, entry: Definition) -> str | None:
        if entry.flag("perfect"):
            entry.forbid("it is perfect", "event", *FAILURE_KEYS)
            return None
        return self._failure(replace(arc.head, path=()), entry)

    def _failure(self, head: Element, entry: Definition) -> str:
        """The event under the key `event`, or a new one with the law that is written here."""
        if "event" in entry:
            entry.forbid("it fails with its 'event'", *FAILURE_KEYS)
            return self._scope.event(entry["event"], entry.about("event"))
        self._model.put(event_of(head, entry))
        self._scope.names[head.name] = None
        if "dormancy" in entry:
            self._scope.stated_dormancy.add(head.name)
        return head.name

    def _listed(self, vertex: Vertex, entry: Definition) -> Vertex:
        head, inputs = vertex.head, _ordered(vertex.inputs, entry)
        vertex = replace(vertex, inputs=inputs, inclusive=entry.flag("inclusive"))
        if any(key in entry for key in ("event", *FAILURE_KEYS)):
            own = Element(self._model.unused_name(f"{head.name}_failure"), position=head.position)
            vertex = replace(vertex, failure=self._failure(own, entry))
        word, k = vote_in_type(entry, len(inputs)) if "type" in entry else ("or", None)
        word = word or entry["type"].choice(entry.about("type"), NODE_TYPES, NODE_SPELLINGS)
        if word is None:
            return vertex
        for key, owner in (("k", "vote"), ("rows", "table"), ("inclusive", "pand")):
            if word != owner:
                entry.forbid(f"only a {owner} node has it", key)
        if word == "vote" and k is None and entry.require("k"):
            k = entry.integer("k")
        if word == "table" and entry.require("rows"):
            axes = [(arc.head.name, BINARY_STATES) for arc in inputs]
            vertex = replace(vertex, table=table_of(head, entry, axes, BINARY_STATES))
        return replace(vertex, kind=NodeKind(word), k=k or 0)


def _ordered(arcs: Sequence[Arc], entry: Definition) -> tuple[Arc, ...]:
    """A node's arcs in the order of its `inputs`, or else in that of the file."""
    by_name = {arc.head.name: arc for arc in arcs}
    wanted = entry.names("inputs")
    if "inputs" in entry and sorted(wanted) == sorted(by_name):
        return tuple(by_name[name] for name in wanted)
    if "inputs" in entry:
        message = f"{entry.about('inputs')} must list each arc that leads to it once"
        entry["inputs"].error(message, f"they are {listing(by_name)}")
    return tuple(arcs)
