"""Hugin's NET language, flat."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from faultnet.exporters.labels import inert, label_of
from faultnet.exporters.rows import RowWriter
from faultnet.model.laws import Floats
from faultnet.model.network import Network, Node
from faultnet.model.network.header import header_lines
from faultnet.model.network.page import NODE_HEIGHT, NODE_WIDTH, ROW_HEIGHT
from faultnet.model.network.slices import two_slices

NODE_SIZE = f"node_size = ({NODE_WIDTH} {NODE_HEIGHT});"

# Besides what ends a string: pgmpy looks for comments and keywords inside strings too.
_SYNTAX = re.compile(r'[";=\\]|/(?=[/*])|(?<=\*)/|(?<=node) |(?<=potential)[ (]')


def write(network: Network) -> Iterator[str]:
    flat = two_slices(network)
    yield f"{header(network, flat.top)}net\n{{\n  {NODE_SIZE}\n}}\n"
    bottom = page_bottom(flat)
    for node in flat.nodes.values():
        yield declaration(node, label_of(node, flat), bottom)
    rows = RowWriter()
    for node in flat.nodes.values():
        yield from potential(node.name, node.parents, node.table, rows)


def header(network: Network, top: str) -> str:
    return "".join(f"% {line}\n" for line in header_lines(network, top))


def page_bottom(network: Network) -> int:
    return max(node.position[1] for node in network.nodes.values()) + ROW_HEIGHT // 2


def appearance(label: str, position: tuple[int, int], bottom: int) -> str:
    """A node's label and position. Hugin's y grows upwards."""
    x, y = position
    return f'  label = "{inert(label, _SYNTAX)}";\n  position = ({x} {bottom - y});\n'


def declaration(node: Node, label: str, bottom: int) -> str:
    text = f"node {node.name}\n{{\n{appearance(label, node.position, bottom)}{_states(node.states)}"
    if node.description:
        text += f'  HR_Desc = "{inert(node.description, _SYNTAX)}";\n'
    if node.helper:
        text += '  helper = "yes";\n'
    return text + "}\n"


@lru_cache(maxsize=32)
def _states(states: tuple[str, ...]) -> str:
    quoted = " ".join(f'"{state}"' for state in states)
    return f"  states = ({quoted});\n"


def potential(name: str, parents: Sequence[str], table: Floats, rows: RowWriter) -> Iterator[str]:
    if not parents:
        [[row]] = rows.batches(table)
        yield f"potential ({name})\n{{\n  data = ({row});\n}}\n"
        return
    text = f"potential ({name} | {' '.join(parents)})\n{{\n  data = {'(' * table.ndim}"
    start = 0
    for batch in rows.batches(table):
        # Nearly every table is one batch, and goes out as one piece.
        if start:
            yield text
            text = ""
        pieces = batch * 2
        pieces[::2] = batch
        pieces[1::2] = _brackets(table.shape[:-1], start, len(batch))
        text += "".join(pieces)
        start += len(batch)
    yield text + ";\n}\n"


@lru_cache(maxsize=32)
def _brackets(parent_sizes: tuple[int, ...], start: int, count: int) -> list[str]:
    """What follows each of `count` rows: a bracket closes for each parent whose states run out."""
    rows_done = np.arange(start + 1, start + count + 1)
    closing = np.zeros(count, dtype=np.intp)
    for block in np.cumprod(parent_sizes[::-1], dtype=np.intp):
        closing += rows_done % block == 0
    depth = len(parent_sizes)
    texts = [")" * level + "\n    " + "(" * level for level in range(1, depth + 1)]
    texts.append(")" * (depth + 1))
    return [texts[level] for level in closing.tolist()]
