"""The numbers that XMI states for an event or a gate, and which of them count."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from faultnet.importers.sysml.tree import Symbol
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import InputError
from faultnet.model.laws import Exponential, Fixed

_MEANINGS = {
    "probability": "probability",
    "failurerate": "rate",
    "m": "threshold",
    "k": "threshold",
    "repairrate": "repair",
    "mttr": "repair",
}
_HOUSE_STATES = {"OCCURS": "1", "NOT_OCCURS": "0"}


def meaning_of(name: str) -> str | None:
    return _MEANINGS.get(name.replace("_", "").replace(" ", "").lower())


class Quantity(NamedTuple):
    name: str
    text: str
    node: Node

    @property
    def meaning(self) -> str | None:
        return meaning_of(self.name)

    def number(self, symbol: Symbol) -> float:
        try:
            value = float(_HOUSE_STATES.get(self.text, self.text))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            what = f"the {self.name} of '{symbol.name}'"
            raise InputError(f"{what} is '{self.text}', which is not a number", self.node.position)
        return value


def tags_of(node: Node) -> list[Quantity]:
    """XMI may write a value as an attribute or as a child."""
    tags = [Quantity(name, text.strip(), node) for name, text in node.items()]
    tags += [Quantity(child.name, (child.text or "").strip(), child) for child in node.children]
    return [tag for tag in tags if tag.text]


def give_numbers(symbol: Symbol, levels: Sequence[Sequence[Quantity]]) -> None:
    """`levels` has what the element and each of its types state, the most specific first."""
    try:
        if threshold := _most_specific(levels, "threshold").get("threshold"):
            symbol.threshold = threshold.number(symbol)
        stated = _most_specific(levels, "probability", "rate")
        probability, rate = stated.get("probability"), stated.get("rate")
        if probability:
            symbol.law = Fixed(probability.number(symbol))
        elif rate:
            symbol.law = Exponential(rate.number(symbol))
    except InputError as error:
        symbol.fault = error
        return
    if probability and rate:
        symbol.doubt = f"has both a {probability.name} and a {rate.name}"
    elif rate and (repair := _most_specific(levels, "repair").get("repair")):
        symbol.doubt = f"has a {repair.name}, which is not read"


def _most_specific(levels: Iterable[Sequence[Quantity]], *meanings: str) -> dict[str, Quantity]:
    """From the first level that states any of the meanings."""
    for level in levels:
        if stated := {q.meaning: q for q in reversed(level) if q.meaning in meanings}:
            return stated
    return {}
