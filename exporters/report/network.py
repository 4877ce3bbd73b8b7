"""The Bayesian network as a figure, with the causes on the left and the top event on the right."""

from __future__ import annotations

from dataclasses import dataclass

from faultnet.exporters.labels import label_of
from faultnet.exporters.report.lettering import width_of, wrapped_name
from faultnet.exporters.report.tree import PAGE_WIDTH
from faultnet.model.layering import layered
from faultnet.model.network import Network, Node
from faultnet.model.slices import step_of

NODE_HEIGHT = 22

_MOST_NODES = 150
_MOST_LAYERS = 11
_MOST_ACROSS = 36
_PITCH = 32
_MARGIN = 16
_GAP = 34
_FONT_SIZE = 11.0


@dataclass(frozen=True, slots=True)
class Pill:
    """`x` and `y` are its middle."""

    node: Node
    x: int
    y: int
    text: str
    family: str
    remembers: bool
    """Whether the node depends on itself in the slice before."""
    is_cut: bool
    """Whether some of its parents are not drawn."""


@dataclass(frozen=True, slots=True)
class NetworkFigure:
    width: int
    height: int
    node_width: int
    pills: list[Pill]
    arcs: str
    temporal_arcs: str


def network_figure(network: Network) -> NetworkFigure:
    """All the nodes, or as many of those nearest the top as a page can show."""
    places = _places(network)
    layers = max(layer for _, layer in places.values()) + 1
    labels = {name: label_of(network.nodes[name], network) for name in places}
    wanted = max(width_of(label, _FONT_SIZE) for label in labels.values()) + 20
    room = (PAGE_WIDTH - 2 * _MARGIN + _GAP) // layers
    width = 2 * round(min(max(wanted, 60), 190, room - _GAP) / 2)
    column = min(room, width + 3 * _GAP)
    pills = {}
    for name, (across, layer) in places.items():
        node = network.nodes[name]
        pills[name] = Pill(
            node,
            x=_MARGIN + width // 2 + (layers - 1 - layer) * column,
            y=_MARGIN + NODE_HEIGHT // 2 + round(across * _PITCH),
            text="".join(wrapped_name(labels[name], width - 10, _FONT_SIZE, 1)),
            family=_family(node, network),
            remembers=name in step_of(node).previous,
            is_cut=any(parent not in places for parent in _all_parents(node)),
        )
    arcs, temporal_arcs = [], []
    for name, pill in pills.items():
        step = step_of(pill.node)
        arcs += [_arc(pills[p], pill, width) for p in _slice_parents(pill.node) if p in pills]
        temporal_arcs += [
            _arc(pills[p], pill, width) for p in step.previous if p in pills and p != name
        ]
    return NetworkFigure(
        width=2 * _MARGIN + width + (layers - 1) * column,
        height=max(pill.y for pill in pills.values()) + NODE_HEIGHT // 2 + _MARGIN,
        node_width=width,
        pills=list(pills.values()),
        arcs="".join(arcs),
        temporal_arcs="".join(temporal_arcs),
    )


def _slice_parents(node: Node) -> tuple[str, ...]:
    return tuple(dict.fromkeys(node.parents + step_of(node).parents))


def _all_parents(node: Node) -> tuple[str, ...]:
    return _slice_parents(node) + step_of(node).previous


def _places(network: Network) -> dict[str, tuple[float, int]]:
    nearest = _nearest_the_top(network)
    while True:
        places = _layered(network, nearest)
        if all(across < _MOST_ACROSS and layer < _MOST_LAYERS for across, layer in places.values()):
            return places
        nearest = nearest[: len(nearest) * 9 // 10]


def _nearest_the_top(network: Network) -> list[str]:
    order, seen = list(network.tops), set(network.tops)
    for name in order:
        for parent in _all_parents(network.nodes[name]):
            if parent not in seen and len(order) < _MOST_NODES:
                seen.add(parent)
                order.append(parent)
    others = [name for name in reversed(network.nodes) if name not in seen]
    return (order + others)[:_MOST_NODES]


def _layered(network: Network, names: list[str]) -> dict[str, tuple[float, int]]:
    """Arcs within a slice all point to the right. One between slices may have to turn back."""
    kept = set(names)
    below = {n: [p for p in _slice_parents(network.nodes[n]) if p in kept] for n in names}
    hung = set(network.tops).union(*below.values())
    for name in names:
        below[name] += [p for p in step_of(network.nodes[name]).previous if p in kept - hung]
    return layered(names, below.__getitem__)


def _family(node: Node, network: Network) -> str:
    if node.name in network.tops:
        return "top"
    return "helper" if node.helper else "static" if node.parents else "event"


def _arc(parent: Pill, child: Pill, width: int) -> str:
    start, end = parent.x + width // 2, child.x - width // 2
    bend = max((end - start) // 2, _GAP // 2) if end > start else _GAP
    return (
        f"M{start} {parent.y}C{start + bend} {parent.y} {end - bend} {child.y} {end - 5} {child.y}"
        "h5m-5-3l5 3l-5 3"
    )
