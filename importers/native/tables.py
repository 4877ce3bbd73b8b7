"""Table gates and emissions, whose rows are keyed by the states of their inputs."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from faultnet.importers.native.components import read_distribution
from faultnet.importers.native.definition import Definition, common, element_keys
from faultnet.importers.native.nodes import Node
from faultnet.importers.native.scope import Scope, no_such_state
from faultnet.model.diagnostics import LimitError, listing
from faultnet.model.elements import Element, TableGate

MAX_TABLE_ENTRIES = 2**22

TABLE_KEYS = element_keys(
    "inputs", "states", "failed", "rows", input="inputs", table="rows", failed_states="failed"
)

Axes = Sequence[tuple[str, Sequence[str]]]
"""Each input's name and states."""

_WILDCARDS = ("any", "*")
_STATE = re.compile(r'\s*(?:"((?:[^"]|"")+)"\s*|([^",|]*))([,|]|\Z)')


def read_table(head: Element, table: Definition, scope: Scope) -> None:
    if not table.require("inputs", "rows"):
        return
    what = f"each of {table.about('inputs')}"
    inputs = [scope.variable(node, what) for node in table.items("inputs")]
    axes = [(name, scope.states_of(name)) for name in inputs if name]
    states = scope.states[head.name]
    if states and len(axes) == len(inputs) and all(known for _, known in axes):
        scope.model.put(table_of(table.head(head), table, axes, states))


def table_of(head: Element, table: Definition, axes: Axes, states: tuple[str, ...]) -> TableGate:
    """The table under the key `rows`. The first row that matches applies, and `default` last."""
    shape = [len(known) for _, known in axes]
    if math.prod(shape) * len(states) > MAX_TABLE_ENTRIES:
        message = f"{table.what} has over {MAX_TABLE_ENTRIES:,} entries"
        raise LimitError(message, table.node.position, "split it into tables of fewer inputs")
    entries = table["rows"].entries(table.about("rows"))
    lone_states = axes[0][1] if len(axes) == 1 else ()
    chosen = np.full(math.prod(shape), -1)
    understood = table["rows"].is_mapping or table["rows"].is_empty
    default = -1
    for number, (text, key, _) in enumerate(entries):
        if text.lower() == "default" and text not in lone_states:
            if default >= 0:
                key.error(f"{table.what} has two default rows")
            default = number
        elif (cells := _cells(text, key, axes)) is None:
            understood = False
        elif len(free := cells[chosen[cells] < 0]):
            chosen[free] = number
        else:
            hint = "the first row that matches applies, so put the particular ones first"
            key.error(f"the row '{text}' never applies: earlier rows cover all its cases", hint)
    chosen[chosen < 0] = default
    if understood and len(missing := np.flatnonzero(chosen < 0)):
        table["rows"].error(
            f"{table.what} lacks {len(missing)} row(s): {listing(_keys(missing, axes), None)}",
            "add them, or a row 'default'",
        )
    rows = [
        read_distribution(
            row, f"the row '{text}' of {table.what}", head.name, states, table.parameters
        )
        for text, _, row in entries
    ]
    rows.append((1.0, *[0.0] * (len(states) - 1)))  # For what is missing, at index -1.
    places = [*(key.position for _, key, _ in entries), head.position]
    order = chosen.tolist()
    return TableGate(
        head.name,
        states,
        tuple(name for name, _ in axes),
        tuple(rows[number] for number in order),
        tuple(places[number] for number in order),
        **common(head),
    )


def _cells(text: str, key: Node, axes: Axes) -> np.ndarray | None:
    """The numbers of the combinations of states that a row's key matches."""
    parts = _split(text)
    if parts is None or len(parts) != len(axes):
        names = ", ".join(name for name, _ in axes)
        hint = f"write a state for each of {names}, with commas between; 'any' matches all"
        key.error(f"the row '{text}' must name the states of {len(axes)} input(s)", hint)
        return None
    cells = np.zeros(1, dtype=np.int64)
    for alternatives, (name, states) in zip(parts, axes, strict=True):
        indices: set[int] = set()
        for state in alternatives:
            if state in states:
                indices.add(states.index(state))
            elif state.lower() in _WILDCARDS:
                indices.update(range(len(states)))
            else:
                no_such_state(key, name, state, states)
                return None
        cells = np.add.outer(cells * len(states), sorted(indices)).ravel()
    return cells


def _split(text: str) -> list[list[str]] | None:
    """`a | b, c` gives [[a, b], [c]]. A state with one of those signs is in double quotes."""
    parts: list[list[str]] = [[]]
    offset = 0
    while match := _STATE.match(text, offset):
        quoted, bare, sign = match.groups()
        parts[-1].append(quoted.replace('""', '"') if quoted else bare.strip())
        if not sign:
            return parts
        if sign == ",":
            parts.append([])
        offset = match.end()
    return None


def _keys(cells: np.ndarray, axes: Axes) -> list[str]:
    """The keys of the first few cells."""
    keys = []
    for cell in islice(cells, 4):
        states = []
        for _, known in reversed(axes):
            cell, index = divmod(cell, len(known))
            states.append(known[index])
        keys.append(", ".join(reversed(states)) or "default")
    return keys
