"""From a reliability graph to gates. Each node becomes the event that it has no signal."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.reliability_graph.checks import problems
from faultnet.importers.reliability_graph.structure import Arc, Graph, NodeKind, Vertex
from faultnet.model.diagnostics import listing
from faultnet.model.elements import (
    BasicEvent,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    Restriction,
    RestrictionKind,
    StateEvent,
)
from faultnet.model.graph import FailureModel
from faultnet.model.loops import unroll_loops

_DUALS = {
    NodeKind.OR: GateKind.AND,
    NodeKind.AND: GateKind.OR,
    NodeKind.VOTE: GateKind.VOTE,
    NodeKind.PAND: GateKind.PAND,
    NodeKind.SPARE: GateKind.SPARE,
    NodeKind.SEQ: GateKind.AND,
}


def lower(graph: Graph, model: FailureModel) -> None:
    """Put the gates into `model`, which already holds every name of the user's."""
    if found := problems(graph):
        model.log.extend(found)
        return
    lowering = _Lowering(graph, model)
    for arc in graph.arcs:
        if arc.failure != arc.head.name:
            lowering.put(arc.head, _any_of(arc.failure))
    for vertex in graph.vertices.values():
        lowering.node(vertex)
    lowering.check_dormancy()
    # No loop feeds itself with the signal, so its loss is the greatest fixed point.
    unroll_loops(model, lowering.made, greatest=True)


def _any_of(*names: str | None) -> Gate:
    return Gate("", GateKind.OR, tuple(name for name in names if name))


class _Lowering:
    def __init__(self, graph: Graph, model: FailureModel) -> None:
        self._graph, self._model = graph, model
        self._sources = set(graph.sources)
        self._outgoing = graph.outgoing()
        self._sure = graph.reached(_is_perfect)
        self._standby = {name for name in graph.vertices if self._is_standby(name)}
        self._units: dict[tuple[str, str | None], str] = {}
        self._can_sleep: set[str | None] = set()
        self.made: list[str] = []

    def put(self, head: Element, element: Element) -> str:
        """Define `element` under the name, label, path and position of `head`."""
        named = replace(element, name=head.name, label=head.label, helper=head.helper)
        self._model.put(replace(named, path=head.path, position=head.position))
        self.made.append(head.name)
        return head.name

    def _helper(self, owner: Element, suffix: str, element: Element) -> str:
        name = self._model.unused_name(f"{owner.name}_{suffix}")
        return self.put(replace(owner, name=name, label="", helper=True), element)

    def node(self, vertex: Vertex) -> None:
        head = vertex.head
        if head.name in self._sources:
            self.put(head, _any_of(vertex.failure))
        elif vertex.failure is None:
            self.put(head, self._signal_lost(vertex))
        elif head.name in self._standby:
            self._force(head, self._signal_event(vertex), self.put(head, _any_of(vertex.failure)))
        else:
            self.put(head, _any_of(vertex.failure, self._signal_event(vertex)))

    def _signal_event(self, vertex: Vertex) -> str | None:
        lost = self._signal_lost(vertex)
        if isinstance(lost, Gate) and lost.kind is GateKind.OR and len(lost.inputs) <= 1:
            return next(iter(lost.inputs), None)
        return self._helper(vertex.head, "inputs", lost)

    def _signal_lost(self, vertex: Vertex) -> Element:
        """The event that the node's inputs are not enough for it."""
        head, pairs = vertex.head, list(zip(vertex.inputs, vertex.feeders, strict=True))
        if len(pairs) == 1 and vertex.kind in (NodeKind.OR, NodeKind.AND):
            return _any_of(*self._causes(*pairs[0]))
        if vertex.kind is NodeKind.SPARE:
            self._can_sleep.update(arc.failure for arc, _ in pairs[1:])
            standing_by = (feeder for _, feeder in pairs[1:] if feeder in self._standby)
            self._can_sleep.update(self._graph.vertices[name].failure for name in standing_by)
        input_lost = self._unit if vertex.kind is NodeKind.SPARE else self._input_lost
        inputs = tuple(input_lost(arc, feeder) for arc, feeder in pairs)
        if vertex.table:
            table = self._helper(
                head, "table", replace(vertex.table, inputs=self._apart(vertex, inputs))
            )
            return StateEvent("", table, ("failed",))
        if vertex.kind is NodeKind.SEQ:
            self._check_sequence(vertex)
            self._helper(head, "order", Restriction("", RestrictionKind.SEQ, inputs))
        minimum = len(inputs) - vertex.k + 1 if vertex.kind is NodeKind.VOTE else 0
        inclusive = vertex.inclusive or vertex.kind is not NodeKind.PAND
        return Gate("", _DUALS[vertex.kind], inputs, minimum, inclusive=inclusive)

    def _apart(self, vertex: Vertex, inputs: tuple[str, ...]) -> tuple[str, ...]:
        """A table takes each variable once, but two arcs can be lost with one event."""
        return tuple(
            self._helper(vertex.head, "input", _any_of(name)) if name in inputs[:index] else name
            for index, name in enumerate(inputs)
        )

    def _causes(self, arc: Arc, feeder: str) -> list[str]:
        return [name for name in (arc.failure, feeder not in self._sure and feeder) if name]

    def _input_lost(self, arc: Arc, feeder: str) -> str:
        causes = self._causes(arc, feeder)
        if len(causes) == 1:
            return causes[0]
        suffix = f"from_{feeder}" if arc.undirected else "lost"
        return self._helper(arc.head, suffix, _any_of(*causes))

    def _is_standby(self, name: str) -> bool:
        """Whether a node that can fail is itself a unit of spare nodes, and sleeps as one."""
        outgoing = self._outgoing[name]
        return (
            self._graph.vertices[name].failure is not None
            and {vertex.kind for _, vertex in outgoing} == {NodeKind.SPARE}
            and len({arc.failure for arc, _ in outgoing}) == 1
        )

    def _unit(self, arc: Arc, feeder: str) -> str:
        """What a spare node claims. What lies upstream stays out of its module, and so awake."""
        if feeder in self._standby and arc.failure is None:
            return feeder
        if feeder in self._sure and arc.failure:
            return arc.failure
        if (feeder, arc.failure) not in self._units:
            inside = feeder if feeder in self._standby else None
            unit = self._helper(arc.head, "lost", _any_of(arc.failure, inside))
            if not inside and feeder not in self._sure:
                self._force(arc.head, feeder, unit)
            self._units[feeder, arc.failure] = unit
        return self._units[feeder, arc.failure]

    def _force(self, owner: Element, trigger: str | None, dependent: str) -> None:
        if trigger:
            self._helper(owner, "cut", Dependency("", DependencyKind.FDEP, trigger, (dependent,)))

    def _check_sequence(self, vertex: Vertex) -> None:
        """The order would hold back failures upstream, on which other nodes rely too."""
        for feeder in vertex.feeders[1:]:
            before = self._graph.vertices[feeder]
            alone = len(self._outgoing[feeder]) == 1 and not any(
                self._causes(*pair) for pair in zip(before.inputs, before.feeders, strict=True)
            )
            if feeder not in self._sure and not alone:
                self._model.log.error(
                    f"the seq node '{vertex.head.name}' cannot hold back the failures that lie "
                    f"before '{feeder}'",
                    vertex.head.position,
                    "only the first input of a seq node may be lost upstream",
                )

    def check_dormancy(self) -> None:
        own = [arc.head.name for arc in self._graph.arcs]
        own += [vertex.failure for vertex in self._graph.vertices.values() if vertex.failure]
        events = (self._model.elements.get(name) for name in own if name not in self._can_sleep)
        if idle := [e for e in events if isinstance(e, BasicEvent) and e.dormancy != 1]:
            self._model.log.warn(
                f"the graph never makes {listing(event.name for event in idle)} dormant",
                idle[0].position,
                "only an arc into a spare node sleeps, and a node that feeds nothing else",
            )


def _is_perfect(part: Arc | Vertex) -> bool:
    """A table can say anything, and another node can take a spare, so neither is ever sure."""
    unsure = isinstance(part, Vertex) and part.kind in (NodeKind.TABLE, NodeKind.SPARE)
    return part.failure is None and not unsure
