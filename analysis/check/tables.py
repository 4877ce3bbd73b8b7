"""What can be said of a file's tables without solving the net."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from faultnet.analysis.check.comparison import DOUBLE, SINGLE, SIX_DIGITS, Precision
from faultnet.analysis.readers import NetFile
from faultnet.model.laws import SUM_TOLERANCE, Floats
from faultnet.model.network import Node, Step
from faultnet.model.network.slices import step_of
from faultnet.model.results import Mismatch

Axis = tuple[str, bool]
"""A parent, and whether it is in the slice before."""


def precision_of(net_file: NetFile) -> Precision:
    """Other tools round what they save, pyAgrum to six digits."""
    if net_file.header is None and all(
        _has_few_digits(step.table) for node in net_file.nodes.values() for step in _tables(node)
    ):
        return SIX_DIGITS
    return SINGLE if net_file.single_precision else DOUBLE


def _has_few_digits(table: Floats) -> bool:
    """Whether no value has more than the nine digits of single precision."""
    values = np.unique(table)
    return all(float(f"{v:.9g}") == v or v == np.float32(v) for v in values[np.abs(values) <= 1])


def _tables(node: Node) -> list[Step]:
    return [Step(node.parents, (), node.table), *([node.step] if node.step else [])]


def improper_rows(
    nodes: Mapping[str, Node], precision: Precision, labels: Mapping[str, str]
) -> Iterator[Mismatch]:
    tolerance = 2 * max(precision.relative, SUM_TOLERANCE)
    for name, node in nodes.items():
        for step in _tables(node):
            sums = step.table.sum(axis=-1)
            negative = np.asarray((step.table < 0).any(axis=-1))
            if (wrong := negative | ~(np.abs(sums - 1) <= tolerance)).any():
                row = np.unravel_index(np.argmax(wrong), wrong.shape)
                problem = "has a negative value" if negative[row] else f"adds up to {sums[row]:.9g}"
                where = _row_name(nodes, step.parents + step.previous, row)
                yield Mismatch(labels.get(name, name), f"{where} {problem}: not a distribution")
                break


def _row_name(nodes: Mapping[str, Node], parents: Sequence[str], row: Sequence[np.intp]) -> str:
    given = [f"{name} = {nodes[name].states[i]}" for name, i in zip(parents, row, strict=True)]
    return f"the row for {', '.join(given)}" if given else "the table"


def normalised(nodes: Mapping[str, Node]) -> dict[str, Node]:
    """Takes out the rounding of a file, which would add up over many nodes or steps."""

    def scaled(table: Floats) -> Floats:
        table = np.clip(np.nan_to_num(table), 0, 1)
        table = table + (table.sum(axis=-1, keepdims=True) == 0)
        return np.asarray(table / table.sum(axis=-1, keepdims=True))

    return {
        name: replace(
            node,
            table=scaled(node.table),
            step=node.step and replace(node.step, table=scaled(node.step.table)),
        )
        for name, node in nodes.items()
    }


def in_our_order(written: Mapping[str, Node], ours: Mapping[str, Node]) -> dict[str, Node]:
    """States go by their names, so a file that lists ours in another order is put back in order."""
    orders = {
        name: [node.states.index(state) for state in ours[name].states]
        for name, node in written.items()
        if name in ours
        and node.states != ours[name].states
        and sorted(node.states) == sorted(ours[name].states)
    }

    def ordered(table: Floats, axes: Sequence[str]) -> Floats:
        for axis, name in enumerate(axes):
            if name in orders:
                table = table.take(orders[name], axis)
        return table

    def reordered(name: str, node: Node) -> Node:
        if step := node.step:
            step = replace(step, table=ordered(step.table, (*step.parents, *step.previous, name)))
        states = ours[name].states if name in orders else node.states
        table = ordered(node.table, (*node.parents, name))
        return replace(node, states=states, table=table, step=step)

    return {name: reordered(name, node) if orders else node for name, node in written.items()}


def same_structure(written: Mapping[str, Node], ours: Mapping[str, Node]) -> bool:
    """Whether the file has all our nodes, with their states and parents."""

    def same_arcs(found: Node, meant: Node) -> bool:
        pairs = [(set(_axes(a)), set(_axes(b))) for a, b in _table_pairs(found, meant)]
        # GeNIe's plate needs arcs that the tables ignore.
        return all(a >= b if meant.step else a == b for a, b in pairs)

    return all(
        name in written and written[name].states == node.states and same_arcs(written[name], node)
        for name, node in ours.items()
    )


def changed_tables(
    written: Mapping[str, Node], ours: Mapping[str, Node], precision: Precision
) -> Iterator[Mismatch]:
    """Of two nets with the same structure."""
    for name, node in ours.items():
        for found, meant in _table_pairs(written[name], node):
            expected = _aligned(meant, _axes(found))
            room = precision.relative * expected + precision.absolute
            if (wrong := ~(np.abs(found.table - expected) <= room)).any():
                cell = np.unravel_index(np.argmax(wrong), wrong.shape)
                row = _row_name(written, found.parents + found.previous, cell[:-1])
                yield Mismatch(
                    node.label,
                    f"{row} gives '{node.states[cell[-1]]}' {found.table[cell]:.9g}, but the "
                    f"model's translation has {np.broadcast_to(expected, wrong.shape)[cell]:.9g}",
                )
                break


def _table_pairs(one: Node, other: Node) -> Iterator[tuple[Step, Step]]:
    yield _tables(one)[0], _tables(other)[0]
    if one.step or other.step:
        yield step_of(one), step_of(other)


def _axes(step: Step) -> list[Axis]:
    return [(name, False) for name in step.parents] + [(name, True) for name in step.previous]


def _aligned(step: Step, axes: list[Axis]) -> Floats:
    """The table with its parents in the order of `axes`, and length 1 for those it lacks."""
    own = _axes(step)
    ordered = step.table.transpose(*(own.index(axis) for axis in axes if axis in own), len(own))
    return ordered[tuple(slice(None) if axis in own else None for axis in axes)]
