"""BIF 0.15 as JavaBayes writes it: quoted names and flat tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from faultnet.exporters.bif import SYNTAX, opening
from faultnet.exporters.labels import position_property, properties
from faultnet.exporters.rows import RowWriter
from faultnet.model.network import Network, Node
from faultnet.model.network.identifiers import network_name
from faultnet.model.network.slices import two_slices


def write(network: Network) -> Iterator[str]:
    flat = two_slices(network)
    yield opening(network, flat.top, f'"{network_name(network.name)}"')
    for node in flat.nodes.values():
        yield _variable(node, flat)
    rows = RowWriter()
    for node in flat.nodes.values():
        yield f"probability ( {_family(node)} ) {{\n  table "
        # Here alone the node's own state varies slowest.
        yield from rows.joined(np.moveaxis(node.table, -1, 0), "\n    ")
        yield " ;\n}\n"


def _quoted(names: Iterable[str]) -> list[str]:
    return [f'"{name}"' for name in names]


def _family(node: Node) -> str:
    family = (node.name, *node.parents)
    own, *parents = _quoted(family)
    # pgmpy would take the name after 'stable' for the start of a table. JavaBayes allows marks.
    if any(name.endswith(("table", "default")) for name in family[:-1]):
        return f"{own} | {', '.join(parents)}"
    return " ".join([own, *parents])


def _variable(node: Node, network: Network) -> str:
    texts = [f"{key} = {text}" for key, text in properties(node, network, SYNTAX).items()]
    return (
        f'variable "{node.name}" {{\n'
        f"  type discrete[{len(node.states)}] {{ {' '.join(_quoted(node.states))} }};\n"
        + "".join([f'  property "{text}" ;\n' for text in (*texts, position_property(node))])
        + "}\n"
    )
