"""Positions that make a net open as a fault tree: the top event above, its causes below."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from faultnet.model.network import Node
from faultnet.model.network.layering import layered
from faultnet.model.network.page import COLUMN_WIDTH, ROW_HEIGHT, drawn_below


def laid_out(nodes: Mapping[str, Node], top: str) -> dict[str, Node]:
    """The nodes in the same order, each with a position of its own."""
    places = layered([top, *reversed(list(nodes))], drawn_below(nodes, [top]).__getitem__)
    return {name: replace(node, position=_centre(*places[name])) for name, node in nodes.items()}


def _centre(column: float, row: int) -> tuple[int, int]:
    return round((column + 0.5) * COLUMN_WIDTH), round((row + 0.5) * ROW_HEIGHT)
