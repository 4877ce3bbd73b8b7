"""BIF, NET and XMLBIF through pyAgrum's own readers, as a user's program would load them.

Those readers allocate whatever a file declares, and the one for XMLBIF takes all memory at a word
that is not a number. So each file is looked over first. Their time is also quadratic in the nodes,
so the largest nets are left to readers of ours.
"""

from __future__ import annotations

import math
import re
from typing import Any

from lxml import etree

from faultnet.analysis.readers import bif, net
from faultnet.analysis.readers.net_file import NetFile, in_order, shape_of, table_from
from faultnet.analysis.readers.xml import Element, place_of
from faultnet.model.diagnostics import Diagnostic, InputError, Position
from faultnet.model.interrupts import scratch_folder
from faultnet.model.network import Node

_COMPLAINT = re.compile(r":(\d+): ?(\d+) : (error|warning) : (?:Warning : )?(.*)")
_BIF_VARIABLE = re.compile(r"\bvariable\s+([^\s{]+)\s*\{[^\[}]*\[\s*(\d{1,18})")
_NET_NODE = re.compile(r"\bnode\s+(\w+)\s*\{(?:[^}\"]|\"[^\"]*\")*?\bstates\s*=\s*\(([^)]*)")
_CLASS_HEAD = re.compile(r'^\s*class\s+\w+\s*\{(?:\s*\w+\s*=(?:"[^"]*"|[^;"])*;)*', re.MULTILINE)
_FAMILY = re.compile(r"\b(?:probability|potential)\s*\(([^()]*)\)\s*\{")
_LARGEST_SPARSE_TABLE = 2**24
_MOST_COMPLAINTS = 10

MAX_NODES = 3000


def read_bif(text: str, file: str) -> NetFile:
    sizes = {name: int(size) for name, size in _BIF_VARIABLE.findall(text)}
    if len(sizes) > MAX_NODES:
        return bif.read(text, file, "bif")
    _refuse_vast_tables(text, sizes, file)
    return NetFile(_load("loadBIF", text.encode(), file), "bif", single_precision=True)


def read_net(text: str, file: str) -> NetFile:
    sizes = {name: states.count('"') // 2 for name, states in _NET_NODE.findall(text)}
    if len(sizes) > MAX_NODES:
        return net.read(text, file)
    _refuse_vast_tables(text, sizes, file)
    return NetFile(_load("loadNET", text.encode(), file), "net", single_precision=True)


def unwrap_class(text: str) -> str:
    """A Hugin class as a plain net, which pyAgrum reads. No line moves."""

    def as_net(match: re.Match[str]) -> str:
        return "net { }" + "\n" * match[0].count("\n")

    return "".join(_CLASS_HEAD.sub(as_net, text, count=1).rsplit("}", 1))


def read_xmlbif(root: Element, file: str) -> NetFile:
    def texts(element: Element, tag: str) -> tuple[str, ...]:
        return tuple((child.text or "").strip() for child in element.findall(tag))

    states = {
        "".join(texts(variable, "NAME")): texts(variable, "OUTCOME")
        for variable in root.findall("NETWORK/VARIABLE")
    }
    nodes = {}
    for definition in root.findall("NETWORK/DEFINITION"):
        name, parents = "".join(texts(definition, "FOR")), texts(definition, "GIVEN")
        place = place_of(definition, file)
        shape = shape_of(name, parents, states, place)
        values = table_from(" ".join(texts(definition, "TABLE")[:1]), name, shape, place)
        nodes[name] = Node(name, states[name], parents, values)
    if len(states) > MAX_NODES:
        return NetFile(in_order(states, nodes, file), "xmlbif")
    for table in root.iter("TABLE"):
        table.text = (table.text or "").strip()
    # This leaves out the DTD, which pyAgrum refuses.
    data = etree.tostring(root, encoding="UTF-8", xml_declaration=True)
    return NetFile(_load("loadBIFXML", data, file), "xmlbif")


def _refuse_vast_tables(text: str, sizes: dict[str, int], file: str) -> None:
    for match in _FAMILY.finditer(text):
        family = re.findall(r"[^\s,|]+", match[1])
        if math.prod(sizes.get(name, 2) for name in family) > max(len(text), _LARGEST_SPARSE_TABLE):
            place = Position(file, text.count("\n", 0, match.start()) + 1)
            raise InputError(f"most rows of the table of '{family[0]}' are missing", place)


def _load(reader: str, data: bytes, file: str) -> dict[str, Node]:
    import pyagrum

    loaded = pyagrum.BayesNet()
    with scratch_folder() as folder:
        copy = folder / "network"
        copy.write_bytes(data)
        try:
            report = getattr(loaded, reader)(str(copy)) or ""
        except Exception as error:  # pyAgrum's exceptions have no narrower common class.
            report = str(error).replace(str(copy), file)
            first_line = report.removeprefix("[pyAgrum] ").partition("\n")[0]
            problem = _errors(report, file) or f"pyAgrum cannot read this: {first_line}"
            raise InputError(problem, Position(file)) from error
    if errors := _errors(report, file):
        raise InputError(errors)
    nodes = {node.name: node for node in (_node(loaded, n) for n in sorted(loaded.nodes()))}
    return in_order(nodes, nodes, file)


def _errors(report: str, file: str) -> list[Diagnostic]:
    """pyAgrum only warns of a table with too few or too many numbers."""
    return [
        Diagnostic("error", f"pyAgrum cannot read this: {text}", Position(file, int(line), int(at)))
        for line, at, severity, text in _COMPLAINT.findall(report)
        if severity == "error" or " data " in text
    ][:_MOST_COMPLAINTS]


def _node(loaded: Any, number: int) -> Node:
    table = loaded.cpt(number)
    name, *parents = table.names
    return Node(
        name, tuple(loaded.variable(number).labels()), tuple(parents[::-1]), table.toarray()
    )
