"""A network as it stands in a file."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import InputError, Position, listing
from faultnet.model.laws import Floats
from faultnet.model.network import Node
from faultnet.model.network.header import Header
from faultnet.model.traversal import cyclic_parts, postorder, shortest_cycle

States = dict[str, tuple[str, ...]]

_NOT_OF_A_NUMBER = re.compile(r"[^0-9eE+\-. \t\r\n]")


@dataclass(frozen=True)
class NetFile:
    nodes: dict[str, Node]
    """Parents first. The tables are the file's, whether or not their rows add up to 1."""
    format: str
    single_precision: bool = False
    steps: int | None = None
    """The length of the mission, where a temporal net states it."""
    header: Header | None = None
    """None for a file that another tool wrote."""


def table_from(text: str, name: str, shape: Sequence[int], place: Position) -> Floats:
    """The numbers in `text`, which are the table of the node `name`."""
    try:
        values = np.array(text.split(), float)
        sound = np.isfinite(values).all() and not _NOT_OF_A_NUMBER.search(text)
    except ValueError:
        sound = False
    if not sound:
        raise InputError(f"the table of '{name}' holds something that is not a number", place)
    if len(values) != math.prod(shape):
        message = (
            f"the table of '{name}' has {len(values):,} values, but needs {math.prod(shape):,}"
        )
        raise InputError(message, place)
    return values.reshape(shape)


def shape_of(
    name: str, parents: Sequence[str], states: Mapping[str, Sequence[str]], place: Position
) -> list[int]:
    for member in (*parents, name):
        if not states.get(member):
            raise InputError(f"the node '{member}' is not defined, or has no states", place)
    if len(set(parents)) < len(parents):
        raise InputError(f"'{name}' lists a parent twice", place)
    return [len(states[member]) for member in (*parents, name)]


def in_order(names: Iterable[str], nodes: Mapping[str, Node], file: str) -> dict[str, Node]:
    """The nodes of the declared `names`, parents first and else in the order of the file."""

    def parents(name: str) -> tuple[str, ...]:
        return nodes[name].parents

    names = list(names)
    if missing := [name for name in names if name not in nodes]:
        raise InputError(f"there is no table for {listing(missing)}", Position(file))
    if cycles := cyclic_parts(names, parents):
        chain = " <- ".join(shortest_cycle(cycles[0][0], parents))
        raise InputError(f"the arcs form a cycle: {chain}", Position(file))
    return {name: nodes[name] for name in postorder(names, parents)}
