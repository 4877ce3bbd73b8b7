"""Tries several shapes, the most faithful first, and keeps the one with the smallest tree."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import NamedTuple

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
_QUICK_WORK = 10_000
_MAX_WORK = 100_000
_ENTRIES_PER_WORK = 32
"""The search goes on while the tree has this many entries to lose for each arc of work so far."""
_LARGE_NET_ENTRIES_PER_ARC = 256
_MAX_JUDGED_DRAFTS = 64
_MAX_DRAFTS = 8  # Luck with our own ties does not carry over to the user's tool.

# The excess from which pyAgrum is worth importing, to judge the drafts itself.
_HARD = 2**23
_HARD_IF_BINARY = 2**17
_HARD_IF_CLOSE = 2**11
_CLOSE = 4
"""Our estimate cannot tell the better of two trees that are within this factor."""

_ON_THE_EDGE = range(2**25, 2**36)
"""Here a lucky draft can decide whether the net is solved at all, so the search is longer."""
_EDGE_EFFORT = 4
_OUT_OF_REACH = 2**48


class Draft(NamedTuple):
    circuit: Circuit
    net: Structure
    entries: int
    """Of the junction tree."""

    @property
    def excess(self) -> int:
        """The entries beyond those of the net's own tables, which any tree must hold."""
        return self.entries - self.net.table_entries

    @property
    def arcs(self) -> int:
        return sum(map(len, self.net.parents))

    @property
    def is_good_enough(self) -> bool:
        # On a large net, another draft takes longer than solving a tree of some more entries.
        allowance = _LARGE_NET_ENTRIES_PER_ARC * self.arcs if self.arcs > _QUICK_WORK else 0
        return self.excess <= max(self.net.table_entries, allowance)


def search(source: Circuit, top: int | None, effort: int) -> Draft:
    """`effort` scales the restarts; with 0 there are none, and pyAgrum is never imported."""
    winners: list[Draft] = []
    for circuit, is_final in _standard_drafts(source):
        net = Structure.of(circuit, top)
        draft = Draft(circuit, net, estimated_size(net))
        if not winners or draft.entries < _WORTH_A_REWRITE * winners[-1].entries:
            winners.append(draft)
        if is_final and winners[-1].is_good_enough:
            return winners[-1]
    plainest, best = winners[0], winners[-1]
    if not effort or best.entries >= _OUT_OF_REACH:
        return best
    if not _needs_pyagrum(best, plainest):
        return _restart(source, top, best, effort, asks_pyagrum=False)
    rivals = [draft for draft in winners if draft.entries <= _CLOSE * best.entries]
    judged = [draft._replace(entries=pyagrum_size(draft.net)) for draft in rivals]
    best = min(judged, key=lambda draft: draft.entries)
    return _restart(source, top, best, effort, asks_pyagrum=True)


def _needs_pyagrum(best: Draft, plainest: Draft) -> bool:
    hard = _HARD
    if best.net.is_binary:
        hard = _HARD_IF_CLOSE if plainest.entries <= _CLOSE * best.entries else _HARD_IF_BINARY
    return best.excess >= hard and suits_pyagrum(best.net)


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
    reuses, by_area, apart, in_threes = (bool(seed >> bit & 1) for bit in range(4))
    random = Random(seed)
    circuit = source.copy()
    simplify(circuit)
    if reuses:
        reuse(circuit)
    share(circuit, random, by_area=by_area)
    simplify(circuit)
    split(circuit, 3 if in_threes else 2, random, apart=apart)
    return circuit


def _restart(
    source: Circuit, top: int | None, best: Draft, effort: int, *, asks_pyagrum: bool
) -> Draft:
    work = 0
    for seed in count(1):
        work += best.arcs
        if not _has_budget(best, seed / effort, work / effort, asks_pyagrum):
            break
        circuit = rewritten(source, seed)
        net = Structure.of(circuit, top)
        entries = pyagrum_size(net, best.entries) if asks_pyagrum else estimated_size(net)
        if entries < best.entries:
            best = Draft(circuit, net, entries)
    return best


def _has_budget(best: Draft, drafts: float, work: float, asks_pyagrum: bool) -> bool:
    worth = min(_MAX_WORK, best.excess / _ENTRIES_PER_WORK)
    if not asks_pyagrum:
        return drafts < _MAX_DRAFTS and work <= worth
    scale = _EDGE_EFFORT if best.entries in _ON_THE_EDGE else 1
    return drafts < scale * _MAX_JUDGED_DRAFTS and work <= scale * max(worth, _QUICK_WORK)
