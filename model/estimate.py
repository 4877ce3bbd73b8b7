"""A probability with its provenance."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Estimate:
    probability: float
    method: str
    error: float = 0.0
    """An absolute bound or estimate; 0 where only rounding remains."""
