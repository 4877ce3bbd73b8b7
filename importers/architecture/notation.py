"""How expressions name the parts of an architecture: `Sub.Pump.stuck`, `Omission-Sub.Pump.out`."""

from __future__ import annotations

from collections.abc import Container

from faultnet.importers.architecture.parts import (
    FALSE,
    TRUE,
    Deviation,
    End,
    Logic,
    Path,
    Reference,
)
from faultnet.importers.pandora import Dialect, Name, parse, substitute
from faultnet.importers.pandora.syntax import Locator
from faultnet.model.diagnostics import Position

CONSTANTS = {"true": TRUE, "false": FALSE}


def parse_logic(text: str, start: Position | Locator | None, events: Container[str] = ()) -> Logic:
    """An expression over events, conditions, deviations, true and false. Raises InputError.

    A name among `events` is that local event, even if it holds a dash or a dot.
    """

    def logic(name: Name) -> Logic:
        if name.text in events:
            return Reference(name.text, (), name.position)
        return CONSTANTS.get(name.text.lower()) or operand_named(name.text, name.position)

    return substitute(parse(text, start, Dialect.PATHS), logic)


def operand_named(text: str, position: Position | None) -> Reference | Deviation:
    failure_class, dash, rest = text.partition("-")
    end = end_named(rest if dash else text, position)
    if dash:
        return Deviation(failure_class, end.port, end.component, position)
    return Reference(end.port, end.component, position)


def end_named(text: str, position: Position | None) -> End:
    *component, port = text.split(".")
    return End(port, tuple(component), position)


def dotted(path: Path, name: str) -> str:
    return ".".join((*path, name))


def deviation_name(failure_class: str, path: Path, port: str) -> str:
    return f"{failure_class}-{dotted(path, port)}"
