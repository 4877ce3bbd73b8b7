"""The joint outcomes of a split group, with the parts that are only counted taken together."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import COHERENT_KINDS, Gate, inputs_needed
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats
from faultnet.model.markov.joint import Joint
from faultnet.model.markov.layout import States
from faultnet.model.markov.mixture import QUADRATURE_ERROR, Mixture, Scenarios

_MAX_OUTCOMES = 2**16
_MAX_WORK = 10**10


@dataclass(frozen=True, slots=True)
class Pool:
    """One part, or several with one output each, of which the logic only asks how many have failed.

    The first so many then stand for any so many.
    """

    parts: list[list[str]]
    counts: range | None = None
    """For several: the numbers that the logic tells apart. Others count as the nearest."""


def pools_of(logic: FailureModel, parts: list[list[str]], asked: Collection[str]) -> list[Pool]:
    """`parts` holds the outputs of each part, which are leaves of `logic`."""
    users: dict[str, list[str]] = {name: [] for part in parts for name in part}
    for element in logic.elements.values():
        for name in filter(users.__contains__, element.references):
            users[name].append(element.name)
    alike: dict[Hashable, list[list[str]]] = {}
    for part in parts:
        gates = users[part[0]]
        is_counted = len(part) == 1 and part[0] not in asked and _only_count(logic, gates)
        alike.setdefault(tuple(gates) if is_counted else part[0], []).append(part)
    return [
        Pool(pool, _counts(logic, users[pool[0][0]], len(pool)) if pool[1:] else None)
        for pool in alike.values()
    ]


def _only_count(logic: FailureModel, users: list[str]) -> bool:
    kinds = {user.kind if isinstance(user := logic[name], Gate) else None for name in users}
    return kinds <= COHERENT_KINDS and len(set(users)) == len(users)


def _counts(logic: FailureModel, users: list[str], size: int) -> range:
    ends = []
    for gate in map(logic.__getitem__, users):
        assert isinstance(gate, Gate)
        needed = inputs_needed(gate)
        others = len(gate.inputs) - size
        ends += [max(needed - others - 1, 0), min(needed, size)]
    return range(min(*ends, size), min(max(ends), size) + 1)


def mixed_joint(
    model: FailureModel,
    shared: Sequence[str],
    pools: list[Pool],
    times: Sequence[float],
    coherent: bool,
) -> Joint:
    """Of the outputs of all the pools, in their order. Raises LimitError.

    With `coherent`, only the top of coherent logic must come out right, not each outcome.
    """
    scenarios = Scenarios(model, shared, [part for pool in pools for part in pool.parts])
    ends = list(itertools.accumulate(len(pool.parts) for pool in pools))
    outcomes = [
        np.tri(len(pool.parts) + 1, len(pool.parts), -1, np.int8)[pool.counts]
        if pool.counts
        else scenarios.outcomes[end - 1]
        for pool, end in zip(pools, ends, strict=True)
    ]
    if (count := math.prod(map(len, outcomes))) > _MAX_OUTCOMES:
        raise LimitError("its parts have too many joint outcomes")

    def measure(mixture: Mixture) -> Floats:
        parts = list(zip(mixture.outcomes, mixture.tables, strict=True))
        tables = [
            _counted(parts[end - len(pool.parts) : end], pool.counts)
            if pool.counts
            else mixture.tables[end - 1]
            for pool, end in zip(pools, ends, strict=True)
        ]
        return _mixed(mixture.weights, tables)

    # Such a top is likeliest where all has failed, so outcomes far rarer than that do not matter.
    has_worst = coherent and all(
        pool.counts or rows[-1].all() for pool, rows in zip(pools, outcomes, strict=True)
    )

    def settled(mixture: Mixture) -> Floats:
        weights = measure(mixture)
        return weights + weights[-1] / count if has_worst else weights

    limit = _MAX_WORK // (10 * count)
    weights = [measure(scenarios.converged(time, settled, limit)) for time in times]
    rows = [np.concatenate(row) for row in itertools.product(*outcomes)]
    return Joint(np.array(rows), np.array(weights), QUADRATURE_ERROR)


def _counted(parts: list[tuple[States, Floats]], counts: range) -> Floats:
    """For each scenario, the probability of each of `counts`."""
    chances = np.zeros((counts.stop, len(parts[0][1])))
    chances[0] = 1
    for outcomes, table in parts:
        ok, failed = (table[:, outcomes[:, 0] == state].sum(axis=1) for state in (0, 1))
        more = chances[:-1] * failed
        chances[:-1] *= ok
        chances[1:] += more
    chances[counts.start] += chances[: counts.start].sum(axis=0)
    return chances[counts.start :].T


def _mixed(weights: Floats, tables: list[Floats]) -> Floats:
    """The probability of each combination of the tables' outcomes, the first table slowest."""
    half, chunk = len(tables) // 2, 10_000
    total = np.zeros(math.prod(table.shape[1] for table in tables))
    for start in range(0, len(weights), chunk):
        some = weights[start : start + chunk, None]
        sides = [some, np.ones_like(some)]
        for place, table in enumerate(tables):
            product = sides[place >= half][:, :, None] * table[start : start + chunk, None]
            sides[place >= half] = product.reshape(len(some), -1)
        total += (sides[0].T @ sides[1]).ravel()
    return total
