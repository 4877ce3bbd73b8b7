"""Arithmetic on the logarithms of probabilities, in which nothing tiny turns into 0."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from faultnet.model.laws import Floats

_TERM_BY_TERM = 300_000
"""The most terms of a matrix product that are added up as logarithms."""


class ImpossibleError(Exception):
    """The evidence has probability 0."""


def log(values: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.asarray(values, np.float64)))


def peak(logs: Floats, axis: int | tuple[int, ...] | None) -> Floats:
    """The greatest along `axis`, which is kept, or 0 where all stand for 0."""
    greatest = logs.max(axis=axis, keepdims=True)
    return np.where(greatest == -np.inf, 0.0, greatest)


def log_sum(logs: Floats, axis: int | tuple[int, ...] | None = None) -> Floats:
    if axis == ():
        return logs
    shift = peak(logs, axis)
    return log(np.exp(logs - shift).sum(axis=axis)) + shift.squeeze(axis)


def log_ratio(numerator: Floats, denominator: Floats) -> Floats:
    """0 / 0 is 0."""
    return numerator - np.where(denominator == -np.inf, 0.0, denominator)


def log_product(left: Floats, right: Floats) -> Floats:
    """The product of two matrices. A large one loses what is 1e-300 of its row or column."""
    inner = len(right)
    if inner <= 4 or left.size * right.shape[1] <= _TERM_BY_TERM:
        return log_sum(left[:, :, None] + right, 1)
    rows, columns = peak(left, 1), peak(right, 0)
    return log(np.exp(left - rows) @ np.exp(right - columns)) + rows + columns


def log_power(matrix: Floats, exponent: int) -> Floats:
    """For an exponent of 1 or more."""
    power = matrix
    for bit in bin(exponent)[3:]:
        power = log_product(power, power)
        if bit == "1":
            power = log_product(power, matrix)
    return power


def normalised(logs: Floats) -> tuple[Floats, float]:
    """The distribution, and the logarithm of what it was divided by."""
    total = float(log_sum(logs))
    if total == -np.inf:
        raise ImpossibleError
    return logs - total, total
