"""The core properties that decide where errors go: bindings, and the wiring of arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.syntax import Association, Connection, Referred, Route, Value
from faultnet.model.diagnostics import InputError, Log

BINDINGS = {
    "processor": "actual_processor_binding",
    "memory": "actual_memory_binding",
    "connection": "actual_connection_binding",
    "binding": "actual_function_binding",
}
"""For each point on the bound side, the property that binds it."""

_READ = {*BINDINGS.values(), "connection_pattern", "connection_set"}


class Link(NamedTuple):
    """A declared connection in one instance."""

    owner: Instance
    connection: Connection


class _Setting(NamedTuple):
    association: Association
    base: Instance
    """Where its references start."""


class Deployment:
    def __init__(self, instances: Sequence[Instance], log: Log) -> None:
        self._log = log
        self._settings: dict[tuple[Instance | Link, str], list[_Setting]] = {}
        # The outermost association comes first, and wins.
        for instance in instances:
            if instance.declaration and instance.parent:
                self._apply(instance.declaration.properties, instance, instance.parent)
            self._apply(instance.blueprint.properties, instance, instance)
            for connection in instance.blueprint.connections:
                self._apply(connection.properties, Link(instance, connection), instance)

    def _apply(
        self, associations: Iterable[Association], holder: Instance | Link, base: Instance
    ) -> None:
        for association in associations:
            if association.property == "occurrencedistribution":
                message = "an OccurrenceDistribution outside the EMV2 annex is not read"
                hint = "move it to the properties of the annex"
                self._log.warn(message, association.name.position, hint)
            if association.property not in _READ:
                continue
            try:
                targets = [t for route in association.targets for t in _targets(holder, route)]
            except InputError as error:
                self._log.extend(error.diagnostics)
                continue
            for target in targets if association.targets else [holder]:
                settings = self._settings.setdefault((target, association.property), [])
                if not settings or settings[-1].association.appends:
                    settings.append(_Setting(association, base))
                elif _are_rivals(settings[-1], _Setting(association, base)):
                    first = settings[-1].association.name.position
                    message = f"{association.name} is given twice, and only that at {first} is used"
                    hint = "list all the references in one value"
                    self._log.warn(message, association.name.position, hint)

    def association(self, link: Link, name: str) -> Association | None:
        settings = self._settings.get((link, name))
        return settings[0].association if settings else None

    def resources(self, bound: Instance | Link, point: str) -> list[Instance]:
        """What a component or a connection is bound to, itself or by a component around it."""
        holders = [bound, *(bound.owner if isinstance(bound, Link) else bound).outwards()]
        for holder in holders:
            if settings := self._settings.get((holder, BINDINGS[point])):
                return [found for setting in settings for found in self._referred(setting)]
        return []

    def _referred(self, setting: _Setting) -> list[Instance]:
        name, value = setting.association.name, setting.association.value
        if setting.association.modal:
            message = f"modes are not modelled, so the first value of {name} holds in all of them"
            self._log.warn(message, name.position)
        items: list[Value] = value if isinstance(value, list) else [value]
        found = []
        for item in items:
            if not isinstance(item, Referred):
                raise InputError(f"{name} must be a list of references", name.position)
            instances, rest = setting.base.descend(item.route)
            if rest:
                raise instances[0].lacks("subcomponent", rest[0])
            found += instances
        return found


def _are_rivals(first: _Setting, second: _Setting) -> bool:
    """Whether they stand in one properties section, where neither overrides the other."""
    pair = {first.association, second.association}
    sections = (classifier.properties for classifier in first.base.blueprint.lineage)
    return first.base is second.base and len(pair) == 2 and any(map(pair.issubset, sections))


def _targets(holder: Instance | Link, route: Route) -> Sequence[Instance | Link]:
    owners, rest = (holder.owner if isinstance(holder, Link) else holder).descend(route)
    if not rest:
        return owners
    links = [
        Link(owner, connection)
        for owner in owners
        for connection in owner.blueprint.named_connections.get(rest[0].key, ())
    ]
    if links or owners[0].problem or rest[0].key in owners[0].blueprint.features:
        return links
    names = [c.name for c in owners[0].blueprint.connections if c.name]
    raise owners[0].lacks("subcomponent or connection", rest[0], names)
