"""What ever finer nets converge to, and how far off that may be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.elements import BasicEvent, Component
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Floats, Law, Lognormal, Scaled, Weibull

_POINTS = 4
"""The most rungs through which a polynomial in 1/N is laid."""
_SAFETY = 6
"""From the last move of the limit to what may remain. It covers an error as slow as 1/sqrt(N)."""
_MARGIN = 1.5
_NEGLIGIBLE = 1e-7
"""Of each value: what the nets' own quadrature and rounding may add."""

Rungs = Sequence[tuple[int, Floats]]
"""Each net's number of intervals or steps, rising, with its distribution."""


@dataclass(frozen=True, slots=True)
class Distribution:
    """Over the states of one variable, with an absolute error for each."""

    values: Floats
    errors: Floats
    method: str

    @property
    def relative_error(self) -> float:
        """Of the chance of any state but the first."""
        error, value = float(self.errors[1:].sum()), float(self.values[1:].sum())
        return error / value if value else math.inf if error else 0.0


def is_smooth(model: FailureModel) -> bool:
    """Whether no hazard sets in, or may jump, in mid-life.

    Where one does, the error is no series in 1/N, and extrapolations can agree and all be wrong.
    """
    laws = [event.law for event in model.all_of(BasicEvent)]
    rates = [move.rate for component in model.all_of(Component) for move in component.transitions]
    return all(_is_smooth(law) for law in (*laws, *rates) if isinstance(law, Law))


def _is_smooth(law: Law) -> bool:
    if isinstance(law, Scaled):
        return _is_smooth(law.law)
    if isinstance(law, Weibull):
        return not law.shift
    return isinstance(law, Lognormal) or not law.is_lifetime or law.phases() is not None


def limit_of(rungs: Rungs, nets: str, smooth: bool) -> Distribution:
    """The finest net's value, or the extrapolated one if its error is smaller."""
    candidates = [_clipped(rungs[-1][1], _error_of_finest(rungs), nets)]
    if smooth:
        # The limit's last move can be small by luck, so the move before it counts too.
        last, before, earlier = (_extrapolated(rungs[: len(rungs) - back]) for back in range(3))
        errors = np.maximum(_SAFETY * abs(last - before), abs(before - earlier))
        candidates.append(_clipped(last, errors, f"extrapolated {nets}"))
    return min(candidates, key=lambda candidate: candidate.errors.sum())


def _error_of_finest(rungs: Rungs) -> Floats:
    """What remains of the move from each of the last few, if it shrinks as slowly as 1/sqrt(N)."""
    *coarser, (finest, values) = rungs[-1 - _POINTS :]
    remains = [abs(values - other) / (math.sqrt(finest / count) - 1) for count, other in coarser]
    return np.asarray(_MARGIN * np.max(remains, axis=0))


def _extrapolated(rungs: Rungs) -> Floats:
    """Richardson's: the value at 1/N = 0 of the polynomial through the finest rungs."""
    counts, values = zip(*rungs[-_POINTS:], strict=True)
    weights = [math.prod(n / (n - other) for other in counts if other != n) for n in counts]
    return np.asarray(np.dot(weights, values))


def _clipped(raw: Floats, errors: Floats, method: str) -> Distribution:
    values = raw.clip(0, 1)
    rounding = _NEGLIGIBLE * np.minimum(values, 1 - values) + abs(values - raw)
    return Distribution(values, errors + rounding, method)
