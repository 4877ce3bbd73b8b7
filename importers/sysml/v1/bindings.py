"""Connectors that bind a number of an event or a gate, and so are no links of the tree."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from faultnet.importers.sysml.v1.documents import Documents, external_names, name_of
from faultnet.importers.sysml.v1.quantities import meaning_of
from faultnet.importers.xml import Node


class Binding(NamedTuple):
    connector: Node
    holder: Node
    """The part or the class whose number is bound."""
    name: str


def bindings(documents: Documents) -> Iterator[Binding]:
    """RAAML joins events to gates by binding connectors too, so the role of an end decides."""
    paths = {
        end: documents.referred(node, "propertyPath")
        for node in documents.nodes
        for end in documents.referred(node, "base_ConnectorEnd")
    }
    for connector in (node for node in documents.nodes if node.name == "ownedConnector"):
        for end in (child for child in connector.children if child.name == "end"):
            names = external_names(child for child in end.children if child.name == "role")
            for role in documents.referred(end, "role"):
                names += map(name_of, (role, *documents.referred(role, "redefinedProperty")))
            if name := next(filter(meaning_of, names), ""):
                parts = documents.referred(end, "partWithPort") or paths.get(end)
                yield Binding(connector, parts[-1] if parts else documents.parents[connector], name)
