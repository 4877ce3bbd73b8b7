"""What was seen, and what follows from it. docs/diagnosis.md defines the terms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from faultnet.model.diagnostics import Diagnostic, Position

Inference = Literal["auto", "exact", "boyen-koller", "particles"]
INFERENCES: tuple[Inference, ...] = get_args(Inference)


@dataclass(frozen=True, slots=True)
class Observation:
    name: str
    state: str | Mapping[str, float]
    """A state, or for soft evidence the likelihood of what was seen in each state."""
    time: float | None = None
    """None is the mission time."""
    until: float | None = None
    """If given, the state held all the time from `time` to this one."""
    position: Position | None = field(default=None, compare=False)

    def __str__(self) -> str:
        """As --observe takes it."""
        state = self.state
        if not isinstance(state, str):
            state = ",".join(f"{name}:{value:.12g}" for name, value in state.items())
        times = "..".join(f"{time:.12g}" for time in (self.time, self.until) if time is not None)
        return f"{self.name}={state}{'@' if times else ''}{times}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Posterior:
    name: str
    is_cause: bool
    """Whether it is a basic event or a component, rather than logic above those."""
    states: dict[str, float]
    """The probability of each state, given the evidence."""
    suspicion: float
    """The probability of every state but the first, which is `ok`."""
    prior: float
    """The same with no observations."""
    error: float
    """An absolute estimate for each of `states`; 0 where only rounding remains."""


@dataclass(frozen=True, slots=True)
class Outcome:
    """A state for each of several elements, and the probability of that, given the evidence."""

    states: dict[str, str]
    probability: float
    error: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Belief:
    """What the evidence says about one time."""

    time: float
    kind: str
    """ "smoothed" if later observations count, "predicted" if all came earlier, else "filtered"."""
    probability: float
    """Of the top event."""
    top_error: float
    """Of that probability."""
    error: float
    """The greatest of all the errors here."""
    posteriors: tuple[Posterior, ...]
    """The causes and then the rest, each by falling suspicion."""
    joint: tuple[Outcome, ...] = ()
    """Every combination of states of the elements that were asked for together."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Diagnosis:
    observations: tuple[Observation, ...]
    """In the order of time, each with its time."""
    holds: tuple[Observation, ...] = ()
    """The states in which covariates were held, likewise."""
    log_likelihood: float
    """The natural logarithm of the probability of all the observations."""
    method: str
    belief: Belief
    """At the mission time, given all the observations."""
    history: tuple[Belief, ...] = ()
    """At the other times that were asked for."""
    explanation: Outcome | None = None
    """The most probable joint state at the mission time. It lists only what is not ok."""
    warnings: tuple[Diagnostic, ...] = ()
