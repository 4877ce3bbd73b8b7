"""BIF 0.15 as JavaBayes writes it, with quoted names. pyAgrum refuses it."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from faultnet.analysis.readers.net_file import NetFile, parents_first, shape_of, table_from
from faultnet.model.diagnostics import InputError, Position
from faultnet.model.laws import Floats
from faultnet.model.network import Node

_NAME = re.compile(r'"([^"]*)"')
_IGNORED = re.compile(r'//[^\n]*|/\*.*?\*/|\bproperty\s*"[^"]*"\s*;|("[^"]*")', re.DOTALL)
_BLOCK = re.compile(
    r"""network\s*(?:"[^"]*"|\w+)\s*\{\s*\}
      | variable\s*"(?P<name>[^"]*)"\s*\{\s*type\s+discrete\s*\[\s*(?P<size>\d{1,9})\s*\]
        \s*\{(?P<states>(?:"[^"]*"|[\s,])*)\}\s*;\s*\}
      | probability\s*\((?P<family>(?:"[^"]*"|[\s,|])*)\)\s*\{(?P<body>[^{}]*)\}""",
    re.VERBOSE,
)
_SPACE = re.compile(r"\s*")
_ENTRY = re.compile(r'\s*(?:(table|default)\b|\(((?:"[^"]*"|[\s,])*)\))([^;]*);')
_LARGEST_SPARSE_TABLE = 2**24

States = dict[str, tuple[str, ...]]


def read(text: str, file: str) -> NetFile:
    states: States = {}
    nodes = {}
    for block, place in _blocks(text, file):
        if (name := block["name"]) is not None:
            if name in states:
                raise InputError(f"'{name}' is defined twice", place)
            states[name] = tuple(_NAME.findall(block["states"]))
            if len(states[name]) != int(block["size"]):
                raise InputError(f"'{name}' does not list {block['size']} states", place)
        elif block["family"] is not None:
            name, *parents = _NAME.findall(block["family"]) or [""]
            table = _table(block["body"], name, parents, states, place)
            nodes[name] = Node(name, states[name], tuple(parents), table)
    for name in states:
        if name not in nodes:
            raise InputError(f"'{name}' has no table", Position(file))
    return NetFile(parents_first({n: nodes[n] for n in states}, Position(file)), "bif-javabayes")


def _blocks(text: str, file: str) -> Iterator[tuple[re.Match[str], Position]]:
    text = _IGNORED.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)
    start, end, line = 0, 0, 1
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        line += text.count("\n", start, space.end())
        start = space.end()
        if not (block := _BLOCK.match(text, start)):
            raise InputError("this is not a whole variable or table of BIF", Position(file, line))
        yield block, Position(file, line)
        end = block.end()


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
            case = [] if keyword else zip(parents, _NAME.findall(labels), strict=True)
            row = tuple(states[parent].index(label) for parent, label in case)
        except ValueError as error:
            raise InputError(f"the table of '{name}' has no row ({labels})", place) from error
        table[row] = table_from(numbers, name, [size], place)
    return table
