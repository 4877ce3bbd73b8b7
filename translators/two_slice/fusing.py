"""From a circuit to nodes. Small helpers are summed out, which leaves the papers' tables."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from string import ascii_letters

import numpy as np

from faultnet.model.elements import BasicEvent, Component, Element, Gate, operands_of, states_of
from faultnet.model.laws import Floats
from faultnet.model.network import Step
from faultnet.model.traversal import postorder
from faultnet.translators.builder import NetBuilder
from faultnet.translators.logic import add_logic
from faultnet.translators.shape import shape
from faultnet.translators.two_slice.circuit import Circuit, Table, placeholder

_MAX_FUSED_ENTRIES = 256
_MAX_UNSHAPED_INPUTS = 4


def add_circuit(
    circuit: Circuit, wanted: Collection[str], static: Collection[str], effort: int
) -> None:
    """Add the nodes in `wanted` and the helpers they need. The circuit must have no loop.

    The gates in `static` keep the shape that was chosen for them.
    """
    tables = _tabulate(circuit, static, effort)

    def inputs(name: str) -> list[str]:
        nodes = (circuit.lagged.get(parent, parent) for parent in tables[name].parents)
        return [node for node in nodes if node in tables]

    tables = {name: tables[name] for name in postorder(wanted, inputs)}
    fuser = _Fuser(tables, {*wanted, *circuit.lagged.values()})
    for name in postorder(tables, lambda n: [p for p in tables[n].parents if p in tables]):
        if name in circuit.logic and name not in static:
            fuser.absorb_into(name)
    for name in postorder(wanted, inputs):
        _add_node(circuit, name, tables[name])


def _is_small_rule(element: Element, static: Collection[str]) -> bool:
    is_small = isinstance(element, Gate) and len(element.inputs) <= _MAX_UNSHAPED_INPUTS
    return is_small and element.name not in static


def _tabulate(circuit: Circuit, static: Collection[str], effort: int) -> dict[str, Table]:
    """Small rules are hidden from the shaping, which would route arcs past the events' nodes."""
    logic = circuit.logic
    rules = {name for name, element in logic.elements.items() if _is_small_rule(element, static)}
    hidden = logic.with_elements(
        placeholder(name) if name in rules else element for name, element in logic.elements.items()
    )
    shaped = shape(hidden, {n: size for n, size in circuit.sizes.items() if size != 2}, effort)
    elements = shaped.elements | {name: logic[name] for name in rules}
    order = [elements[name] for name in postorder(elements, lambda n: operands_of(elements[n]))]
    leaves = {e.name: e for e in order if isinstance(e, BasicEvent | Component)}
    scratch = NetBuilder(logic, circuit.builder.advice)
    for name, leaf in leaves.items():
        scratch.add(name, states_of(leaf), (), np.empty(0))
    add_logic(scratch, (element for element in order if element.name not in leaves))
    tables = {
        name: Table(node.states, node.parents, node.table, node.table)
        for name, node in scratch.nodes.items()
        if name not in leaves
    }
    return tables | circuit.tables


class _Fuser:
    """Sums a helper out of the one node that reads it, so the joint distribution is unchanged."""

    def __init__(self, tables: dict[str, Table], kept: set[str]) -> None:
        self._tables = tables
        self._kept = kept
        self._readers = Counter(parent for table in tables.values() for parent in table.parents)

    def absorb_into(self, name: str) -> None:
        if name not in self._kept and _is_wire(self._tables[name]):
            return  # Its readers absorb it, so that no negation is left as a node.
        while parent := next(
            (p for p in self._tables[name].parents if self._can_absorb(name, p)), None
        ):
            child, helper = self._tables[name], self._tables[parent]
            self._tables[name] = fused = _summed_out(child, parent, helper)
            self._readers.subtract(child.parents)
            self._readers.update(fused.parents)
            if not self._readers[parent]:
                self._readers.subtract(helper.parents)

    def _can_absorb(self, name: str, parent: str) -> bool:
        if parent in self._kept or parent not in self._tables:
            return False
        child, helper = self._tables[name], self._tables[parent]
        if self._readers[parent] > 1 and not _is_wire(helper):
            return False
        sizes = dict(zip(child.parents, child.later.shape, strict=False))
        sizes |= zip(helper.parents, helper.later.shape, strict=False)
        del sizes[parent]
        entries = math.prod(sizes.values()) * len(child.states)
        return entries <= max(_MAX_FUSED_ENTRIES, child.later.size, helper.later.size)


def _is_wire(table: Table) -> bool:
    """Whether it is a function of one parent, so that each reader may have its own copy."""
    return len(table.parents) <= 1 and bool(np.isin([table.start, table.later], (0, 1)).all())


def _summed_out(child: Table, name: str, helper: Table) -> Table:
    parents = dict.fromkeys(
        each
        for parent in child.parents
        for each in (helper.parents if parent == name else [parent])
    )
    formula = _formula([*child.parents, ""], [*helper.parents, name], result=[*parents, ""])

    def product(outer: Floats, inner: Floats) -> Floats:
        table: Floats = np.einsum(formula, outer, inner)
        # An outcome that is certain must be exactly so, whatever was summed.
        table /= table.sum(axis=-1, keepdims=True)
        return table

    start, later = product(child.start, helper.start), product(child.later, helper.later)
    return Table(child.states, tuple(parents), start, later)


def _formula(*operands: list[str], result: list[str]) -> str:
    """The subscripts for `einsum` of tables whose axes are given by name."""
    names = dict.fromkeys(name for axes in operands for name in axes)
    letters = dict(zip(names, ascii_letters, strict=False))
    *given, wanted = ("".join(letters[name] for name in axes) for axes in (*operands, result))
    return f"{','.join(given)}->{wanted}"


def _add_node(circuit: Circuit, name: str, table: Table) -> None:
    """Add the node with one axis for each parent, those of the slice before last."""
    now = tuple(dict.fromkeys(p for p in table.parents if p not in circuit.lagged))
    lagged = tuple(dict.fromkeys(p for p in table.parents if p in circuit.lagged))
    formula = _formula([*table.parents, ""], result=[*now, *lagged, ""])
    start, later = np.einsum(formula, table.start), np.einsum(formula, table.later)
    start = start[(slice(None),) * len(now) + (0,) * len(lagged)]
    step = None
    if lagged or not np.array_equal(start, later):
        previous = tuple(circuit.lagged[parent] for parent in lagged)
        step = Step(now, previous, np.ascontiguousarray(later))
    note = circuit.notes.get(name, "")
    circuit.builder.add(name, table.states, now, np.array(start), step=step, description=note)
