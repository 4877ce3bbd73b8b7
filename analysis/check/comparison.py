"""Two answers side by side, each with the room that rounding and sampling give it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from faultnet.analysis.binomial import confidence_interval
from faultnet.analysis.marginals import Marginals
from faultnet.model.results import Mismatch

_RISK = 1e-9
"""Of a false alarm in one comparison. A net of 100,000 nodes then gives one in 10,000 checks."""

SHARP = 0.1
"""A comparison counts only if it would have shown an error of this share of the probability."""


@dataclass(frozen=True)
class Precision:
    """How far a number in a table may be from the one that was meant."""

    relative: float
    absolute: float

    def of_marginal(self, probability: float) -> float:
        """A small probability is a product of many entries, and gathers the error of each."""
        factors = 8 + 2 * abs(math.log(probability)) if probability > 0 else 0
        return factors * self.relative * probability + self.absolute


DOUBLE = Precision(1e-10, 1e-290)
SINGLE = Precision(1.2e-7, 1e-36)
SIX_DIGITS = Precision(5.2e-6, 1e-36)


@dataclass(frozen=True)
class Band:
    value: float
    low: float
    high: float

    @property
    def radius(self) -> float:
        return max(self.value - self.low, self.high - self.value)

    def meets(self, other: Band) -> bool:
        return self.low <= other.high and other.low <= self.high


Key = tuple[str, str]
"""An element and one of its states."""
Bands = dict[Key, Band]

FAILED = "failed"


@dataclass(frozen=True)
class Probe:
    """Where one probability of the model is found among marginals."""

    key: Key
    variable: str
    states: tuple[int, ...]


def bands_of(marginals: Marginals, probes: list[Probe], precision: Precision = DOUBLE) -> Bands:
    return {
        probe.key: _band_of(marginals, probe, precision)
        for probe in probes
        if probe.variable in marginals.distributions
    }


def _band_of(marginals: Marginals, probe: Probe, precision: Precision) -> Band:
    low = high = value = float(marginals.distributions[probe.variable].take(probe.states).sum())
    if runs := marginals.runs.get(probe.variable):
        low, high = confidence_interval(min(round(value * runs), runs), runs, _RISK)
    # An exact net is made by the same quadrature as its reference, and may be as far off.
    room = precision.of_marginal(value) + 2 * marginals.relative_error * value
    return Band(value, low - room, high + room)


def differing(found: Bands, expected: Bands) -> list[Key]:
    return [key for key, band in found.items() if key in expected and not band.meets(expected[key])]


def is_sharp(found: Band, expected: Band) -> bool:
    """Whether the comparison had the power to fail. It has against an exact zero."""
    scale = max(found.value, expected.value)
    room = found.radius + expected.radius
    return room <= SHARP * scale or (expected.value == 0 and room <= 2 * SINGLE.absolute)


def mismatches_of(
    found: Bands, expected: Bands, *, ours: str = "the net", theirs: str = "the model"
) -> Iterator[Mismatch]:
    for key in differing(found, expected):
        yield mismatch(key, f"{ours} gives {found[key].value:.9g}", expected[key], theirs)


def mismatch(key: Key, seen: str, expected: Band, theirs: str = "the model") -> Mismatch:
    name, state = key
    of_state = "" if state == FAILED else f"for the state '{state}' "
    return Mismatch(name, f"{of_state}{seen}, but {theirs} gives {expected.value:.9g}")
