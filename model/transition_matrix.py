"""Matrix exponentials of small generators, with every entry accurate relative to itself.

Padé approximants are accurate only relative to the largest entry. A Taylor series of the
generator shifted to be non-negative has no subtraction, so a probability of 1e-20 keeps its digits.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

_EPSILON = 1e-17
_MAX_TERMS = 150  # Past this, a term of a matrix of norm 1/2 underflows.


def transition_matrix(generator: NDArray[np.float64], time: float) -> NDArray[np.float64]:
    """exp(generator * time), for a dense generator whose rows add up to 0."""
    size = len(generator)
    jumps = float(-generator.diagonal().min(initial=0.0)) * time
    if jumps == 0:
        return np.eye(size)
    squarings = max(0, math.ceil(math.log2(jumps)) + 1)
    shifted = np.ldexp(generator * time + jumps * np.eye(size), -squarings).clip(min=0.0)
    matrix, term = np.eye(size), np.eye(size)
    for order in range(1, _MAX_TERMS):
        term = term @ shifted / order
        matrix += term
        if (term <= _EPSILON * matrix).all():
            break
    matrix /= matrix.sum(axis=1, keepdims=True)
    for _ in range(squarings):
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=1, keepdims=True)
    return matrix


def distributions_at(
    start: NDArray[np.float64], generator: NDArray[np.float64], times: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The chain's distribution at each of `times`, along a new last axis.

    Each time is reached by its binary digits, so many times cost little more than one.
    """
    left = times.astype(np.float64).ravel()
    distributions = np.tile(start, (len(left), 1))
    while (longest := left.max(initial=0.0)) > 0:
        stride = math.ldexp(0.5, math.frexp(longest)[1])
        due = left >= stride
        distributions[due] = distributions[due] @ transition_matrix(generator, stride)
        left[due] -= stride
    return distributions.reshape(*times.shape, len(start))
