"""YAML as a person would lay it out: one line for a definition where that fits.

PyYAML's emitter has one style for all depths, and takes seconds on an industrial tree.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

_WIDTH = 100
_MAX_KEY = 250  # YAML looks only 1024 characters ahead for the colon after a key.

_PLAIN = re.compile(r"[^\W\d](?:[\w ./()+*^-]*[\w.)])?")
_ROW_KEY = re.compile(r"[^\W\d]\w*(?:, \w+)+")
# Our own reader takes these as text, but an editor or a script would not.
_TYPED = frozenset({"true", "false", "yes", "no", "on", "off", "null"})
_TABULAR = frozenset({"rows", "transitions"})  # These keys get a line for each item.
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}


@dataclass(frozen=True)
class Words:
    """Plain text that can be broken between its parts."""

    parts: Sequence[str]


Value: TypeAlias = "str | float | Words | Sequence[Value] | Mapping[str, Value]"


def entry(key: str, value: Value, indent: int = 0) -> Iterator[str]:
    """The lines of `key: value`."""
    margin = " " * indent
    start = key if _ROW_KEY.fullmatch(key) else scalar(key)
    if len(start) > _MAX_KEY:
        yield f"{margin}? {start}\n"
        start = ""
    start = f"{margin}{start}:"
    line = f"{start} {_flow(value)}\n"
    is_tabular = key in _TABULAR and indent > 2
    if (len(line) <= _WIDTH and not is_tabular and not _holds_table(value)) or not value:
        yield line
    elif isinstance(value, Mapping):
        yield f"{start}\n"
        for inner_key, inner in value.items():
            yield from entry(inner_key, inner, indent + 2)
    elif isinstance(value, Words):
        yield from _wrapped(start, value.parts, margin)
    elif isinstance(value, str | float | int):
        yield line
    elif isinstance(value[0], str | float | int):
        parts = [f"{_flow(item)}," for item in value]
        parts[0] = f"[{parts[0]}"
        parts[-1] = f"{parts[-1][:-1]}]"
        yield from _wrapped(start, parts, margin)
    else:
        yield f"{start}\n"
        yield from (f"{margin}  - {_flow(item)}\n" for item in value)


def _holds_table(value: Value) -> bool:
    return isinstance(value, Mapping) and not _TABULAR.isdisjoint(value)


def _wrapped(start: str, parts: Sequence[str], margin: str) -> Iterator[str]:
    line = f"{start} {parts[0]}"
    for part in parts[1:]:
        if len(line) + len(part) >= _WIDTH:
            yield f"{line}\n"
            line = f"{margin}   "
        line += f" {part}"
    yield f"{line}\n"


def _flow(value: Value) -> str:
    if isinstance(value, str):
        return scalar(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | int):
        return number(value)
    if isinstance(value, Words):
        return " ".join(value.parts)
    if isinstance(value, Mapping):
        keys = (f"? {k}" if len(k) > _MAX_KEY else k for k in map(scalar, value))
        pairs = zip(keys, map(_flow, value.values()), strict=True)
        return "{" + ", ".join(f"{key}: {inner}" for key, inner in pairs) + "}"
    return f"[{', '.join(map(_flow, value))}]"


def number(value: float) -> str:
    """The shortest text that gives the same float."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))


def is_plain(text: str) -> bool:
    return _PLAIN.fullmatch(text) is not None and text.lower() not in _TYPED


def scalar(text: str) -> str:
    return text if is_plain(text) else f'"{"".join(map(_escaped, text))}"'


def _escaped(character: str) -> str:
    if character in _ESCAPES or character.isprintable():
        return _ESCAPES.get(character, character)
    code = ord(character)
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
