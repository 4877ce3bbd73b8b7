"""A written two-slice net, folded back into nodes that each have a first and a later table."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from faultnet.analysis.readers import NetFile, network_text, read_network
from faultnet.analysis.two_slice.hugin import read_class
from faultnet.model.diagnostics import InputError, Position
from faultnet.model.network import Network, Node, Step
from faultnet.model.network.slices import split_slice_name
from faultnet.model.traversal import postorder

Place = tuple[str, int]
"""The node that a node of the file is a copy of, and its slice."""


def read_two_slice(
    path: str | os.PathLike[str], network: Network, text: str | None = None
) -> NetFile:
    """Read plain slices, an unrolled net, GeNIe's plate or Hugin's clones. Tables stay as written.

    A Hugin class has slice 0 only of the nodes that bear on slice 1. For the others it is taken
    from `network`. `text` is the file's, if it has been read.
    """
    file = Position(os.fspath(path))
    text = network_text(file.file) if text is None else text
    if hugin := read_class(text, file.file):
        net_file, masters = hugin
        return replace(net_file, nodes=_fold_clones(net_file.nodes, masters, network, file))
    net_file = read_network(path, text)
    if net_file.steps is not None:
        return net_file
    nodes, steps = fold_slices(net_file.nodes, file)
    if net_file.header and net_file.header.kind == "2tbn" and steps == 1:
        return replace(net_file, nodes=nodes, steps=net_file.header.steps)
    return replace(net_file, nodes=nodes, steps=steps if net_file.header or steps > 1 else None)


def fold_slices(
    flat: Mapping[str, Node], file: Position | None = None
) -> tuple[dict[str, Node], int]:
    """The two-slice net that `flat` unrolls, and the number of steps."""

    def place(name: str) -> Place:
        if (found := split_slice_name(name)) is None:
            raise InputError(f"'{name}' is in no slice, so this is no two-slice net", file)
        return found

    copies: dict[str, dict[int, Node]] = {}
    for node in flat.values():
        name, index = place(node.name)
        copies.setdefault(name, {})[index] = node
    steps = max(index for slices in copies.values() for index in slices)
    nodes = {}
    for name, slices in copies.items():
        if len(slices) <= steps:
            raise InputError(f"'{name}' is not in every slice", file)
        first, *later = (_step(slices[index], place, file) for index in range(steps + 1))
        for index, step in enumerate(later, 1):
            if slices[index].states != slices[0].states or not _same(step, later[0]):
                raise InputError(f"'{name}' is not the same in slice {index} as before", file)
        nodes[name] = _node(name, slices[0].states, first, later[0] if later else first)
    return _parents_first(nodes), steps


def _fold_clones(
    flat: Mapping[str, Node], masters: Mapping[str, str], network: Network, file: Position
) -> dict[str, Node]:
    def place(name: str) -> Place:
        return (masters[name], 0) if name in masters else (name, 1)

    firsts = {master: _step(flat[clone], place, file) for clone, master in masters.items()}
    nodes = {}
    for name, node in flat.items():
        if name not in masters:
            later = _step(node, place, file)
            first = firsts.get(name) or _unwritten_start(node, later, flat, network)
            nodes[name] = _node(name, node.states, first, later)
    return _parents_first(nodes)


def _unwritten_start(node: Node, later: Step, flat: Mapping[str, Node], network: Network) -> Step:
    if known := network.nodes.get(node.name):
        family = (*known.parents, node.name)
        if known.table.shape == tuple(name in flat and len(flat[name].states) for name in family):
            table = known.table
            for axis, name in enumerate(family):
                ours, theirs = network.nodes[name].states, flat[name].states
                if sorted(ours) == sorted(theirs):
                    table = table.take([ours.index(state) for state in theirs], axis)
            return Step(known.parents, (), table)
    rows = (slice(None),) * len(later.parents) + (0,) * len(later.previous)
    return Step(later.parents, (), later.table[rows])


def _step(node: Node, place: Callable[[str], Place], file: Position | None) -> Step:
    """The node's table, with the parents of its own slice before those of the slice before."""
    own = place(node.name)[1]
    names = [place(parent)[0] for parent in node.parents]
    lags = [own - place(parent)[1] for parent in node.parents]
    if not set(lags) <= {0, 1}:
        raise InputError(f"'{node.name}' has a parent that is in neither of its two slices", file)
    now, before = ([axis for axis, lag in enumerate(lags) if lag == each] for each in (0, 1))
    return Step(
        tuple(names[axis] for axis in now),
        tuple(names[axis] for axis in before),
        node.table.transpose(*now, *before, len(lags)),
    )


def _same(one: Step, other: Step) -> bool:
    arcs = (one.parents, one.previous) == (other.parents, other.previous)
    return arcs and np.array_equal(one.table, other.table)


def _node(name: str, states: tuple[str, ...], first: Step, later: Step) -> Node:
    return Node(
        name, states, first.parents, first.table, step=None if _same(first, later) else later
    )


def _parents_first(nodes: dict[str, Node]) -> dict[str, Node]:
    return {name: nodes[name] for name in postorder(nodes, lambda name: nodes[name].parents)}
