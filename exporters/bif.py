"""BIF with bare names and labelled rows: the one spelling that all its known readers take."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product

from faultnet.exporters.labels import position_property, properties
from faultnet.exporters.rows import RowWriter
from faultnet.model.network import Network, Node
from faultnet.model.network.header import header_lines
from faultnet.model.network.identifiers import network_name
from faultnet.model.network.slices import two_slices

SYNTAX = re.compile(r'[";=\\]|/(?=[/*])|(?<=\*)/')
"""What a property's text cannot hold."""

_LONGEST_LEADING_COMMENT = 4000


def write(network: Network) -> Iterator[str]:
    flat = two_slices(network)
    yield opening(network, flat.top, network_name(network.name))
    for node in flat.nodes.values():
        yield _variable(node, flat)
    rows = RowWriter(", ")
    for node in flat.nodes.values():
        yield from _probability(node, flat, rows)


def opening(network: Network, top: str, name: str) -> str:
    header = "".join(f"// {line}\n" for line in header_lines(network, top))
    block = f"network {name} {{\n}}\n"
    # JavaBayes tries each dialect in turn, and cannot go back over a long comment.
    return header + block if len(header) <= _LONGEST_LEADING_COMMENT else block + header


def _variable(node: Node, network: Network) -> str:
    texts = properties(node, network, SYNTAX)
    return (
        f"variable {node.name} {{\n"
        f"  type discrete [ {len(node.states)} ] {{ {', '.join(node.states)} }};\n"
        + "".join([f'  property {key} = "{text}";\n' for key, text in texts.items()])
        + f"  property {position_property(node)};\n}}\n"
    )


def _probability(node: Node, network: Network, rows: RowWriter) -> Iterator[str]:
    if not node.parents:
        [[row]] = rows.batches(node.table)
        yield f"probability ( {node.name} ) {{\n  table {row};\n}}\n"
        return
    yield f"probability ( {node.name} | {', '.join(node.parents)} ) {{\n"
    # The first parent varies fastest, as in bnlearn's files, in case a reader ignores the labels.
    last = len(node.parents)
    table = node.table.transpose(*reversed(range(last)), last)
    cases = _cases(*[network.nodes[parent].states for parent in node.parents])
    for batch in rows.batches(table):
        pairs = zip(batch, cases, strict=False)
        yield "".join([f"  ({case}) {row};\n" for row, case in pairs])
    yield "}\n"


def _cases(first: tuple[str, ...], *others: tuple[str, ...]) -> Iterator[str]:
    for states in product(*reversed(others)):
        rest = ", ".join(("", *reversed(states)))
        yield from [state + rest for state in first]
