"""XMI of a RAAML metamodel in EMF, where a gate lists its source events and its target."""

from __future__ import annotations

from faultnet.importers.sysml.tree import GATES, Shape, Symbol
from faultnet.importers.sysml.v1.documents import Documents, name_of, number, type_of
from faultnet.importers.sysml.v1.raaml import shape_named
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import InputError, Log
from faultnet.model.laws import Fixed

_INPUTS = ("sourceEvent", "sourceEvents", "condition")
_OUTPUTS = ("targetEvent", "targetevent")


def symbols_of(documents: Documents, log: Log) -> list[Symbol]:
    symbols = {
        node: _symbol(node, shape)
        for node in documents.nodes
        if (shape := shape_named(type_of(node))) and not node.get("href")
    }
    for node in documents.nodes:
        if node not in symbols and (node.name == "gates" or any(map(node.get, _OUTPUTS))):
            log.error(
                f"the gate '{name_of(node)}' is of the unknown kind {type_of(node)}", node.position
            )
    for node, gate in symbols.items():
        if gate.shape in GATES:
            gate.inputs += _ends(node, _INPUTS, documents, symbols, log)
            for event in _ends(node, _OUTPUTS, documents, symbols, log):
                event.inputs.append(gate)
    return list(symbols.values())


def _symbol(node: Node, shape: Shape) -> Symbol:
    name = name_of(node)
    symbol = Symbol(node.value("id") or name, shape, node.position, aliases=(name,))
    symbol.label = name if name != symbol.name else node.value("description")
    try:
        if text := node.value("probability"):
            text = {"OCCURS": "1", "NOT_OCCURS": "0"}.get(text, text)
            symbol.law = Fixed(number(text, f"the probability of '{symbol.name}'", node))
        if text := node.value("m") or node.value("k"):
            symbol.threshold = number(text, f"the threshold of '{symbol.name}'", node)
    except InputError as error:
        symbol.fault = error
    return symbol


def _ends(
    gate: Node,
    features: tuple[str, ...],
    documents: Documents,
    symbols: dict[Node, Symbol],
    log: Log,
) -> list[Symbol]:
    ends: list[Node] = []
    for feature in features:
        ends += [c for c in gate.children if c.name == feature and not c.get("href")]
        for key in documents.keys(gate, feature):
            if (end := documents.find(key, gate)) is None:
                log.error(f"the {feature} '{key}' is not in the files", gate.position)
            else:
                ends.append(end)
    for end in ends:
        if end not in symbols:
            log.error(f"'{name_of(end)}' is of the unknown kind {type_of(end)}", end.position)
    return [symbols[end] for end in ends if end in symbols]
