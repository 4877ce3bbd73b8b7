"""A two-slice net as independent parts, and the static logic above them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from faultnet.analysis.two_slice.rules import Rules
from faultnet.model.groups import connected_parts
from faultnet.model.traversal import postorder


@dataclass(frozen=True, slots=True)
class Members:
    """The nodes of one part, which hold all their own parents."""

    names: tuple[str, ...]
    outputs: tuple[str, ...]
    """Those that the logic above reads, or that were asked for."""
    has_clock: bool
    """Whether it counts the steps, so that no state of it comes twice."""


def split(rules: Rules, watched: Iterable[str] = ()) -> tuple[list[Members], list[str]]:
    """The parts, and the nodes above them, which have no memory and are not remembered.

    A node that is certain in every slice, as a clock is, ties nothing together: each part that
    reads it gets a copy.
    """
    sources = {name: rules.sources(name) for name in rules.later}
    remembering = [name for name, rule in rules.later.items() if rule.previous]
    temporal = set(postorder(remembering, sources.__getitem__))
    above = [name for name in sources if name not in temporal]
    wanted = {*watched, *(source for name in above for source in sources[name])}

    uncertain = rules.uncertain()
    cores = connected_parts([n for n in sources if n in temporal and n in uncertain], sources)
    closures = [postorder(core, sources.__getitem__) for core in cores]
    covered = {name for closure in closures for name in closure}
    if rest := [name for name in sources if name in temporal and name not in covered]:
        closures.append(postorder(rest, sources.__getitem__))
    parts = []
    for names in closures:
        outputs = tuple(name for name in names if name in wanted)
        wanted.difference_update(outputs)
        certain = (rules.later[name] for name in names if name not in uncertain)
        has_clock = any(rule.size > 2 and rule.name in rule.previous for rule in certain)
        parts.append(Members(tuple(names), outputs, has_clock))
    return parts, above
