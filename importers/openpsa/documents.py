"""A model's XML files, with what they include put in place."""

from __future__ import annotations

import re
from pathlib import Path
from urllib.parse import unquote

from faultnet.importers.folders import OUTSIDE_HINT, is_within, real
from faultnet.importers.source import Source
from faultnet.importers.xml import Node, parse_xml
from faultnet.model.diagnostics import InputError, LimitError, Log
from faultnet.model.graph import SourceFile

ROOTS = ("opsa-mef", "open-psa")

MAX_INCLUDE_DEPTH = 16
MAX_INCLUDES = 5000
MAX_REPEATED_BYTES = 4 * 2**20
"""Of the files that are included more than once, each time after the first."""

_TOGETHER_HINT = "the files of one model can also be given together on the command line"
_CAPITALS = {name.lower(): name for name in ("define-CCF-group", "GLM", "Weibull")}
_POINTER = re.compile(r"xpointer\(\s*((?:/(?:[\w-]+|\*))+)\s*\)")


class Documents:
    def __init__(self, log: Log, allow_outside: bool) -> None:
        self.included: list[SourceFile] = []
        self._log = log
        self._allow_outside = allow_outside
        self._seen: set[str] = set()
        self._repeated_bytes = 0

    def load(self, source: Source) -> Node:
        root = self._expanded([source])
        if root.name not in ROOTS:
            raise InputError(f"the root is <{root.name}>, but must be <opsa-mef>", root.position)
        return root

    def _expanded(self, chain: list[Source]) -> Node:
        """The root of the last file in a chain of inclusions."""
        root = parse_xml(chain[-1], self._log, _spelling)
        nodes = root.descendants()
        if any(node.name == "include" for node in nodes):
            for parent in nodes:
                parent[:] = [new for old in parent.children for new in self._in_place(old, chain)]
        return root

    def _in_place(self, node: Node, chain: list[Source]) -> list[Node]:
        if node.name != "include":
            return [node]
        if node.value("parse") not in ("", "xml"):
            raise InputError("only XML can be included, not text", node.position)
        root = self._expanded([*chain, self._read(node, chain)])
        if pointer := node.value("xpointer"):
            return _select(root, pointer, node)
        return root.children if root.name in ROOTS else [root]

    def _read(self, node: Node, chain: list[Source]) -> Source:
        # The format has an <include file=...> of its own, beside XInclude.
        reference = unquote(node.value("href")) or node.value("file")
        path = _locate(reference, node, chain, self._allow_outside)
        if any(source.path and real(source.path) == real(path) for source in chain):
            names = " -> ".join([*(source.name for source in chain), str(path)])
            raise InputError(f"the files include each other: {names}", node.position)
        source = Source.read(path if str(path) != "-" else path.absolute())
        # Files are told apart by content, as links give one file many names.
        record = source.record
        self._repeated_bytes += len(source.data) if record.sha256 in self._seen else 0
        self._seen.add(record.sha256)
        for over, limit in (
            (len(chain) > MAX_INCLUDE_DEPTH, f"{MAX_INCLUDE_DEPTH} levels"),
            (len(self.included) >= MAX_INCLUDES, f"{MAX_INCLUDES:,} files"),
            (self._repeated_bytes > MAX_REPEATED_BYTES, f"{MAX_REPEATED_BYTES >> 20} MiB repeated"),
        ):
            if over:
                raise LimitError(f"the inclusions are past the limit of {limit}", node.position)
        self.included.append(record)
        return source


def _spelling(name: str) -> str:
    return _CAPITALS.get(name.lower(), name.lower())


def _locate(reference: str, node: Node, chain: list[Source], allow_outside: bool) -> Path:
    def refusal(why: str, hint: str = _TOGETHER_HINT) -> InputError:
        return InputError(f"'{reference}' cannot be included: {why}", node.position, hint)

    if not reference:
        raise InputError("<include> needs an href", node.position)
    # Windows reaches a server through a path that starts with two slashes.
    if re.match(r"[A-Za-z][\w+.-]+:|[/\\]{2}", reference):
        raise refusal("only a path is allowed, not an address")
    main, including = chain[0].path, chain[-1].path
    path = Path(including.parent if including else "", reference.replace("\\", "/"))
    try:
        if not allow_outside:
            if main is None:
                raise refusal("the model was not read from a folder", OUTSIDE_HINT)
            if re.match(r"[A-Za-z]:|[/\\]", reference):
                raise refusal("only a relative path is allowed", OUTSIDE_HINT)
            if not is_within(path, main.parent):
                raise refusal("it is outside the model's folder", OUTSIDE_HINT)
        if not path.is_file():
            raise refusal("there is no such file")
    except (OSError, ValueError) as error:
        raise refusal("that is not a usable path") from error
    return path


def _select(root: Node, pointer: str, include: Node) -> list[Node]:
    match = _POINTER.fullmatch(pointer)
    if not match:
        hint = "only plain paths are, such as xpointer(/opsa-mef/*)"
        raise InputError(f"the pointer '{pointer}' is not supported", include.position, hint)
    first, *steps = map(_spelling, match[1][1:].split("/"))
    nodes = [root] if first in ("*", root.name) else []
    for step in steps:
        nodes = [child for node in nodes for child in node.children if step in ("*", child.name)]
    if not nodes:
        raise InputError(f"the pointer '{pointer}' selects nothing", include.position)
    return nodes
