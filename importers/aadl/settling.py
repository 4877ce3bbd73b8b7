"""Choices that need the whole graph: where order matters, and where types exclude each other."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from faultnet.importers.aadl.remarks import Remarks, Topic
from faultnet.importers.aadl.tree import FALSE, TRUE, Leaf, Logic, Vertex, any_of, below, inputs
from faultnet.importers.pandora import Operation, fold
from faultnet.model.elements import ORDER_KINDS, GateKind
from faultnet.model.laws import Fixed
from faultnet.model.traversal import postorder, strong_components


def settle(
    tops: Iterable[Vertex],
    type_choices: Collection[Vertex],
    misses: Iterable[Vertex],
    remarks: Remarks,
) -> None:
    vertices = postorder(tops, inputs)
    ordered = set(postorder(_settle_order(vertices, remarks), inputs))
    for miss in misses:
        if miss in ordered:
            # NOT has no failure time. This holds from the start unless the event does.
            miss.logic = Operation(GateKind.POR, (TRUE, *inputs(miss)))
    traced = set(vertices)
    _settle_types([choice for choice in type_choices if choice in traced], ordered, remarks)
    for part in strong_components(vertices, inputs):
        members = set(part)
        for vertex in part:
            _settle_or(vertex, members, vertex in ordered, remarks)


def _settle_or(vertex: Vertex, loop: set[Vertex], is_ordered: bool, remarks: Remarks) -> None:
    """An exclusive `or` that feeds itself would switch itself off, and it has no failure time."""

    def include(operation: Operation[Leaf], operands: tuple[Logic, ...]) -> Logic:
        if (operation.kind, operation.minimum, operation.maximum) == (GateKind.CARDINALITY, 1, 1):
            remarks.add(Topic.INCLUSIVE_OR, vertex.name, vertex.position)
            return any_of(operands)
        return _over(operation, operands)

    def combine(operation: Operation[Leaf], operands: tuple[Logic, ...]) -> Logic:
        if operation.kind in ORDER_KINDS:
            return fold(operation.over(operands), _unchanged, include)
        if is_ordered or not loop.isdisjoint(below(operation)):
            return include(operation, operands)
        return _over(operation, operands)

    if isinstance(vertex.logic, Operation):
        vertex.logic = fold(vertex.logic, _unchanged, combine)


def _settle_order(vertices: list[Vertex], remarks: Remarks) -> list[Vertex]:
    """Keep a priority AND only where both sides have a time, and return what is under those."""
    users: dict[Vertex, list[Vertex]] = {}
    for vertex in vertices:
        for used in inputs(vertex):
            users.setdefault(used, []).append(vertex)
    events = [vertex for vertex in vertices if vertex.logic is None]
    rated = [event for event in events if event.law and not isinstance(event.law, Fixed)]
    timed = set(postorder(rated, lambda vertex: users.get(vertex, ())))
    fixed = (event for event in events if event not in timed and not event.is_chance)
    partly = set(postorder(fixed, lambda vertex: users.get(vertex, ()))) if timed else set()
    under: list[Vertex] = []

    def rewrite(vertex: Vertex, logic: Logic) -> Logic:
        def combine(operation: Operation[Leaf], operands: tuple[Logic, ...]) -> Logic:
            if operation.kind is GateKind.PAND:
                if any(timed.isdisjoint(below(operand)) for operand in operands):
                    return Operation(GateKind.AND, operands)
                remarks.add(Topic.ORDERED, vertex.name, vertex.position)
                if not partly.isdisjoint(below(operands[1])):
                    remarks.add(Topic.PARTLY_TIMED, vertex.name, vertex.position)
            if operation.kind in ORDER_KINDS:
                under.extend(used for operand in operands for used in below(operand))
            return _over(operation, operands)

        return fold(logic, _unchanged, combine) if isinstance(logic, Operation) else logic

    for vertex in vertices:
        if vertex.logic is not None:
            vertex.logic = rewrite(vertex, vertex.logic)
    return under


def _over(operation: Operation[Leaf], operands: tuple[Logic, ...]) -> Logic:
    """TRUE and FALSE are known by their identity, so what has not changed is kept."""
    return operation if operands == operation.operands else operation.over(operands)


def _unchanged(leaf: Leaf) -> Logic:
    return leaf


def _settle_types(choices: list[Vertex], ordered: set[Vertex], remarks: Remarks) -> None:
    """An operand with several types is "exactly one" only where they have separate causes.

    Else a failure that sends two of the types would cancel itself. In a loop or under an order
    gate, "exactly one" has no meaning either.
    """
    causes: dict[Vertex, int] = {}
    looped: set[Vertex] = set()
    for part in strong_components(choices, inputs):
        mask = 1 << len(causes) if part[0].logic is None else 0
        for vertex in part:
            for used in inputs(vertex):
                mask |= causes.get(used, 0)
        causes.update(dict.fromkeys(part, mask))
        looped.update(part if len(part) > 1 else ())
    for choice in choices:
        assert isinstance(choice.logic, Operation)
        operands = [operand for operand in choice.logic.operands if operand is not FALSE]
        seen = shared = live = 0
        for operand in operands:
            mask = 0
            for used in below(operand):
                mask |= causes[used]
            shared, seen, live = shared | (seen & mask), seen | mask, live + bool(mask)
        if shared or live < 2 or choice in looped or choice in ordered:
            choice.logic = any_of(operands)
        else:
            remarks.add(Topic.EXCLUSIVE_TYPES, choice.name, choice.position)
