"""What an analysis finds. docs/importance.md and docs/cut-sets.md define the measures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from faultnet.model.diagnostics import Diagnostic

if TYPE_CHECKING:
    from faultnet.model.diagnosis import Diagnosis

Method = Literal["auto", "bdd", "junction-tree", "markov", "interval", "2tbn", "simulation"]
METHODS: tuple[Method, ...] = get_args(Method)

Progress = Callable[[str, float | None], None]
"""Is told what is being done, and the share of it that is done, or None where that is unknown."""


def no_progress(task: str, done: float | None) -> None:
    """The Progress that tells nobody."""


@dataclass(frozen=True, slots=True)
class CurvePoint:
    time: float
    probability: float
    error: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Importance:
    """How much one event matters. A ratio may be infinite, and is NaN where it is 0 / 0."""

    event: str
    probability: float
    """That the event holds at the mission time."""
    birnbaum: float
    fussell_vesely: float
    criticality: float
    raw: float
    """Risk achievement worth."""
    rrw: float
    """Risk reduction worth."""


@dataclass(frozen=True, slots=True)
class CutSet:
    events: tuple[str, ...]
    probability: float
    """That these events have all failed, in the required order. NaN where it is not known."""
    expression: str
    """In Pandora notation, which also says in what order the events must fail."""


@dataclass(frozen=True, slots=True, kw_only=True)
class CutSets:
    listed: tuple[CutSet, ...]
    """The most probable first."""
    by_order: dict[int, int]
    """How many there are of each order within the limit on order, listed or not."""
    ordered: bool = False
    """Whether they are cut sequences."""
    order_limit: int | None = None
    """The limit on order, if it left some out or may have."""
    count_limit: int | None = None
    """The limit on how many are listed, if it left some out."""

    @property
    def count(self) -> int:
        return sum(self.by_order.values())


@dataclass(frozen=True, slots=True, kw_only=True)
class Analysis:
    """The top probability, and whatever else was asked for; what was not is empty or None."""

    top: str
    time: float
    measure: str
    """Either "unreliability" or "unavailability"."""
    probability: float
    """Given the evidence, if any. So is the curve; importance and cut sets never are."""
    method: str
    error: float
    """An absolute bound or estimate; 0 where only rounding remains."""
    curve: tuple[CurvePoint, ...] = ()
    importance: tuple[Importance, ...] = ()
    """By falling criticality."""
    cut_sets: CutSets | None = None
    diagnosis: Diagnosis | None = None
    warnings: tuple[Diagnostic, ...] = ()
