"""Reads a network file back, whoever wrote it. The format is told from the content."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

from faultnet.analysis.memory import available_memory
from faultnet.analysis.readers import bif, stock, xdsl, xml
from faultnet.analysis.readers.net_file import NetFile
from faultnet.model.decoding import decode
from faultnet.model.diagnostics import InputError, LimitError, Log, Position
from faultnet.model.network.header import parse_header

__all__ = ["NetFile", "network_text", "read_network"]

_BYTES_PER_BYTE = 16
"""The memory that reading takes, for each byte of the file."""
_FIRST_WORD = re.compile(r"(?:\s+|(?://|%)[^\n]*|/\*.*?\*/)*+(<|\w*)", re.DOTALL)
_QUOTED = re.compile(r'^\s*variable\s*"', re.MULTILINE)
_CLONE = re.compile(r"^\s*temporal\s", re.MULTILINE)
_FORMATS = "the formats that can be checked are BIF, XMLBIF, XDSL and Hugin's NET"


def network_text(file: str, data: bytes | None = None) -> str:
    """The text of the file, or of `data` where the net was written to memory under that name."""
    try:
        size = Path(file).stat().st_size if data is None else len(data)
        if size * _BYTES_PER_BYTE > available_memory():
            raise LimitError("there is not enough memory to read this back", Position(file))
        data = Path(file).read_bytes() if data is None else data
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Position(file)) from error
    # A wrong guess at a code page can only make a name differ from the model's, which is reported.
    return decode(data, file, Log())


def read_network(path: str | os.PathLike[str], text: str | None = None) -> NetFile:
    """Raises a located InputError for a file that is broken, or holds what is not read.

    `text` is the file's, if it has been read.
    """
    file = os.fspath(path)
    text = network_text(file) if text is None else text
    net_file = _read(text, file)
    if not net_file.nodes:
        raise InputError("the network has no nodes", Position(file, 1))
    return replace(net_file, header=parse_header(text))


def _read(text: str, file: str) -> NetFile:
    start = _FIRST_WORD.match(text)
    match start and start[1]:
        case "<":
            root = xml.parse(text, file)
            if root.tag == "smile":
                return xdsl.read(root, file)
            if root.tag == "BIF":
                return stock.read_xmlbif(root, file)
        case "network" | "variable" if _QUOTED.search(text):
            return bif.read(text, file, "bif-javabayes")
        case "network" | "variable":
            return stock.read_bif(text, file)
        case "net":
            return stock.read_net(text, file)
        case "class":
            if _CLONE.search(text):
                message = "this net has temporal clones, but a flat net was expected"
                raise InputError(message, Position(file, 1), "check it with --net 2tbn")
            return replace(stock.read_net(stock.unwrap_class(text), file), format="oobn")
    raise InputError("this is not a Bayesian network", Position(file, 1), _FORMATS)
