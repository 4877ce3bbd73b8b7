"""XDSL, the format of GeNIe and SMILE.

Every node is a `cpt`, since other readers drop a `deterministic` one without a word.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from faultnet.exporters.rows import RowWriter
from faultnet.exporters.xdsl.drawing import drawing
from faultnet.exporters.xdsl.plate import on_plate
from faultnet.model.laws import Floats
from faultnet.model.network import Network
from faultnet.model.network.header import header_lines
from faultnet.model.network.identifiers import network_name


def write(network: Network) -> Iterator[str]:
    temporal = network.kind == "2tbn"
    if temporal:
        network = on_plate(network)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield "".join(f"<!-- {line} -->\n" for line in header_lines(network))
    yield f'<smile version="1.0" id="{network_name(network.name)}" numsamples="10000">\n<nodes>\n'
    rows = RowWriter()
    dynamic = ' dynamic="plate"' if temporal else ""
    for node in network.nodes.values():
        states = "".join([f'    <state id="{state}" />\n' for state in node.states])
        yield f'  <cpt id="{node.name}"{dynamic}>\n{states}'
        yield from _rest_of_cpt(node.parents, node.table, rows)
    yield "</nodes>\n"
    if temporal:
        yield from _dynamic(network, rows)
    yield from drawing(network)
    yield "</smile>\n"


def _dynamic(network: Network, rows: RowWriter) -> Iterator[str]:
    assert network.steps is not None
    yield f'<dynamic numslices="{network.steps + 1}">\n'
    for node in network.nodes.values():
        if node.step:
            # Only the temporal parents are listed, though the table spans the ordinary ones too.
            yield f'  <cpt id="{node.name}" order="1">\n'
            yield from _rest_of_cpt(node.step.previous, node.step.table, rows)
    yield "</dynamic>\n"


def _rest_of_cpt(parents: Sequence[str], table: Floats, rows: RowWriter) -> Iterator[str]:
    listed = f"    <parents>{' '.join(parents)}</parents>\n" if parents else ""
    yield f"{listed}    <probabilities>"
    # pgmpy splits at single spaces only.
    yield from rows.joined(table, " ")
    yield "</probabilities>\n  </cpt>\n"
