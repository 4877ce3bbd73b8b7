"""What nets of N parts tend to, if their error is a series in 1/N."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from faultnet.model.laws import Floats

POINTS = 4
"""The most nets through which a polynomial in 1/N is laid."""

SAFETY = 6
"""From the last move of the limit to what may remain. It covers an error as slow as 1/sqrt(N)."""

NEGLIGIBLE = 1e-7
"""Of each value: what the nets' own quadrature and rounding may add."""

_MARGIN = 1.5

Series = Sequence[tuple[int, Floats]]
"""Each net's number of parts, rising, with the values that it gives."""


def extrapolated(series: Series) -> Floats:
    """The values at 1/N = 0 of the polynomials through the finest nets."""
    counts, values = zip(*series[-POINTS:], strict=True)
    weights = [math.prod(n / (n - other) for other in counts if other != n) for n in counts]
    return np.asarray(np.dot(weights, values))


def error_of_finest(series: Series) -> Floats:
    """What remains of the move from each of the last few, if it shrinks as slowly as 1/sqrt(N)."""
    *coarser, (finest, values) = series[-1 - POINTS :]
    remains = [abs(values - other) / (math.sqrt(finest / count) - 1) for count, other in coarser]
    return np.asarray(_MARGIN * np.max(remains, axis=0))
