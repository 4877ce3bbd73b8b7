"""Failure laws: the probability that a basic event has occurred by a given age.

`cdf` and `survival` are each computed directly, so that neither loses a tiny value to 1 - x.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

SUM_TOLERANCE = 1e-9
"""How far probabilities that a user typed may be from adding up to 1."""

MAX_PHASES = 1000
MAX_MAGNITUDE = 1e30
"""Of a rate, a factor or a time, so that no product of them overflows."""


class Law(ABC):
    @abstractmethod
    def cdf(self, age: ArrayLike) -> Floats:
        """P(failed by `age`), elementwise. At age 0 it is the chance of starting failed."""

    def survival(self, age: ArrayLike) -> Floats:
        return 1.0 - self.cdf(age)

    @abstractmethod
    def problems(self) -> Iterator[str]:
        """What is out of range, in the user's words."""

    @property
    def is_lifetime(self) -> bool:
        """Whether this is the distribution of a failure time; a periodic test, say, is not."""
        return True

    def phases(self) -> PhaseType | None:
        """The law as a Markov chain, if it is one."""
        return None

    def probability(self, time: float) -> float:
        return float(self.cdf(time))

    def ok_and_failed(self, age: float | Floats) -> Floats:
        """The row of a binary node at `age`, or one row for each of several ages."""
        return np.array([self.survival(age), self.cdf(age)]).T

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        """-log(survival), accurate in both tails."""
        cdf = self.cdf(age)
        with np.errstate(divide="ignore"):
            return np.where(cdf < 0.5, -np.log1p(-cdf), -np.log(self.survival(age)))


def _ages(age: ArrayLike) -> Floats:
    return np.asarray(age, dtype=np.float64)


def check_probability(what: str, value: float) -> Iterator[str]:
    if not 0 <= value <= 1:
        yield f"{what} is {value:g}, but must be from 0 to 1"


def check_rate(what: str, value: float) -> Iterator[str]:
    if not 0 <= value < math.inf:
        yield f"{what} is {value:g}, but must be a finite number, 0 or more"
    elif value > MAX_MAGNITUDE:
        yield f"{what} is {value:g}, but must be at most {MAX_MAGNITUDE:g}"


def check_positive(what: str, value: float) -> Iterator[str]:
    if not 0 < value < math.inf:
        yield f"{what} is {value:g}, but must be a finite number above 0"


@dataclass(frozen=True, slots=True)
class Fixed(Law):
    """Failed from the start with probability `value`, else never."""

    value: float

    def cdf(self, age: ArrayLike) -> Floats:
        return np.full(np.shape(age), float(self.value))

    def probability(self, time: float) -> float:
        return float(self.value)

    def problems(self) -> Iterator[str]:
        return check_probability("the probability", self.value)

    def phases(self) -> PhaseType:
        return PhaseType((1.0 - self.value,), ((0.0,),), (0.0,), self.value)


class _HazardLaw(Law):
    """A law that is given by its cumulative hazard."""

    @abstractmethod
    def cumulative_hazard(self, age: ArrayLike) -> Floats: ...

    def cdf(self, age: ArrayLike) -> Floats:
        return -np.expm1(-self.cumulative_hazard(age))

    def survival(self, age: ArrayLike) -> Floats:
        return np.exp(-self.cumulative_hazard(age))


@dataclass(frozen=True, slots=True)
class Exponential(_HazardLaw):
    rate: float

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return self.rate * _ages(age)

    def problems(self) -> Iterator[str]:
        return check_rate("the failure rate", self.rate)

    def phases(self) -> PhaseType:
        return PhaseType((1.0,), ((0.0,),), (self.rate,))


@dataclass(frozen=True, slots=True)
class Weibull(_HazardLaw):
    """Cannot fail before the age `shift`."""

    scale: float
    shape: float
    shift: float = 0.0

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return (np.maximum(_ages(age) - self.shift, 0.0) / self.scale) ** self.shape

    def problems(self) -> Iterator[str]:
        yield from check_positive("the Weibull scale", self.scale)
        yield from check_positive("the Weibull shape", self.shape)
        yield from check_rate("the Weibull shift", self.shift)

    def phases(self) -> PhaseType | None:
        memoryless = self.shape == 1 and self.shift == 0
        return Exponential(1 / self.scale).phases() if memoryless else None


@dataclass(frozen=True, slots=True)
class Lognormal(Law):
    """`mu` and `sigma` are the mean and standard deviation of the failure time's logarithm."""

    mu: float
    sigma: float

    def _score(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return (np.log(_ages(age)) - self.mu) / self.sigma

    def cdf(self, age: ArrayLike) -> Floats:
        from scipy.special import ndtr

        return _ages(ndtr(self._score(age)))

    def survival(self, age: ArrayLike) -> Floats:
        from scipy.special import ndtr

        return _ages(ndtr(-self._score(age)))

    def problems(self) -> Iterator[str]:
        if not math.isfinite(self.mu):
            yield f"the lognormal mu is {self.mu:g}, but must be finite"
        yield from check_positive("the lognormal sigma", self.sigma)


@dataclass(frozen=True, slots=True)
class Erlang(Law):
    """`stages` exponential stages in a row, each at `rate`."""

    rate: float
    stages: int

    def cdf(self, age: ArrayLike) -> Floats:
        from scipy.special import gammainc

        return _ages(gammainc(self.stages, self.rate * _ages(age)))

    def survival(self, age: ArrayLike) -> Floats:
        from scipy.special import gammaincc

        return _ages(gammaincc(self.stages, self.rate * _ages(age)))

    def problems(self) -> Iterator[str]:
        yield from check_rate("the failure rate", self.rate)
        if not 1 <= self.stages <= MAX_PHASES:
            yield f"the number of phases is {self.stages}, but must be from 1 to {MAX_PHASES}"

    def phases(self) -> PhaseType:
        stages = range(self.stages)
        return PhaseType(
            tuple(float(i == 0) for i in stages),
            tuple(tuple(self.rate * (j == i + 1) for j in stages) for i in stages),
            tuple(self.rate * (i == self.stages - 1) for i in stages),
        )


@dataclass(frozen=True, slots=True)
class PhaseType(Law):
    """The time until a Markov chain over working phases is left.

    `rates[i][j]` leads from phase i to phase j (the diagonal is 0) and `exits[i]` from phase i to
    failure. `initial` and `failed_at_start` add up to 1.
    """

    initial: tuple[float, ...]
    rates: tuple[tuple[float, ...], ...]
    exits: tuple[float, ...]
    failed_at_start: float = 0.0

    def generator(self) -> Floats:
        """The chain's generator, with failure as the last state."""
        size = len(self.initial)
        generator = np.zeros((size + 1, size + 1))
        generator[:size, :size] = self.rates
        generator[:size, size] = self.exits
        np.fill_diagonal(generator, generator.diagonal() - generator.sum(axis=1))
        return generator

    def _distribution(self, age: ArrayLike) -> Floats:
        from faultnet.model.transition_matrix import distributions_at

        start = np.array([*self.initial, self.failed_at_start])
        return distributions_at(start, self.generator(), _ages(age))

    def cdf(self, age: ArrayLike) -> Floats:
        return _ages(np.minimum(self._distribution(age)[..., -1], 1.0))

    def survival(self, age: ArrayLike) -> Floats:
        return _ages(self._distribution(age)[..., :-1].sum(axis=-1))

    def problems(self) -> Iterator[str]:
        size = len(self.initial)
        if not 1 <= size <= MAX_PHASES:
            yield f"the number of phases is {size}, but must be from 1 to {MAX_PHASES}"
        if {len(self.exits), len(self.rates), *map(len, self.rates)} != {size}:
            yield f"the law has {size} phases, so it needs {size} exits and {size} x {size} rates"
            return
        for value in (*self.initial, self.failed_at_start):
            yield from check_probability("an initial probability", value)
        if abs((total := sum(self.initial) + self.failed_at_start) - 1) > SUM_TOLERANCE:
            yield f"the initial probabilities add up to {total:.10g}, not 1"
        for value in (*self.exits, *(rate for row in self.rates for rate in row)):
            yield from check_rate("a rate between phases", value)
        if any(self.rates[i][i] for i in range(size)):
            yield "the rate from a phase to itself must be 0"

    def phases(self) -> PhaseType:
        return self


@dataclass(frozen=True, slots=True)
class Scaled(Law):
    """Follows `law` with probability `factor`, and otherwise never fails."""

    factor: float
    law: Law

    def cdf(self, age: ArrayLike) -> Floats:
        return self.factor * self.law.cdf(age)

    def survival(self, age: ArrayLike) -> Floats:
        return (1.0 - self.factor) + self.factor * self.law.survival(age)

    @property
    def is_lifetime(self) -> bool:
        return self.law.is_lifetime

    def problems(self) -> Iterator[str]:
        yield from check_probability("the probability", self.factor)
        yield from self.law.problems()

    def phases(self) -> PhaseType | None:
        inner = self.law.phases()
        if inner is None:
            return None
        return PhaseType(
            (*(self.factor * p for p in inner.initial), 1.0 - self.factor),
            (*((*row, 0.0) for row in inner.rates), (0.0,) * (len(inner.initial) + 1)),
            (*inner.exits, 0.0),
            self.factor * inner.failed_at_start,
        )
