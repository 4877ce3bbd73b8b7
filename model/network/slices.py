"""A two-slice net as a flat one: its first two slices, or all of them."""

from __future__ import annotations

import re
from dataclasses import replace

from faultnet.model.diagnostics import LimitError
from faultnet.model.network import MAX_TABLE_ENTRIES, Network, Node, Step
from faultnet.model.network.page import COLUMN_WIDTH
from faultnet.model.traversal import postorder

MAX_UNROLLED_NODES = 1_000_000

_SLICE_NAME = re.compile(r"(.+)_(0|[1-9][0-9]*)")


def slice_name(name: str, index: int) -> str:
    """A node's name in a slice, as pyagrum.ktbn expects it.

    Every node gets a suffix, so no two names clash.
    """
    return f"{name}_{index}"


def split_slice_name(name: str) -> tuple[str, int] | None:
    """The node and the slice that `slice_name` was given; None for any other name."""
    match = _SLICE_NAME.fullmatch(name)
    return (match[1], int(match[2])) if match else None


def step_of(node: Node) -> Step:
    """The node's parents and table in every slice after the first."""
    return node.step or Step(node.parents, (), node.table)


def slice_width(network: Network) -> int:
    """How far to the right of a slice the next one is drawn."""
    across = [node.position[0] for node in network.nodes.values()]
    return max(across) - min(across) + 2 * COLUMN_WIDTH


def two_slices(network: Network) -> Network:
    """Slices 0 and 1 of a two-slice net, which is the net unrolled for one step.

    A net that is flat already is returned as it is.
    """
    if network.kind != "2tbn":
        return network
    return replace(_first_slices(network, 1), time=network.step or 0.0)


def unrolled(network: Network) -> Network:
    """Every slice of a two-slice net up to the mission time, side by side.

    A net that is flat already is returned as it is.
    """
    if network.kind != "2tbn":
        return network
    assert network.steps is not None
    _refuse_past_limits(network, network.steps)
    return _first_slices(network, network.steps)


def _refuse_past_limits(network: Network, steps: int) -> None:
    nodes = network.nodes.values()
    entries = sum(node.table.size + steps * step_of(node).table.size for node in nodes)
    for count, limit, what in (
        (entries, MAX_TABLE_ENTRIES, "table entries"),
        (len(nodes) * (steps + 1), MAX_UNROLLED_NODES, "nodes"),
    ):
        if count > limit:
            raise LimitError(
                f"unrolled over {steps:,} steps the net would have {count:,} {what}; "
                f"the limit is {limit:,}",
                hint="choose a longer --step, or leave out --unroll",
            )


def _first_slices(network: Network, steps: int) -> Network:
    width = slice_width(network)
    later = {name: step_of(node) for name, node in network.nodes.items()}
    # The arcs within a later slice need not be those of the first.
    later_order = postorder(later, lambda name: later[name].parents)
    nodes = [
        _in_slice(node, Step(node.parents, (), node.table), 0, width)
        for node in network.nodes.values()
    ]
    nodes += [
        _in_slice(network.nodes[name], later[name], index, width)
        for index in range(1, steps + 1)
        for name in later_order
    ]
    return replace(
        network,
        nodes={node.name: node for node in nodes},
        top=slice_name(network.top, steps),
        other_tops=tuple(slice_name(name, steps) for name in network.other_tops),
        kind="unrolled",
        steps=steps,
    )


def _in_slice(node: Node, step: Step, index: int, width: int) -> Node:
    parents = [slice_name(name, index) for name in step.parents]
    parents += [slice_name(name, index - 1) for name in step.previous]
    x, y = node.position
    return replace(
        node,
        name=slice_name(node.name, index),
        parents=tuple(parents),
        table=step.table,
        step=None,
        position=(x + index * width, y),
    )
