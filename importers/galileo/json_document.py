"""From JSON text to objects that know their place."""

from __future__ import annotations

import json
import json.decoder
import json.scanner
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from typing import Any

from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError, Log, Position

MAX_DEPTH = 100
_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|([\[{])|([\]}])', re.DOTALL)


class Object(dict[str, Any]):
    position: Position


def load(source: Source, log: Log, spelling: Callable[[str, Any], tuple[str, Any]]) -> Any:
    """The document, with the line of each object, and each number as its text.

    `spelling` gives the format's own spelling of a key and its value.
    """
    text = source.text(log)
    _check_depth(text, source)
    line_ends = [match.start() for match in re.finditer("\n", text)]

    def parse_object(place: tuple[str, int], *options: Any) -> tuple[Object, int]:
        pairs, end = json.decoder.JSONObject(place, *options)  # type: ignore[attr-defined]
        pairs = [spelling(key, value) for key, value in pairs]
        result = Object(pairs)
        result.position = source.at(bisect_left(line_ends, place[1]) + 1)
        if len(result) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            log.error(f"the key '{key}' is given twice", result.position)
        return result, end

    decoder: Any = json.JSONDecoder(
        object_pairs_hook=list, parse_float=str, parse_int=str, parse_constant=str
    )
    # Only the scanner that is written in Python lets an object learn its place.
    decoder.parse_object = parse_object
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        place = source.at(error.lineno, error.colno)
        raise InputError(f"this is not valid JSON: {error.msg}", place) from error


def _check_depth(text: str, source: Source) -> None:
    """Python's decoder recurses for each bracket."""
    depth = 0
    for match in _BRACKET.finditer(text):
        depth += bool(match[1]) - bool(match[2])
        if depth > MAX_DEPTH:
            place = source.at(text.count("\n", 0, match.start()) + 1)
            raise LimitError(f"lists and objects are nested over {MAX_DEPTH} deep", place)
