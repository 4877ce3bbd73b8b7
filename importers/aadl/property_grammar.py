"""The grammar of property associations and property sets."""

from __future__ import annotations

from faultnet.importers.aadl.syntax import Association, Name, Package, Referred, Route, Value
from faultnet.importers.aadl.tokens import Cursor
from faultnet.model.diagnostics import InputError

OCCURRENCE_FIELDS = (
    "Distribution",
    "ProbabilityValue",
    "OccurrenceRate",
    "ScaleParameter",
    "ShapeParameter",
)
"""The fields of an OccurrenceDistribution that are read."""

_AFTER_VALUE = (";", ",", ")", "]", "applies to", "in modes", "in binding")


def at_association(cursor: Cursor) -> bool:
    return cursor.peek().kind == "word" and cursor.peek(1).key in ("::", "=>", "+=>")


def associations(cursor: Cursor) -> list[Association]:
    found = []
    while at_association(cursor):
        found.append(_association(cursor))
    return found


def braced_associations(cursor: Cursor) -> tuple[Association, ...]:
    if not cursor.accept("{"):
        return ()
    found = associations(cursor)
    cursor.expect("}")
    return tuple(found)


def _association(cursor: Cursor) -> Association:
    name = cursor.qualified_name()
    appends = cursor.expect("=>", "+=>") == "+=>"
    cursor.accept("constant")
    first, modal = value(cursor), False
    targets: list[Route] = []
    while (word := cursor.expect(";", "applies to", "in modes", "in binding", ",")) != ";":
        if word == "applies to":
            targets = cursor.separated(lambda: _target(cursor))
        else:
            modal = True
            value(cursor)
    return Association(name, first, tuple(targets), modal, appends)


def _target(cursor: Cursor) -> Route:
    route: Route = ()
    if cursor.accept("^"):
        route = (*cursor.route(), Name("@", cursor.position))
        cursor.expect("@")
    if not cursor.at("annex", "{", "{**"):
        route += cursor.route()
        while cursor.at("*") and cursor.peek(1).kind == "word":  # A product of error types.
            cursor.take()
            route += (cursor.name(),)
    while cursor.at("annex", "{", "{**", "*", "@"):
        # A way into some annex. It must not be taken for the component that holds the annex.
        route += (Name("(annex)", cursor.position),)
        while not cursor.at(*_AFTER_VALUE):
            cursor.skip()
    return route


def value(cursor: Cursor) -> Value:
    with cursor.nested():
        found = _term(cursor)
    while not cursor.at(*_AFTER_VALUE):
        if cursor.at("=>", "+=>", "end"):
            raise cursor.unexpected("';'")
        cursor.skip()
        found = None
    return found


def _term(cursor: Cursor) -> Value:
    if cursor.accept("("):
        items = [] if cursor.at(")") else cursor.separated(lambda: value(cursor))
        cursor.expect(")")
        return items
    if cursor.accept("["):
        fields: dict[str, Value] = {}
        while not cursor.accept("]"):
            name = cursor.name()
            if name.key in fields and name.key in map(str.lower, OCCURRENCE_FIELDS):
                raise InputError(f"the field '{name}' is given twice", name.position)
            cursor.expect("=>")
            fields[name.key] = value(cursor)
            cursor.expect(";")
        return fields
    if cursor.accept("reference ("):
        route = _target(cursor)
        cursor.expect(")")
        return Referred(route)
    return scalar(cursor)


def scalar(cursor: Cursor) -> float | Name | None:
    """A number or a name, if one stands here."""
    if cursor.peek().kind == "word":
        return cursor.qualified_name()
    if cursor.peek(int(cursor.at("-", "+"))).kind != "number":
        return None
    sign, position = cursor.accept("-", "+"), cursor.position
    text = cursor.take().text.replace("_", "")
    if "#" not in text:
        return float(sign + text)
    base, digits, exponent = text.split("#")
    try:
        return float(int(sign + digits, int(base)) * float(base) ** int(exponent[1:] or 0))
    except (ValueError, OverflowError) as error:
        raise InputError(f"'{text}' is not a number", position) from error


def property_set(cursor: Cursor) -> Package:
    found = Package(cursor.qualified_name(), is_property_set=True)
    cursor.expect("is")
    while not cursor.accept("end"):
        name = cursor.label()
        while not cursor.accept(";"):
            if name and cursor.accept("=>"):
                found.constants[name.key] = value(cursor)
            else:
                cursor.skip()
    cursor.skip_statement()
    return found
