"""UML that would change a tree and is not read, so that it must be refused."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from faultnet.importers.sysml.tree import GATES, LEAVES, Symbol, are_joined
from faultnet.importers.sysml.v1.documents import Documents, name_of, type_of
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import Diagnostic, listing


def problems(documents: Documents, symbols: Mapping[Node, Symbol]) -> Iterator[Diagnostic]:
    """The symbols have their inputs by now."""
    yield from _other_relationships(documents, symbols)
    yield from _added_links(documents, symbols)
    yield from _redefined_parts(documents, symbols)
    yield from _repeated_parts(documents, symbols)


def _other_relationships(
    documents: Documents, symbols: Mapping[Node, Symbol]
) -> Iterator[Diagnostic]:
    referred = documents.referred
    for node in documents.nodes:
        kind = type_of(node)
        if kind == "Association":
            ends = [t for end in referred(node, "memberEnd") for t in referred(end, "type")]
        elif kind == "InformationFlow":
            ends = [*referred(node, "informationSource"), *referred(node, "informationTarget")]
        else:
            continue
        joined = [symbols[end] for end in ends if end in symbols]
        if len(joined) == 2 and any(s.shape in GATES for s in joined) and not are_joined(*joined):
            message = f"this {kind} joins {listing(s.name for s in joined)}, but is not read"
            yield Diagnostic("error", message, node.position, "draw it as a dependency")


_VARIANT_HINT = "a tree that specialises another is not read; draw it in full"


def _added_links(documents: Documents, symbols: Mapping[Node, Symbol]) -> Iterator[Diagnostic]:
    """A link to an inherited gate would be read as a link of the general tree too."""
    connectors = [node for node in documents.nodes if node.name == "ownedConnector"]
    trees = {documents.parents[connector] for connector in connectors}
    generals = {tree: trees.intersection(documents.lineage(tree)[1:]) for tree in trees}
    for connector in connectors:
        tree = documents.parents[connector]
        for role in (r for end in connector.children for r in documents.referred(end, "role")):
            general = documents.parents.get(role)
            if general in generals[tree] and role in symbols and symbols[role].shape not in LEAVES:
                message = f"'{name_of(tree)}' adds a link to the tree '{name_of(general)}'"
                yield Diagnostic("error", message, connector.position, _VARIANT_HINT)


def _redefined_parts(documents: Documents, symbols: Mapping[Node, Symbol]) -> Iterator[Diagnostic]:
    """The inherited links would go on using the part that has been replaced."""
    inputs = {below for symbol in symbols.values() for below in symbol.inputs}
    for node in documents.nodes:
        for part in documents.referred(node, "redefinedProperty"):
            if (symbol := symbols.get(part)) and (symbol.inputs or symbol in inputs):
                message = f"'{name_of(documents.parents[node])}' redefines the part '{symbol.name}'"
                yield Diagnostic("error", message, node.position, _VARIANT_HINT)


def _repeated_parts(documents: Documents, symbols: Mapping[Node, Symbol]) -> Iterator[Diagnostic]:
    """`left.pump` and `right.pump` are two events, which would be read as one."""
    paths: dict[Node, set[tuple[str, ...]]] = defaultdict(set)
    for node in documents.nodes:
        if path := tuple(documents.keys(node, "propertyPath")):
            for end in documents.referred(node, "base_ConnectorEnd"):
                for role in documents.referred(end, "role"):
                    paths[role].add(path)
    for role, ways in paths.items():
        if role in symbols and len(ways) > 1:
            message = f"'{symbols[role].name}' is reached through several parts, which is not read"
            yield Diagnostic("error", message, role.position, "draw each event by itself")
