"""The entries of a component: names, logic, connections and common causes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from faultnet.importers.architecture import FALSE, Connection, Definition, Deviation, End, Reference
from faultnet.importers.architecture.notation import (
    CONSTANTS,
    end_named,
    operand_named,
    parse_logic,
)
from faultnet.importers.native.nodes import Node, keyword
from faultnet.importers.pandora import spell
from faultnet.model.diagnostics import InputError

_ARROW = re.compile(r"<->|->")
_END = re.compile(r"\w+(?:\.\w+)*")


def is_name(name: str, node: Node, what: str) -> bool:
    """Whether expressions can use the name bare. If not, the error is logged."""
    if not re.fullmatch(r"\w+", name):
        node.error(f"'{name}' cannot name {what}", "use letters, digits and _")
    elif name in CONSTANTS or spell(name) != name:
        node.error(f"'{name}' cannot name {what}, as it has a meaning in expressions")
    else:
        return True
    return False


def read_definition(node: Node, name: str) -> Definition:
    """An expression, or a mapping with `logic` and `label`."""
    what, label, text_node = f"the logic of '{name}'", "", node
    if node.is_mapping:
        fields = node.fields(f"'{name}'", ("logic", "label"), {"description": "label"})
        label = fields["label"].text(f"the label of '{name}'") or "" if "label" in fields else ""
        if "logic" not in fields:
            node.error(f"'{name}' has no logic", "give it 'logic: ' and an expression")
            return Definition(FALSE, node.position)
        text_node = fields["logic"]
    logic, text = FALSE, text_node.text(what)
    try:
        logic = FALSE if text is None else parse_logic(text, text_node.locator())
    except InputError as error:
        node.log.extend(error.diagnostics)
    return Definition(logic, node.position, label)


def read_connections(node: Node) -> list[Connection]:
    """`a.out -> b.in, c.in` joins each port on the left to each on the right; `<->` both ways."""
    if (text := node.text("a connection")) is None:
        return []
    arrows = list(_ARROW.finditer(text))
    if len(arrows) != 1:
        hint = "write 'A.out -> B.in, C.in', one connection to a line"
        node.error(f"a connection needs one arrow, but '{text}' has {len(arrows)}", hint)
        return []
    (arrow,) = arrows
    pairs = list(product(_ends(node, 0, arrow.start()), _ends(node, arrow.end(), len(text))))
    if arrow[0] == "<->":
        pairs += [(target, source) for source, target in pairs]
    return [Connection(source, target) for source, target in pairs]


def _ends(node: Node, start: int, stop: int) -> Iterator[End]:
    locate = node.locator()
    for piece in str(node.value)[start:stop].split(","):
        position = locate(start + len(piece) - len(piece.lstrip()))
        start += len(piece) + 1
        if _END.fullmatch(name := piece.strip()):
            yield end_named(name, position)
        else:
            found = f"'{name}'" if name else "nothing"
            message = f"a port was expected, but there is {found}"
            node.log.error(message, position, "write 'Component.port', or 'port' for one's own")


def split_common_cause(node: Node, name: str) -> tuple[Node, tuple[Reference | Deviation, ...]]:
    """The part of the entry that describes the event, and what it affects."""
    if not isinstance(node.value, dict):
        return node, ()
    event = {key: entry for key, entry in node.value.items() if keyword(key) != "affects"}
    what = f"what '{name}' affects"
    affects = tuple(
        operand_named(text, item.position)
        for key, (_, value) in node.value.items()
        if key not in event
        for item in value.items(what)
        if (text := item.name(f"each of {what}"))
    )
    return replace(node, value=event), affects
