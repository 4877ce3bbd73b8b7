"""Tries several shapes, the most faithful first, and keeps the one with the smallest tree."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from faultnet.translators.shape.circuit import Circuit, Op
from faultnet.translators.shape.reuse import reuse
from faultnet.translators.shape.share import share
from faultnet.translators.shape.simplify import simplify
from faultnet.translators.shape.size import Structure, estimated_size, pyagrum_size, suits_pyagrum
from faultnet.translators.shape.split import split

_LARGEST_WHOLE_TABLE = 512
_READABLE_WIDTH = 4
_WORTH_A_REWRITE = 0.9
"""A less faithful shape must bring the estimate down to this share."""

# Work is counted in the arcs of the drafts, never in time, so that every run gives the same net.
_MOST_WORK = 100_000
_MOST_JUDGED_DRAFTS = 64
_MOST_DRAFTS = 8  # Luck with our own ties does not carry over to the user's tool.
_ENTRIES_PER_WORK = 32
"""The search goes on while the tree has this many entries to lose for each arc of work so far."""

_HARD_BINARY = 2**17
_HARD = 2**23
"""From here on pyAgrum is worth importing, to judge the drafts itself."""
_OUT_OF_REACH = 2**48
"""No run of luck brings such a tree within memory."""


@dataclass(frozen=True, slots=True)
class Draft:
    circuit: Circuit
    net: Structure
    entries: int
    """Of the junction tree."""

    @property
    def excess(self) -> int:
        """The entries beyond those of the net's own tables, which any tree must hold."""
        return self.entries - self.net.table_entries


def search(source: Circuit, top: int | None, effort: int) -> Draft:
    best = None
    for circuit, is_final in _standard_drafts(source):
        net = Structure.of(circuit, top)
        draft = Draft(circuit, net, estimated_size(net))
        if best is None or draft.entries < _WORTH_A_REWRITE * best.entries:
            best = draft
        if is_final and best.excess <= best.net.table_entries:
            return best
    assert best is not None
    return _restart(source, top, best, effort) if best.entries < _OUT_OF_REACH else best


def _standard_drafts(source: Circuit) -> Iterator[tuple[Circuit, bool]]:
    """Each with whether the search may end on it. Only the last bypasses any source gate."""
    plain = source.copy()
    split(plain, _READABLE_WIDTH, None)
    if plain.nodes != source.nodes and _has_small_tables(source):
        yield source, False
    yield plain, True

    shared = source.copy()
    share(shared, Random(0))
    split(shared, 3, None)
    yield shared, True

    yield rewritten(source, 0), True


def _has_small_tables(circuit: Circuit) -> bool:
    for number, node in enumerate(circuit.nodes):
        if node.op is not Op.OPAQUE:
            entries = node.size
            for parent in circuit.parents(number):
                entries *= circuit.nodes[parent].size
                if entries > _LARGEST_WHOLE_TABLE:
                    return False
    return True


def rewritten(source: Circuit, seed: int) -> Circuit:
    """No recipe wins on every model, so the seed's lowest bits go through them all."""
    random = Random(seed)
    circuit = source.copy()
    simplify(circuit)
    if seed & 1:
        reuse(circuit)
    share(circuit, random, by_area=bool(seed & 2))
    simplify(circuit)
    split(circuit, 3 if seed & 8 else 2, random, apart=bool(seed & 4))
    return circuit


def _restart(source: Circuit, top: int | None, best: Draft, effort: int) -> Draft:
    is_hard = best.excess >= (_HARD_BINARY if best.net.is_binary else _HARD)
    asks_pyagrum = effort > 0 and is_hard and suits_pyagrum(best.net)
    if asks_pyagrum:
        best = Draft(best.circuit, best.net, pyagrum_size(best.net))
    work = 0
    for seed in range(1, effort * (_MOST_JUDGED_DRAFTS if asks_pyagrum else _MOST_DRAFTS)):
        work += sum(map(len, best.net.parents))
        if work > effort * min(_MOST_WORK, best.excess / _ENTRIES_PER_WORK):
            break
        circuit = rewritten(source, seed)
        net = Structure.of(circuit, top)
        entries = pyagrum_size(net, best.entries) if asks_pyagrum else estimated_size(net)
        if entries < best.entries:
            best = Draft(circuit, net, entries)
    return best
