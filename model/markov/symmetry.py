"""Subtrees that can change places without anything that is observed telling the difference."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Sequence

from faultnet.model.elements import (
    COHERENT_KINDS,
    Dependency,
    Element,
    Gate,
    RepairBox,
    operands_of,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.markov.layout import Layout
from faultnet.model.markov.likeness import parameters_of
from faultnet.model.spares import spare_modules
from faultnet.model.traversal import postorder

_MAX_SUBTREE = 100

Twins = list[list[str]]
"""Interchangeable subtrees, each with its elements in the same order."""


def interchangeable(
    layout: Layout, observed: Sequence[str], proposed: Sequence[Twins] = ()
) -> list[Twins]:
    """The chain's own twins, then those of `proposed` that the file order does not set apart."""
    if layout.restrictions:
        return []  # They tell events apart by their order in the file.
    ranked = _ranked_gates(layout)
    sound = [twins for twins in proposed if all(map(ranked.isdisjoint, twins))]
    return twins_in(layout.model, observed, ranked) + sound


def twins_in(model: FailureModel, observed: Sequence[str], ranked: Collection[str]) -> list[Twins]:
    """The sets of like inputs of AND, OR and voting gates, inner ones first.

    `ranked` are the spare gates whose order in the file matters.
    """
    subtrees = _Subtrees(model, observed, ranked)
    found: list[Twins] = []
    for name in subtrees.order:
        if not _is_unordered(model[name]):
            continue
        inputs = operands_of(model[name])
        shapes = Counter(subtrees.shape[operand] for operand in inputs)
        alike: dict[Hashable, Twins] = {}
        for operand in inputs:
            if shapes[subtrees.shape[operand]] > 1 and (subtree := subtrees.owned_by(operand)):
                alike.setdefault(subtrees.signature(subtree), []).append(subtree)
        found += [twins for twins in alike.values() if len(twins) > 1]
    return found


class _Subtrees:
    def __init__(
        self, model: FailureModel, observed: Sequence[str], ranked: Collection[str]
    ) -> None:
        self._model, self._ranked = model, ranked
        self._sharers = spare_modules(model).users
        self._uses = Counter(observed)
        self._acting: dict[str, list[str]] = {}
        for element in model.elements.values():
            references = element.references
            if isinstance(element, Dependency | RepairBox):
                references, affected = references[:1], references[1:]
                for name in affected:
                    self._acting.setdefault(name, []).append(element.name)
            self._uses.update(references)

        self.order = below(model, (name for name in model.elements if states_of(model[name])))
        self.shape: dict[str, int] = {}
        """Equal for twins, but blind to what is shared."""
        self._inputs: dict[str, Sequence[str]] = {}
        shapes: dict[Hashable, int] = {}
        for name in self.order:
            inputs: Sequence[str] = operands_of(model[name])
            if _is_unordered(model[name]):
                inputs = sorted(inputs, key=self.shape.__getitem__)
            self._inputs[name] = inputs
            own = parameters_of(model[name]), self._uses[name], *self._acting.get(name, ())
            shape = own, *map(self.shape.get, inputs)
            self.shape[name] = shapes.setdefault(shape, len(shapes))

    def owned_by(self, root: str) -> list[str]:
        """`root` and all that is used through it alone; nothing if it cannot be a twin."""
        if self._uses[root] > 1:
            return []
        owned, uses = [root], Counter[str]()
        for name in owned:
            for operand in self._inputs[name]:
                uses[operand] += 1
                if uses[operand] == self._uses[operand]:
                    owned.append(operand)
            if len(owned) > _MAX_SUBTREE:
                return []
        inside = set(owned)
        for name in filter(self._ranked.__contains__, owned):
            rivals = (gate.name for unit in self._inputs[name] for gate in self._sharers[unit])
            if not inside.issuperset(rivals):
                return []
        return postorder([root], lambda name: filter(inside.__contains__, self._inputs[name]))

    def signature(self, subtree: list[str]) -> Hashable:
        """Equal just for twins. What the subtree shares with the rest keeps its name."""
        label = {name: place for place, name in enumerate(subtree)}
        described = []
        for name in subtree:
            element = self._model[name]
            inputs = [label.get(operand, operand) for operand in self._inputs[name]]
            if _is_unordered(element):
                inputs.sort(key=repr)
            units = self._inputs[name] if name in self._ranked else ()
            ranks = tuple(label[gate.name] for unit in units for gate in self._sharers[unit])
            described.append((self.shape[name], tuple(inputs), ranks))
        return tuple(described)


def _is_unordered(element: Element) -> bool:
    return isinstance(element, Gate) and element.kind in COHERENT_KINDS


def _ranked_gates(layout: Layout) -> set[str]:
    """The spare gates whose place in the file can matter, as they may claim at one instant."""
    users = layout.modules.users
    at_once = (
        layout.recovers
        or layout.claims_are_circular
        or bool(layout.forcers)
        or any(event.law and event.law.probability(0) > 0 for event in layout.events)
        or any(len(users[gate.inputs[0]]) > 1 for gate in layout.spare_gates)
    )
    return {gate.name for gates in users.values() if at_once and gates[1:] for gate in gates}
