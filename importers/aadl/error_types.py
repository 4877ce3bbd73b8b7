"""Error types: their hierarchy, sets and products, and how they narrow on the way."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from faultnet.importers.aadl.syntax import Library, Name, Scope, TypeDeclaration, TypeSet
from faultnet.importers.aadl.workspace import Workspace
from faultnet.model.diagnostics import InputError, LimitError, did_you_mean, listing
from faultnet.model.traversal import postorder

MAX_PRODUCTS = 10_000


@dataclass(frozen=True, slots=True)
class ErrorType:
    """One type, or a product of several that occur at once."""

    factors: frozenset[tuple[TypeDeclaration, ...]]
    """For each, its ancestors from the most general, and itself."""
    text: str = field(compare=False)
    """As it was written, which may be an alias."""

    def covers(self, other: ErrorType) -> bool:
        return len(self.factors) == len(other.factors) and all(
            any(theirs[: len(mine)] == mine for theirs in other.factors) for mine in self.factors
        )


Types = tuple[ErrorType, ...]


def covered(types: Iterable[ErrorType], asked: ErrorType) -> bool:
    return any(member.covers(asked) for member in types)


def narrow(declared: Types, asked: ErrorType) -> Types:
    """The asked type if the set covers it, else the set's members under it."""
    if asked in declared:
        return (declared[declared.index(asked)],)
    if covered(declared, asked):
        return (asked,)
    return tuple(member for member in declared if asked.covers(member))


def overlap(declared: Types, asked: Iterable[ErrorType]) -> Types:
    return tuple(dict.fromkeys(found for one in asked for found in narrow(declared, one)))


def typed(name: str, *types: ErrorType | None) -> str:
    texts = [member.text for member in types if member]
    return f"{name}{{{','.join(texts)}}}" if texts else name


class TypeSystem:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._members: dict[TypeDeclaration, Types] = {}

    def resolve(self, written: TypeSet, inherited: Sequence[Name] = ()) -> Types:
        """The set's members. `inherited` are libraries to try after those of its own scope."""
        found: list[ErrorType] = []
        for product in written.products:
            factors = [self._flatten(self._find(n, written.scope, inherited)) for n in product]
            if math.prod(map(len, factors)) > MAX_PRODUCTS:
                message = f"this product stands for more than {MAX_PRODUCTS:,} types"
                raise LimitError(message, product[0].position)
            for choice in itertools.product(*factors):
                parts = frozenset(part for member in choice for part in member.factors)
                found.append(ErrorType(parts, "*".join(member.text for member in choice)))
        return tuple(dict.fromkeys(found))

    def _flatten(self, wanted: TypeDeclaration) -> Types:
        if wanted not in self._members:
            for declaration in postorder([wanted], self._unresolved):
                if self._unresolved(declaration):
                    name = declaration.name
                    message = f"the error type '{name}' is defined by itself"
                    raise InputError(message, name.position)
                self._members[declaration] = self._define(declaration)
        return self._members[wanted]

    def _unresolved(self, declaration: TypeDeclaration) -> list[TypeDeclaration]:
        names = [declaration.parent] if declaration.parent else []
        if declaration.stands_for:
            names += itertools.chain(*declaration.stands_for.products)
        used = (self._find(name, declaration.scope) for name in names)
        return [other for other in used if other not in self._members]

    def _define(self, declaration: TypeDeclaration) -> Types:
        name = declaration.name
        if declaration.stands_for:
            members = self.resolve(declaration.stands_for)
            return members if len(members) != 1 else (ErrorType(members[0].factors, name.text),)
        ancestors: tuple[TypeDeclaration, ...] = ()
        if declaration.parent:
            parents = self._members[self._find(declaration.parent, declaration.scope)]
            if len(parents) != 1 or len(parents[0].factors) != 1:
                raise InputError(f"'{name}' can extend a type, but not a set", name.position)
            (ancestors,) = parents[0].factors
        return (ErrorType(frozenset([(*ancestors, declaration)]), name.text),)

    def _find(self, name: Name, scope: Scope, inherited: Sequence[Name] = ()) -> TypeDeclaration:
        qualifier, _, key = name.key.rpartition("::")
        if qualifier:
            self._workspace.library(name.text.rpartition("::")[0], name.position)
            homes = [qualifier]
        else:
            homes = [*map(str, scope.uses), scope.package, *map(str, inherited)]
            # A library's own types come before those that it uses.
            if any(library.scope is scope for library in self._libraries([scope.package], name)):
                homes.insert(0, scope.package)
        for library in self._libraries(homes, name):
            if key in library.types:
                return library.types[key]
        return self._find_anywhere(name, scope)

    def _libraries(self, homes: Iterable[str], name: Name) -> Iterable[Library]:
        """Each with those that it extends. One that is missing matters only if a type is."""
        queue, seen = list(homes)[::-1], set()
        while queue:
            home = queue.pop()
            if home.lower() not in seen:
                seen.add(home.lower())
                with suppress(InputError):
                    library = self._workspace.library(home, name.position)
                    queue += map(str, reversed(library.extends))
                    yield library

    def _find_anywhere(self, name: Name, scope: Scope) -> TypeDeclaration:
        """Models lean on the `use types` of other subclauses, so a name that is unique will do."""
        self._workspace.library("ErrorLibrary", name.position)
        known = [d for library in self._workspace.libraries() for d in library.types.values()]
        found = [declaration for declaration in known if declaration.name.key == name.key]
        if len(found) == 1:
            return found[0]
        for home in scope.uses:
            self._workspace.library(home.text, home.position)
        if found:
            homes = listing(declaration.scope.package for declaration in found)
            message = f"the error type '{name}' is declared in each of {homes}"
            raise InputError(message, name.position, "choose one with 'use types'")
        hint = did_you_mean(name.text, (declaration.name.text for declaration in known))
        raise InputError(f"the error type '{name}' is not declared", name.position, hint)
