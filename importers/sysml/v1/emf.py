"""XMI of a RAAML metamodel in EMF, where a gate lists its source events and its target."""

from __future__ import annotations

from faultnet.importers.sysml.tree import GATES, Shape, Symbol, are_joined
from faultnet.importers.sysml.v1.documents import Documents, is_reference, name_of, type_of
from faultnet.importers.sysml.v1.quantities import give_numbers, tags_of
from faultnet.importers.sysml.v1.raaml import shape_named
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import Log

_INPUTS = ("sourceEvent", "sourceEvents", "condition")
_OUTPUTS = ("targetEvent", "targetevent")
_TEXTS = ("id", "name", "description", "probability", "m", "k")


def symbols_of(documents: Documents, log: Log) -> list[Symbol]:
    symbols = {
        node: _symbol(node, shape)
        for node in documents.nodes
        if (shape := shape_named(type_of(node))) and not is_reference(node)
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
    _refuse_other_links(documents, symbols, log)
    return list(symbols.values())


def _refuse_other_links(documents: Documents, symbols: dict[Node, Symbol], log: Log) -> None:
    """A metamodel may have more features for links than we know, and each could be an input."""
    hint = "only the sourceEvent, condition and targetEvent of a gate are read"
    for node, symbol in symbols.items():
        features = dict.fromkeys([*node.keys(), *(child.name for child in node.children)])
        for feature in (f for f in features if f not in _TEXTS and not f.startswith("{")):
            nested = (child for child in node.children if child.name == feature)
            ends = (*nested, *documents.referred(node, feature))
            for other in (symbols[end] for end in ends if end in symbols):
                at_gate = symbol.shape in GATES or other.shape in GATES
                if at_gate and not are_joined(symbol, other):
                    message = f"the {feature} of '{symbol.name}' is '{other.name}'"
                    log.error(f"{message}, but no gate lists that link", node.position, hint)


def _symbol(node: Node, shape: Shape) -> Symbol:
    name = name_of(node)
    symbol = Symbol(node.value("id") or name, shape, node.position, aliases=(name,))
    symbol.label = name if name != symbol.name else node.value("description")
    give_numbers(symbol, [tags_of(node)])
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
        ends += [c for c in gate.children if c.name == feature and not is_reference(c)]
        for key in documents.keys(gate, feature):
            if (end := documents.find(key, gate)) is None:
                log.error(f"the {feature} '{key}' is not in the files", gate.position)
            else:
                ends.append(end)
    for end in ends:
        if end not in symbols:
            log.error(f"'{name_of(end)}' is of the unknown kind {type_of(end)}", end.position)
    return [symbols[end] for end in ends if end in symbols]
