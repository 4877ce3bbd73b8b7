"""Cuts a model into sheets that each fit a page, and places the elements on them.

An element is developed, that is, drawn with its inputs, exactly once. Wherever else it is an
input, it is a transfer. So every sheet is a true tree, with no wires that cross.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from faultnet.model.graph import FailureModel

Outline = list[tuple[float, float]]
"""The leftmost and rightmost column of each row of a subtree, relative to its root."""


@dataclass(slots=True)
class Place:
    name: str
    row: int
    column: float = 0.0
    inputs: list[Place] = field(default_factory=list)

    def walk(self) -> list[Place]:
        places = [self]
        for place in places:
            places.extend(place.inputs)
        return places


@dataclass(frozen=True, slots=True)
class Sheet:
    root: Place
    skipped: int = 0
    """How many of the root's inputs are on earlier sheets."""


def sheets_of(model: FailureModel, columns: int, rows: int) -> Iterator[Sheet]:
    """The top's sheet first; then those of what acts on the tree, or observes it, from outside."""
    used = {name for element in model.elements.values() for name in element.references}
    unused = [name for name in model.elements if name not in used and name not in model.tops]
    developed: set[str] = set()
    # Components that are each other's covariates are reached from no root, hence the last round.
    for roots in (model.tops, unused, [n for n in model.elements if model[n].references]):
        waiting = deque(roots)
        while waiting:
            if (name := waiting.popleft()) in developed:
                continue
            developed.add(name)
            if len(model[name].references) > columns:
                sheets = list(_in_rows(name, model[name].references, columns, rows))
            else:
                sheets = [_grown(model, name, developed, columns, rows)]
            for sheet in sheets:
                waiting.extend(p.name for p in sheet.root.walk() if model[p.name].references)
                yield sheet


def _in_rows(name: str, inputs: tuple[str, ...], columns: int, rows: int) -> Iterator[Sheet]:
    """A gate too wide for a page has its inputs in several rows, and if need be several sheets."""
    most = columns * (rows - 1)
    for start in range(0, len(inputs), most):
        places = [
            Place(other, 1 + number // columns, number % columns)
            for number, other in enumerate(inputs[start : start + most])
        ]
        middle = (min(len(places), columns) - 1) / 2
        yield Sheet(Place(name, 0, middle, places), start)


def _grown(model: FailureModel, name: str, developed: set[str], columns: int, rows: int) -> Sheet:
    """Develop gates, those nearest the root first, for as long as the sheet has room."""
    root = Place(name, 0, inputs=[Place(other, 1) for other in model[name].references])
    waiting = deque(root.inputs)
    while waiting:
        place = waiting.popleft()
        inputs = model[place.name].references
        if place.name in developed or not 0 < len(inputs) <= columns or place.row + 1 >= rows:
            continue
        place.inputs = [Place(other, place.row + 1) for other in inputs]
        left, right = _extent(_packed(root))
        if right - left + 1 > columns:
            place.inputs = []
        else:
            developed.add(place.name)
            waiting.extend(place.inputs)
    root.column = -_extent(_packed(root))[0]
    for place in root.walk():
        for other in place.inputs:
            other.column += place.column
    return Sheet(root)


def _extent(outline: Outline) -> tuple[float, float]:
    return min(left for left, _ in outline), max(right for _, right in outline)


def _packed(place: Place) -> Outline:
    """Push the inputs' subtrees together, as Reingold and Tilford do.

    Each input's column becomes relative to `place`. The recursion is only as deep as a sheet.
    """
    merged: Outline = []
    for other in place.inputs:
        outline = _packed(other)
        beside = list(zip(merged, outline, strict=False))
        shift = other.column = max((ours[1] + 1 - its[0] for ours, its in beside), default=0.0)
        merged[: len(beside)] = [(ours[0], its[1] + shift) for ours, its in beside]
        merged += [(left + shift, right + shift) for left, right in outline[len(beside) :]]
    middle = place.inputs[-1].column / 2 if place.inputs else 0.0
    for other in place.inputs:
        other.column -= middle
    return [(0.0, 0.0), *((left - middle, right - middle) for left, right in merged)]
