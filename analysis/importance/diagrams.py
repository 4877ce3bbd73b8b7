"""The effect of every variable of a diagram, from one pass up and one down.

No small number is ever the difference of two large ones.
"""

from __future__ import annotations

import numpy as np

from faultnet.analysis.importance.effect import Effect, gap
from faultnet.analysis.references.bdd.diagram import Diagram, Indices
from faultnet.model.laws import Floats

_CLOSE = 1e-6
"""Two probabilities that differ by less than this share are not subtracted."""
_MAX_PAIRS = 20_000_000


def level_effects(diagram: Diagram, chances: Floats) -> list[Effect]:
    """On the diagram's last root. `chances` has P(false) and P(true) at each level."""
    count, root = len(chances), diagram.roots[-1:]
    level = np.minimum(diagram.level, count)
    values, reach = diagram.node_chances(chances), _reach(diagram, chances)
    own, branches = level[2:], (diagram.low[2:], diagram.high[2:])
    # A path either tests a level's variable, or goes past it along an edge.
    past = _range_sums(np.zeros(1, np.int32), level[root], values[root], count)
    tested = []
    for state, children in enumerate(branches):
        onward = reach[2:, None] * values[children]
        tested.append(_sums(own, onward, count))
        past += _range_sums(own + 1, level[children], onward * chances[own, state, None], count)
    given = np.stack(tested, axis=1) + past[:, None]
    return list(map(Effect, given, _birnbaum(diagram, chances, values, reach).tolist()))


def _reach(diagram: Diagram, chances: Floats) -> Floats:
    """The probability that the path from the root goes through each node."""
    reach = np.zeros(len(diagram.level))
    reach[diagram.roots[-1]] = 1.0
    for level, nodes in reversed(list(diagram.layers())):
        for children, chance in zip((diagram.low, diagram.high), chances[level], strict=True):
            np.add.at(reach, children[nodes], chance * reach[nodes])
    return reach


def _sums(places: Indices, rows: Floats, count: int) -> Floats:
    return np.stack([np.bincount(places, column, count) for column in rows.T], axis=1, dtype=float)


def _range_sums(starts: Indices, stops: Indices, rows: Floats, count: int) -> Floats:
    """For each place, the sum of the rows whose range holds it: by blocks of 1, 2, 4... places."""
    totals, block = np.zeros((count, 2)), np.arange(count)
    while (kept := starts < stops).any():
        starts, stops, rows = starts[kept], stops[kept], rows[kept]
        left, right = starts % 2 == 1, stops % 2 == 1
        sums = _sums(starts[left], rows[left], count) + _sums(stops[right] - 1, rows[right], count)
        totals += sums[block]
        starts, stops, block = (starts + 1) // 2, stops // 2, block // 2
    return totals


def _birnbaum(diagram: Diagram, chances: Floats, values: Floats, reach: Floats) -> Floats:
    """Where a level's two branches are nearly as likely, follow both down to where they differ."""
    count = len(chances)
    origin, high, low, weight = diagram.level[2:], diagram.high[2:], diagram.low[2:], reach[2:]
    totals = np.bincount(origin, weight * gap(values[high], values[low]), count).astype(float)
    sizes = np.bincount(origin, weight * (values[high] + values[low]).min(axis=1), count)
    shaky = abs(totals) < _CLOSE * sizes
    totals[shaky] = 0.0
    pairs, weight = np.stack([origin, high, low])[:, shaky[origin]], weight[shaky[origin]]
    work = 0
    while len(weight):
        work += len(weight)
        origin, high, low = pairs
        gaps = gap(values[high], values[low])
        clear = abs(gaps) >= _CLOSE * (values[high] + values[low]).min(axis=1)
        done = clear | (high == low) | (weight == 0) | (work > _MAX_PAIRS)
        totals += np.bincount(origin[done], (weight * gaps)[done], count)
        pairs, weight = _one_level_down(diagram, chances, pairs[:, ~done], weight[~done])
    return totals


def _one_level_down(
    diagram: Diagram, chances: Floats, pairs: Indices, weight: Floats
) -> tuple[Indices, Floats]:
    """A column of `pairs` is the level that it counts for, and two nodes."""
    origin, nodes = pairs[:1], pairs[1:]
    level = diagram.level[nodes].min(axis=0)
    tests = diagram.level[nodes] == level
    below = [np.where(tests, children[nodes], nodes) for children in (diagram.low, diagram.high)]
    pairs = np.hstack([np.vstack([origin, both]) for both in below])
    weight = (chances[level].T * weight).ravel()
    order = np.lexsort(pairs)
    pairs = pairs[:, order]
    starts = np.flatnonzero(np.diff(pairs, prepend=-1).any(axis=0))
    return pairs[:, starts], np.add.reduceat(weight[order], starts)
