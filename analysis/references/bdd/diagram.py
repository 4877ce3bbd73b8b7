"""A decision diagram as arrays, on which probabilities are summed one level at a time."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from faultnet.model.interrupts import scratch_folder
from faultnet.model.laws import Floats

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction
    from oxidd.zbdd import ZBDDFunction

Indices = NDArray[np.int32]


def _require_whole(dump: Path) -> None:
    """oxidd does not report that the end of a dump found no room on the disk."""
    with dump.open("rb") as file:
        file.seek(max(dump.stat().st_size - 16, 0))
        if not file.read().rstrip().endswith(b".end"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@dataclass(frozen=True, eq=False)
class Diagram:
    """Node 0 is false and node 1 true. The rest come in order of level, the deepest first.

    In a zero-suppressed diagram node 0 is the family of no sets, and node 1 that of the empty set.
    """

    level: Indices
    low: Indices
    high: Indices
    roots: Indices

    @classmethod
    def of(cls, functions: Sequence[BDDFunction] | Sequence[ZBDDFunction]) -> Diagram:
        """Going through oxidd's dump is ten times as fast as walking the nodes from Python."""
        from oxidd.zbdd import ZBDDManager

        manager: Any = functions[0].manager
        is_family = isinstance(manager, ZBDDManager)
        ends = [manager.empty(), manager.base()] if is_family else [manager.false(), manager.true()]
        with scratch_folder() as folder:
            path = folder / "diagram.dddmp"
            manager.export_dddmp(path, [*ends, *functions])
            _require_whole(path)
            with path.open(encoding="ascii") as file:
                header = {}
                while (words := file.readline().split())[0] != ".nodes":
                    header[words[0]] = words[1:]
                file.readline(), file.readline()  # The two terminals.
                inner = int(header[".nnodes"][0]) - 2
                rows = np.zeros((inner + 2, 3), np.int32)
                if inner:
                    rows[2:] = np.loadtxt(file, np.int32, usecols=(1, 2, 3), max_rows=inner)
        roots = np.array(header[".rootids"], np.int32) - 1
        node = np.arange(inner + 2, dtype=np.int32)
        node[roots[:2]] = 0, 1
        level = np.full(inner + 2, manager.num_vars(), np.int32)
        level[2:] = np.array(header.get(".permids", []), np.int32)[rows[2:, 0]]
        low, high = node[rows[:, 2] - 1], node[rows[:, 1] - 1]
        low[:2] = high[:2] = 0, 1
        return cls(level, low, high, node[roots[2:]])

    def inner_nodes(self) -> Iterator[tuple[int, int, int]]:
        """The level and the two children of each node from 2 on."""
        level, low, high = (column[2:].tolist() for column in (self.level, self.low, self.high))
        return zip(level, low, high, strict=True)

    def layers(self) -> Iterator[tuple[int, slice]]:
        """Each level with its nodes, the deepest first."""
        starts = np.flatnonzero(np.diff(self.level)) + 1
        for start, end in pairwise([*starts.tolist(), len(self.level)]):
            yield int(self.level[start]), slice(start, end)

    def node_chances(self, chances: Floats) -> Floats:
        """P(false) and P(true) of every node, from those of the variable at each level."""
        values = np.empty((len(self.level), 2))
        values[:2] = np.eye(2)
        for level, nodes in self.layers():
            false, true = chances[level]
            values[nodes] = false * values[self.low[nodes]] + true * values[self.high[nodes]]
        return values
