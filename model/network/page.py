"""How a net lies on the page, as the layout and the written files agree. Measures are pixels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from faultnet.model.network import Node

NODE_WIDTH = 120
NODE_HEIGHT = 44
COLUMN_WIDTH = 140
ROW_HEIGHT = 110


def drawn_below(nodes: Mapping[str, Node], tops: Iterable[str]) -> dict[str, list[str]]:
    """A node's parents in its own slice, and those of the slice before that hang nowhere else.

    `nodes` may be a part of a net, and then the parents outside it are left out.
    """
    below = {name: [p for p in node.slice_parents if p in nodes] for name, node in nodes.items()}
    hung = set(tops).union(*below.values())
    for name, node in nodes.items():
        if node.step:
            below[name] += [p for p in node.step.previous if p in nodes and p not in hung]
    return below
