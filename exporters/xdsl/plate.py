"""A two-slice net in the form that GeNIe's temporal plate can hold.

There a node has the same ordinary parents in every slice, and has a second table only if it has
a temporal parent. Both are met with arcs that a table ignores.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from faultnet.model.diagnostics import LimitError, listing
from faultnet.model.laws import Floats
from faultnet.model.network import MAX_TABLE_ENTRIES, Network, Node, Step
from faultnet.model.traversal import cyclic_parts, postorder

_ADVICE = "add --unroll, or use --to net, which GeNIe opens as two plain slices"


def on_plate(network: Network) -> Network:
    nodes = network.nodes
    parents = {name: node.slice_parents for name, node in nodes.items()}
    if cycles := cyclic_parts(parents, parents.__getitem__):
        raise LimitError(
            f"the arcs among {listing(nodes[name].label for name in cycles[0])} change direction "
            "after the first slice, which GeNIe's temporal plate cannot hold",
            hint=_ADVICE,
        )
    order = postorder(parents, parents.__getitem__)
    plate = replace(network, nodes={n: _with_parents(nodes[n], parents[n], nodes) for n in order})
    # The widened tables are views, so nothing has been spent on them yet.
    if plate.table_entries > MAX_TABLE_ENTRIES:
        raise LimitError(
            f"on GeNIe's temporal plate the net would have {plate.table_entries:,} table entries; "
            f"the limit is {MAX_TABLE_ENTRIES:,}",
            hint=_ADVICE,
        )
    return plate


def _with_parents(node: Node, parents: tuple[str, ...], nodes: Mapping[str, Node]) -> Node:
    if (step := node.step) is None:
        return node
    sizes = {name: len(nodes[name].states) for name in parents}
    later = step.table
    if not step.previous:
        shape = (*later.shape[:-1], len(node.states), len(node.states))
        later = np.broadcast_to(later[..., None, :], shape)
    return replace(
        node,
        parents=parents,
        table=_widened(node.table, node.parents, sizes),
        step=Step(parents, step.previous or (node.name,), _widened(later, step.parents, sizes)),
    )


def _widened(table: Floats, parents: Sequence[str], sizes: Mapping[str, int]) -> Floats:
    """A view of `table` whose first axes are those of `sizes` in place of `parents`."""
    rest = table.shape[len(parents) :]
    axes = [parents.index(name) for name in sizes if name in parents]
    ordered = table.transpose(*axes, *range(len(parents), table.ndim))
    spaced = ordered[tuple(slice(None) if name in parents else None for name in sizes)]
    return np.broadcast_to(spaced, (*sizes.values(), *rest))
