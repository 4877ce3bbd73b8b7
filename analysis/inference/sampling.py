"""Forward sampling of a flat net, for many runs at once."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.marginals import Marginals
from faultnet.model.network import Node

MAX_SAMPLES = 1_000_000

_WORK = 2e9
"""Runs times nodes and arcs: a few seconds."""
_FEWEST_SAMPLES = 1000
_LARGEST_BATCH = 2**16
_BATCH_STATES = 2**27

States = NDArray[np.unsignedinteger[Any]]


def sample_net(nodes: Mapping[str, Node], seed: int = 1) -> Marginals:
    """`nodes` come parents first. The seed is not the simulator's, so that their errors differ."""
    size = sum(1 + len(node.parents) for node in nodes.values())
    runs = int(min(max(_WORK / size, _FEWEST_SAMPLES), MAX_SAMPLES))
    batch = max(min(_LARGEST_BATCH, _BATCH_STATES // len(nodes)), 1)
    rng = np.random.default_rng(seed)
    samplers = {name: _Sampler(node) for name, node in nodes.items()}
    counts = {name: np.zeros(len(node.states)) for name, node in nodes.items()}
    for done in range(0, runs, batch):
        count = min(batch, runs - done)
        states: dict[str, States] = {}
        for name, node in nodes.items():
            drawn = states[name] = samplers[name].draw(
                [states[p] for p in node.parents], count, rng
            )
            if len(node.states) == 2:
                failed = np.count_nonzero(drawn)
                counts[name] += (count - failed, failed)
            else:
                counts[name] += np.bincount(drawn, minlength=len(node.states))
    return Marginals.of_samples({name: tally / runs for name, tally in counts.items()}, runs)


class _Sampler:
    def __init__(self, node: Node) -> None:
        *self.sizes, self.size = node.table.shape
        self.dtype = np.min_scalar_type(self.size)
        rows = node.table.reshape(-1, self.size)
        self.row_dtype = np.min_scalar_type(len(rows))
        self.certain = bool((rows.max(axis=1) == 1).all())
        if self.certain:
            self.lookup = rows.argmax(axis=1).astype(self.dtype)
        elif self.size == 2:
            self.lookup = rows[:, 1].copy()
        else:
            # Row r takes up the numbers from r to r + 1, so that one search serves all rows.
            bounds = np.cumsum(rows, axis=1)
            self.lookup = (bounds / bounds[:, -1:] + np.arange(len(rows))[:, None]).ravel()

    def draw(self, parents: list[States], runs: int, rng: np.random.Generator) -> States:
        row = np.zeros(runs if parents or self.certain else 1, self.row_dtype)
        for size, states in zip(self.sizes, parents, strict=True):
            row *= size
            row += states
        if self.certain:
            drawn = self.lookup.take(row)
        elif self.size == 2:
            drawn = rng.random(runs) < self.lookup.take(row)
        else:
            places = np.searchsorted(self.lookup, row + rng.random(runs), side="right")
            drawn = np.minimum(places - row.astype(np.intp) * self.size, self.size - 1)
        return np.asarray(drawn, self.dtype)
