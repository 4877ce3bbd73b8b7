"""An FDEP or a one-shot PDEP as gates: a dependent is the OR of its own failure and its causes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from faultnet.exporters.rewriting.draft import Draft
from faultnet.model.elements import Dependency, DependencyKind, GateKind
from faultnet.model.laws import Fixed
from faultnet.model.loops import unroll_loops


def forcing_dependencies(draft: Draft) -> list[Dependency]:
    return [cause for cause in draft.model.all_of(Dependency) if cause.forces]


def force_through_gates(draft: Draft, chosen: Callable[[Dependency, str], bool]) -> None:
    """Rewrite each chosen pair of a dependency and one of its dependents."""
    causes: dict[str, list[str]] = {}
    for dependency in forcing_dependencies(draft):
        names = [name for name in dependency.dependents if chosen(dependency, name)]
        if not names:
            continue
        taken = set(names)
        others = tuple(name for name in dependency.dependents if name not in taken)
        rest = replace(dependency, dependents=others)
        if dependency.kind is DependencyKind.PDEP_SHARED:
            shared = _drawn(draft, dependency)
            rest = replace(rest, kind=DependencyKind.FDEP, trigger=shared, probability=1.0)
        for name in names:
            each = rest.kind is DependencyKind.PDEP_EACH
            causes.setdefault(name, []).append(_drawn(draft, rest) if each else rest.trigger)
        draft.model.put(rest)
    for name, triggers in causes.items():
        add_causes(draft, name, triggers)
    if causes:
        unroll_loops(draft.model)
        draft.prune()


def add_causes(draft: Draft, name: str, causes: list[str]) -> None:
    own = draft.add(name, "own", draft.model[name])
    draft.hand_down_clock(name, [own])
    draft.redefine(name, GateKind.OR, dict.fromkeys([own, *causes]))


def _drawn(draft: Draft, dependency: Dependency) -> str:
    draw = draft.event(dependency.name, "draw", Fixed(dependency.probability))
    return draft.gate(dependency.name, GateKind.AND, [dependency.trigger, draw])
