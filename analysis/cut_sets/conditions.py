"""Conditions on which events fail and in what order, and sums of them.

Events are numbers. Two events that age never fail at the same instant.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_MAX_CASES = 300


class Condition(NamedTuple):
    failed: frozenset[int] = frozenset()
    working: frozenset[int] = frozenset()
    """Still, at the mission time."""
    first: frozenset[tuple[int, int]] = frozenset()
    """Pairs of a failed event and one that fails later or never. The relation is transitive."""

    def implies(self, other: Condition) -> bool:
        return (
            other.failed <= self.failed
            and other.working <= self.working
            and all(later in self.working for _, later in other.first - self.first)
        )

    def key(self) -> tuple[int, int, list[int], list[int], list[tuple[int, int]]]:
        """Weaker conditions sort first."""
        size = len(self.first) + len(self.working) * (len(self.failed) + 1)
        return len(self.failed), size, sorted(self.failed), sorted(self.working), sorted(self.first)


Sum = list[Condition]
"""Holds if any of its conditions does."""

ALWAYS = Condition()


def fails(event: int) -> Condition:
    return Condition(frozenset([event]))


def works(event: int) -> Condition:
    return Condition(working=frozenset([event]))


def ahead(event: int, other: int) -> Condition:
    """Pandora's `event | other`."""
    return Condition(frozenset([event]), first=frozenset([(event, other)]))


def both(one: Condition, other: Condition) -> Condition | None:
    """None if they cannot hold together."""
    failed, working = one.failed | other.failed, one.working | other.working
    if not failed.isdisjoint(working):
        return None
    pairs = set(one.first)
    for early, late in other.first - one.first:
        if (late, early) in pairs:
            return None
        if (early, late) not in pairs:
            earlier = [early, *(a for a, b in pairs if b == early)]
            later = [late, *(b for a, b in pairs if a == late)]
            pairs.update(itertools.product(earlier, later))
    if working:
        pairs = {pair for pair in pairs if pair[1] not in working}
    return Condition(failed, working, frozenset(pairs))


class Index:
    """Conditions by the events that fail in them."""

    def __init__(self) -> None:
        self.by_events: dict[frozenset[int], Sum] = {}
        self.work = 0

    def add(self, condition: Condition) -> None:
        self.by_events.setdefault(condition.failed, []).append(condition)

    def remove(self, condition: Condition) -> None:
        self.by_events[condition.failed].remove(condition)

    def within(self, failed: frozenset[int]) -> Iterator[Condition]:
        """Those in which only events of `failed` fail."""
        keys: Iterable[frozenset[int]]
        if 2 ** len(failed) < len(self.by_events):
            sizes = range(len(failed) + 1)
            keys = (frozenset(c) for k in sizes for c in itertools.combinations(sorted(failed), k))
        else:
            keys = filter(failed.issuperset, self.by_events)
        self.work += min(2 ** len(failed), len(self.by_events))
        for key in keys:
            group = self.by_events.get(key, ())
            self.work += len(group)
            yield from group

    def covers(self, condition: Condition) -> bool:
        """Whether some condition holds in every case of this one. False if that takes too long."""
        cases = [condition]
        for _ in range(_MAX_CASES):
            if not cases:
                return True
            case = cases.pop()
            candidates = list(self.within(case.failed))
            if any(map(case.implies, candidates)):
                continue
            other = next((c for c in candidates if both(case, c)), None)
            if other is None:
                return False
            cases.extend(filter(None, (both(case, half) for half in _halves(case, other))))
        return False


def _halves(case: Condition, other: Condition) -> tuple[Condition, Condition]:
    """Something that `other` asks and `case` leaves open, and its opposite."""
    if open_events := other.working - case.working:
        return works(min(open_events)), fails(min(open_events))
    early, late = min(pair for pair in other.first - case.first if pair[1] not in case.working)
    return ahead(early, late), ahead(late, early)


def absorbed(conditions: Iterable[Condition], index: Index) -> Sum:
    """Without those that imply another. They are added to `index`."""
    kept = []
    for condition in sorted(set(conditions), key=Condition.key):
        if not any(map(condition.implies, index.within(condition.failed))):
            index.add(condition)
            kept.append(condition)
    return kept


def loosened(condition: Condition, everything: Index) -> Condition:
    """With every demand dropped whose opposite is covered by `everything` too."""
    for event in sorted(condition.working):
        looser = condition._replace(working=condition.working - {event})
        if _covers_case(everything, looser, fails(event)):
            condition = looser
    tried: set[tuple[int, int]] = set()
    while untried := sorted(direct_pairs(condition) - tried):
        early, late = pair = untried[0]
        tried.add(pair)
        looser = condition._replace(first=condition.first - {pair})
        if _covers_case(everything, looser, ahead(late, early)):
            condition = looser
    return condition


def _covers_case(everything: Index, condition: Condition, case: Condition) -> bool:
    narrower = both(condition, case)
    return narrower is None or everything.covers(narrower)


def direct_pairs(condition: Condition) -> set[tuple[int, int]]:
    """Those that do not follow from two others."""
    pairs = condition.first
    return {
        (early, late)
        for early, late in pairs
        if not any((early, c) in pairs and (c, late) in pairs for c in condition.failed)
    }
