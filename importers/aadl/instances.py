"""The tree of component instances under a root, with arrays spread and prototypes bound."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from faultnet.importers.aadl.behaviour import Behaviour, merged
from faultnet.importers.aadl.error_types import TypeSystem
from faultnet.importers.aadl.syntax import (
    Classifier,
    ClassifierUse,
    Connection,
    Feature,
    Name,
    Route,
    Subcomponent,
)
from faultnet.importers.aadl.workspace import Workspace, unknown
from faultnet.importers.architecture.instances import check_size
from faultnet.model.diagnostics import InputError

# Predeclared packages of data types, which hold no failure logic.
_DATA_PACKAGES = ("base_types::", "data_model::")
_BUILT_IN_POINTS = ("access", "bindings", "binding", "processor", "memory", "connection")


class Blueprint:
    """What all instances of one classifier share, inherited and refined members included."""

    def __init__(self, lineage: Sequence[Classifier], workspace: Workspace, types: TypeSystem):
        self.lineage = lineage
        self._workspace = workspace
        self._types = types
        self.features: dict[str, Feature] = {}
        self.subcomponents: dict[str, Subcomponent] = {}
        self.prototypes: dict[str, ClassifierUse | None] = {}
        connections: dict[object, Connection] = {}
        for classifier in reversed(lineage):
            self.features |= classifier.features
            self.prototypes |= classifier.extends.actuals if classifier.extends else {}
            self.prototypes |= classifier.prototypes
            for key, member in classifier.subcomponents.items():
                self.subcomponents[key] = _refined(self.subcomponents.get(key, member), member)
            for new in classifier.connections:
                if new.ends:
                    # Two of one name are a slip, but both still carry errors.
                    is_first = new.name and new.name.key not in connections
                    connections[new.name.key if new.name and is_first else new] = new
                elif new.name and (old := connections.get(new.name.key)):
                    properties = new.properties + old.properties
                    connections[new.name.key] = replace(old, properties=properties)
        parts = [part for classifier in lineage for part in classifier.subclauses]
        self.connections = [*connections.values(), *merged(part.paths for part in parts)]
        self.named_connections: dict[str, list[Connection]] = {}
        for found in connections.values():
            if found.name:
                self.named_connections.setdefault(found.name.key, []).append(found)
        self.points = {name.key: name for part in parts for name in part.points}
        self.properties = [one for classifier in lineage for one in classifier.properties]

    def has_point(self, key: str) -> bool:
        return key in self.features or key in self.points or key in _BUILT_IN_POINTS

    @cached_property
    def behaviour(self) -> Behaviour:
        return Behaviour(self.lineage, self._workspace, self._types)


def _refined(old: Subcomponent, new: Subcomponent) -> Subcomponent:
    if old is new:
        return new
    return replace(
        new,
        classifier=new.classifier or old.classifier,
        sizes=new.sizes or old.sizes,
        elements=new.elements or (() if new.classifier else old.elements),
        properties=new.properties + old.properties,
    )


@dataclass(eq=False, repr=False)
class Instance:
    blueprint: Blueprint
    category: str
    path: tuple[str, ...] = ()
    parent: Instance | None = None
    declaration: Subcomponent | None = None
    index: tuple[int, ...] = ()
    """Its place in an array, from 1."""
    actuals: dict[str, ClassifierUse | None] = field(default_factory=dict)
    children: dict[str, list[Instance]] = field(default_factory=dict)
    """By the subcomponent's key: the one instance, or the elements of an array."""
    problem: InputError | None = None
    """Why its classifier is not known. That is an error only if the trace comes here."""

    def __str__(self) -> str:
        return f"'{self.title}'"

    @property
    def title(self) -> str:
        return ".".join(self.path) or str(self.blueprint.lineage[0])

    @property
    def behaviour(self) -> Behaviour:
        if self.problem:
            raise self.problem
        return self.blueprint.behaviour

    def dotted(self, name: object) -> str:
        return ".".join((*self.path, str(name)))

    def outwards(self) -> Iterator[Instance]:
        """Itself, then the components around it."""
        instance: Instance | None = self
        while instance:
            yield instance
            instance = instance.parent

    def descend(self, route: Route, keep: int = 0) -> tuple[list[Instance], Route]:
        """Follow the route through subcomponents, short of its last `keep` names."""
        found = [self]
        while len(route) > keep and (inner := [c for i in found for c in i._named(route[0])]):
            found, route = inner, route[1:]
        return found, route

    def _named(self, name: Name) -> list[Instance]:
        key, *bounds = name.key.replace("]", "").split("[")
        ranges = [[int(end) for end in bound.split("..")] for bound in bounds]
        return [
            child
            for child in self.children.get(key, ())
            if len(ranges) <= len(child.index)
            and all(r[0] <= i <= r[-1] for r, i in zip(ranges, child.index, strict=False))
        ]

    def lacks(self, what: str, name: Name, known: Sequence[object] = ()) -> InputError:
        inner = (member.name for member in self.blueprint.subcomponents.values())
        return self.problem or unknown(str(self), what, name, [*known, *inner])


class Instantiator:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.types = TypeSystem(workspace)
        self._blueprints: dict[Classifier | None, Blueprint] = {}

    def blueprint(self, classifier: Classifier | None) -> Blueprint:
        if classifier not in self._blueprints:
            lineage = self._workspace.lineage(classifier) if classifier else []
            self._blueprints[classifier] = Blueprint(lineage, self._workspace, self.types)
        return self._blueprints[classifier]

    def instantiate(self, root: Classifier) -> list[Instance]:
        """Every instance, each before those inside it."""
        blueprint = self.blueprint(root)
        instances = [Instance(blueprint, root.category, actuals=blueprint.prototypes)]
        for parent in instances:
            for key, member in parent.blueprint.subcomponents.items():
                sizes = self._sizes(member)
                count = len(instances) + math.prod(sizes)
                check_size(count, len(parent.path) + 1, member.name.position)
                indices = itertools.product(*(range(1, size + 1) for size in sizes))
                uses = member.elements or (member.classifier,)
                parent.children[key] = [
                    self._child(parent, member, index, use)
                    for index, use in zip(indices, itertools.cycle(uses))
                ]
                instances += parent.children[key]
        return instances

    def _sizes(self, member: Subcomponent) -> list[int]:
        what, position = f"the size of the array '{member.name}'", member.name.position
        sizes = [self._workspace.number(size, what, position) for size in member.sizes]
        if not all(size >= 1 and size.is_integer() for size in sizes):
            raise InputError(f"{what} must be a whole number, 1 or more", position)
        if len(member.elements) not in (0, 1, math.prod(sizes)):
            raise InputError(f"{what} is not the number of its implementations", position)
        return [int(size) for size in sizes]

    def _child(
        self,
        parent: Instance,
        member: Subcomponent,
        index: tuple[int, ...],
        written: ClassifierUse | None,
    ) -> Instance:
        path = (*parent.path, member.name.text + "".join(f"[{i}]" for i in index))
        child = Instance(self.blueprint(None), member.category, path, parent, member, index)
        use = _bound(written, parent)
        if use is None or use.name.key.startswith(_DATA_PACKAGES):
            return child
        try:
            child.blueprint = self.blueprint(self._workspace.classifier(use))
        except InputError as error:
            child.problem = error
            return child
        given = {key: _bound(actual, parent) for key, actual in use.actuals.items()}
        child.actuals = child.blueprint.prototypes | given
        if any(
            outer.blueprint is child.blueprint and outer.actuals == child.actuals
            for outer in parent.outwards()
        ):
            raise InputError(f"'{use.name}' contains itself", member.name.position)
        return child


def _bound(use: ClassifierUse | None, owner: Instance) -> ClassifierUse | None:
    seen = set()
    while use and use.name.key in owner.actuals and use.name.key not in seen:
        seen.add(use.name.key)
        use = owner.actuals[use.name.key]
    return use
