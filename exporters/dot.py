"""A drawing, for Graphviz, of all that bears on a model's top event."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping

from faultnet.exporters.facts import facts_of, has_numbered_inputs
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    Element,
    Gate,
    RepairBox,
    Restriction,
    StateEvent,
    TableGate,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on

_LINE = 28  # Characters in a line of a label.
_MAX_TEXT = 200  # Characters of one text; Graphviz refuses very long strings.

_LOOKS: dict[type[Element], tuple[str, str]] = {
    BasicEvent: ("ellipse", "#fdf3d0"),
    Gate: ("box", "#dce9f7"),
    StateEvent: ("box", "#e0f0dc"),
    TableGate: ("tab", "#e0f0dc"),
    Component: ("component", "#e0f0dc"),
    Dependency: ("hexagon", "#f9dfdb"),
    Restriction: ("octagon", "#e9e0f3"),
    RepairBox: ("box3d", "#d8f0ee"),
}
# An arrow shows an influence from outside the tree.
_ACTS = "style=dashed, dir=forward"
_IS_ACTED_ON = "style=dashed, dir=back"


def write(model: FailureModel) -> Iterator[str]:
    model = bearing_on(model, model.tops)
    ids = {
        name: f'"{name}"' if re.fullmatch(r"[\w.-]{1,100}", name) else f'"#{number}"'
        for number, name in enumerate(model.elements)
    }
    yield f"digraph {_quoted(model.name or 'model')} {{\n"
    yield '  graph [fontname="Helvetica", fontsize=11, labeljust=l, newrank=true];\n'
    yield '  node [fontname="Helvetica", fontsize=10, style=filled, color="#555555"];\n'
    yield '  edge [fontname="Helvetica", fontsize=9, dir=none, color="#555555"];\n'
    yield from _nodes(model, ids)
    for element in model.elements.values():
        for upper, lower, attributes in _edges(element):
            yield f"  {ids[upper]} -> {ids[lower]}{attributes and f' [{attributes}]'};\n"
    yield "}\n"


def _nodes(model: FailureModel, ids: Mapping[str, str]) -> Iterator[str]:
    """In nested clusters, one for each component's path."""
    path: tuple[str, ...] = ()
    clusters = 0
    for element in sorted(model.elements.values(), key=lambda element: element.path):
        while element.path[: len(path)] != path:
            path = path[:-1]
            yield f"{_margin(path)}}}\n"
        for part in element.path[len(path) :]:
            clusters += 1
            yield f"{_margin(path)}subgraph cluster_{clusters} {{\n"
            path = (*path, part)
            yield f'{_margin(path)}graph [label={_quoted(part)}, style=rounded, color="#999999"];\n'
        yield f"{_margin(path)}{ids[element.name]} [{_look(element, model.tops)}];\n"
    for depth in reversed(range(len(path))):
        yield f"{_margin(path[:depth])}}}\n"


def _margin(path: tuple[str, ...]) -> str:
    return "  " * (len(path) + 1)


def _look(element: Element, tops: tuple[str, ...]) -> str:
    shape, colour = _LOOKS[type(element)]
    if isinstance(element, BasicEvent) and (element.house or not element.law):
        shape = "house" if element.house else "diamond"
    name = "" if element.helper and not isinstance(element, BasicEvent) else element.name
    label = _quoted(name, element.label, *facts_of(element, digits=6))
    look = f'label={label}, shape={shape}, fillcolor="{"#f2f2f2" if element.helper else colour}"'
    if element.helper:
        look += f", tooltip={_quoted(element.name)}"
    return f"{look}, penwidth=2.5" if element.name in tops else look


def _edges(element: Element) -> Iterator[tuple[str, str, str]]:
    """Each edge's upper end, lower end and attributes."""
    name = element.name
    match element:
        case Dependency(trigger=trigger) | RepairBox(trigger=trigger):
            for other in element.references[1:]:
                yield other, name, _IS_ACTED_ON
            # A box's trigger is above what it covers, and must stay there.
            free = ", constraint=false" if isinstance(element, RepairBox) else ""
            yield name, trigger, f'{_IS_ACTED_ON}, label="trigger"{free}'
        case Restriction():
            for number, other in enumerate(element.inputs, 1):
                order = f', label="{number}"' if has_numbered_inputs(element) else ""
                yield name, other, _ACTS + order
        case Component():
            for other in element.references:
                yield name, other, f'{_IS_ACTED_ON}, label="covariate"'
        case _:
            ordered = has_numbered_inputs(element)
            for number, other in enumerate(element.references, 1):
                yield name, other, f'label="{number}"' if ordered else ""


def _quoted(*texts: str) -> str:
    """A string with each text on its own lines, in which Graphviz finds no escape or entity."""
    lines: list[str] = []
    for text in texts:
        shown = "".join(c if c.isprintable() else " " for c in text[:_MAX_TEXT])
        shown += "..." * (len(text) > _MAX_TEXT)
        lines += textwrap.wrap(shown, _LINE, break_long_words=False, break_on_hyphens=False)
    escaped = (re.sub(r'["\\]', r"\\\g<0>", line).replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(escaped) + '"'
