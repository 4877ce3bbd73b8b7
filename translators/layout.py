"""Positions that make a net open as a fault tree: the top event above, its causes below."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from faultnet.model.network import Node
from faultnet.model.network.layering import layered
from faultnet.model.network.page import COLUMN_WIDTH, ROW_HEIGHT


def laid_out(nodes: Mapping[str, Node], top: str) -> dict[str, Node]:
    """The nodes in the same order, each with a position of its own."""
    places = layered([top, *reversed(list(nodes))], _drawn_below(nodes, top).__getitem__)
    return {name: replace(node, position=_centre(*places[name])) for name, node in nodes.items()}


def _centre(column: float, row: int) -> tuple[int, int]:
    return round((column + 0.5) * COLUMN_WIDTH), round((row + 0.5) * ROW_HEIGHT)


def _drawn_below(nodes: Mapping[str, Node], top: str) -> dict[str, tuple[str, ...]]:
    """A node's parents in its own slice, and those of the slice before that hang nowhere else."""
    below = {
        name: tuple(dict.fromkeys(node.parents + node.step.parents)) if node.step else node.parents
        for name, node in nodes.items()
    }
    hung = {top}.union(*below.values())
    for name, node in nodes.items():
        if node.step:
            below[name] += tuple(other for other in node.step.previous if other not in hung)
    return below
