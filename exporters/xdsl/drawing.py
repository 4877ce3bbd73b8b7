"""What GeNIe shows: captions, colours, positions, submodels and the temporal plate."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile

from faultnet.exporters.labels import label_of, one_line, xml_text
from faultnet.model.network import Network, Node
from faultnet.model.network.identifiers import Namespace, network_name
from faultnet.model.network.page import COLUMN_WIDTH, NODE_HEIGHT, NODE_WIDTH, ROW_HEIGHT

Path = tuple[str, ...]
Point = tuple[int, int]

_TOP_COLOUR = "ffd9cc"
_ELEMENT_COLOUR = "e5f6f7"
_HELPER_COLOUR = "eeeeee"
_SUBMODEL_COLOUR = "ffff99"
_BAND = 120
"""The width of the plate's side bands, which hold nodes of the first or last slice only."""
_PLATE_MARGIN = 40


def drawing(network: Network) -> Iterator[str]:
    name = network_name(network.name)
    yield f'<extensions>\n<genie version="1.0" app="faultnet" name="{name}">\n'
    captions = _captions(network)
    if network.kind == "2tbn":
        yield from _plate(network, captions)
    else:
        yield from _submodels(network, captions)
    yield "</genie>\n</extensions>\n"


def _captions(network: Network) -> dict[str, str]:
    """Each node's label, made unique: pyAgrum renames a node to it, and fails on a clash."""
    taken = set(network.nodes)
    captions = {}
    for name, node in network.nodes.items():
        caption = " ".join(one_line(label_of(node, network)).split()) or name
        while caption != name and caption in taken:
            caption = f"{caption} ({name})"
        taken.add(caption)
        captions[name] = caption
    return captions


def _plate(network: Network, captions: dict[str, str]) -> Iterator[str]:
    across, down = zip(*(node.position for node in network.nodes.values()), strict=True)
    right = max(across) + COLUMN_WIDTH + 2 * (_BAND + _PLATE_MARGIN)
    bottom = max(down) + ROW_HEIGHT + _PLATE_MARGIN
    yield f'  <plate leftwidth="{_BAND}" rightwidth="{_BAND}">10 10 {right} {bottom}</plate>\n'
    origin = (-_BAND - _PLATE_MARGIN, -_PLATE_MARGIN)
    for node in network.nodes.values():
        yield _node(node, network, captions[node.name], origin)


def _submodels(network: Network, captions: dict[str, str]) -> Iterator[str]:
    """Every node in its submodel. A submodel's icon takes the place of its highest node."""
    members: dict[Path, list[Node]] = defaultdict(list)
    for name, path in _paths(network).items():
        members[path].append(network.nodes[name])
    places: dict[Path, list[Point]] = defaultdict(list)
    for path, nodes in members.items():
        for depth in range(1, len(path) + 1):
            places[path[:depth]] += [node.position for node in nodes]
    origins = {(): (0, 0)} | {path: _origin(points) for path, points in places.items()}
    namespace = Namespace(network.nodes)
    depth = 0
    # Sorted, each submodel comes straight after the one that holds it, or after a sibling's last.
    for path in sorted(origins):
        if path:
            yield "  </submodel>\n" * (depth - len(path) + 1)
            depth = len(path)
            icon = min(places[path], key=lambda point: point[::-1])
            yield f'  <submodel id="{namespace.nearest("_".join(path))}">\n'
            yield _looks(path[-1], _SUBMODEL_COLOUR, icon, origins[path[:-1]])
        for node in members[path]:
            yield _node(node, network, captions[node.name], origins[path])
    yield "  </submodel>\n" * depth


def _paths(network: Network) -> dict[str, Path]:
    """Each node's submodel. A helper goes with its children; what holds everything is left out."""
    of_children: dict[str, list[Path]] = defaultdict(list)
    paths: dict[str, Path] = {}
    for node in reversed(network.nodes.values()):
        paths[node.name] = node.path
        if node.helper and not node.path:
            paths[node.name] = _shared(of_children[node.name])
        for parent in node.parents:
            of_children[parent].append(paths[node.name])
    outer = len(_shared(list(paths.values())))
    return {name: paths[name][outer:] for name in network.nodes}


def _shared(paths: Sequence[Path]) -> Path:
    """The innermost component that holds all of `paths`."""
    if not paths:
        return ()
    pairs = zip(min(paths), max(paths), strict=False)
    return tuple(part for part, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))


def _origin(points: Sequence[Point]) -> Point:
    across, down = zip(*points, strict=True)
    return min(across) - COLUMN_WIDTH // 2, min(down) - ROW_HEIGHT // 2


def _node(node: Node, network: Network, caption: str, origin: Point) -> str:
    colour = _TOP_COLOUR if node.name in network.tops else _ELEMENT_COLOUR
    comment = node.description
    if node.helper:
        colour = _HELPER_COLOUR
        comment = f"helper: {comment}" if comment else "helper"
    text = f'  <node id="{node.name}">\n{_looks(caption, colour, node.position, origin)}'
    if comment:
        text += f"    <comment>{xml_text(comment)}</comment>\n"
    return text + "  </node>\n"


def _looks(caption: str, colour: str, centre: Point, origin: Point) -> str:
    left = max(centre[0] - origin[0] - NODE_WIDTH // 2, 0)
    top = max(centre[1] - origin[1] - NODE_HEIGHT // 2, 0)
    return (
        f"    <name>{xml_text(caption)}</name>\n"
        f'    <interior color="{colour}" />\n'
        '    <outline color="000080" />\n'
        '    <font color="000000" name="Arial" size="8" />\n'
        f"    <position>{left} {top} {left + NODE_WIDTH} {top + NODE_HEIGHT}</position>\n"
    )
