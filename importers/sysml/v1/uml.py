"""A UML model with the RAAML profile: parts and connectors, or classes and dependencies."""

from __future__ import annotations

from collections import defaultdict

from faultnet.importers.sysml.tree import GATES, LEAVES, Shape, Symbol, are_joined
from faultnet.importers.sysml.v1 import unread
from faultnet.importers.sysml.v1.bindings import bindings
from faultnet.importers.sysml.v1.documents import Documents, external_names, name_of, type_of
from faultnet.importers.sysml.v1.quantities import Quantity, give_numbers, meaning_of, tags_of
from faultnet.importers.sysml.v1.raaml import Link, join, shape_named
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import InputError, Log, listing

_DEPENDENCIES = ("Dependency", "Usage", "Abstraction", "Realization")
_BASES = ("base_Class", "base_Property", "base_Element", "base_NamedElement", "base_Classifier")
_LINK_BASES = ("base_Abstraction", "base_Dependency", "base_DirectedRelationship")
# The stereotypes of SysML and RAAML for dependencies that say nothing of causes.
_CROSS_REFERENCES = (
    *("trace", "refine", "derive", "derivereqt", "satisfy", "verify", "copy", "allocate"),
    *("relevantto", "violates", "detection", "prevention", "mitigation", "recommendation"),
)
_LIBRARY_MARKS = {"FTAElement", "FTATree", "BasicEvent", "TopEvent"}


def symbols_of(documents: Documents, log: Log) -> list[Symbol]:
    return _Model(documents, log).symbols()


class _Model:
    def __init__(self, documents: Documents, log: Log) -> None:
        self._documents, self._log = documents, log
        self._applied: dict[Node, list[Node]] = defaultdict(list)
        for node in documents.nodes:
            for base in (b for feature in _BASES for b in documents.referred(node, feature)):
                self._applied[base].append(node)
        classes = [n for n in documents.nodes if type_of(n) == "Class" and name_of(n)]
        named = {name_of(node) for node in classes}
        # The library's own classes are types. Their default probability of 0 is no data.
        self._library = {n for n in classes if named >= _LIBRARY_MARKS and self._is_library(n)}
        self._slots = {
            classifier
            for node in documents.nodes
            if any(child.name == "slot" for child in node.children)
            for classifier in documents.referred(node, "classifier")
        }

    def _is_library(self, node: Node) -> bool:
        name = name_of(node)
        return bool(shape_named(name)) or name in ("FTAElement", "FTATree", "Event", "Gate")

    def _shape(self, node: Node) -> Shape | None:
        for element in self._documents.lineage(node):
            names = [application.name for application in self._applied.get(element, ())]
            names += [name_of(element)] if element in self._library else _external_types(element)
            shapes = list(dict.fromkeys(filter(None, map(shape_named, names))))
            if len(shapes) > 1 and any(shape in GATES for shape in shapes):
                kinds = listing(shape.value for shape in shapes)
                message = f"'{name_of(element)}' is stereotyped as each of {kinds}"
                self._log.error(message, element.position, "keep one")
            if shapes:
                return shapes[0]
        return None

    def symbols(self) -> list[Symbol]:
        nodes, parents = self._documents.nodes, self._documents.parents
        references = self._cross_references()
        pairs = [(n, ends) for n in nodes if n not in references and (ends := self._ends(n))]
        linked = {end for _, ends in pairs for end in ends}
        parts = [n for n in nodes if n.name == "ownedAttribute" and parents[n] not in self._library]
        types = {t for part in parts for t in self._documents.lineage(part)[1:]}
        classes = [n for n in nodes if type_of(n) == "Class" and n not in self._library]
        elements = {*parts, *(c for c in classes if c in linked or c not in types)}
        symbols = {
            node: self._symbol(node, shape)
            for node in nodes
            if node in elements and (shape := self._shape(node))
        }
        bound = self._doubt_bound_numbers(symbols)
        links = (self._links(node, ends, symbols) for node, ends in pairs if node not in bound)
        join([link for found in links for link in found], self._log)
        self._warn_of_cross_references(references, symbols)
        self._log.extend(unread.problems(self._documents, symbols))
        self._join_transfers(symbols)
        self._warn_of_shared_types(symbols)
        return list(symbols.values())

    def _cross_references(self) -> dict[Node, str]:
        """The dependencies that are no links, each with its stereotype."""
        return {
            base: node.name
            for node in self._documents.nodes
            if node.name.lower() in _CROSS_REFERENCES
            for feature in _LINK_BASES
            for base in self._documents.referred(node, feature)
        }

    def _warn_of_cross_references(
        self, references: dict[Node, str], symbols: dict[Node, Symbol]
    ) -> None:
        for node, stereotype in references.items():
            joined = [symbols[end] for end in self._ends(node) if end in symbols]
            if len(joined) == 2 and not are_joined(*joined):
                message = f"the {stereotype} between {listing(s.name for s in joined)} is no link"
                self._log.warn(message, node.position, "if it is one, take the stereotype off")

    def _doubt_bound_numbers(self, symbols: dict[Node, Symbol]) -> set[Node]:
        """A binding would replace the default. Gives the connectors that are such bindings."""
        connectors: set[Node] = set()
        bound: dict[Node, list[str]] = defaultdict(list)
        for connector, holder, name in bindings(self._documents):
            joined = [symbols[end] for end in self._ends(connector) if end in symbols]
            # An event's probability that goes into a gate is how a parametric diagram links them.
            if len(joined) < 2 or not any(symbol.shape in GATES for symbol in joined):
                connectors.add(connector)
                bound[holder].append(name)
        for node, symbol in symbols.items() if bound else ():
            own = (e for e in self._documents.lineage(node) if e not in self._library)
            for name in (name for element in own for name in bound.get(element, ())):
                if meaning_of(name) == "threshold":
                    symbol.threshold = None
                else:
                    symbol.doubt = f"gets its {name} from a binding, which is not followed"
        return connectors

    def _ends(self, node: Node) -> list[Node | None]:
        """What a connector or a dependency joins, the client first; None for what is missing."""
        documents = self._documents
        if node.name == "ownedConnector":
            ends = (child for child in node.children if child.name == "end")
            keys = [
                key
                for end in ends
                for key in (documents.keys(end, "partWithPort") or documents.keys(end, "role"))
            ]
        elif type_of(node) in _DEPENDENCIES:
            keys = [*documents.keys(node, "client"), *documents.keys(node, "supplier")]
        else:
            return []
        return [documents.find(key, node) for key in keys]

    def _links(
        self, link: Node, ends: list[Node | None], symbols: dict[Node, Symbol]
    ) -> list[Link]:
        known = [symbols[end] for end in ends if end in symbols]
        if len(known) == len(ends) == 2:
            return [(known[0], known[1])] if known[0] is not known[1] else []
        at_gate = any(symbol.shape in GATES for symbol in known)
        if at_gate or len(known) > 1 or (known and None in ends):
            others = ["(missing)" if e is None else name_of(e) for e in ends if e not in symbols]
            problem = f"also joins {listing(others)}" if others else f"has {len(ends)} ends"
            hint = "a link joins two events or gates; if a type is in a library, name that file too"
            self._log.error(f"this link at '{known[0].name}' {problem}", link.position, hint)
        return []

    def _symbol(self, node: Node, shape: Shape) -> Symbol:
        own = [element for element in self._documents.lineage(node) if element not in self._library]
        names = [name for element in own[:2] if (name := name_of(element))]
        symbol = Symbol(names[0] if names else "", shape, node.position, aliases=tuple(names[1:]))
        give_numbers(symbol, [self._quantities(element) for element in own])
        has_own_value = any(child.name == "defaultValue" for child in node.children)
        if has_own_value or not self._slots.isdisjoint(own):
            symbol.threshold = None
            symbol.doubt = "has values in an instance, which are not read"
        for bound in (child for child in node.children if child.name == "upperValue"):
            if bound.value("value") != "1":
                message = f"'{symbol.name}' has a multiplicity, which is not read"
                symbol.fault = InputError(message, bound.position, "draw each event by itself")
        return symbol

    def _quantities(self, element: Node) -> list[Quantity]:
        """The tags of its stereotypes, and then the defaults of its attributes."""
        found = [tag for applied in self._applied.get(element, ()) for tag in tags_of(applied)]
        for attribute in (child for child in element.children if child.name == "ownedAttribute"):
            redefined = self._documents.referred(attribute, "redefinedProperty")
            found += [
                Quantity(name_of(named), self._text_of(default), default)
                for default in attribute.children
                if default.name == "defaultValue"
                for named in (attribute, *redefined)
            ]
        return found

    def _text_of(self, default: Node) -> str:
        literals = [name_of(node) for node in self._documents.referred(default, "instance")]
        if literals in (["OCCURS"], ["NOT_OCCURS"]):
            return literals[0]
        bodies = (child.text or "" for child in default.children if child.name in ("body", "value"))
        text = default.value("value") or default.value("body") or "".join(bodies).strip()
        # XMI leaves out a literal's value where it is 0.
        is_zero = not text and type_of(default) in ("LiteralReal", "LiteralInteger")
        return "0" if is_zero else text

    def _join_transfers(self, symbols: dict[Node, Symbol]) -> None:
        """A transfer whose type is another tree continues at the top of that tree."""
        fed = {below for symbol in symbols.values() for below in symbol.inputs}
        roots = [(n, s) for n, s in symbols.items() if s.inputs and s not in fed]
        tops: dict[Node, list[Symbol]] = defaultdict(list)
        for node, symbol in roots:
            tops[self._documents.parents[node]].append(symbol)
        for node, symbol in symbols.items():
            if symbol.shape is Shape.TRANSFER_IN and not symbol.inputs:
                symbol.inputs = [
                    top for tree in self._documents.lineage(node)[1:] for top in tops[tree]
                ]

    def _warn_of_shared_types(self, symbols: dict[Node, Symbol]) -> None:
        parts: dict[Node, list[Symbol]] = defaultdict(list)
        for node, symbol in symbols.items():
            for kind in self._documents.referred(node, "type") if symbol.shape in LEAVES else ():
                if kind not in self._library:
                    parts[kind].append(symbol)
        for kind, events in parts.items():
            if len(events) > 1:
                message = f"{len(events)} parts have the type '{name_of(kind)}'"
                hint = "if they are one event, connect one part in each place"
                self._log.warn(f"{message}, and are independent events", kind.position, hint)


def _external_types(element: Node) -> list[str]:
    links = (child for child in element.children if child.name == "generalization")
    return external_names(
        c for holder in (element, *links) for c in holder.children if c.name in ("type", "general")
    )
