"""Names that are legal in every network format, and that no known reader stumbles over."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

MAX_LENGTH = 200
_STEM_LENGTH = MAX_LENGTH - 10  # Leaves room for a number that makes the name unique.

_KEYWORDS_IN_ANY_CASE = re.compile(
    "network|variable|probability|property|type|discrete|default|table"  # BIF
    "|bif|version|name|for|given|outcome|definition"  # XMLBIF, in JavaBayes
    "|net|node|potential|data",  # NET
    re.IGNORECASE,
)
_HUGIN_KEYWORDS = re.compile(
    "class|instance|temporal|continuous|decision|utility|function|experience"
)
_SHAPE = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
# pgmpy finds a keyword inside a word: 'turntable2' is a table that holds 2, 'anode B' a node.
_HIDDEN_KEYWORD = re.compile(r"(table|default)(?=[0-9eE])|(node)\Z")
_LETTERS_WITHOUT_BASE = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"}
)


def is_safe(name: str) -> bool:
    return bool(_SHAPE.fullmatch(name)) and not (
        len(name) > MAX_LENGTH
        or name.startswith("property")  # JavaBayes reads it as the keyword.
        or _KEYWORDS_IN_ANY_CASE.fullmatch(name)
        or _HUGIN_KEYWORDS.fullmatch(name)
        or _HIDDEN_KEYWORD.search(name)
    )


def made_safe(name: str, prefix: str = "n") -> str:
    """The safe name nearest to `name`. `prefix` goes before one that starts with a digit.

    >>> [made_safe(name) for name in ("Pump 1", "7up", "Défaut", "table")]
    ['Pump_1', 'n_7up', 'Defaut', 'table_']
    """
    if is_safe(name):
        return name
    letters = unicodedata.normalize("NFKD", name.translate(_LETTERS_WITHOUT_BASE))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    safe = "_".join(re.findall("[A-Za-z0-9]+", bare)) or prefix
    safe = re.sub(r"\Aproperty", "Property", f"{prefix}_{safe}" if safe[0].isdigit() else safe)
    safe = _HIDDEN_KEYWORD.sub(r"\g<0>_", safe)[:_STEM_LENGTH]
    return safe if is_safe(safe) else f"{safe}_"


def network_name(name: str) -> str:
    """A safe name for a whole network."""
    # pgmpy starts a BIF block wherever it meets one of these words.
    return re.sub("variable|probability", lambda word: word[0].title(), made_safe(name, "model"))


class Namespace:
    """Hands out safe names that differ in more than case, since pgmpy's BIF reader ignores it."""

    def __init__(self, taken: Iterable[str] = (), prefix: str = "n") -> None:
        self._taken = {name.lower() for name in taken}
        self._numbers: dict[str, int] = {}
        self._prefix = prefix

    def claim(self, name: str) -> bool:
        """Take exactly this name, if it is safe and free."""
        if name.lower() in self._taken or not is_safe(name):
            return False
        self._taken.add(name.lower())
        return True

    def nearest(self, name: str) -> str:
        """Take the free safe name that is most like `name`."""
        candidate = made_safe(name, self._prefix)
        stem = candidate[:_STEM_LENGTH].rstrip("_")
        while not self.claim(candidate):
            number = self._numbers[stem.lower()] = self._numbers.get(stem.lower(), 1) + 1
            candidate = f"{stem}_{number}"
        return candidate

    def assign(self, names: Iterable[str]) -> list[str]:
        """A name for each. Those that can stay as they are do, the earlier before the later."""
        kept = [(name, self.claim(name)) for name in names]
        return [name if stays else self.nearest(name) for name, stays in kept]
