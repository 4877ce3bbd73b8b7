"""A part of the model that moves through time on its own, as a Markov chain."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultnet.analysis.diagnosis.evidence import Finding, Moment
from faultnet.analysis.diagnosis.factors import Mask
from faultnet.analysis.logs import log, log_product, peak
from faultnet.model.diagnostics import LimitError
from faultnet.model.laws import Fixed, Floats, Law

MAX_MATRIX_STATES = 2000

REMEMBERED_ENTRIES = 2**22
"""The most in the tables that one cache keeps for streams, which repeat themselves."""


class Move(ABC):
    """From one time to a later one. All arrays are logarithms, with a row for each state."""

    @abstractmethod
    def forward(self, beliefs: Floats) -> Floats: ...

    @abstractmethod
    def backward(self, likelihoods: Floats) -> Floats: ...

    @abstractmethod
    def matrix(self) -> Floats:
        """With a column for each state that is reached."""


@dataclass(frozen=True, slots=True)
class MatrixMove(Move):
    logs: Floats

    def forward(self, beliefs: Floats) -> Floats:
        return log_product(self.logs.T, beliefs)

    def backward(self, likelihoods: Floats) -> Floats:
        return log_product(self.logs, likelihoods)

    def matrix(self) -> Floats:
        return self.logs


@dataclass(frozen=True)
class SparseMove(Move):
    """Of a chain too large for a matrix. It is made of `pieces` that are alike, and none so long
    that a probability would underflow in it.
    """

    size: int
    apply: Callable[[Floats, bool], Floats]
    """One piece on columns of plain probabilities; the flag asks for its transpose."""
    pieces: int = 1

    def forward(self, beliefs: Floats) -> Floats:
        return self._applied(beliefs, transposed=False)

    def backward(self, likelihoods: Floats) -> Floats:
        return self._applied(likelihoods, transposed=True)

    def matrix(self) -> Floats:
        return self._matrix

    @cached_property
    def _matrix(self) -> Floats:
        if self.size > MAX_MATRIX_STATES:
            raise LimitError(f"a group has {self.size:,} states, too many for a transition matrix")
        return self.forward(log(np.eye(self.size))).T

    def _applied(self, logs: Floats, *, transposed: bool) -> Floats:
        for _ in range(self.pieces):
            shift = peak(logs, 0)
            logs = log(self.apply(np.exp(logs - shift), transposed)) + shift
        return logs


@dataclass(frozen=True, slots=True)
class Path:
    """What is known of the states that a process went through between two moments."""

    during: Mask
    """Those that it was in, up to the last instant."""
    after: Mask | None
    """If it was seen to change at that instant, those that it changed to,"""
    meanwhile: Mask
    """and those that fit what did not change."""

    @property
    def key(self) -> bytes:
        masks = (self.during, self.after, self.meanwhile)
        return b"".join(mask.tobytes() for mask in masks if mask is not None)


class Process(ABC):
    name: str
    """Of the variable that holds its state."""
    size: int
    values: Mapping[str, NDArray[np.integer[Any]]]
    """For each variable that the state decides, its value in each state."""
    is_constant = False
    error = 0.0

    @abstractmethod
    def at(self, time: float) -> Floats:
        """The logarithms of its distribution, with no evidence."""

    @abstractmethod
    def move(self, start: float, stop: float, path: Path | None) -> Move: ...

    def move_to(self, moment: Moment, start: float) -> Move:
        spans = [span for span in moment.spans if span.name in self.values]
        if not spans:
            return self.move(start, moment.time, None)
        changes = [moment.changes[span] for span in spans if span in moment.changes]
        meanwhile = self._fitting([span for span in spans if span not in moment.changes])
        after = self._fitting(changes) & meanwhile if changes else None
        return self.move(start, moment.time, Path(self._fitting(spans), after, meanwhile))

    def _fitting(self, findings: list[Finding]) -> Mask:
        fits = np.ones(self.size, bool)
        for finding in findings:
            fits &= finding.allowed[self.values[finding.name]]
        return fits


class Lifetime(Process):
    """A basic event that nothing acts on. With no repair it is a Markov chain under any law."""

    size = 2

    def __init__(self, name: str, law: Law) -> None:
        self.name, self.values, self._law = name, {}, law
        self.is_constant = isinstance(law, Fixed)

    def at(self, time: float) -> Floats:
        return np.array([-self._law.cumulative_hazard(time), log(self._law.cdf(time))])

    def move(self, start: float, stop: float, path: Path | None) -> Move:
        assert self._law.is_lifetime
        before, after = map(float, self._law.cumulative_hazard([start, stop]))
        hazard = np.inf if before == np.inf else max(after - before, 0.0)
        return MatrixMove(np.array([[-hazard, log(-np.expm1(-hazard))], [-np.inf, 0.0]]))
