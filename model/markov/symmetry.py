"""Subtrees that can change places without anything that is observed telling the difference."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Sequence

from faultnet.model.elements import (
    COHERENT_KINDS,
    Dependency,
    Gate,
    RepairBox,
    operands_of,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.markov.layout import Layout
from faultnet.model.markov.likeness import parameters_of

_MAX_SUBTREE = 32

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
    """The sets of like inputs of AND, OR and voting gates, inner ones first, but for `ranked`."""
    uses = Counter(observed)
    acting: dict[str, list[str]] = {}
    for element in model.elements.values():
        references = element.references
        if isinstance(element, Dependency | RepairBox):
            references, affected = references[:1], references[1:]
            for name in affected:
                acting.setdefault(name, []).append(element.name)
        uses.update(references)

    kinds: dict[Hashable, int] = {}
    kind_of: dict[str, int] = {}
    subtrees: dict[str, list[str]] = {}
    found: list[Twins] = []
    for name in below(model, (name for name in model.elements if states_of(model[name]))):
        element = model[name]
        inputs = list(operands_of(element))
        if isinstance(element, Gate) and element.kind in COHERENT_KINDS:
            inputs.sort(key=kind_of.__getitem__)
            alike: dict[int, Twins] = {}
            for operand in filter(subtrees.__contains__, inputs):
                alike.setdefault(kind_of[operand], []).append(subtrees[operand])
            found += [twins for twins in alike.values() if len(twins) > 1]
        subtree = [name, *(other for operand in inputs for other in subtrees.get(operand, ()))]
        kind: Hashable = name
        if uses[name] == 1 and name not in ranked and len(subtree) <= _MAX_SUBTREE:
            subtrees[name] = subtree
            kind = parameters_of(element), *map(kind_of.get, inputs), *acting.get(name, ())
        kind_of[name] = kinds.setdefault(kind, len(kinds))
    return found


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
