"""What the user asks, and the forms in which the engines are asked and answer."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from faultnet.model.diagnosis import INFERENCES, Inference, Observation
from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.laws import Floats
from faultnet.model.options import Options

FEWEST_PARTICLES = 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class Inquiry:
    """Each field is the flag of about the same name."""

    time: float
    observations: tuple[Observation, ...] = ()
    holds: tuple[Observation, ...] = ()
    at: tuple[float, ...] = ()
    smooth: bool = False
    joint: tuple[str, ...] = ()
    explain: bool = False
    inference: Inference = "auto"
    clusters: tuple[tuple[str, ...], ...] = ()
    particles: int | None = None
    seed: int = 0
    net: Options | None = None
    """The discretised net to work on. With none, time is continuous."""

    def __post_init__(self) -> None:
        log = Log()
        if self.inference not in INFERENCES:
            log.error(f"--inference is '{self.inference}', but must be {', '.join(INFERENCES)}")
        if self.clusters and self.inference not in ("auto", "boyen-koller"):
            log.error("--cluster is for --inference boyen-koller")
        if self.particles is not None and self.inference not in ("auto", "particles"):
            log.error("--particles is for --inference particles")
        if self.particles is not None and self.clusters:
            log.error("--cluster and --particles ask for different methods; give one of them")
        if self.particles is not None and self.particles < FEWEST_PARTICLES:
            log.error(f"--particles is {self.particles}, but must be {FEWEST_PARTICLES} or more")
        if self.seed < 0:
            log.error(f"--seed is {self.seed}, but must be 0 or more")
        if self.has_intervals and self.method not in ("auto", "exact"):
            log.error("an interval net has no slices to filter over", hint="leave out --intervals")
        log.raise_errors()

    @property
    def method(self) -> Inference:
        if self.clusters:
            return "boyen-koller"
        return "particles" if self.particles else self.inference

    @property
    def has_intervals(self) -> bool:
        return self.net is not None and self.net.net == "interval"


@dataclass(frozen=True, slots=True)
class Query:
    time: float
    smoothed: bool
    """Whether evidence from after `time` counts."""
    names: tuple[str, ...]
    joint: tuple[str, ...] = ()
    explained: tuple[str, ...] = ()
    """The elements whose most probable joint state is wanted."""


class Explanation(NamedTuple):
    states: dict[str, int]
    probability: float
    error: float = 0.0
    is_clear: bool = True
    """Whether it is sure that no other state is more probable."""


@dataclass(frozen=True, slots=True)
class Answer:
    marginals: dict[str, Floats]
    joint: Floats | None = None
    explanation: Explanation | None = None
    error: float = 0.0
    """Of every probability here."""
    errors: dict[str, float] = field(default_factory=dict)
    """Of those marginals of which more is known."""

    def error_of(self, name: str) -> float:
        return self.errors.get(name, self.error)


class UnexplainedError(LimitError):
    """The posteriors can be had, but not the most probable explanation."""

    def __init__(self, reason: str) -> None:
        message = f"the most probable explanation is out of reach: {reason}"
        hint = "leave out --explain; it is cheapest with all observations at the mission time"
        super().__init__(message, hint=hint)


@dataclass(frozen=True, slots=True)
class Solution:
    method: str
    log_likelihood: float
    answers: list[Answer] = field(default_factory=list)
    is_bounded: bool = True
    """Whether the answers' errors cover the method's own."""
