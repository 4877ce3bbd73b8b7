"""A condition in Pandora's notation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from faultnet.analysis.cut_sets.conditions import Condition, direct_pairs


def in_order(condition: Condition) -> list[int]:
    """The events that fail, in an order that the condition allows."""
    earlier = Counter(late for _, late in condition.first)
    return sorted(condition.failed, key=lambda event: (earlier[event], event))


def pandora(condition: Condition, names: Sequence[str]) -> str:
    """`names` are by number, and spelt for the notation."""
    pairs, events = direct_pairs(condition), in_order(condition)
    related = {event for pair in pairs for event in pair}
    parts = []
    for event in events:
        while len(chain := _take_chain(event, events, pairs)) > 1:
            parts.append(f"({' < '.join(names[link] for link in chain)})")
        if rivals := sorted(late for early, late in pairs if early == event):
            parts.append(f"({' | '.join(names[link] for link in (event, *rivals))})")
        if event not in related:
            parts.append(names[event])
    parts += [f"~{names[event]}" for event in sorted(condition.working)]
    return " . ".join(parts)


def _take_chain(start: int, events: list[int], pairs: set[tuple[int, int]]) -> list[int]:
    """A run of failures from `start`, whose pairs are taken out of `pairs`."""
    chain = [start]
    for event in events:
        if (chain[-1], event) in pairs:
            pairs.remove((chain[-1], event))
            chain.append(event)
    return chain
