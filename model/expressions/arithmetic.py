"""Arithmetic on values that carry their own distance from 1.

Users write 1 - exp(-x) and 1 - (1 - p)^n. In plain floating point both are 0 for a small enough x
or p. With 1 - value computed beside each value, they keep all their digits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultnet.model.laws import Floats

_NEAR = 0.01  # Further from 1 than this, plain arithmetic loses at most two digits.


class Value(NamedTuple):
    value: Floats
    rest: Floats
    """1 - value."""


def plain(value: Floats) -> Value:
    return Value(value, 1.0 - value)


def _near_one(a: Value) -> NDArray[np.bool_]:
    return np.abs(a.rest) < _NEAR


def _difference(a: Value, b: Value) -> Floats:
    return np.where(_near_one(a) & _near_one(b), b.rest - a.rest, a.value - b.value)


def subtract(a: Value, b: Value) -> Value:
    value = _difference(a, b)
    return Value(value, np.where(_near_one(a), a.rest + b.value, 1.0 - value))


def add(a: Value, b: Value) -> Value:
    value = a.value + b.value
    rest = np.where(_near_one(b), b.rest - a.value, 1.0 - value)
    return Value(value, np.where(_near_one(a), a.rest - b.value, rest))


def multiply(a: Value, b: Value) -> Value:
    value = a.value * b.value
    near = _near_one(a) & _near_one(b)
    return Value(value, np.where(near, a.rest + a.value * b.rest, 1.0 - value))


def divide(a: Value, b: Value) -> Value:
    value = a.value / b.value
    return Value(value, np.where(abs(value - 1) < _NEAR, _difference(b, a) / b.value, 1.0 - value))


def exp(a: Value) -> Value:
    return Value(np.exp(a.value), -np.expm1(a.value))


def log(a: Value) -> Value:
    return plain(np.where(_near_one(a), np.log1p(-a.rest), np.log(a.value)))


def power(a: Value, b: Value) -> Value:
    near = exp(plain(b.value * log(a).value))
    value = np.where(_near_one(a), near.value, a.value**b.value)
    return Value(value, np.where((a.value > 0) & (abs(value - 1) < _NEAR), near.rest, 1.0 - value))


def choose(condition: Value, then: Value, otherwise: Value) -> Value:
    holds = condition.value != 0
    return Value(
        np.where(holds, then.value, otherwise.value), np.where(holds, then.rest, otherwise.rest)
    )
