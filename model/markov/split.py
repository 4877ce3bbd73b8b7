"""Groups that fall into parts once the failure times of a few shared events are known."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from faultnet.model.elements import (
    COHERENT_KINDS,
    BasicEvent,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    TableGate,
    states_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.groups import connected_parts
from faultnet.model.influence import influences
from faultnet.model.traversal import postorder

MAX_SHARED_EVENTS = 6


@dataclass(frozen=True, slots=True)
class Split:
    shared: tuple[str, ...]
    """Events that nothing acts on, and that act on several parts: common triggers, mostly."""
    parts: tuple[tuple[str, ...], ...]
    """The variables of each part. The first holds the shared events and the gates of them alone."""


def split_of(model: FailureModel) -> Split | None:
    """How a group's model falls apart, if it does."""
    if model.has_state or model.all_of(TableGate):
        return None
    causes = influences(model)
    free = [e.name for e in model.all_of(BasicEvent) if not causes[e.name] and _starts_working(e)]
    _, parts = _cut(model, causes, free)
    reach = Counter(name for part in parts for name in postorder(part, causes.__getitem__))
    shared = tuple(name for name in free if reach[name] > 1)
    if not 0 < len(shared) <= MAX_SHARED_EVENTS:
        return None
    common, parts = _cut(model, causes, shared)
    variables = (tuple(n for n in part if states_of(model[n])) for part in (common, *parts))
    return Split(shared, tuple(filter(None, variables))) if len(parts) > 1 else None


def _starts_working(event: BasicEvent) -> bool:
    return event.law is not None and event.law.is_lifetime and event.law.probability(0) == 0


def _cut(
    model: FailureModel, causes: Mapping[str, list[str]], events: Iterable[str]
) -> tuple[list[str], list[list[str]]]:
    """What the times of `events` decide, and the parts of the rest."""
    decided = set(events)
    for name in postorder(causes, causes.__getitem__):
        if _is_passive(model[name]) and decided.issuperset(causes[name]):
            decided.add(name)
    rest = [name for name in model.elements if name not in decided]
    return [name for name in model.elements if name in decided], connected_parts(rest, causes)


def _is_passive(element: Element) -> bool:
    """Whether each part can have its own copy of the element."""
    if isinstance(element, Dependency):
        return element.kind is not DependencyKind.PDEP_SHARED
    return isinstance(element, Gate) and element.kind in COHERENT_KINDS
