"""Formulas: gates nested over leaves of any type, and walks over them that use no recursion."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from faultnet.model.elements import Gate, GateKind

Leaf = TypeVar("Leaf", covariant=True)
Given = TypeVar("Given")
Made = TypeVar("Made")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Operation(Generic[Leaf]):
    """A gate with no name. The fields are those of Gate, but PAND and POR default to exclusive.

    Operations compare by identity, and one that is used twice in a formula is visited once.
    """

    kind: GateKind
    operands: tuple[Operation[Leaf] | Leaf, ...]
    minimum: int = 0
    maximum: int = 0
    inclusive: bool = False

    def over(self, operands: tuple[Operation[Made] | Made, ...]) -> Operation[Made]:
        return Operation(self.kind, operands, self.minimum, self.maximum, self.inclusive)

    def gate(self, name: str, inputs: tuple[str, ...]) -> Gate:
        # Where the flag means nothing it keeps Gate's default, so that equal gates compare equal.
        inclusive = self.inclusive or self.kind not in (GateKind.PAND, GateKind.POR)
        return Gate(name, self.kind, inputs, self.minimum, self.maximum, inclusive)


def fold(
    formula: Operation[Given] | Given,
    leaf: Callable[[Given], Made],
    combine: Callable[[Operation[Given], tuple[Made, ...]], Made],
) -> Made:
    """The formula's value, computed from the leaves up and from left to right."""
    if not isinstance(formula, Operation):
        return leaf(formula)
    done: dict[Operation[Given], Made] = {}
    stack: list[tuple[Operation[Given], list[Made]]] = [(formula, [])]
    while stack:
        operation, values = stack[-1]
        if len(values) == len(operation.operands):
            done[operation] = combine(operation, tuple(values))
            stack.pop()
        elif not isinstance(operand := operation.operands[len(values)], Operation):
            values.append(leaf(operand))
        elif operand in done:
            values.append(done[operand])
        else:
            stack.append((operand, []))
    return done[formula]


def substitute(
    formula: Operation[Given] | Given, replacement: Callable[[Given], Operation[Made] | Made]
) -> Operation[Made] | Made:
    """The same formula with each leaf replaced by a leaf or a formula."""

    def rebuild(
        operation: Operation[Given], operands: tuple[Operation[Made] | Made, ...]
    ) -> Operation[Made] | Made:
        return operation.over(operands)

    return fold(formula, replacement, rebuild)


def leaves(formula: Operation[Given] | Given) -> list[Given]:
    found: list[Given] = []
    fold(formula, found.append, lambda _operation, _values: None)
    return found
