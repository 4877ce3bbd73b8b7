"""A classifier's error model: its own subclauses merged with all that it inherits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Protocol, TypeVar

from faultnet.importers.aadl.error_types import ErrorType, Types, TypeSystem, covered, narrow
from faultnet.importers.aadl.syntax import (
    Classifier,
    CompositeRule,
    ErrorPath,
    ErrorSource,
    Name,
    Point,
    Propagation,
    Route,
    State,
    Transition,
    TypeSet,
    keys,
    spelt,
)
from faultnet.importers.aadl.workspace import Workspace, unknown
from faultnet.model.diagnostics import InputError


class _Named(Protocol):
    @property
    def name(self) -> Name | None: ...


Named = TypeVar("Named", bound=_Named)


def merged(groups: Iterable[Iterable[Named]]) -> list[Named]:
    """Of equal names, those of the first group win. What has no name adds up."""
    found: list[Named] = []
    for group in groups:
        taken = {item.name.key for item in found if item.name}
        found += [item for item in group if not item.name or item.name.key not in taken]
    return found


class Behaviour:
    def __init__(self, lineage: Sequence[Classifier], workspace: Workspace, types: TypeSystem):
        self._owner = f"'{lineage[0]}'" if lineage else "a component with no classifier"
        self._workspace = workspace
        self._type_system = types
        self._resolved: dict[TypeSet, Types] = {}
        parts = [part for classifier in lineage for part in classifier.subclauses]
        self.uses = {
            what: (name, part.scope.package)
            for part in reversed(parts)
            for what, name in part.uses.items()
        }
        """By what follows `use`: the name, and the package in which it stands."""
        if "behavior" in self.uses:
            machine = workspace.machine(*self.uses["behavior"])
            parts.append(machine)
            for what, name in machine.uses.items():
                self.uses.setdefault(what, (name, machine.scope.package))
        self.parts = parts
        self.libraries = [name for part in parts for name in part.scope.uses]
        self.propagations: dict[tuple[str, Point], Propagation] = {}
        for key, propagation in (item for part in parts for item in part.propagations.items()):
            self.propagations.setdefault(key, propagation)
        self.flows = merged(part.flows for part in parts)
        self.sources = [flow for flow in self.flows if isinstance(flow, ErrorSource)]
        self.paths = [flow for flow in self.flows if isinstance(flow, ErrorPath)]
        self.events = {e.name.key: e for e in merged(part.events for part in parts)}
        self.states = {s.name.key: s for s in merged(part.states for part in parts)}
        self.transitions = merged(part.transitions for part in parts)
        self.out_rules = merged(part.out_rules for part in parts)
        self.composite_rules = merged(part.composite_rules for part in parts)
        self.connection_sources = merged(part.connection_sources for part in parts)

    def refuse(self, use: str) -> None:
        """Raise an error if the component has this way of converting types."""
        if use in self.uses:
            message = f"'use {use.removeprefix('connection ')}' is not supported"
            hint = "write the resulting type on the error path, or on the target state"
            raise InputError(message, self.uses[use][0].position, hint)

    def refuse_equivalence(self, asked: ErrorType) -> None:
        """An equivalence changes nothing for a type that it does not map, either way."""
        if use := self.uses.get("type equivalence"):
            sides = (side for pair in self._workspace.mappings(*use) for side in pair)
            if any(narrow(self.types(side), asked) for side in sides):
                self.refuse("type equivalence")

    def types(self, written: TypeSet | None) -> Types:
        if written is None:
            return ()
        if written not in self._resolved:
            self._resolved[written] = self._type_system.resolve(written, self.libraries)
        return self._resolved[written]

    def state(self, name: Name) -> State:
        if name.key not in self.states:
            raise unknown(self._owner, "state", name, (s.name for s in self.states.values()))
        return self.states[name.key]

    def entering(self, state: State) -> list[Transition]:
        """The transitions that name the state as a target."""
        return self._entering.get(state, [])

    def leaving(self, state: State) -> list[Transition]:
        """The transitions that can take the component from the state to another."""
        return [
            transition
            for transition in (*self._starting.get(state, ()), *self._starting.get(None, ()))
            if any(b.target and b.target.key != state.name.key for b in transition.branches)
        ]

    def rules_for(self, state: State) -> list[CompositeRule]:
        return self._rules.get(state, [])

    def is_explained(self, state: State) -> bool:
        return bool(self.rules_for(state) or self.entering(state))

    @cached_property
    def _entering(self) -> dict[State, list[Transition]]:
        found: dict[State, list[Transition]] = {}
        for transition in self.transitions:
            targets = (self.state(b.target) for b in transition.branches if b.target)
            for target in dict.fromkeys(targets):
                found.setdefault(target, []).append(transition)
        return found

    @cached_property
    def _starting(self) -> dict[State | None, list[Transition]]:
        found: dict[State | None, list[Transition]] = {}
        for transition in self.transitions:
            source = self.state(transition.source) if transition.source else None
            found.setdefault(source, []).append(transition)
        return found

    @cached_property
    def _rules(self) -> dict[State, list[CompositeRule]]:
        found: dict[State, list[CompositeRule]] = {}
        for rule in self.composite_rules:
            found.setdefault(self.state(rule.state), []).append(rule)
        return found

    @cached_property
    def elements(self) -> set[Point]:
        """All that a property can apply to."""
        found = {point for _, point in self.propagations}
        found |= {(key,) for key in (*self.events, *self.states)}
        named = (*self.flows, *self.transitions, *self.connection_sources)
        return found | {(item.name.key,) for item in named if item.name}

    def directed(self, direction: str) -> list[Propagation]:
        return [p for p in self.propagations.values() if p.direction == direction]

    def named(self, direction: str, route: Route) -> list[Propagation]:
        """The propagation at `route`; those in it, if it is a feature group; all, if empty."""
        point = keys(route)
        if own := self.propagations.get((direction, point)):
            return [own]
        known = self.directed(direction)
        found = [p for p in known if keys(p.route)[: len(point)] == point]
        if route and not found:
            name = Name(spelt(route), route[0].position)
            names = (spelt(p.route) for p in known)
            raise unknown(self._owner, f"{direction} propagation", name, names)
        return found

    def passing(self, propagation: Propagation, asked: ErrorType) -> Types:
        """What can pass of the asked type, by the declarations of the point."""
        contained = self.propagations.get((f"not {propagation.direction}", keys(propagation.route)))
        barred = self.types(contained.types) if contained else ()
        found = narrow(self.types(propagation.types), asked)
        return tuple(member for member in found if not covered(barred, member))
