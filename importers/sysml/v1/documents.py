"""XMI files as elements that refer to one another, in the spellings of several tools."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from faultnet.importers.xml import Node
from faultnet.model.traversal import postorder


def _qualified(node: Node, name: str) -> str:
    """An attribute of the XMI or XSI namespace, whichever version that is."""
    return next((value for key, value in node.items() if key.endswith("}" + name)), "").strip()


def type_of(node: Node) -> str:
    """The metaclass without its prefix, or else the tag."""
    return _qualified(node, "type").rpartition(":")[2] or node.name


def is_reference(node: Node) -> bool:
    """Whether it only stands for an element that is written elsewhere."""
    return bool(_qualified(node, "idref") or node.value("href"))


def name_of(node: Node) -> str:
    return " ".join(node.value("name").split())


def external_names(references: Iterable[Node]) -> list[str]:
    """The names that references to a library give away, in a fragment or a `referentPath`."""
    texts = (
        node.value("referentPath") or node.value("href").rpartition("#")[2]
        for reference in references
        for node in reference.descendants()
    )
    return [re.split(r"::|[.-]", text)[-1] for text in texts if not text.startswith("_")]


class Documents:
    def __init__(self, roots: Sequence[Node]) -> None:
        self.nodes = [node for root in roots for node in root.descendants()]
        self.parents = {child: node for node in self.nodes for child in node.children}
        self._roots = {root.position.file: root for root in roots}
        self._local: dict[tuple[str, str], Node] = {}
        self._anywhere: dict[str, Node] = {}
        for node in self.nodes:
            if key := _qualified(node, "id") or node.value("id"):
                self._local.setdefault((node.position.file, key), node)
                self._anywhere.setdefault(key, node)

    def keys(self, node: Node, feature: str) -> list[str]:
        """The references of a feature, whether they are in an attribute or in children."""
        children = (child for child in node.children if child.name == feature)
        written = (_qualified(child, "idref") or child.value("href") for child in children)
        return [*node.value(feature).split(), *filter(None, written)]

    def find(self, key: str, beside: Node) -> Node | None:
        file, _, fragment = key.rpartition("#")
        if fragment.startswith("//@") and not file:
            return self._at_path(fragment, self._roots[beside.position.file])
        local = None if file else self._local.get((beside.position.file, fragment))
        return self._anywhere.get(fragment) if local is None else local

    def _at_path(self, path: str, node: Node) -> Node | None:
        """EMF's `//@analyses.0/@events.2`."""
        for step in path.removeprefix("//@").split("/@"):
            feature, _, index = step.partition(".")
            children = [child for child in node.children if child.name == feature]
            if not (index or "0").isdecimal() or int(index or 0) >= len(children):
                return None
            node = children[int(index or 0)]
        return node

    def referred(self, node: Node, feature: str) -> list[Node]:
        """What a feature refers to, as far as that is in the files."""
        found = (self.find(key, node) for key in self.keys(node, feature))
        return [other for other in found if other is not None]

    def lineage(self, node: Node) -> list[Node]:
        """A UML element, its type and their generals, the most specific first."""

        def generals(element: Node) -> list[Node]:
            links = (child for child in element.children if child.name == "generalization")
            inherited = (general for link in links for general in self.referred(link, "general"))
            return [*self.referred(element, "type"), *inherited]

        return postorder([node], generals)[::-1]
