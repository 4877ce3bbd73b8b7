"""The elements of the common graph. docs/semantics.md says what each one means."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum

from faultnet.model.diagnostics import Position
from faultnet.model.laws import Law

BINARY_STATES = ("ok", "failed")


@dataclass(frozen=True, slots=True)
class Element:
    """Anything with a name. All kinds share one name space, in which case matters."""

    name: str
    _: KW_ONLY
    label: str = ""
    """The user's description."""
    path: tuple[str, ...] = ()
    """The component that holds the element, from the outermost inwards."""
    helper: bool = False
    """Added by us, as a nested formula is: the user gave it no name."""
    position: Position | None = field(default=None, compare=False)

    @property
    def references(self) -> tuple[str, ...]:
        """Every name that the definition mentions."""
        return ()


@dataclass(frozen=True, slots=True)
class BasicEvent(Element):
    """A leaf of the tree, which fails by its own law."""

    law: Law | None = None
    """None where the file gives no data."""
    dormancy: float = 1.0
    """The speed of the event's clock while it is dormant."""
    repair_rate: float = 0.0
    house: bool = False
    """A switch rather than a failure; its law is Fixed(0) or Fixed(1)."""


class GateKind(StrEnum):
    AND = "and"
    OR = "or"
    VOTE = "vote"
    NOT = "not"
    NAND = "nand"
    NOR = "nor"
    XOR = "xor"
    IFF = "iff"
    IMPLY = "imply"
    CARDINALITY = "cardinality"
    PAND = "pand"
    POR = "por"
    SAND = "sand"
    SPARE = "spare"


COHERENT_KINDS = frozenset({GateKind.AND, GateKind.OR, GateKind.VOTE})
PRIORITY_KINDS = frozenset({GateKind.PAND, GateKind.POR})
ORDER_KINDS = PRIORITY_KINDS | {GateKind.SAND}
DYNAMIC_KINDS = ORDER_KINDS | {GateKind.SPARE}
NEGATING_KINDS = frozenset(GateKind) - COHERENT_KINDS - DYNAMIC_KINDS


@dataclass(frozen=True, slots=True)
class Gate(Element):
    """AND of no inputs is true and OR of none is false. XOR is odd parity.

    NOT takes one input, IFF and IMPLY two. An input listed twice is one variable; a gate that
    counts its inputs counts it twice. A spare gate's first input is its primary.
    """

    kind: GateKind
    inputs: tuple[str, ...]
    minimum: int = 0
    """For VOTE and CARDINALITY: the fewest failed inputs with which the gate occurs."""
    maximum: int = 0
    """For CARDINALITY: the most."""
    inclusive: bool = True
    """For PAND and POR: whether simultaneous failures count as in order."""

    @property
    def references(self) -> tuple[str, ...]:
        return self.inputs


class DependencyKind(StrEnum):
    FDEP = "fdep"
    PDEP_SHARED = "pdep-shared"
    """One-shot, with one draw for all the dependents."""
    PDEP_EACH = "pdep-each"
    """One-shot, with one draw for each dependent."""
    PDEP_PERSISTENT = "pdep-persistent"


@dataclass(frozen=True, slots=True)
class Dependency(Element):
    """An FDEP or a PDEP: the trigger fails the dependents, or makes them age faster."""

    kind: DependencyKind
    trigger: str
    dependents: tuple[str, ...]
    probability: float = 1.0
    """For a one-shot PDEP: the chance that the trigger takes effect."""
    factor: float = 1.0
    """For a persistent PDEP: what the dependents' rates are multiplied by, 1 / (1 - p)."""

    @property
    def references(self) -> tuple[str, ...]:
        return (self.trigger, *self.dependents)

    @property
    def forces(self) -> bool:
        """Whether the trigger fails the dependents, rather than speeding up their clocks."""
        return self.kind is not DependencyKind.PDEP_PERSISTENT


class RestrictionKind(StrEnum):
    SEQ = "seq"
    MUTEX = "mutex"


@dataclass(frozen=True, slots=True)
class Restriction(Element):
    """A SEQ or a MUTEX, which blocks some failures of its inputs."""

    kind: RestrictionKind
    inputs: tuple[str, ...]

    @property
    def references(self) -> tuple[str, ...]:
        return self.inputs

    @property
    def restricted(self) -> tuple[str, ...]:
        """The inputs whose failure can be blocked."""
        return self.inputs[1:] if self.kind is RestrictionKind.SEQ else self.inputs


class RepairPolicy(StrEnum):
    """Subsystem policies. Component repair (CR) needs no box, only the event's repair rate."""

    SGR = "sgr"
    SLR = "slr"
    SLR_MIN = "slr-min"


@dataclass(frozen=True, slots=True)
class RepairBox(Element):
    """Repairs the covered events once the trigger holds."""

    policy: RepairPolicy
    trigger: str
    covered: tuple[str, ...]
    rate: float = 0.0
    """For SGR. The local policies use each covered event's repair rate."""

    @property
    def references(self) -> tuple[str, ...]:
        return (self.trigger, *self.covered)


@dataclass(frozen=True, slots=True)
class Transition:
    """A move of a component. The rates of all transitions that apply add up."""

    source: str
    target: str
    rate: float | Law
    """A constant, or a law that stands for its hazard at the time since the mission began."""
    earlier: tuple[str, ...] = ()
    """Applies only if these were the states visited before `source`, the latest first."""
    when: tuple[tuple[str, str], ...] = ()
    """Applies only while each (covariate, state) holds."""
    position: Position | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Component(Element):
    """A Markov chain over named states."""

    states: tuple[str, ...]
    initial: tuple[float, ...]
    transitions: tuple[Transition, ...] = ()

    @property
    def references(self) -> tuple[str, ...]:
        """The covariates."""
        return tuple(dict.fromkeys(name for move in self.transitions for name, _ in move.when))


@dataclass(frozen=True, slots=True)
class TableGate(Element):
    """A variable given by a table: a gate over multi-state inputs, or an emission.

    `rows` holds one distribution over `states` for each combination of input states, the first
    input slowest. Where a row is not certain, the state is drawn afresh at every moment.
    """

    states: tuple[str, ...]
    inputs: tuple[str, ...]
    rows: tuple[tuple[float, ...], ...]
    row_positions: tuple[Position | None, ...] = field(default=(), compare=False)

    @property
    def references(self) -> tuple[str, ...]:
        return self.inputs

    @property
    def is_deterministic(self) -> bool:
        return all(max(row, default=0) == 1 for row in self.rows)


@dataclass(frozen=True, slots=True)
class StateEvent(Element):
    """Holds while `variable`, a component or a table gate, is in one of `failed_states`."""

    variable: str
    failed_states: tuple[str, ...]

    @property
    def references(self) -> tuple[str, ...]:
        return (self.variable,)


def is_event(element: Element) -> bool:
    """Whether the element is either ok or failed, and so can be a gate's input."""
    return isinstance(element, BasicEvent | Gate | StateEvent)


def states_of(element: Element) -> tuple[str, ...]:
    """The states of a variable; none for a dependency, a restriction or a repair box."""
    if isinstance(element, Component | TableGate):
        return element.states
    return BINARY_STATES if is_event(element) else ()


def operands_of(element: Element) -> tuple[str, ...]:
    """The variables from which the element's value is computed at the same instant."""
    return element.references if isinstance(element, Gate | TableGate | StateEvent) else ()


def inputs_needed(gate: Gate) -> int:
    """The fewest failed inputs with which a coherent or an order gate can occur."""
    if gate.kind in (GateKind.OR, GateKind.POR):
        return 1
    return gate.minimum if gate.kind is GateKind.VOTE else len(gate.inputs)
