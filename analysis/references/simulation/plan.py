"""Splits a model into the groups that must be followed through time, and orders an instant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from faultnet.model.elements import (
    DYNAMIC_KINDS,
    BasicEvent,
    Component,
    Dependency,
    DependencyKind,
    Element,
    Gate,
    GateKind,
    RepairBox,
    Restriction,
    operands_of,
)
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.spares import is_spare_gate, spare_modules
from faultnet.model.traversal import postorder, strong_components


@dataclass(frozen=True)
class Stage:
    """Elements that are settled together within an instant, after all that can affect them."""

    members: list[str]
    computed: list[str]
    """Gates and the like, operands first."""
    causes: list[str]
    """Basic events and whatever a dependency forces, in the order of the file."""
    pors: list[Gate]
    is_loop: bool
    has_spares: bool


class Group:
    """Elements that interact over time.

    `forced_only` are dependents whose own history matters to nothing. The group says only whether
    they are forced. Their own logic, which may have no failure time, is added on observation.
    """

    def __init__(self, model: FailureModel, forced_only: set[str]) -> None:
        self.model = model
        self.forced_only = forced_only
        self.events = [e for e in model.all_of(BasicEvent) if e.name not in forced_only]
        self.event_names = {event.name for event in self.events}
        self.gates = [gate for gate in model.all_of(Gate) if gate.name not in forced_only]
        self.components = model.all_of(Component)
        self.boxes = model.all_of(RepairBox)
        self.forcers: dict[str, list[Dependency]] = {}
        self.accelerators: dict[str, list[Dependency]] = {}
        for dependency in model.all_of(Dependency):
            persistent = dependency.kind is DependencyKind.PDEP_PERSISTENT
            for name in dict.fromkeys(dependency.dependents):
                (self.accelerators if persistent else self.forcers).setdefault(name, []).append(
                    dependency
                )
        self.guards: dict[str, list[Restriction]] = {}
        """The restrictions that can block each element's failure."""
        for restriction in model.all_of(Restriction):
            for name in below(model, restriction.restricted):
                if name in self.event_names or name in self.forcers or self._is_component(name):
                    self.guards.setdefault(name, []).append(restriction)
        self.modules = spare_modules(model)
        self.units = postorder(self.modules.users, self._outer_units)
        """The outermost first."""
        self._rank = {name: rank for rank, name in enumerate(model.elements)}
        self.pools = self._pools()
        """For each spare gate, all those with which it competes, in the order of the file."""
        self.stages = list(self._stages())
        self.guarded_stage = {
            name: stage for stage in self.stages for name in stage.members if name in self.guards
        }

    def _is_component(self, name: str) -> bool:
        return isinstance(self.model[name], Component)

    def _outer_units(self, unit: str) -> list[str]:
        unit_of = self.modules.unit_of
        return [unit_of[gate.name] for gate in self.modules.users[unit] if gate.name in unit_of]

    def _pools(self) -> dict[str, list[Gate]]:
        gates = {gate.name: gate for gate in self.gates if is_spare_gate(gate)}
        links = [
            (gate.name, users[0].name) for users in self.modules.users.values() for gate in users
        ]
        pools = {}
        for part in _connected_parts(gates, links):
            pool = [gates[name] for name in sorted(part, key=self._rank.__getitem__)]
            pools.update(dict.fromkeys(part, pool))
        return pools

    def _operands(self, name: str) -> tuple[str, ...]:
        return () if name in self.forced_only else operands_of(self.model[name])

    def _waits_for(self, vertex: str | tuple[str]) -> list[str | tuple[str]]:
        """A name in a tuple stands for the pool of that spare gate."""
        if isinstance(vertex, tuple):
            return [unit for gate in self.pools[vertex[0]] for unit in gate.inputs]
        if isinstance(element := self.model[vertex], Restriction):
            return list(element.inputs)
        return [
            *self._operands(vertex),
            *(dependency.trigger for dependency in self.forcers.get(vertex, ())),
            *(restriction.name for restriction in self.guards.get(vertex, ())),
            *([(self.pools[vertex][0].name,)] if vertex in self.pools else []),
        ]

    def _stages(self) -> Iterator[Stage]:
        depth = {name: n for n, name in enumerate(postorder(self.model.elements, self._operands))}
        for part in strong_components(list[str | tuple[str]](self.model.elements), self._waits_for):
            names = sorted((v for v in part if isinstance(v, str)), key=depth.__getitem__)
            computed = [
                name for name in names if name in self.forced_only or _is_computed(self.model[name])
            ]
            causes = [name for name in names if name in self.event_names or name in self.forcers]
            gates = [
                gate
                for name in computed
                if isinstance(gate := self.model[name], Gate) and name not in self.forced_only
            ]
            if computed or causes or len(part) > 1:
                yield Stage(
                    names,
                    computed,
                    sorted(causes, key=self._rank.__getitem__),
                    [gate for gate in gates if gate.kind is GateKind.POR],
                    is_loop=len(part) > 1 or part[0] in self._waits_for(part[0]),
                    has_spares=any(map(is_spare_gate, gates)),
                )


def _is_computed(element: Element) -> bool:
    return not isinstance(element, BasicEvent | Component | Dependency | Restriction | RepairBox)


def groups_of(model: FailureModel) -> list[Group]:
    """Whatever is in no group can be drawn or computed at the time of observation."""
    followed = dict.fromkeys(
        below(model, [n for e in model.elements.values() for n in _seeds(model, e)])
    )
    forced_only = {
        name
        for dependency in model.all_of(Dependency)
        for name in dependency.dependents
        if name not in followed
    }
    links = [(name, other) for name in followed for other in model[name].references]
    rank = {name: rank for rank, name in enumerate(model.elements)}
    return [
        Group(
            FailureModel({name: model[name] for name in sorted(part, key=rank.__getitem__)}),
            forced_only.intersection(part),
        )
        for part in _connected_parts(followed, links)
    ]


def _seeds(model: FailureModel, element: Element) -> list[str]:
    """The element and those whose history it needs, if it has a history itself."""
    match element:
        case Dependency():
            events = [model[name] for name in element.dependents]
            timed = [
                e.name for e in events if isinstance(e, BasicEvent) and e.law and e.law.is_lifetime
            ]
            return [element.name, element.trigger, *timed]
        case Restriction() | RepairBox() | Component():
            return [element.name, *element.references]
        case Gate(kind=kind) if kind in DYNAMIC_KINDS:
            return [element.name]
        case BasicEvent() if element.repair_rate:
            return [element.name]
    return []


def _connected_parts(names: Iterable[str], links: list[tuple[str, str]]) -> list[list[str]]:
    neighbours: dict[str, list[str]] = {name: [] for name in names}
    for one, other in links:
        neighbours[one].append(other)
        neighbours.setdefault(other, []).append(one)
    return list(strong_components(neighbours, neighbours.__getitem__))
