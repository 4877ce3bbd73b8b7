"""BIF that pyAgrum cannot take: with JavaBayes' quoted names, or with very many nodes."""

from __future__ import annotations

import re

import numpy as np

from faultnet.analysis.readers.blocks import blocks
from faultnet.analysis.readers.net_file import NetFile, States, in_order, shape_of, table_from
from faultnet.model.diagnostics import InputError, Position
from faultnet.model.laws import Floats
from faultnet.model.network import Node

_NAME = r'(?:"[^"]*"|[^\s",|;(){}\[\]]++)'
_NAMES = rf"(?:{_NAME}|[\s,|])*+"
_IGNORED = re.compile(r'//[^\n]*|/\*.*?\*/|\bproperty\b(?:"[^"]*"|[^;"])*+;|("[^"]*")', re.DOTALL)
_BLOCK = re.compile(
    rf"""network\s*{_NAME}\s*\{{\s*\}}
      | variable\s*(?P<name>{_NAME})\s*\{{\s*type\s+discrete\s*\[\s*(?P<size>\d{{1,9}})\s*\]
        \s*\{{(?P<states>{_NAMES})\}}\s*;\s*\}}
      | probability\s*\((?P<family>{_NAMES})\)\s*\{{(?P<body>[^{{}}]*)\}}""",
    re.VERBOSE,
)
_ENTRY = re.compile(rf"(?:\b(table|default)\b|\(({_NAMES})\))([^;]*);")
_LARGEST_SPARSE_TABLE = 2**24


def read(text: str, file: str, format: str) -> NetFile:
    states: States = {}
    nodes = {}
    for block, place in blocks(text, _BLOCK, _IGNORED, file):
        if block["name"] is not None:
            name = block["name"].strip('"')
            if name in states:
                raise InputError(f"'{name}' is defined twice", place)
            states[name] = tuple(_names(block["states"]))
            if len(states[name]) != int(block["size"]):
                raise InputError(f"'{name}' does not list {block['size']} states", place)
        elif block["family"] is not None:
            name, *parents = _names(block["family"]) or [""]
            table = _table(block["body"], name, parents, states, place)
            nodes[name] = Node(name, states[name], tuple(parents), table)
    return NetFile(in_order(states, nodes, file), format)


def _names(text: str) -> list[str]:
    return [name.strip('"') for name in re.findall(_NAME, text)]


def _table(body: str, name: str, parents: list[str], states: States, place: Position) -> Floats:
    *rows, size = shape_of(name, parents, states, place)
    entries = [(m[1], m[2], m[3].replace(",", " ")) for m in _ENTRY.finditer(body)]
    if not entries or _ENTRY.sub("", body).strip():
        raise InputError(f"the table of '{name}' cannot be read", place)
    if entries[0][0] == "table" and len(entries) == 1:
        # In a flat table of BIF, the node's own state varies slowest.
        return np.moveaxis(table_from(entries[0][2], name, [size, *rows], place), 0, -1)
    if np.prod([size, *rows], dtype=float) > max(len(body), _LARGEST_SPARSE_TABLE):
        raise InputError(f"most rows of the table of '{name}' are missing", place)
    table = np.zeros([*rows, size])
    for keyword, labels, numbers in sorted(entries, key=lambda entry: entry[0] != "default"):
        try:
            case = [] if keyword else zip(parents, _names(labels), strict=True)
            row = tuple(states[parent].index(label) for parent, label in case)
        except ValueError as error:
            raise InputError(f"the table of '{name}' has no row ({labels})", place) from error
        table[row] = table_from(numbers, name, [size], place)
    return table
