"""A Hugin class with temporal clones, respelt as flat NET so that pyAgrum's reader loads it."""

from __future__ import annotations

import re
from dataclasses import replace

from faultnet.analysis.readers import NetFile, stock
from faultnet.model.diagnostics import InputError, Position
from faultnet.model.network.header import parse_header

_CLASS = re.compile(r"(?:\s+|%[^\n]*)*+(class\s+\w+\s*\{(?:\s*\w+\s*=[^;]*;)*)")
_SLICES = re.compile(r'\bHR_DBN_Num_Slices\s*=\s*"(\d{1,18})"')
_BODY = r'\{(?:[^}"]|"[^"]*")*+\}'
_DECLARATION = re.compile(
    rf'"[^"]*"|%[^\n]*|\bnode\s+(?P<node>\w+)\s*{_BODY}'
    rf"|\btemporal\s+(?P<clone>\w+)\s*:\s*(?P<master>\w+)\s*{_BODY}"
)
_STATES = re.compile(r'"[^"]*"|\b(states\s*=\s*\((?:\s*"[^"]*")*\s*\)\s*;)')


def read_class(text: str, file: str) -> tuple[NetFile, dict[str, str]] | None:
    """The nodes and clones as one flat net, and each clone's master. None if it is no class."""
    if not (head := _CLASS.match(text)):
        return None
    # Lines are kept, so that pyAgrum's complaints point into the user's file.
    net, masters = _clones_as_nodes(stock.unwrap_class(text), file)
    flat = stock.read_net(net, file)
    slices = _SLICES.search(head[1])
    steps = int(slices[1]) if slices else None
    return replace(flat, format="oobn", steps=steps, header=parse_header(text)), masters


def _clones_as_nodes(body: str, file: str) -> tuple[str, dict[str, str]]:
    states = {
        match["node"]: " ".join("".join(_STATES.findall(match[0])).split())
        for match in _DECLARATION.finditer(body)
        if match["node"]
    }
    masters: dict[str, str] = {}

    def respelt(match: re.Match[str]) -> str:
        clone, master = match["clone"], match["master"]
        if not clone:
            return match[0]
        if master not in states:
            raise InputError(
                f"'{clone}' is a clone of '{master}', which is no node", Position(file)
            )
        masters[clone] = master
        return f"node {clone} {{ {states[master]} }}" + "\n" * match[0].count("\n")

    return _DECLARATION.sub(respelt, body), masters
