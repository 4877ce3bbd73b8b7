"""What the grammars keep of a file: the declarations that can bear on failure.

The records have few generated methods, since each one is compiled anew whenever we start.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

from faultnet.model.diagnostics import InputError, Position

Member = TypeVar("Member")


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    position: Position

    @property
    def key(self) -> str:
        return self.text.lower()

    def __str__(self) -> str:
        return self.text


Route: TypeAlias = tuple[Name, ...]
"""Names joined by dots."""
Point: TypeAlias = tuple[str, ...]
"""Where errors enter or leave a component: the keys of a feature's route, or a word as `access`."""


def declare(members: dict[str, Member], name: Name, member: Member) -> None:
    if name.key in members:
        raise InputError(f"'{name}' is declared twice", name.position)
    members[name.key] = member


def keys(route: Route) -> Point:
    return tuple(name.key for name in route)


def spelt(route: Route) -> str:
    return ".".join(name.text for name in route)


@dataclass(frozen=True, slots=True)
class Referred:
    """The value `reference (a.b)`."""

    route: Route


Value: TypeAlias = "float | Name | Referred | list[Value] | dict[str, Value] | None"
"""A property's value. None stands for the kinds that no failure depends on, such as strings."""


@dataclass(eq=False, repr=False)
class Association:
    name: Name
    value: Value
    targets: tuple[Route, ...]
    """What follows `applies to`. `^a.b@c` is kept as the names a, b, @ and c."""
    modal: bool = False
    appends: bool = False

    @property
    def property(self) -> str:
        """The property's key, without its set."""
        return self.name.key.rpartition("::")[2]


@dataclass(eq=False, repr=False)
class Scope:
    """Where the names of error types are looked up."""

    package: str
    uses: list[Name] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class TypeSet:
    """`{A, B * C}`. `{noerror}` has no products."""

    products: tuple[tuple[Name, ...], ...]
    scope: Scope


@dataclass(eq=False, repr=False)
class TypeDeclaration:
    name: Name
    scope: Scope
    parent: Name | None = None
    stands_for: TypeSet | None = None
    """For a type set or an alias."""


@dataclass(eq=False, repr=False)
class Trigger:
    """An operand of a condition: an event, a propagation or a subcomponent's state."""

    route: Route
    types: TypeSet | None
    incoming: bool = False


@dataclass(eq=False, repr=False)
class Combination:
    operator: str
    """One of and, or, ormore, orless and all."""
    operands: tuple[Condition, ...]
    position: Position
    count: int = 0


Condition: TypeAlias = Trigger | Combination


def triggers(condition: Condition | None) -> list[Trigger]:
    if isinstance(condition, Combination):
        return [trigger for operand in condition.operands for trigger in triggers(operand)]
    return [condition] if condition else []


@dataclass(eq=False, repr=False)
class Event:
    name: Name
    restores: bool
    """A recover or repair event."""
    types: TypeSet | None
    guarded: bool


@dataclass(eq=False, repr=False)
class State:
    name: Name
    initial: bool
    types: TypeSet | None


@dataclass(eq=False, repr=False)
class Branch:
    target: Name | None
    """None for `same state`."""
    types: TypeSet | None
    weight: Value = 1.0
    """None for `others`."""


@dataclass(eq=False, repr=False)
class Transition:
    name: Name | None
    source: Name | None
    """None for `all`."""
    source_types: TypeSet | None
    condition: Condition
    branches: tuple[Branch, ...]
    position: Position


@dataclass(eq=False, repr=False)
class Propagation:
    route: Route
    direction: str
    """One of in, out, not in and not out."""
    types: TypeSet


@dataclass(eq=False, repr=False)
class FlowEnd:
    route: Route
    """Empty for `all`."""
    types: TypeSet | None


@dataclass(eq=False, repr=False)
class ErrorSource:
    name: Name
    end: FlowEnd
    state: Name | None
    state_types: TypeSet | None
    guarded: bool


@dataclass(eq=False, repr=False)
class ErrorPath:
    name: Name
    start: FlowEnd
    end: FlowEnd
    mappings: Name | None
    guarded: bool


@dataclass(eq=False, repr=False)
class ErrorSink:
    name: Name
    start: FlowEnd


@dataclass(eq=False, repr=False)
class OutRule:
    name: Name | None
    state: Name | None
    """None for `all`."""
    state_types: TypeSet | None
    condition: Condition | None
    end: FlowEnd
    position: Position


@dataclass(eq=False, repr=False)
class CompositeRule:
    name: Name | None
    condition: Condition | None
    """None for `others`."""
    state: Name
    types: TypeSet | None


@dataclass(eq=False, repr=False)
class Connection:
    """Also a propagation path, whose kind is "path"."""

    name: Name | None
    kind: str
    ends: tuple[Route, ...]
    """Empty in a refinement."""
    two_way: bool = False
    properties: tuple[Association, ...] = ()


@dataclass(eq=False, repr=False)
class Subclause:
    """An EMV2 subclause, or a library's state machine, which has some of the same parts."""

    scope: Scope
    uses: dict[str, Name] = field(default_factory=dict)
    """By what follows `use`: behavior, mappings and so on."""
    propagations: dict[tuple[str, Point], Propagation] = field(default_factory=dict)
    """By direction and point."""
    flows: list[ErrorSource | ErrorPath | ErrorSink] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    states: list[State] = field(default_factory=list)
    transitions: list[Transition] = field(default_factory=list)
    out_rules: list[OutRule] = field(default_factory=list)
    composite_rules: list[CompositeRule] = field(default_factory=list)
    connection_sources: list[ErrorSource] = field(default_factory=list)
    points: list[Name] = field(default_factory=list)
    paths: list[Connection] = field(default_factory=list)
    properties: list[Association] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Library:
    scope: Scope
    extends: list[Name] = field(default_factory=list)
    types: dict[str, TypeDeclaration] = field(default_factory=dict)
    machines: dict[str, Subclause] = field(default_factory=dict)
    mappings: dict[str, list[tuple[TypeSet, TypeSet]]] = field(default_factory=dict)
    properties: list[Association] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class ClassifierUse:
    """A classifier or a prototype, as named in `package`."""

    name: Name
    package: str
    actuals: dict[str, ClassifierUse] = field(default_factory=dict)
    """What it binds to prototypes."""


@dataclass(eq=False, repr=False)
class Feature:
    name: Name
    group: ClassifierUse | None
    is_array: bool
    direction: str
    """One of in, out and in out; empty for none."""


@dataclass(eq=False, repr=False)
class Subcomponent:
    name: Name
    category: str
    classifier: ClassifierUse | None
    sizes: tuple[Value, ...]
    elements: tuple[ClassifierUse, ...]
    """An implementation for each element of an array, if they differ."""
    properties: tuple[Association, ...]


@dataclass(eq=False, repr=False)
class Classifier:
    """A component type or implementation, or a feature group type."""

    name: Name
    package: str
    category: str
    extends: ClassifierUse | None = None
    inverse_of: ClassifierUse | None = None
    prototypes: dict[str, ClassifierUse | None] = field(default_factory=dict)
    features: dict[str, Feature] = field(default_factory=dict)
    subcomponents: dict[str, Subcomponent] = field(default_factory=dict)
    connections: list[Connection] = field(default_factory=list)
    properties: list[Association] = field(default_factory=list)
    subclauses: list[Subclause] = field(default_factory=list)
    passed_over: set[str] = field(default_factory=set)
    """The keys of calls, internal features and the like, at which a connection may end."""
    modal: Position | None = None
    """The first `in modes` on a subcomponent, a connection or an EMV2 subclause."""

    @property
    def is_implementation(self) -> bool:
        return "." in self.name.text

    def __str__(self) -> str:
        return f"{self.package}::{self.name}"


@dataclass(eq=False, repr=False)
class Package:
    """Also a property set, which has only constants: its own, and its properties' defaults."""

    name: Name
    classifiers: dict[str, Classifier] = field(default_factory=dict)
    aliases: dict[str, Name] = field(default_factory=dict)
    opened: list[Name] = field(default_factory=list)
    """The packages of `renames p::all`."""
    library: Library | None = None
    constants: dict[str, Value] = field(default_factory=dict)
    is_property_set: bool = False
    other_annexes: dict[str, Name] = field(default_factory=dict)
    """The first use of each annex that is passed over."""
