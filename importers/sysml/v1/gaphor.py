"""Gaphor files of versions 3 and 4: a flat list of elements, joined by dependencies."""

from __future__ import annotations

from collections.abc import Sequence

from faultnet.importers.formats import is_side_file
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.importers.sysml.side_file import SideData
from faultnet.importers.sysml.tree import GATES, Shape, Symbol
from faultnet.importers.sysml.v1.raaml import Link, finish, join, shape_named
from faultnet.importers.xml import Node, parse_xml
from faultnet.model.diagnostics import Log, listing
from faultnet.model.graph import FailureModel

_DEPENDENCIES = ("Dependency", "Usage", "Realization", "Abstraction")


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    model = FailureModel()
    side = SideData(sources, request.overrides, model)
    symbols: list[Symbol] = []
    for source in sources:
        if not is_side_file(source):
            symbols += _symbols(parse_xml(source, model.log), model.log)
    return finish(symbols, model, side, request, sources[0].at(1))


def _symbols(root: Node, log: Log) -> list[Symbol]:
    holder = next((child for child in root.children if child.name == "model"), root)
    elements = {element.value("id"): element for element in holder.children}
    symbols = {
        key: Symbol(_text(element, "name"), shape, element.position, _text(element, "note"))
        for key, element in elements.items()
        if (shape := Shape.BASIC if element.name == "Undeveloped" else shape_named(element.name))
    }
    lines = [element for element in elements.values() if element.name == "DependencyItem"]
    drawn = {key for line in lines for key in _references(line, "subject")}
    links: list[Link] = []
    for key, element in elements.items():
        if element.name in _DEPENDENCIES:
            found = _links(element, elements, symbols, log)
            links += found
            if found and drawn and key not in drawn:
                ends = listing(symbol.name or symbol.shape.value for symbol in found[0])
                message = f"the link between {ends} is on no diagram, but counts"
                log.warn(message, element.position, "if it is left over, delete it from the model")
        elif element.name.endswith("Item") or element.name == "Line":
            _check_drawn_line(element, elements, symbols, log)
    join(links, log)
    return list(symbols.values())


def _links(
    dependency: Node, elements: dict[str, Node], symbols: dict[str, Symbol], log: Log
) -> list[Link]:
    clients, suppliers = _references(dependency, "client"), _references(dependency, "supplier")
    ends = (*clients, *suppliers)
    if any(key in symbols for key in ends) and not (clients and suppliers):
        log.error("this link of the fault tree lacks an end", dependency.position)
    if any(key in symbols and symbols[key].shape in GATES for key in ends):
        for key in (key for key in ends if key not in symbols):
            other = elements.get(key)
            what = "an element that is missing" if other is None else f"the {other.name}"
            name = "" if other is None else f" '{_text(other, 'name')}'"
            message = f"a gate is linked to {what}{name}, which is not a fault tree event"
            log.error(message, dependency.position)
    return [
        (symbols[c], symbols[s]) for c in clients for s in suppliers if {c, s} <= symbols.keys()
    ]


def _check_drawn_line(
    item: Node, elements: dict[str, Node], symbols: dict[str, Symbol], log: Log
) -> None:
    """A line that looks like a link on the diagram, but is none in the model, loses an input."""
    items = (*_references(item, "head-connection"), *_references(item, "tail-connection"))
    shown = (key for i in items if i in elements for key in _references(elements[i], "subject"))
    touched = [symbols[key] for key in shown if key in symbols]
    subjects = [elements[key].name for key in _references(item, "subject") if key in elements]
    if not touched or any(name in _DEPENDENCIES for name in subjects):
        return
    name = touched[0].name or touched[0].shape.value
    if item.name == "DependencyItem":
        message = f"a link at '{name}' is not attached at its other end"
        log.error(message, item.position, "attach or delete it in Gaphor")
    elif len(touched) == 2 and any(symbol.shape in GATES for symbol in touched):
        message = f"the line at '{name}' is a {item.name.removesuffix('Item')}, not a dependency"
        log.error(message, item.position, "draw it as a dependency")


def _text(element: Node, name: str) -> str:
    found = (child for child in element.children if child.name == name)
    return " ".join("".join(text for child in found for text in child.itertext()).split())


def _references(element: Node, name: str) -> list[str]:
    found = (child for child in element.children if child.name == name)
    return [
        ref.value("refid") for child in found for ref in child.descendants() if ref.name == "ref"
    ]
