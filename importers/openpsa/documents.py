"""A model's XML files, with what they include put in place."""

from __future__ import annotations

import os
import re
from pathlib import Path
from urllib.parse import unquote

from faultnet.importers.source import Source
from faultnet.importers.xml import Node, parse_xml
from faultnet.model.diagnostics import InputError, LimitError, Log
from faultnet.model.graph import SourceFile

ROOTS = ("opsa-mef", "open-psa")

MAX_INCLUDE_DEPTH = 16
MAX_INCLUDES = 5000
MAX_INCLUDED_BYTES = 128 * 2**20

_POINTER = re.compile(r"xpointer\(\s*((?:/(?:[\w-]+|\*))+)\s*\)")


class Documents:
    def __init__(self, log: Log) -> None:
        self.included: list[SourceFile] = []
        self._log = log
        self._included_bytes = 0

    def load(self, source: Source) -> Node:
        root = self._expanded([source])
        if root.name not in ROOTS:
            raise InputError(f"the root is <{root.name}>, but must be <opsa-mef>", root.position)
        return root

    def _expanded(self, chain: list[Source]) -> Node:
        """The root of the last file in a chain of inclusions."""
        root = parse_xml(chain[-1], self._log)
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
        path = _locate(reference, node, chain)
        if any(source.path and source.path.resolve() == path.resolve() for source in chain):
            names = " -> ".join([*(source.name for source in chain), str(path)])
            raise InputError(f"the files include each other: {names}", node.position)
        self._included_bytes += path.stat().st_size
        for over, limit in (
            (len(chain) > MAX_INCLUDE_DEPTH, f"{MAX_INCLUDE_DEPTH} levels"),
            (len(self.included) >= MAX_INCLUDES, f"{MAX_INCLUDES} files"),
            (self._included_bytes > MAX_INCLUDED_BYTES, f"{MAX_INCLUDED_BYTES // 2**20} MiB"),
        ):
            if over:
                raise LimitError(f"the inclusions are past the limit of {limit}", node.position)
        source = Source.read(path if str(path) != "-" else path.absolute())
        self.included.append(SourceFile(source.name, source.sha256))
        return source


def _locate(reference: str, node: Node, chain: list[Source]) -> Path:
    def refusal(why: str) -> InputError:
        hint = "the files of one model can also be given together on the command line"
        return InputError(f"'{reference}' cannot be included: {why}", node.position, hint)

    main, including = chain[0].path, chain[-1].path
    if not reference:
        raise InputError("<include> needs an href", node.position)
    if re.match(r"[A-Za-z][\w+.-]*:|[/\\]", reference):
        raise refusal("only a relative path is allowed")
    if main is None or including is None:
        raise refusal("the model was not read from a folder")
    path = including.parent / reference
    try:
        if not Path(os.path.realpath(path)).is_relative_to(main.parent.resolve()):
            raise refusal("it is outside the model's folder")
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
    first, *steps = match[1][1:].split("/")
    nodes = [root] if first in ("*", root.name) else []
    for step in steps:
        nodes = [child for node in nodes for child in node.children if step in ("*", child.name)]
    if not nodes:
        raise InputError(f"the pointer '{pointer}' selects nothing", include.position)
    return nodes
