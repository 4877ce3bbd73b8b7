"""The comment at the head of every written network: where it came from, and how it was made."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, unquote

from faultnet.model.graph import SourceFile, base_name
from faultnet.model.network import Network

_FIRST_LINE = "written by faultnet"
_COMMENT = re.compile(r"\s*(?://|%|<!--) (.*?)(?: -->)?\s*")
_START = re.compile(rf"^[ \t]*(?://|%|<!--) {_FIRST_LINE}\b.*\n", re.MULTILINE)
_HASH = " sha256 "
_OTHER_TOP = "other top event"
_OPTION = "option "
# XML comments cannot hold '--', and pgmpy looks for NET's keywords in comments too.
_UNSAFE = re.compile(r"[^\w .,:=+@~-]|-(?=-)|^ | $|(?<=node) |(?<=data)[ =]", re.ASCII)


def _duration(text: str) -> float:
    if not 0 <= (value := float(text)) < math.inf:
        raise ValueError(text)
    return value


_FIELDS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "top": ("top", str),
    "top event": ("top_event", str),
    "measure": ("measure", str),
    "mission time": ("time", _duration),
    "kind": ("kind", str),
    "intervals": ("intervals", int),
    "step": ("step", _duration),
    "steps": ("steps", int),
}


@dataclass(frozen=True, kw_only=True)
class Header:
    """The fields are those of Network, but for those of the tops."""

    top: str
    """The top event's node, under its name in the file."""
    top_event: str
    """The top event, under its name in the model."""
    other_top_events: tuple[str, ...] = ()
    measure: str
    time: float
    kind: str
    intervals: int | None = None
    step: float | None = None
    steps: int | None = None
    sources: tuple[SourceFile, ...] = ()
    settings: dict[str, str] = field(default_factory=dict)


def header_lines(network: Network, top: str | None = None) -> list[str]:
    """ASCII lines that are safe in a comment of any format, each to be made one.

    `top` is the top node's name in the file, where that is not `network.top`.
    """
    values = {
        **vars(network),
        "top": top or network.top,
        "top_event": network.nodes[network.top].label,
    }
    entries = [
        ("source", f"{base_name(source.name)}{_HASH}{source.sha256}") for source in network.sources
    ]
    entries += [(key, values[name]) for key, (name, _) in _FIELDS.items()]
    entries += [(_OTHER_TOP, network.nodes[name].label) for name in network.other_tops]
    entries += [(_OPTION + flag.lstrip("-"), value) for flag, value in network.settings.items()]
    lines = [
        f"{key}: {_escaped(str(value))}".strip() for key, value in entries if value is not None
    ]
    return [_FIRST_LINE, *lines]


def parse_header(text: str) -> Header | None:
    """The header in the text of a network file of any format; None if it has no sound one."""
    if not (start := _START.search(text)):
        return None
    fields: dict[str, Any] = {}
    sources, others = [], []
    settings = {}
    try:
        for line in re.compile(".*\n").finditer(text, start.end()):
            if not (comment := _COMMENT.fullmatch(line[0])):
                break
            key, _, escaped = comment[1].partition(":")
            value = unquote(escaped.strip(), errors="surrogatepass")
            if key == "source":
                name, _, sha256 = value.rpartition(_HASH)
                sources.append(SourceFile(name, sha256))
            elif key == _OTHER_TOP:
                others.append(value)
            elif key.startswith(_OPTION):
                settings[f"--{key.removeprefix(_OPTION)}"] = value
            elif key in _FIELDS:
                name, convert = _FIELDS[key]
                fields[name] = convert(value)
        return Header(
            **fields, other_top_events=tuple(others), sources=tuple(sources), settings=settings
        )
    except (TypeError, ValueError):  # A field is missing, or is no number.
        return None


def _escaped(value: str) -> str:
    def percent_encoded(match: re.Match[str]) -> str:
        return "%2D" if match[0] == "-" else quote(match[0], safe="", errors="surrogatepass")

    return _UNSAFE.sub(percent_encoded, value)
