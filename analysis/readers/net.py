"""Hugin NET with more nodes than pyAgrum's reader can take."""

from __future__ import annotations

import re

from faultnet.analysis.readers.blocks import blocks
from faultnet.analysis.readers.net_file import NetFile, States, in_order, shape_of, table_from
from faultnet.model.diagnostics import InputError
from faultnet.model.network import Node

_IGNORED = re.compile(r'%[^\n]*|("[^"]*")')
_BLOCK = re.compile(
    r"(?:net|node\s+(?P<name>\w+)|potential\s*\((?P<family>[\w\s|]*)\))"
    r'\s*\{(?P<body>(?:"[^"]*"|[^}"]++)*+)\}'
)
_ATTRIBUTE = re.compile(r'(\w+)\s*=((?:"[^"]*"|[^;"]++)*+);')
_NO_BRACKETS = str.maketrans("()", "  ")


def read(text: str, file: str) -> NetFile:
    states: States = {}
    nodes = {}
    for block, place in blocks(text, _BLOCK, _IGNORED, file):
        attributes = dict(_ATTRIBUTE.findall(block["body"]))
        if name := block["name"]:
            if name in states:
                raise InputError(f"'{name}' is defined twice", place)
            states[name] = tuple(re.findall('"([^"]*)"', attributes.get("states", "")))
        elif block["family"] is not None:
            name, *parents = re.findall(r"\w+", block["family"]) or [""]
            shape = shape_of(name, parents, states, place)
            numbers = attributes.get("data", "").translate(_NO_BRACKETS)
            table = table_from(numbers, name, shape, place)
            nodes[name] = Node(name, states[name], tuple(parents), table)
    return NetFile(in_order(states, nodes, file), "net")
