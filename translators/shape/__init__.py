"""Rewrites that keep every gate's meaning and make the net's junction tree small.

docs/shape.md describes the method.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from faultnet.model.elements import BasicEvent
from faultnet.model.graph import FailureModel
from faultnet.translators.shape.circuit import read_circuit
from faultnet.translators.shape.search import search
from faultnet.translators.shape.write import write_circuit

_ALL_BINARY: Mapping[str, int] = MappingProxyType({})
_WORTH_A_DIAGRAM = 2**20
_TABLE_COST = 16
"""A chain's entries are all in the file, so each weighs as much as this many in a junction tree."""


class Shape(NamedTuple):
    model: FailureModel
    junction_tree_entries: int
    """An estimate; on a hard net, pyAgrum's own figure if the nodes keep the model's order."""


def shape(
    model: FailureModel, sizes: Mapping[str, int] = _ALL_BINARY, effort: int = 1
) -> FailureModel:
    """A model in which every element keeps its name and value, and no static gate is wide.

    `sizes` gives the number of states of the nodes that are not plain binary events. An AND or OR
    gate among them is the maximum or minimum of its inputs; its helpers are AND or OR gates that
    serve only gates of its size. Any other gate may come back as a TableGate. What is not a static
    gate stays as it is, and counts as a node whose parents are its references.

    The elements come in the order in which the net should list them, operands first.
    """
    return best_shape(model, model.elements, sizes, effort).model


def best_shape(
    model: FailureModel,
    kept: Iterable[str],
    sizes: Mapping[str, int] = _ALL_BINARY,
    effort: int = 1,
) -> Shape:
    """As `shape`, but an element that is not in `kept` stays only if another needs it."""
    source = read_circuit(model, sizes, kept)
    top = list(model.elements).index(model.top) if model.top in model else None
    draft = search(source, top if top in source.kept else None, effort)
    return Shape(write_circuit(draft.circuit, source, model), draft.entries)


def top_shape(model: FailureModel, effort: int = 1) -> Shape:
    """A shape of a static model in which only the basic events and the top are sure of a node."""
    kept = [name for name, element in model.elements.items() if isinstance(element, BasicEvent)]
    best = best_shape(model, [*kept, model.top], effort=effort)
    if best.junction_tree_entries > _WORTH_A_DIAGRAM:
        from faultnet.translators.shape.diagram import diagram_chain

        if chain := diagram_chain(model, best.junction_tree_entries // _TABLE_COST):
            return Shape(*chain)
    return best
