"""The graph that the trace builds, and its lowering onto the architecture model."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import TypeAlias

from faultnet.importers import architecture
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.architecture import (
    Architecture,
    Component,
    Definition,
    Reference,
    Unsupported,
    synthesise,
)
from faultnet.importers.pandora import Operation, fold, leaves
from faultnet.model.diagnostics import InputError, Position
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Law
from faultnet.model.traversal import postorder


@dataclass(eq=False, repr=False)
class Vertex:
    """A gate to be; or, with no logic, a basic event."""

    instance: Instance
    local: str
    position: Position
    logic: Logic | None = None
    law: Law | None = None
    passes_on: bool = False
    """It needs no node of its own if it has only one cause."""
    is_chance: bool = False
    """The draw of a branch or of an error path, which is no failure itself."""

    @property
    def name(self) -> str:
        return self.instance.dotted(self.local)


Leaf: TypeAlias = Vertex | Unsupported
Logic: TypeAlias = Operation[Leaf] | Leaf

TRUE: Logic = Operation(GateKind.AND, ())
FALSE: Logic = Operation(GateKind.OR, ())


def any_of(operands: Iterable[Logic]) -> Logic:
    found = tuple(dict.fromkeys(operand for operand in operands if operand is not FALSE))
    return found[0] if len(found) == 1 else Operation(GateKind.OR, found) if found else FALSE


def all_of(operands: Iterable[Logic]) -> Logic:
    found = tuple(dict.fromkeys(operand for operand in operands if operand is not TRUE))
    return found[0] if len(found) == 1 else Operation(GateKind.AND, found) if found else TRUE


def none_of(operands: Iterable[Logic]) -> Logic:
    found = any_of(operands)
    return TRUE if found is FALSE else Operation(GateKind.NOT, (found,))


def in_order(first: Logic, second: Logic) -> Logic:
    if first is TRUE or second is TRUE:
        return all_of([first, second])
    return Operation(GateKind.PAND, (first, second), inclusive=True)


def below(logic: Logic | None) -> list[Vertex]:
    found = leaves(logic) if logic else []
    return [leaf for leaf in found if isinstance(leaf, Vertex)]


def inputs(vertex: Vertex) -> list[Vertex]:
    return below(vertex.logic)


class Tree:
    """Gates are asked for by a key, and defined later, so that neither depth nor loops matter."""

    def __init__(self) -> None:
        self._gates: dict[Hashable, Vertex] = {}
        self._pending: deque[tuple[Vertex, Callable[[], Logic]]] = deque()

    def gate(self, key: Hashable, head: Vertex, define: Callable[[], Logic]) -> Vertex:
        if key not in self._gates:
            self._gates[key] = head
            self._pending.append((head, define))
        return self._gates[key]

    def grow(self) -> None:
        while self._pending:
            vertex, define = self._pending.popleft()
            try:
                vertex.logic = define()
            except InputError as error:
                first = error.diagnostics[0]
                vertex.logic = Unsupported(first.message, first.position, first.hint)


def lower(tops: list[Vertex], model: FailureModel) -> list[str]:
    """Put all that leads to `tops` into the model, make them its tops, and give their names."""
    order = postorder(tops, inputs)
    stands_for: dict[Vertex, Vertex] = {}
    done: set[Vertex] = set()
    for vertex in order:
        # In a loop the cause may not be done yet. The vertex then stays.
        if isinstance(vertex.logic, Vertex) and vertex.logic in done:
            cause = stands_for.get(vertex.logic, vertex.logic)
            if (vertex.passes_on and vertex not in tops) or cause.name == vertex.name:
                stands_for[vertex] = cause
        done.add(vertex)
    kept = [vertex for vertex in order if vertex not in stands_for]
    _make_names_unique(kept, {stands_for.get(top, top) for top in tops})

    def operand(leaf: Leaf) -> architecture.Logic:
        if isinstance(leaf, Unsupported):
            return leaf
        vertex = stands_for.get(leaf, leaf)
        if vertex.logic is None:
            return Reference(vertex.local, vertex.instance.path)
        return Reference(vertex.name)

    # Logic reaches across the hierarchy, so the root holds it all, under dotted names.
    root = Component()
    for vertex in kept:
        if vertex.logic is None:
            event = BasicEvent(vertex.local, vertex.law, position=vertex.position)
            _component(root, vertex.instance).events[vertex.local] = event
        else:
            own = vertex.logic
            logic = fold(own, operand, _rebuilt) if isinstance(own, Operation) else operand(own)
            root.conditions[vertex.name] = Definition(logic, vertex.position)
    names = [stands_for.get(top, top).name for top in tops]
    model.top, model.other_tops = names[0], tuple(dict.fromkeys(names))[1:]
    synthesise(Architecture(root=root), model)
    _place_gates(model, {vertex.name: vertex.instance.path for vertex in kept})
    return names


def _rebuilt(
    operation: Operation[Leaf], operands: tuple[architecture.Logic, ...]
) -> architecture.Logic:
    return Operation(
        operation.kind, operands, operation.minimum, operation.maximum, operation.inclusive
    )


def _make_names_unique(vertices: list[Vertex], tops: set[Vertex]) -> None:
    """A flow, a feature and a state may share a name. Tops have the first claim, then events."""
    taken: dict[str, int] = {}
    for vertex in sorted(vertices, key=lambda v: (v not in tops, v.logic is not None)):
        count = taken[vertex.name] = taken.get(vertex.name, 0) + 1
        if count > 1:
            vertex.local += f"#{count}"


def _component(root: Component, instance: Instance) -> Component:
    for name in instance.path:
        root = root.children.setdefault(name, Component())
    return root


def _place_gates(model: FailureModel, paths: dict[str, tuple[str, ...]]) -> None:
    """Give each gate its component, and each helper that of a gate which uses it."""
    for name in reversed(postorder(model.tops, lambda name: model[name].references)):
        if isinstance(gate := model[name], Gate):
            model.put(replace(gate, path=paths[name]))
            for used in gate.inputs:
                paths.setdefault(used, paths[name])
