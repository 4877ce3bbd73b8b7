"""Which EMV2 property associations apply to an element of an instance."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from faultnet.importers.aadl.error_types import ErrorType, Types, TypeSystem, covered
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.syntax import Association, Point, Route, Scope, TypeSet, keys, spelt
from faultnet.importers.aadl.workspace import Workspace
from faultnet.model.diagnostics import InputError, Log, did_you_mean

OCCURRENCE = "occurrencedistribution"
EXPOSURE = "exposureperiod"


class _Entry(NamedTuple):
    association: Association
    types: TypeSet | None


_Section = dict[tuple[Instance, Point, str], list[_Entry]]
"""One `properties` section, by instance, element and property. A type alone has the element ()."""


class Properties:
    def __init__(self, workspace: Workspace, types: TypeSystem, log: Log) -> None:
        self._workspace = workspace
        self._types = types
        self._log = log
        self._sections: dict[Instance, list[_Section]] = {}
        self._checked: set[Association] = set()

    def find(
        self, name: str, instance: Instance, element: Point, asked: ErrorType | None = None
    ) -> list[Association]:
        """The outermost component wins, then the subclause that is nearest to it.

        There are several if each is for another type under the asked one, or one is given twice.
        """
        for outer in reversed(list(instance.outwards())):
            for section in self._sections_of(outer):
                entries = section.get((instance, element, name), [])
                if found := self._best(entries, asked, outer):
                    return found
        return []

    def of_type(self, instance: Instance, asked: ErrorType) -> list[Association]:
        """The occurrence that is given to a type as such, in a subclause or in a library."""
        found = self.find(OCCURRENCE, instance, (), asked)
        return found or self._best(self._in_libraries, asked, instance)

    @cached_property
    def _in_libraries(self) -> list[_Entry]:
        return [
            _Entry(association, TypeSet((target,), library.scope))
            for library in self._workspace.libraries()
            for association in library.properties
            if association.property == OCCURRENCE
            for target in association.targets
        ]

    def _best(
        self, entries: list[_Entry], asked: ErrorType | None, owner: Instance
    ) -> list[Association]:
        """That of the nearest type at or above the asked one, or of none; else those below."""
        above: list[tuple[int, Association]] = []
        under: list[tuple[Types, Association]] = []
        for association, written in entries:
            types = owner.behaviour.types(written)
            depths = [sum(map(len, t.factors)) for t in types if asked and t.covers(asked)]
            if depths or not types:
                above.append((max(depths, default=0), association))
            elif asked is None or any(map(asked.covers, types)):
                under.append((types, association))
        if not above:
            widest: dict[Types, list[Association]] = {}
            for types, association in under:
                if not any(o != types and all(covered(o, t) for t in types) for o, _ in under):
                    widest.setdefault(types, []).append(association)
            return [one for rivals in widest.values() for one in self._each_once(rivals)]
        nearest = max(depth for depth, _ in above)
        return self._each_once([association for depth, association in above if depth == nearest])

    def _each_once(self, rivals: list[Association]) -> list[Association]:
        """Occurrences of one element add up, as they do in OSATE. Two ratios cannot."""
        first, *others = dict.fromkeys(rivals)
        for other in others:
            name, hint = other.name, f"the first is at {first.name.position}"
            if other.property == OCCURRENCE:
                message = f"{name} is given twice, and the values are added"
                self._log.warn(message, name.position, hint)
            elif other.property != EXPOSURE:
                raise InputError(f"{name} is given twice here", name.position, hint)
        return [first, *others]

    def _sections_of(self, owner: Instance) -> list[_Section]:
        if owner not in self._sections:
            self._sections[owner] = [
                self._section(owner, part.properties, part.scope)
                for part in owner.behaviour.parts
                if part.properties
            ]
        return self._sections[owner]

    def _section(self, owner: Instance, associations: list[Association], scope: Scope) -> _Section:
        section: _Section = {}
        for association in associations:
            if association not in self._checked:
                self._check(association)
            for target in association.targets:
                found = list(self._resolve(owner, target, scope))
                for instance, element, types in found:
                    key = (instance, element, association.property)
                    section.setdefault(key, []).append(_Entry(association, types))
                if not found and association.property == OCCURRENCE:
                    text = spelt(target).replace(".@.", "@")
                    message = f"this value is not used: '{text}' names nothing in {owner}"
                    hint = did_you_mean(
                        text, (".".join(e) for e in sorted(owner.behaviour.elements))
                    )
                    self._log.warn(message, target[0].position, hint)
        return section

    def _check(self, association: Association) -> None:
        self._checked.add(association)
        name = association.name
        if association.property == OCCURRENCE:
            if not association.targets:
                self._log.warn("this value has no 'applies to'", name.position)
        elif hint := did_you_mean(association.property, ["OccurrenceDistribution"], likeness=0.88):
            self._log.error(f"the property '{name}' is not known", name.position, hint)

    def _resolve(
        self, owner: Instance, target: Route, scope: Scope
    ) -> Iterator[tuple[Instance, Point, TypeSet | None]]:
        if "@" in keys(target):
            cut = keys(target).index("@")
            instances, rest = owner.descend(target[:cut])
            instances, rest = [] if rest else instances, target[cut + 1 :]
        elif keys(target[:1]) in owner.behaviour.elements:
            instances, rest = [owner], target
        else:
            instances, rest = owner.descend(target, keep=1)
        for instance in instances:
            elements = set() if instance.problem else instance.behaviour.elements
            length = max(n for n in range(len(rest) + 1) if not n or keys(rest[:n]) in elements)
            types = TypeSet((rest[length:],), scope) if rest[length:] else None
            with suppress(InputError):
                if not length and types:
                    self._types.resolve(types, instance.behaviour.libraries)
                yield instance, keys(rest[:length]), types
