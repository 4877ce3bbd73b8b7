"""BIF and NET are both a list of blocks."""

from __future__ import annotations

import re
from collections.abc import Iterator

from faultnet.model.diagnostics import InputError, Position

_SPACE = re.compile(r"\s*")


def blocks(
    text: str, block: re.Pattern[str], ignored: re.Pattern[str], file: str
) -> Iterator[tuple[re.Match[str], Position]]:
    """What `ignored` matches is blanked first, but for its one group, which protects strings."""
    text = ignored.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)
    start, end, line = 0, 0, 1
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        line += text.count("\n", start, space.end())
        start = space.end()
        if not (match := block.match(text, start)):
            raise InputError("this is not a whole node or table", Position(file, line))
        yield match, Position(file, line)
        end = match.end()
