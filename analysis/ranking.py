"""Sorting by a computed value."""

from __future__ import annotations

import math


def falling(value: float) -> float:
    """A key that puts the greatest first and NaN last.

    It is rounded, so that elements that are alike keep the order of the file.
    """
    return math.inf if math.isnan(value) else -float(f"{value:.9e}")
