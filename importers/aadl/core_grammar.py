"""The grammar of packages and classifiers. Flows, calls and modes are passed over."""

from __future__ import annotations

from faultnet.importers.aadl import annex_grammar
from faultnet.importers.aadl.property_grammar import (
    associations,
    braced_associations,
    property_set,
    scalar,
)
from faultnet.importers.aadl.syntax import (
    Classifier,
    ClassifierUse,
    Connection,
    Feature,
    Name,
    Package,
    Route,
    Subcomponent,
    Value,
    declare,
)
from faultnet.importers.aadl.tokens import Cursor
from faultnet.model.diagnostics import InputError

# A phrase comes before any that it starts with.
_CATEGORIES = (
    *("system", "device", "process", "processor", "thread group", "thread", "memory", "bus"),
    *("data", "abstract", "virtual processor", "virtual bus", "subprogram group", "subprogram"),
    "feature group",
)
_CONNECTION_KINDS = (
    *("port", "feature group", "feature", "parameter", "bus access", "virtual bus access"),
    *("data access", "subprogram access", "subprogram group access", "access"),
)
_SECTIONS = (
    *("features", "subcomponents", "connections", "properties", "annex", "prototypes", "flows"),
    *("modes", "requires modes", "calls", "internal features", "processor features", "inverse of"),
)


def parse(text: str, file: str) -> list[Package]:
    """The packages and property sets of a file. Raises InputError at the first mistake."""
    cursor = Cursor(text, file)
    found = []
    while cursor.peek().kind != "end":
        is_package = cursor.expect("package", "property set") == "package"
        found.append(_package(cursor) if is_package else property_set(cursor))
    return found


def _package(cursor: Cursor) -> Package:
    package = Package(cursor.qualified_name())
    while not cursor.accept("end"):
        if cursor.accept("public", "private", "none ;"):
            continue
        if cursor.accept("with"):
            cursor.separated(cursor.qualified_name)
            cursor.expect(";")
        elif cursor.accept("properties"):
            associations(cursor)
        elif cursor.accept("annex"):
            _library(cursor, package)
        elif cursor.at("renames") or cursor.peek(1).key == "renames":
            _alias(cursor, package)
        elif category := cursor.accept(*_CATEGORIES):
            classifier = _ClassifierGrammar(cursor, package, category).read()
            declare(package.classifiers, classifier.name, classifier)
        else:
            raise cursor.unexpected("a component, an annex or 'end'")
    _end(cursor, package.name)
    return package


def _end(cursor: Cursor, name: Name) -> None:
    closing = cursor.qualified_name()
    if closing.key != name.key:
        raise InputError(f"expected 'end {name}', but found 'end {closing}'", closing.position)
    cursor.expect(";")


def _alias(cursor: Cursor, package: Package) -> None:
    alias = None if cursor.at("renames") else cursor.name()
    cursor.expect("renames")
    if cursor.peek(1).key != "::":
        cursor.accept("package", *_CATEGORIES)
    target = cursor.qualified_name()
    cursor.expect(";")
    home, _, last = target.text.rpartition("::")
    if last.lower() == "all":
        package.opened.append(Name(home, target.position))
    else:
        package.aliases[alias.key if alias else last.lower()] = target


def _opens_emv2(cursor: Cursor, package: Package) -> bool:
    """Enter an annex if it is EMV2 and has a text; else pass its text."""
    name = cursor.name()
    if cursor.expect("{**", "none") == "none":
        return False
    if name.key != "emv2":
        package.other_annexes.setdefault(name.key, name)
        cursor.expect("**}")
    return name.key == "emv2"


def _library(cursor: Cursor, package: Package) -> None:
    if _opens_emv2(cursor, package):
        package.library = annex_grammar.library(cursor, package.name.text, package.library)
    cursor.expect(";")


class _ClassifierGrammar:
    def __init__(self, cursor: Cursor, package: Package, category: str) -> None:
        self._cursor = cursor
        self._package = package
        cursor.accept("implementation")
        self._found = Classifier(cursor.qualified_name(), package.name.text, category)

    def read(self) -> Classifier:
        cursor, found = self._cursor, self._found
        if cursor.accept("extends"):
            found.extends = self._use()
        elif cursor.at("("):
            found.prototypes.update(self._actuals())
        while not cursor.accept("end"):
            if not (section := cursor.accept(*_SECTIONS)):
                raise cursor.unexpected(f"a declaration, a section or 'end {found.name}'")
            if not cursor.accept("none ;"):
                self._section(section)
        _end(cursor, found.name)
        return found

    def _section(self, section: str) -> None:
        cursor, found = self._cursor, self._found
        members = {
            "features": self._feature,
            "subcomponents": self._subcomponent,
            "connections": self._connection,
            "prototypes": self._prototype,
        }
        if section == "properties":
            found.properties += associations(cursor)
        elif section == "annex":
            self._annex()
        elif section == "inverse of":
            found.inverse_of = self._use()
        else:
            while not cursor.at("end", *_SECTIONS) or cursor.at_label():
                members.get(section, self._pass_over)()

    def _pass_over(self) -> None:
        cursor = self._cursor
        if name := cursor.label():
            self._found.passed_over.add(name.key)
        if cursor.accept("{"):  # A sequence of calls.
            while call := cursor.label():
                self._found.passed_over.add(call.key)
                cursor.skip_statement()
            cursor.expect("}")
        cursor.skip_statement()

    def _annex(self) -> None:
        if _opens_emv2(self._cursor, self._package):
            self._found.subclauses.append(
                annex_grammar.subclause(self._cursor, self._found.package)
            )
            self._finish()
        else:
            self._cursor.skip_statement()

    def _finish(self) -> None:
        cursor = self._cursor
        if cursor.at("in modes"):
            self._found.modal = self._found.modal or cursor.position
            cursor.expect("in modes")
            cursor.skip()
        cursor.expect(";")

    def _head(self) -> Name:
        name = self._cursor.name()
        self._cursor.expect(":")
        self._cursor.accept("refined to")
        return name

    def _use(self) -> ClassifierUse:
        name = self._cursor.qualified_name()
        return ClassifierUse(name, self._found.package, self._actuals())

    def _optional_use(self) -> ClassifierUse | None:
        named = self._cursor.peek().kind == "word" and not self._cursor.at("in modes")
        return self._use() if named else None

    def _actuals(self) -> dict[str, ClassifierUse]:
        cursor = self._cursor
        actuals: dict[str, ClassifierUse] = {}
        if not (cursor.at("(") and cursor.peek(2).key == "=>"):
            return actuals
        with cursor.nested():
            while cursor.expect("(", ",", ")") != ")":
                name = cursor.name()
                cursor.expect("=>")
                if cursor.accept(*_CATEGORIES) and (use := self._optional_use()):
                    actuals[name.key] = use
                while not cursor.at(",", ")"):
                    cursor.skip()
        return actuals

    def _prototype(self) -> None:
        name = self._head()
        is_component = self._cursor.accept(*_CATEGORIES)
        self._found.prototypes[name.key] = self._optional_use() if is_component else None
        self._cursor.skip_statement()

    def _feature(self) -> None:
        cursor, name = self._cursor, self._head()
        direction = cursor.accept("in out", "in", "out")
        group, is_array = None, False
        while not cursor.accept(";"):
            if cursor.at_label() or cursor.at("end"):
                raise cursor.unexpected("';'")
            if cursor.accept("feature group"):
                cursor.accept("inverse of")
                group = self._optional_use()
            else:
                is_array |= cursor.at("[")
                cursor.skip()
        declare(self._found.features, name, Feature(name, group, is_array, direction))

    def _subcomponent(self) -> None:
        cursor, name = self._cursor, self._head()
        if not (category := cursor.accept(*_CATEGORIES)):
            raise cursor.unexpected("a category, such as 'system' or 'device'")
        use = self._optional_use()
        sizes: list[Value] = []
        while cursor.accept("["):
            sizes.append(scalar(cursor))
            cursor.expect("]")
        elements = []
        if cursor.accept("("):
            elements = cursor.separated(self._use)
            cursor.expect(")")
        properties = braced_associations(cursor)
        self._finish()
        member = Subcomponent(name, category, use, tuple(sizes), tuple(elements), properties)
        declare(self._found.subcomponents, name, member)

    def _connection(self) -> None:
        cursor = self._cursor
        name = cursor.label()
        refines = cursor.accept("refined to")
        if not (kind := cursor.accept(*_CONNECTION_KINDS)):
            raise cursor.unexpected("a kind of connection, such as 'port'")
        ends: tuple[Route, ...] = ()
        two_way = False
        if not refines:
            source = cursor.route()
            two_way = cursor.expect("->", "<->") == "<->"
            ends = (source, cursor.route())
        properties = braced_associations(cursor)
        self._finish()
        self._found.connections.append(Connection(name, kind, ends, two_way, properties))
