"""The packages of all the files, and what a qualified name stands for among them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from faultnet.importers.aadl.core_grammar import parse
from faultnet.importers.aadl.predeclared import error_library
from faultnet.importers.aadl.syntax import (
    Classifier,
    ClassifierUse,
    Library,
    Name,
    Package,
    Subclause,
    TypeSet,
    Value,
)
from faultnet.importers.request import Overrides
from faultnet.importers.source import Source
from faultnet.model.diagnostics import (
    InputError,
    LimitError,
    Log,
    Position,
    did_you_mean,
    nearest_or_all,
)

MAX_ANCESTORS = 100

Member = TypeVar("Member")

BUILT_IN = "<ErrorLibrary>"
"""Stands for the file in the positions of the predeclared library."""


def unknown(owner: str, what: str, name: Name, known: Iterable[object]) -> InputError:
    hint = nearest_or_all(name.text, map(str, known))
    return InputError(f"{owner} has no {what} '{name}'", name.position, hint)


class Workspace:
    def __init__(self, sources: Sequence[Source], overrides: Overrides, log: Log) -> None:
        self.packages: dict[str, Package] = {}
        self._constants: dict[str, Value] = {}
        self._lineages: dict[Classifier, list[Classifier]] = {}
        for source in sources:
            try:
                for package in parse(source.text(log), source.name):
                    self._add(package)
            except InputError as error:
                log.extend(error.diagnostics)
        log.raise_errors()
        for given in overrides.values:
            if given.lower() in self._constants:
                self._constants[given.lower()] = overrides.take(given)

    def _add(self, package: Package) -> None:
        name = package.name
        if package.is_property_set:
            for key, value in package.constants.items():
                if self._constants.setdefault(f"{name.key}::{key}", value) is not value:
                    raise InputError(f"the property set '{name}' is declared twice", name.position)
            return
        first = self.packages.setdefault(name.key, package)
        if first is package:
            return
        # The public and the private part may stand apart.
        if (first.library and package.library) or first.classifiers.keys() & package.classifiers:
            hint = f"give only one of them; the first is at {first.name.position}"
            raise InputError(f"the package '{name}' is declared twice", name.position, hint)
        first.classifiers |= package.classifiers
        first.aliases |= package.aliases
        first.opened += package.opened
        first.library = first.library or package.library

    def classifiers(self) -> list[Classifier]:
        return [c for package in self.packages.values() for c in package.classifiers.values()]

    def _package(self, name: str, position: Position) -> Package:
        if name.lower() == "errorlibrary" and "errorlibrary" not in self.packages:
            self._add(parse(error_library(), BUILT_IN)[0])
        if name.lower() not in self.packages:
            near = did_you_mean(name, (p.name.text for p in self.packages.values()))
            hint = f"give its file too, or the project's folder. {near.capitalize()}".strip(". ")
            raise InputError(f"the package '{name}' is in none of the files", position, hint)
        return self.packages[name.lower()]

    def classifier(self, use: ClassifierUse) -> Classifier:
        home = self.packages[use.package.lower()]
        qualifier, _, local = use.name.text.rpartition("::")
        type_name, dot, implementation = local.partition(".")
        if qualifier:
            qualifier = str(home.aliases.get(qualifier.lower(), qualifier))
        elif local.lower() not in home.classifiers and type_name.lower() in home.aliases:
            qualifier, _, type_name = home.aliases[type_name.lower()].text.rpartition("::")
            local = type_name + dot + implementation
        names = [qualifier] if qualifier else [use.package, *map(str, home.opened)]
        for name in names:
            package = self._package(name, use.name.position)
            if local.lower() in package.classifiers:
                return package.classifiers[local.lower()]
        package = self.packages[names[0].lower()]
        known = (classifier.name for classifier in package.classifiers.values())
        missing = Name(local, use.name.position)
        raise unknown(f"the package '{package.name}'", "classifier", missing, known)

    def lineage(self, classifier: Classifier) -> list[Classifier]:
        """The classifier and its ancestors, then its type and the type's: the first one wins."""
        if classifier not in self._lineages:
            lineage = self._ancestry(classifier)
            if classifier.is_implementation:
                name = Name(classifier.name.text.partition(".")[0], classifier.name.position)
                lineage += self._ancestry(self.classifier(ClassifierUse(name, classifier.package)))
            self._lineages[classifier] = lineage
        return self._lineages[classifier]

    def _ancestry(self, classifier: Classifier) -> list[Classifier]:
        found = {classifier: None}
        while classifier.extends:
            classifier = self.classifier(classifier.extends)
            if classifier in found:
                raise InputError(f"'{classifier}' extends itself", classifier.name.position)
            found[classifier] = None
            if len(found) > MAX_ANCESTORS:
                message = f"a chain of extensions has over {MAX_ANCESTORS} classifiers"
                raise LimitError(message, classifier.name.position)
        return list(found)

    def library(self, name: str, position: Position) -> Library:
        package = self._package(name, position)
        if not package.library:
            raise InputError(f"the package '{name}' has no EMV2 library", position)
        return package.library

    def libraries(self) -> Iterator[Library]:
        """Those that are loaded. The predeclared one is, once something has named it."""
        return (package.library for package in self.packages.values() if package.library)

    def machine(self, name: Name, package: str) -> Subclause:
        library = self._home(name, package)
        return _member(library, "error behavior", name, library.machines)

    def mappings(self, name: Name, package: str) -> list[tuple[TypeSet, TypeSet]]:
        library = self._home(name, package)
        return _member(library, "type mappings", name, library.mappings)

    def _home(self, name: Name, package: str) -> Library:
        return self.library(name.text.rpartition("::")[0] or package, name.position)

    def evaluate(self, value: Value) -> Value:
        """The value of a constant. Any other name, such as a literal, stays a name."""
        seen = set()
        while isinstance(value, Name) and value.key in self._constants and value.key not in seen:
            seen.add(value.key)
            value = self._constants[value.key]
        return value

    def number(self, value: Value, what: str, position: Position) -> float:
        number = self.evaluate(value)
        if isinstance(number, Name):
            hint = did_you_mean(number.text, self._constants) or "give its property set's file too"
            raise InputError(f"the constant '{number}' is not declared", number.position, hint)
        if not isinstance(number, float):
            raise InputError(f"{what} must be a number or a constant", position)
        return number


def _member(library: Library, what: str, name: Name, members: Mapping[str, Member]) -> Member:
    local = Name(name.text.rpartition("::")[2], name.position)
    if local.key not in members:
        raise unknown(f"the library '{library.scope.package}'", what, local, members)
    return members[local.key]
