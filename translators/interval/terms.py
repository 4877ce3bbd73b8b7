"""The algebra of failure times into which a dynamic tree is lowered.

An OR gate is the earliest of its inputs and an AND gate the latest. Three more terms complete it:
a random lifetime, the order of two times, and a choice between times.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from faultnet.model.elements import Element, Gate
from faultnet.model.laws import Exponential, Fixed, Law, Scaled

BEFORE, SAME, AFTER = range(3)
ORDER_STATES = ("before", "same", "after")


class InexpressibleError(Exception):
    """Intervals cannot hold these elements. The message says what they are."""

    def __init__(self, what: str, names: Iterable[str]) -> None:
        super().__init__(what)
        self.names = tuple(names)


class Switch(NamedTuple):
    """Multiplies a clock's speed by `before` until `time`, and by `after` from then on."""

    time: str
    before: float
    after: float = 1.0


@dataclass(frozen=True, slots=True)
class Lifetime(Element):
    """An independent draw of the time at which a clock reaches the age of failure."""

    law: Law
    switches: tuple[Switch, ...] = ()
    speed: float = 1.0
    resumed: bool = False
    """Whether the draw is given that the event lived until its one switch."""

    @property
    def references(self) -> tuple[str, ...]:
        return tuple(switch.time for switch in self.switches)


@dataclass(frozen=True, slots=True)
class Comparison(Element):
    """Whether `left` comes before, with or after `right`.

    If neither ever comes, the outcome is arbitrary, and no time that matters may depend on it.
    """

    left: str
    right: str
    start: Start | None = None

    @property
    def references(self) -> tuple[str, ...]:
        order = (self.start.order.variable,) if self.start and self.start.order else ()
        return tuple(dict.fromkeys((self.left, self.right, *order)))


class Order(NamedTuple):
    """A comparison as seen from one side. Each pair has one node, whichever way it is asked."""

    variable: str
    flipped: bool

    def state(self, outcome: int) -> int:
        return AFTER - outcome if self.flipped else outcome

    @property
    def states(self) -> list[int]:
        """For each outcome. As flipping undoes itself, also the outcome for each state."""
        return [self.state(outcome) for outcome in (BEFORE, SAME, AFTER)]

    def among(self, *outcomes: int) -> Condition:
        return Condition(self.variable, tuple(sorted(map(self.state, outcomes))))


class Start(NamedTuple):
    """One side of a comparison is `lifetime`, and the other side bears on its `switch`."""

    lifetime: str
    switch: Switch
    order: Order | None
    """The other side against the switch's time; None if they are the same node."""


class Condition(NamedTuple):
    variable: str
    states: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Choice(Element):
    """The time `then` if the condition holds, else `otherwise`, or never."""

    condition: Condition
    then: str
    otherwise: str | None = None

    @property
    def references(self) -> tuple[str, ...]:
        return (self.condition.variable, *times_in(self))


def times_in(term: Element) -> tuple[str, ...]:
    """The times of which the term's own time is one."""
    if isinstance(term, Choice):
        return tuple(dict.fromkeys(n for n in (term.then, term.otherwise) if n is not None))
    return term.inputs if isinstance(term, Gate) else ()


def ages(law: Law) -> bool:
    """Whether the law can fail after the start."""
    while isinstance(law, Scaled):
        law = law.law
    return not (isinstance(law, Fixed) or law == Exponential(0))
