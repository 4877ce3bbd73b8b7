"""XMLBIF 0.3, without the inline DTD that pyAgrum refuses."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from faultnet.exporters.labels import position_property, properties, xml_text
from faultnet.exporters.rows import RowWriter
from faultnet.model.network import Network, Node
from faultnet.model.network.header import header_lines
from faultnet.model.network.identifiers import network_name
from faultnet.model.network.slices import two_slices

# pgmpy wants exactly one in a property.
_SYNTAX = re.compile("=")
_NEXT_GIVEN = "</GIVEN>\n  <GIVEN>"


def write(network: Network) -> Iterator[str]:
    flat = two_slices(network)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield "".join(f"<!-- {line} -->\n" for line in header_lines(network, flat.top))
    yield f'<BIF VERSION="0.3">\n<NETWORK>\n<NAME>{network_name(network.name)}</NAME>\n'
    for node in flat.nodes.values():
        yield _variable(node, flat)
    rows = RowWriter()
    for node in flat.nodes.values():
        given = f"  <GIVEN>{_NEXT_GIVEN.join(node.parents)}</GIVEN>\n" if node.parents else ""
        yield f"<DEFINITION>\n  <FOR>{node.name}</FOR>\n{given}  <TABLE>"
        yield from rows.joined(node.table, "\n    ")
        yield "</TABLE>\n</DEFINITION>\n"
    yield "</NETWORK>\n</BIF>\n"


def _variable(node: Node, network: Network) -> str:
    text = f'<VARIABLE TYPE="nature">\n  <NAME>{node.name}</NAME>\n{_outcomes(node.states)}'
    for key, value in properties(node, network, _SYNTAX).items():
        text += f"  <PROPERTY>{key} = {xml_text(value)}</PROPERTY>\n"
    return f"{text}  <PROPERTY>{position_property(node)}</PROPERTY>\n</VARIABLE>\n"


@lru_cache(maxsize=32)
def _outcomes(states: tuple[str, ...]) -> str:
    return "".join(f"  <OUTCOME>{state}</OUTCOME>\n" for state in states)
