"""The Bayesian network as a figure, with the causes on the left and the top event on the right."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from faultnet.exporters.labels import label_of
from faultnet.exporters.report.lettering import width_of, wrapped_name
from faultnet.exporters.report.tree import PAGE_WIDTH
from faultnet.model.network import Network, Node
from faultnet.model.network.layering import layered
from faultnet.model.network.page import drawn_below
from faultnet.model.network.slices import step_of

NODE_HEIGHT = 22

_MAX_NODES = 150
_MAX_LAYERS = 11
_MAX_ACROSS = 32
_PITCH, _WIDEST_PITCH = 36, 50
_NARROWEST_NODE, _WIDEST_NODE = 60, 190
_LANE = 4
_MARGIN = 20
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
    width = 2 * round(min(max(wanted, _NARROWEST_NODE), _WIDEST_NODE, room - _GAP) / 2)
    column = min(room, width + 3 * _GAP)
    rows = max(across for across, _ in places.values()) + 1
    pitch = min(_MAX_ACROSS * _PITCH / rows, _WIDEST_PITCH)
    pills = {}
    for name, (across, layer) in places.items():
        node = network.nodes[name]
        pills[name] = Pill(
            node,
            x=_MARGIN + width // 2 + (layers - 1 - layer) * column,
            y=_MARGIN + NODE_HEIGHT // 2 + round(across * pitch),
            text="".join(wrapped_name(labels[name], width - 10, _FONT_SIZE, 1)),
            family=_family(node, network),
            remembers=name in step_of(node).previous,
            is_cut=any(parent not in places for parent in _all_parents(node)),
        )
    router = _Router(pills.values(), width)
    arcs, temporal_arcs = [], []
    for name, pill in pills.items():
        step = step_of(pill.node)
        arcs += [router.arc(pills[p], pill) for p in pill.node.slice_parents if p in pills]
        temporal_arcs += [
            router.arc(pills[p], pill) for p in step.previous if p in pills and p != name
        ]
    return NetworkFigure(
        width=2 * _MARGIN + width + (layers - 1) * column,
        height=max(pill.y for pill in pills.values()) + NODE_HEIGHT // 2 + _MARGIN,
        node_width=width,
        pills=list(pills.values()),
        arcs="".join(arcs),
        temporal_arcs="".join(temporal_arcs),
    )


def _all_parents(node: Node) -> tuple[str, ...]:
    return node.slice_parents + step_of(node).previous


def _places(network: Network) -> dict[str, tuple[float, int]]:
    nearest = _nearest_the_top(network)
    while True:
        places = _layered(network, nearest)
        if all(across < _MAX_ACROSS and layer < _MAX_LAYERS for across, layer in places.values()):
            return places
        nearest = nearest[: len(nearest) * 9 // 10]


def _nearest_the_top(network: Network) -> list[str]:
    order, seen = list(network.tops), set(network.tops)
    for name in order:
        for parent in _all_parents(network.nodes[name]):
            if parent not in seen and len(order) < _MAX_NODES:
                seen.add(parent)
                order.append(parent)
    others = [name for name in reversed(network.nodes) if name not in seen]
    return (order + others)[:_MAX_NODES]


def _layered(network: Network, names: list[str]) -> dict[str, tuple[float, int]]:
    """Where arcs between slices close a loop, one of its arcs has to turn back."""
    below = drawn_below({name: network.nodes[name] for name in names}, network.tops)
    return layered(names, below.__getitem__)


def _family(node: Node, network: Network) -> str:
    if node.name in network.tops:
        return "top"
    return "helper" if node.helper else "static" if node.parents else "event"


class _Router:
    """Leads an arc between the nodes of each column that it passes, never behind one."""

    def __init__(self, pills: Iterable[Pill], width: int) -> None:
        self._half = width // 2
        self._columns: dict[int, list[int]] = {}
        for pill in pills:
            self._columns.setdefault(pill.x, []).append(pill.y)
        self._taken: dict[tuple[int, int], Pill] = {}

    def arc(self, parent: Pill, child: Pill) -> str:
        """One that leads backwards turns round outside its two ends."""
        if parent.x < child.x:
            side, passed = 1, sorted(c for c in self._columns if parent.x < c < child.x)
        else:
            side, passed = -1, sorted(c for c in self._columns if child.x <= c <= parent.x)[::-1]
        x, y = parent.x + self._half, parent.y
        path, heading = f"M{x} {y}", 1
        for step, column in enumerate(passed):
            lane = self._lane(column, y + (child.y - y) // (len(passed) - step + 1), parent)
            path += _bend((x, y, heading), (column - side * self._half, lane, side))
            x, y, heading = column + side * self._half, lane, side
            path += f"H{x}"
        end = child.x - self._half - 5
        return path + _bend((x, y, heading), (end, child.y, 1)) + "h5m-5-3l5 3l-5 3"

    def _lane(self, column: int, wanted: int, parent: Pill) -> int:
        """Arcs from one parent may share a lane; others only where all near ones are taken."""
        nearby = sorted(
            range(wanted - 2 * _PITCH, wanted + 2 * _PITCH), key=lambda y: abs(y - wanted)
        )
        clear = [
            y
            for y in nearby
            if y > 0
            and y % _LANE == 0
            and all(abs(y - other) > NODE_HEIGHT // 2 + 1 for other in self._columns[column])
        ] or [wanted]
        free = (y for y in clear if self._taken.setdefault((column, y), parent) is parent)
        return next(free, clear[0])


def _bend(start: tuple[int, int, int], end: tuple[int, int, int]) -> str:
    """Each end is a point and a heading: 1 to the right, -1 to the left."""
    (x, y, leaving), (to_x, to_y, arriving) = start, end
    reach = abs(to_x - x) // 2 if leaving == arriving else _GAP // 2
    return f"C{x + leaving * reach} {y} {to_x - arriving * reach} {to_y} {to_x} {to_y}"
