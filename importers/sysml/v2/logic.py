"""The operands of a Pandora expression, found among the parts and ports of a SysML model."""

from __future__ import annotations

import re
from collections.abc import Callable, Container
from dataclasses import replace

from faultnet.importers.architecture import (
    Deviation,
    Direction,
    Logic,
    Operand,
    Reference,
    Unsupported,
)
from faultnet.importers.architecture.notation import operand_named, parse_logic
from faultnet.importers.architecture.parts import map_operands
from faultnet.importers.pandora import Dialect, spell
from faultnet.importers.sysml.v2.instances import Instance, Instances
from faultnet.importers.sysml.v2.structure import Port, Structure, is_port
from faultnet.importers.sysml.v2.tokens import Token
from faultnet.model.diagnostics import InputError, Position

_LISTED = re.compile(rf"(?<=[(,])\s*({Dialect.PATHS.value})(?=\s*[,)])")


class Scope:
    """The part or port that holds an expression."""

    def __init__(
        self,
        holder: Instance,
        own_names: Container[str],
        instances: Instances,
        structure: Structure,
        only_receives: Callable[[Port], bool],
    ) -> None:
        self._holder, self._own_names = holder, own_names
        self._instances, self._structure, self._only_receives = instances, structure, only_receives
        self._part = _part_of(holder)

    def logic(self, text: Token) -> Logic:
        """Raises InputError."""
        expanded = _LISTED.sub(self._spread, text.text)
        column = text.position.column + 1 if expanded == text.text else 0
        logic = parse_logic(expanded, replace(text.position, column=column), self._own_names)
        return map_operands(logic, self._operand)

    def operands(self, text: Token) -> list[Reference | Deviation]:
        """What one name stands for: several things, if it passes through a multiplicity."""
        return self._resolve(operand_named(text.text, text.position))

    def _spread(self, listed: re.Match[str]) -> str:
        """In a vote, `pumps.seized` stands for that event of each pump."""
        try:
            operands = self._resolve(operand_named(listed[1], None))
        except InputError:
            return listed[0]  # The error comes again, with its place, when the text is parsed.
        if len(operands) < 2:
            return listed[0]
        return ", ".join(spell(_written(operand), Dialect.PATHS) for operand in operands)

    def _operand(self, operand: Operand) -> Logic:
        if isinstance(operand, Unsupported):
            return operand
        found = self._resolve(operand)
        if len(found) != 1:
            name = _written(operand)
            hint = f"write a vote, such as 1 of ({name}), or name one"
            hint += f", such as {_written(found[0])}" if found else ""
            raise InputError(f"'{name}' stands for {len(found)} operands", operand.position, hint)
        return found[0]

    def _resolve(self, operand: Reference | Deviation) -> list[Reference | Deviation]:
        position = operand.position
        if isinstance(operand, Deviation):
            ports = self._find((*operand.component, operand.port), position)
            return [self._deviation(operand, port) for port in ports]
        if operand.component:
            holders = self._find(operand.component, position)
        else:
            holders = [self._holder if operand.name in self._own_names else self._part]
        references: list[Reference | Deviation] = []
        for holder in holders:
            part = _part_of(holder)
            name = ".".join((*holder.path[len(part.path) :], operand.name))
            references.append(Reference(name, self._path_to(part, position), position))
        return references

    def _find(self, path: tuple[str, ...], position: Position | None) -> list[Instance]:
        instances = self._instances
        is_in_port = instances.child(self._holder, path[0]) and not instances.child(
            self._part, path[0]
        )
        start = self._holder if is_in_port else self._part
        return instances.referents(instances.descend([start], path, position))

    def _deviation(self, deviation: Deviation, instance: Instance) -> Deviation:
        position = deviation.position
        if not is_port(instance):
            raise InputError(f"{instance} is not a port", position, "a deviation is at a port")
        port = self._structure.port(instance, position)
        side = Direction.IN if self._only_receives(port) else None
        path = self._path_to(port.part, position)
        return Deviation(deviation.failure_class, port.name, path, position, side)

    def _path_to(self, part: Instance, position: Position | None) -> tuple[str, ...]:
        if self._part not in part.ancestry():
            hint = "bring its failure in by a connection, or make it a CommonCause further out"
            raise InputError(f"{part} is outside {self._part}, whose logic this is", position, hint)
        self._structure.component(part, position)
        return part.path[len(self._part.path) :]


def _part_of(holder: Instance) -> Instance:
    return next(outer for outer in holder.ancestry() if not is_port(outer))


def _written(operand: Reference | Deviation) -> str:
    if isinstance(operand, Reference):
        return ".".join((*operand.component, operand.name))
    return f"{operand.failure_class}-{'.'.join((*operand.component, operand.port))}"
