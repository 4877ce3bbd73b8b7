"""Labels and descriptions as text that no reader takes for syntax."""

from __future__ import annotations

import re

from faultnet.model.network import Network, Node
from faultnet.model.network.slices import split_slice_name

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")
# JavaBayes reads a backslash before 'u' as the start of an escape, even in XML.
_XML_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\\": "&#92;"})
_TO_FULL_WIDTH = 0xFEE0


def one_line(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def inert(text: str, syntax: re.Pattern[str]) -> str:
    """One line, with a look-alike for each ASCII character that `syntax` matches.

    BIF and NET have no escapes that all their readers understand.
    """
    return text if text.isidentifier() else syntax.sub(_look_alike, one_line(text))


def _look_alike(match: re.Match[str]) -> str:
    return "\N{NO-BREAK SPACE}" if match[0] == " " else chr(ord(match[0]) + _TO_FULL_WIDTH)


def xml_text(text: str) -> str:
    """One line of ASCII, so that it does not matter which encoding a reader assumes."""
    if text.isascii() and text.isidentifier():
        return text
    return one_line(text).translate(_XML_ESCAPES).encode("ascii", "xmlcharrefreplace").decode()


def label_of(node: Node, network: Network) -> str:
    """The name that the model gives the node, with its slice if the net has several."""
    if network.kind == "unrolled" and not node.helper and (parts := split_slice_name(node.name)):
        return f"{node.label} [{parts[1]}]"
    return node.label


def properties(node: Node, network: Network, syntax: re.Pattern[str]) -> dict[str, str]:
    """What BIF and XMLBIF record about a node in words."""
    if node.element == node.name and not node.description and network.kind != "unrolled":
        return {"label": node.name}
    texts = {} if node.helper else {"label": inert(label_of(node, network), syntax)}
    if node.description:
        texts["description"] = inert(node.description, syntax)
    if node.helper:
        texts["helper"] = "yes"
    return texts


def position_property(node: Node) -> str:
    x, y = node.position
    return f"position = ({x}, {y})"
