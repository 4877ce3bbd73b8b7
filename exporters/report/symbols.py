"""The symbols of a fault tree. Each is 36 high, and hangs from the origin."""

from __future__ import annotations

from dataclasses import dataclass, replace

from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    RepairBox,
    Restriction,
    RestrictionKind,
    TableGate,
)

HEIGHT = 36
HALF_WIDTH = 28
"""Of the symbols that a trigger enters from the side."""


@dataclass(frozen=True, slots=True)
class Symbol:
    title: str
    meaning: str
    family: str
    """Decides the colour."""
    outline: str
    detail: str = ""
    """Strokes within the outline."""
    text: str = ""
    baseline: int = 24

    @property
    def is_wide(self) -> bool:
        return self.outline in (_BOX, _ROUNDED, _DEPENDENCY)


_AND = "M-17 36V17a17 17 0 0 1 34 0V36Z"
_OR = "M-18 36Q-19 11 0 0Q19 11 18 36Q0 25-18 36Z"
_XOR = "M-18 32Q-19 10 0 0Q19 10 18 32Q0 22-18 32Z"
_SECOND_ARC = "M-18 37Q0 27 18 37"
_BUBBLE = "M0 0a3.5 3.5 0 0 0 0 7a3.5 3.5 0 0 0 0-7Z"
_LOW_OR = "M-17 36Q-18 16 0 7Q18 16 17 36Q0 26-17 36Z"
_BOX = "M-28 0H28V36H-28Z"
_ROUNDED = "M-20 0H20q8 0 8 8V28q0 8-8 8H-20q-8 0-8-8V8q0-8 8-8Z"
_DEPENDENCY = "M-28 0H28V36H-28V25L-19 18L-28 11Z"
_CIRCLE = "M0 0a15 15 0 0 0 0 30a15 15 0 0 0 0-30Z"

BASIC = Symbol("Basic event", "fails by its own law", "event", _CIRCLE)
REPEATED = Symbol(
    "Repeated event",
    "one basic event, drawn in several places",
    "event",
    _CIRCLE,
    "M0 4a11 11 0 0 0 0 22a11 11 0 0 0 0-22Z",
)
HOUSE = Symbol("House event", "set to true or false", "event", "M0 0L16 11V31H-16V11Z")
UNDEVELOPED = Symbol("Undeveloped event", "has no data", "event", "M0 0L21 15L0 30L-21 15Z")
TRANSFER = Symbol(
    "Transfer",
    "developed on the sheet with this number",
    "transfer",
    "M0 0L21 32H-21Z",
    baseline=28,
)

_GATES = {
    GateKind.AND: Symbol("AND", "all inputs", "static", _AND),
    GateKind.OR: Symbol("OR", "any input", "static", _OR),
    GateKind.VOTE: Symbol("Vote", "at least k of the n inputs", "static", _OR, text="k/n"),
    GateKind.CARDINALITY: Symbol("Cardinality", "from k to m inputs", "static", _OR, text="k-m"),
    GateKind.XOR: Symbol("XOR", "an odd number of inputs", "static", _XOR, _SECOND_ARC),
    GateKind.NOT: Symbol("NOT", "not the input", "static", _BUBBLE + "M0 7L16 36H-16Z"),
    GateKind.NAND: Symbol(
        "NAND", "not all inputs", "static", _BUBBLE + "M-16 36V23a16 16 0 0 1 32 0V36Z"
    ),
    GateKind.NOR: Symbol("NOR", "no input", "static", _BUBBLE + _LOW_OR),
    GateKind.IFF: Symbol(
        "IFF", "both inputs or neither", "static", _BUBBLE + _LOW_OR, "M-17 40Q0 30 17 40"
    ),
    GateKind.IMPLY: Symbol(
        "IMPLY", "the second input, or not the first", "static", _OR, "M-7 19H7M3 15L7 19L3 23"
    ),
    GateKind.PAND: Symbol(
        "PAND", "all inputs, from left to right", "dynamic", _AND, "M-17 36L0 0L17 36", "<", 29
    ),
    GateKind.POR: Symbol(
        "POR", "the first input, before any other", "dynamic", _OR, "M-18 36L0 0L18 36", "<", 26
    ),
    GateKind.SAND: Symbol("SAND", "all inputs at one instant", "dynamic", _AND, "M-7 17H7M-7 23H7"),
    GateKind.SPARE: Symbol(
        "Spare",
        "the primary (1), and every spare that it can claim",
        "dynamic",
        _BOX,
        "M-28 22H28M-9 22V36M9 22V36",
        "SPARE",
        15,
    ),
}
_FDEP = Symbol("FDEP", "the trigger fails the dependents", "outside", _DEPENDENCY, "", "FDEP", 22)
_PDEP = replace(_FDEP, title="PDEP", meaning="the trigger may fail the dependents", text="PDEP")
_RESTRICTIONS = {
    RestrictionKind.SEQ: Symbol(
        "SEQ",
        "inputs can fail only from left to right",
        "outside",
        _BOX,
        "M-16 26H16M11 22L16 26L11 30",
        "SEQ",
        16,
    ),
    RestrictionKind.MUTEX: Symbol(
        "MUTEX", "at most one input fails", "outside", _BOX, "M-5 21L5 31M5 21L-5 31", "MUTEX", 16
    ),
}
_REPAIR = Symbol(
    "Repair box",
    "the trigger starts the repair of the events",
    "state",
    _BOX,
    "M-24 4H24V32H-24Z",
    "RB",
    22,
)
_COMPONENT = Symbol(
    "Component",
    "a Markov chain over its states",
    "state",
    _ROUNDED,
    "M-8 18a6 6 0 1 0 0 .1M20 18a6 6 0 1 0 0 .1M-8 18H8M4 15L8 18L4 21",
)
_TABLE = Symbol(
    "Table",
    "a state for each combination of inputs",
    "state",
    _BOX,
    "M-28 12H28M-28 24H28M-9 0V36M9 0V36",
)
_STATE = Symbol(
    "State event",
    "the input is in a failed state",
    "state",
    "M0 0L19 9V27L0 36L-19 27V9Z",
    "",
    "IN",
    22,
)


def symbol_of(element: Element) -> Symbol:
    """As the legend shows it."""
    match element:
        case BasicEvent():
            return HOUSE if element.house else BASIC if element.law else UNDEVELOPED
        case Gate():
            return _GATES[element.kind]
        case Dependency():
            return _FDEP if element.kind is DependencyKind.FDEP else _PDEP
        case Restriction():
            return _RESTRICTIONS[element.kind]
        case RepairBox():
            return _REPAIR
        case Component():
            return _COMPONENT
        case TableGate():
            return _TABLE
    return _STATE


def inscription(element: Element) -> str:
    """What is written in this element's symbol."""
    match element:
        case Gate(kind=GateKind.VOTE):
            return f"{element.minimum}/{len(element.inputs)}"
        case Gate(kind=GateKind.CARDINALITY):
            return f"{element.minimum}-{element.maximum}"
        case Gate(kind=GateKind.PAND | GateKind.POR, inclusive=True):
            return "\N{LESS-THAN OR EQUAL TO}"
        case Gate(kind=GateKind.AND | GateKind.OR, inputs=()):
            return "T" if element.kind is GateKind.AND else "F"
        case BasicEvent(house=True, law=law) if law:
            return "T" if law.probability(0) else "F"
        case RepairBox():
            return element.policy.upper().replace("MIN", "min")
    return symbol_of(element).text
