"""Fitting text into boxes. SVG does not wrap, and the reader's font is not known."""

from __future__ import annotations

import re
import unicodedata

_ELLIPSIS = "\N{HORIZONTAL ELLIPSIS}"
_MAX_CHARACTERS = 300
_OF_ARIAL, _WIDEST = 0.96, 1.15
_PIECE = re.compile(r"[^\s._/:-]*[\s._/:-]*")
_WORD = re.compile(r"[A-Z]*[^A-Z]*")
# In ems, a little above those of Arial.
_WIDTHS = dict.fromkeys("ijlI.,:;'|! ", 0.3) | dict.fromkeys("ftr()[]/-", 0.38)
_WIDTHS |= dict.fromkeys("mwMW@%", 0.92)


def width_of(text: str, size: float) -> float:
    return size * sum(map(_ems, text[:_MAX_CHARACTERS]))


def squeezed(text: str, width: float, size: float) -> int | None:
    """The length to which to hold a line that might leave its box in a wide font."""
    expected = width_of(text, size)
    return round(min(expected * _OF_ARIAL, width)) if expected * _WIDEST > width else None


def _ems(character: str) -> float:
    if not character.isascii():
        return 1.05 if unicodedata.east_asian_width(character) in "WF" else 0.72
    return _WIDTHS.get(character, 0.72 if character.isupper() else 0.57)


def wrapped(text: str, width: float, size: float, most: int) -> list[str]:
    """At most `most` lines; the end is cut off."""
    lines = _lines(text[:_MAX_CHARACTERS], width, size)
    if len(lines) > most > 0:
        return [*lines[: most - 1], lines[most - 1][:-1] + _ELLIPSIS]
    return lines[:most]


def wrapped_name(name: str, width: float, size: float, most: int) -> list[str]:
    """At most `most` lines; the start is cut off, as long names tend to differ at the end."""
    name = name[-_MAX_CHARACTERS:]
    lines = _lines(name, width, size)
    start = max(len(name) - int(most * width / (size * min(_WIDTHS.values()))), 0)
    while len(lines) > most:
        start += 1
        lines = _lines(_ELLIPSIS + name[start:], width, size)
    return lines


def _lines(text: str, width: float, size: float) -> list[str]:
    lines, used = [""], 0.0
    for piece in _pieces(" ".join(text.split()), width, size):
        if lines[-1] and used + width_of(piece.rstrip(), size) > width:
            lines.append("")
            used = 0.0
        lines[-1] += piece
        used += width_of(piece, size)
    return [line.rstrip() for line in lines if line]


def _pieces(text: str, width: float, size: float) -> list[str]:
    """Breaks at punctuation; where that is not enough, at capitals; then anywhere."""
    pieces = _PIECE.findall(text)
    for split in (_WORD.findall, list):
        pieces = [
            part
            for piece in pieces
            for part in (split(piece) if width_of(piece.rstrip(), size) > width else [piece])
        ]
    return pieces
