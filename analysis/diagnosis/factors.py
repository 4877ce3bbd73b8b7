"""Tables over a few variables each, and what their zeros alone rule out."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.logs import ImpossibleError
from faultnet.model.laws import Floats

Scope = tuple[Hashable, ...]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Factor:
    scope: Scope
    logs: Floats
    """With an axis for each variable of the scope."""


def possible_states(factors: Sequence[Factor]) -> dict[Hashable, Mask]:
    """For each variable, the states that no factor rules out, given what the others rule out."""
    masks: dict[Hashable, Mask] = {}
    users: dict[Hashable, list[int]] = {}
    for number, factor in enumerate(factors):
        for variable, size in zip(factor.scope, factor.logs.shape, strict=True):
            masks[variable] = np.ones(size, bool)
            users.setdefault(variable, []).append(number)
    waiting = {number: None for number, factor in enumerate(factors) if factor.scope}
    while waiting:
        factor = factors[waiting.popitem()[0]]
        alive = factor.logs[np.ix_(*(masks[variable] for variable in factor.scope))] > -np.inf
        if not alive.any():
            raise ImpossibleError
        for axis, variable in enumerate(factor.scope):
            left = alive.any(axis=tuple(other for other in range(alive.ndim) if other != axis))
            if not left.all():
                masks[variable][np.flatnonzero(masks[variable])] = left
                waiting.update(dict.fromkeys(users[variable]))
    return masks


def restricted(factor: Factor, masks: dict[Hashable, Mask]) -> Factor:
    """The factor over the possible states, without the variables that it then ignores."""
    if not factor.scope:
        return factor
    scope, logs = list(factor.scope), factor.logs[np.ix_(*map(masks.__getitem__, factor.scope))]
    for axis in reversed(range(len(scope))):
        if (logs == logs.take([0], axis)).all():
            logs = np.asarray(logs.take(0, axis))
            del scope[axis]
    return Factor(tuple(scope), logs)
