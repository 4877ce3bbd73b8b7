"""The common graph that every importer fills and every translator reads."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from faultnet.model.diagnostics import Log
from faultnet.model.elements import (
    DYNAMIC_KINDS,
    BasicEvent,
    Component,
    Dependency,
    Element,
    Gate,
    RepairBox,
    Restriction,
)

AnyElement = TypeVar("AnyElement", bound=Element)

_TRIED_IN_TURN = 16


@dataclass(frozen=True, slots=True)
class SourceFile:
    name: str
    sha256: str
    path: Path | None = field(default=None, compare=False)
    """Absolute, so that no output can replace the file."""


def base_name(file: str) -> str:
    """For what we write, whose bytes must not depend on the folder."""
    return PureWindowsPath(file).name  # This class knows both kinds of separator.


@dataclass(repr=False)
class FailureModel:
    """Elements by name, in the order of the file. That order settles simultaneous claims."""

    elements: dict[str, Element] = field(default_factory=dict)
    top: str = ""
    other_tops: tuple[str, ...] = ()
    """The tops after the first, where several were chosen."""
    mission_time: float | None = None
    """The file's own, if it has one."""
    default_time: float = 8760.0
    """What the format's users assume where no time is given."""
    name: str = ""
    candidates: list[str] = field(default_factory=list)
    """The tops that the file declares. If empty, any gate that nothing uses is one."""
    aliases: dict[str, str] = field(default_factory=dict)
    """Other spellings by which a user may name an element in an option."""
    sources: tuple[SourceFile, ...] = ()
    settings: dict[str, str] = field(default_factory=dict)
    """The options that changed the model as it was read, by flag, for the record."""
    log: Log = field(default_factory=Log)

    def __repr__(self) -> str:
        return f"<FailureModel {self.name!r}: {len(self.elements)} elements, top {self.top!r}>"

    def __getitem__(self, name: str) -> Element:
        return self.elements[name]

    def __contains__(self, name: str) -> bool:
        return name in self.elements

    @property
    def tops(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.top, *self.other_tops]))

    def add(self, element: Element) -> str:
        """Define an element and return its name. A second definition is logged as an error."""
        first = self.elements.setdefault(element.name, element)
        if first is not element:
            hint = f"the first definition is at {first.position}" if first.position else ""
            self.log.error(f"'{element.name}' is defined twice", element.position, hint)
        return element.name

    def put(self, element: Element) -> None:
        """Replace the element of the same name, keeping its place in the order."""
        self.elements[element.name] = element

    def unused_name(self, stem: str) -> str:
        """`stem`, numbered if need be. Ask only once all the user's names are defined."""
        name, number = stem, 1
        while name in self.elements:
            # Jumping ahead keeps many requests for one stem from taking quadratic time.
            number = number + 1 if number < _TRIED_IN_TURN else max(number + 1, len(self.elements))
            name = f"{stem}_{number}"
        return name

    def all_of(self, kind: type[AnyElement]) -> list[AnyElement]:
        return [element for element in self.elements.values() if isinstance(element, kind)]

    def with_elements(self, elements: Iterable[Element]) -> FailureModel:
        """A copy that holds `elements` instead. Passes use it to leave their input alone."""
        return replace(self, elements={e.name: e for e in elements}, log=Log(self.log))

    def with_tops(self, tops: Iterable[str]) -> FailureModel:
        """A copy with the same elements and these tops, each once."""
        top, *others = dict.fromkeys(tops)
        return replace(self.copy(), top=top, other_tops=tuple(others))

    def copy(self) -> FailureModel:
        return self.with_elements(self.elements.values())

    @property
    def has_repair(self) -> bool:
        return any(
            isinstance(element, RepairBox)
            or (isinstance(element, BasicEvent) and element.repair_rate > 0)
            for element in self.elements.values()
        )

    @property
    def has_state(self) -> bool:
        """Whether a failure time cannot describe the model: it has repair or components."""
        return self.has_repair or bool(self.all_of(Component))

    @property
    def is_static(self) -> bool:
        """Whether the top is a function of independent events at the mission time alone."""
        return not self.has_state and not any(
            isinstance(element, Dependency | Restriction)
            or (isinstance(element, Gate) and element.kind in DYNAMIC_KINDS)
            for element in self.elements.values()
        )

    @property
    def measure(self) -> str:
        """What the top probability is: failed at the mission time, or failed by it."""
        laws = (event.law for event in self.all_of(BasicEvent) if event.law)
        recovers = self.has_state or not all(law.is_lifetime for law in laws)
        return "unavailability" if recovers else "unreliability"
