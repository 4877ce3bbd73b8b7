"""A Hugin class, with temporal clones for a two-slice net.

A clone holds its master's state one step earlier, and its own table is the start. So the clones
are our slice 0, and Hugin's first slice is our slice 1.
"""

from __future__ import annotations

from collections.abc import Iterator

from faultnet.exporters import net
from faultnet.exporters.labels import label_of
from faultnet.exporters.rows import RowWriter
from faultnet.model.diagnostics import InputError
from faultnet.model.network import Network
from faultnet.model.network.identifiers import Namespace, network_name
from faultnet.model.network.slices import slice_width, step_of
from faultnet.model.traversal import postorder


def write(network: Network) -> Iterator[str]:
    if network.kind == "2tbn" and not network.steps:
        raise InputError(
            "Hugin's first slice is one step after the start, but the mission has no steps",
            hint="give a --time above 0, or use --to net",
        )
    yield net.header(network, network.top)
    yield f"class {network_name(network.name)}\n{{\n"
    yield f"  inputs = ();\n  outputs = ();\n  {net.NODE_SIZE}\n"
    if network.kind == "2tbn":
        yield f'  HR_DBN_Num_Slices = "{network.steps}";\n'
    clones = _clone_names(network)
    yield from _declarations(network, clones)
    yield from _potentials(network, clones)
    yield "}\n"


def _clone_names(network: Network) -> dict[str, str]:
    """The clone of each node that a later slice looks back to.

    A clone can have only clones as parents, so those nodes' ancestors in slice 0 get one too.
    """
    nodes = network.nodes
    remembered = [name for node in nodes.values() for name in step_of(node).previous]
    namespace = Namespace(nodes)
    masters = postorder(remembered, lambda name: nodes[name].parents)
    return {master: namespace.nearest(f"T_{master}") for master in masters}


def _declarations(network: Network, clones: dict[str, str]) -> Iterator[str]:
    bottom = net.page_bottom(network)
    width = slice_width(network)
    for node in network.nodes.values():
        label = label_of(node, network)
        yield net.declaration(node, label, bottom)
        if node.name in clones:
            x, y = node.position
            looks = net.appearance(f"{label} before", (x + width, y), bottom)
            yield f"temporal {clones[node.name]} : {node.name}\n{{\n{looks}}}\n"


def _potentials(network: Network, clones: dict[str, str]) -> Iterator[str]:
    rows = RowWriter()
    for master, clone in clones.items():
        node = network.nodes[master]
        yield from net.potential(clone, [clones[name] for name in node.parents], node.table, rows)
    for node in network.nodes.values():
        step = step_of(node)
        parents = [*step.parents, *(clones[name] for name in step.previous)]
        yield from net.potential(node.name, parents, step.table, rows)
