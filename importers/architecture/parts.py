"""The architecture model: what HiP-HOPS, YAML, AADL and SysML files are lowered onto."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import NamedTuple, TypeAlias

from faultnet.importers.pandora import Operation, substitute
from faultnet.model.diagnostics import Position
from faultnet.model.elements import BasicEvent, GateKind

Path: TypeAlias = tuple[str, ...]
"""Names of nested components. It starts at the component that holds the reference."""


class Direction(Flag):
    IN = auto()
    OUT = auto()
    IN_OUT = IN | OUT


@dataclass(frozen=True, slots=True)
class Reference:
    """An event or a condition. With no path, it may also be a common cause further out."""

    name: str
    component: Path = ()
    position: Position | None = None


@dataclass(frozen=True, slots=True)
class Deviation:
    """A failure of one class at a port."""

    failure_class: str
    port: str
    component: Path = ()
    position: Position | None = None
    side: Direction | None = None
    """At an in-out port: what arrives (IN) or what leaves (OUT). By default a component's logic
    sees what arrives at its own ports, and all else, hazards too, sees what leaves."""


@dataclass(frozen=True, slots=True)
class Unsupported:
    """Logic that cannot be translated. It is an error only if it bears on the chosen top."""

    message: str
    position: Position | None = None
    hint: str = ""


Operand: TypeAlias = Reference | Deviation | Unsupported
Logic: TypeAlias = Operation[Operand] | Operand

TRUE: Logic = Operation(GateKind.AND, ())
"""Holds from the start."""
FALSE: Logic = Operation(GateKind.OR, ())


def map_operands(logic: Logic, replacement: Callable[[Operand], Logic]) -> Logic:
    return substitute(logic, replacement) if isinstance(logic, Operation) else replacement(logic)


class Definition(NamedTuple):
    logic: Logic
    position: Position | None = None
    label: str = ""


class End(NamedTuple):
    port: str
    component: Path = ()
    position: Position | None = None


@dataclass(eq=False, repr=False)
class Connection:
    """Carries every class of failure one way; a two-way link is two connections.

    It leads from an input of its owner or an output further in, to an output of its owner or an
    input further in. What several connections bring to one port is joined by OR.
    """

    source: End
    target: End
    faults: dict[str, Definition] = field(default_factory=dict)
    """By failure class: what the connection itself adds, in its owner's names."""


class CommonCause(NamedTuple):
    """An event that all components inside its owner can name."""

    event: BasicEvent
    affects: tuple[Reference | Deviation, ...] = ()
    """What occurs with it, at the same instant, besides having its own causes."""


@dataclass(eq=False, repr=False, kw_only=True)
class Component:
    """One object may be the child of many components: each use is an instance of its own.

    Events, conditions and common causes share one name space. The keys are the local names, and
    synthesis gives each event its dotted name and its path.
    """

    ports: dict[str, Direction] = field(default_factory=dict)
    events: dict[str, BasicEvent] = field(default_factory=dict)
    conditions: dict[str, Definition] = field(default_factory=dict)
    """Named logic, such as a state."""
    outputs: dict[tuple[str, str], Definition] = field(default_factory=dict)
    """By failure class and port. Joined by OR with what connections bring from inside."""
    open_inputs: dict[tuple[str, str], Definition] = field(default_factory=dict)
    """By failure class and port: what arrives if no connection does. Else nothing arrives."""
    children: dict[str, Component] = field(default_factory=dict)
    connections: list[Connection] = field(default_factory=list)
    common_causes: dict[str, CommonCause] = field(default_factory=dict)
    position: Position | None = None


@dataclass(eq=False, repr=False, kw_only=True)
class Architecture:
    root: Component
    hazards: dict[str, Definition] = field(default_factory=dict)
    """The top events, in the root's names. A hazard may name another."""
    failure_classes: Collection[str] | None = None
    """If given, any other class is an error."""
    warns_of_silent_outputs: bool = True
    """False where it is usual that an output has no logic for a class that is asked of it."""
    warns_of_idle_events: bool = False
    """True where only the architecture's own logic can use an event."""
