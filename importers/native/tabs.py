"""YAML's events, also of a file that is indented with tabs, which YAML forbids."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import yaml

_INDENT = re.compile(r"^ *+\t[ \t]*+", re.MULTILINE)
_TAB_WIDTHS = (2, 3, 4, 8)


def events_of(text: str) -> Iterator[Any]:
    yield from yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))


def with_spaces(text: str, max_depth: int) -> str:
    """The text indented with spaces, if it needs that and the width of a tab changes nothing."""
    if "\t" not in text or not _INDENT.search(text) or _meaning(text, max_depth) is not None:
        return text
    readings = {}
    for width in _TAB_WIDTHS:
        spaced = _expanded(text, width)
        if (meaning := _meaning(spaced, max_depth)) is not None:
            readings[meaning] = spaced
    return readings.popitem()[1] if len(readings) == 1 else text


def _expanded(text: str, width: int) -> str:
    return _INDENT.sub(lambda indent: indent[0].expandtabs(width), text)


def _meaning(text: str, max_depth: int) -> tuple[Any, ...] | None:
    """None if the text is not YAML, or is nested too deep."""
    events, depth = [], 0
    try:
        for event in events_of(text):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > max_depth:
                return None
            events.append((type(event), *getattr(event, "value", "").split()))
    except yaml.YAMLError:
        return None
    return tuple(events)
