"""The grammar of EMV2 libraries and subclauses. Both start after `{**`, and end after `**}`."""

from __future__ import annotations

from faultnet.importers.aadl.property_grammar import associations, scalar
from faultnet.importers.aadl.syntax import (
    Branch,
    Combination,
    CompositeRule,
    Condition,
    Connection,
    ErrorPath,
    ErrorSink,
    ErrorSource,
    Event,
    FlowEnd,
    Library,
    Name,
    OutRule,
    Propagation,
    Scope,
    State,
    Subclause,
    Transition,
    Trigger,
    TypeDeclaration,
    TypeSet,
    declare,
    keys,
)
from faultnet.importers.aadl.tokens import Cursor

_BLOCKS = {
    "error propagations": "end propagations",
    "component error behavior": "end component",
    "composite error behavior": "end composite",
    "connection error": "end connection",
    "propagation paths": "end paths",
}
_HEADINGS = ("events", "states", "transitions", "propagations", "detections", "mode mappings")
_USES = ("types", "behavior", "mappings", "transformations", "type equivalence")


def library(cursor: Cursor, package: str, earlier: Library | None) -> Library:
    found = earlier or Library(Scope(package))
    blocks = ("error types", "error behavior", "type mappings", "type transformations", "**}")
    while (block := cursor.expect(*blocks)) != "**}":
        if block == "error types":
            _Grammar(cursor, found.scope).types(found)
            continue
        name, grammar = cursor.name(), _Grammar(cursor, Scope(package))
        if block == "error behavior":
            declare(found.machines, name, grammar.machine())
        elif block == "type mappings":
            declare(found.mappings, name, grammar.mappings())
        else:
            while not cursor.accept("end transformations ;"):
                cursor.skip_statement()
    return found


def subclause(cursor: Cursor, package: str) -> Subclause:
    return _Grammar(cursor, Scope(package)).subclause()


def top_event(cursor: Cursor) -> tuple[str, Trigger]:
    """The kind that the text gives (state, propagation or none), and what it names."""
    forms = ("outgoing propagation on", "outgoing propagation", "out propagation on", "state")
    words = cursor.accept(*forms).split()
    trigger = _Grammar(cursor, Scope("")).trigger()
    if cursor.peek().kind != "end":
        raise cursor.unexpected("nothing more")
    return "propagation" if len(words) > 1 else "".join(words), trigger


class _Grammar:
    def __init__(self, cursor: Cursor, scope: Scope) -> None:
        self._cursor = cursor
        self._found = Subclause(scope)

    def types(self, library: Library) -> None:
        cursor = self._cursor
        self._uses()
        if cursor.accept("extends"):
            library.extends += cursor.separated(cursor.qualified_name)
            cursor.expect("with")
        while not cursor.at("end", "properties"):
            name = cursor.name()
            declare(library.types, name, self._type(name))
            cursor.expect(";")
        if cursor.accept("properties"):
            library.properties += associations(cursor)
        cursor.expect("end types ;")

    def _type(self, name: Name) -> TypeDeclaration:
        cursor, scope = self._cursor, self._found.scope
        form = cursor.expect(": type set", ": type", "renames type set", "renames type")
        if form == ": type":
            parent = cursor.qualified_name() if cursor.accept("extends") else None
            return TypeDeclaration(name, scope, parent)
        if form == ": type set":
            return TypeDeclaration(name, scope, stands_for=self._type_set())
        return TypeDeclaration(name, scope, None, TypeSet(((cursor.qualified_name(),),), scope))

    def mappings(self) -> list[tuple[TypeSet, TypeSet]]:
        self._uses()
        pairs = []
        while not self._cursor.accept("end mappings ;"):
            source = self._type_set()
            self._cursor.expect("->")
            pairs.append((source, self._type_set()))
            self._cursor.expect(";")
        return pairs

    def machine(self) -> Subclause:
        self._uses()
        self._block("error behavior", "end behavior")
        return self._found

    def subclause(self) -> Subclause:
        cursor = self._cursor
        self._uses()
        while (block := cursor.expect(*_BLOCKS, "properties", "**}")) != "**}":
            if block == "properties":
                self._found.properties += associations(cursor)
            else:
                self._uses("connection " if block == "connection error" else "")
                self._block(block, _BLOCKS[block])
        return self._found

    def _uses(self, prefix: str = "") -> None:
        cursor = self._cursor
        while cursor.accept("use"):
            what = cursor.expect(*_USES)
            if what == "types":
                self._found.scope.uses += cursor.separated(cursor.qualified_name)
            else:
                self._found.uses[prefix + what] = cursor.qualified_name()
            cursor.expect(";")

    def _block(self, block: str, closing: str) -> None:
        cursor, section = self._cursor, block
        while not cursor.accept(f"{closing} ;"):
            if cursor.at("end", "**}"):
                raise cursor.unexpected(f"'{closing};'")
            if cursor.accept("properties"):
                self._found.properties += associations(cursor)
            elif not cursor.at_label() and (heading := cursor.accept("flows", *_HEADINGS)):
                section = block if block == "composite error behavior" else heading
            elif section in ("detections", "mode mappings"):
                cursor.skip_statement()
            else:
                self._declaration(section)
                cursor.expect(";")

    def _declaration(self, section: str) -> None:
        cursor, found = self._cursor, self._found
        match section:
            case "error propagations":
                self._propagation()
            case "flows":
                found.flows.append(self._flow(self._head()))
            case "events":
                found.events.append(self._event(self._head()))
            case "states":
                name, initial = self._head(), cursor.expect("state", "initial state") != "state"
                found.states.append(State(name, initial, self._types()))
            case "transitions":
                found.transitions.append(self._transition())
            case "propagations":
                found.out_rules.append(self._out_rule())
            case "composite error behavior":
                found.composite_rules.append(self._composite_rule())
            case "connection error":
                name = self._head()
                cursor.expect("error source")
                found.connection_sources.append(self._source(name))
            case "propagation paths":
                self._point_or_path()
            case _:
                raise cursor.unexpected("a heading, such as 'events' or 'transitions'")

    def _propagation(self) -> None:
        """A point that one subclause declares twice has the types of both."""
        cursor, route = self._cursor, self._cursor.route()
        cursor.expect(":")
        direction = cursor.expect("in", "out", "not in", "not out")
        cursor.expect("propagation")
        new = Propagation(route, direction, self._type_set())
        first = self._found.propagations.setdefault((direction, keys(route)), new)
        if first is not new:
            first.types.products += new.types.products

    def _head(self) -> Name:
        name = self._cursor.name()
        self._cursor.expect(":")
        return name

    def _types(self) -> TypeSet | None:
        return self._type_set() if self._cursor.at("{") else None

    def _type_set(self) -> TypeSet:
        cursor = self._cursor
        if cursor.accept("{ noerror }"):
            return TypeSet((), self._found.scope)
        cursor.expect("{")
        products = cursor.separated(lambda: tuple(cursor.separated(cursor.qualified_name, "*")))
        cursor.expect("}")
        return TypeSet(tuple(products), self._found.scope)

    def _guard(self) -> bool:
        guarded = bool(self._cursor.accept("if"))
        while guarded and not self._cursor.at(";"):
            self._cursor.skip()
        return guarded

    def _flow_end(self) -> FlowEnd:
        return FlowEnd(() if self._cursor.accept("all") else self._cursor.route(), self._types())

    def _flow(self, name: Name) -> ErrorSource | ErrorPath | ErrorSink:
        cursor = self._cursor
        kind = cursor.expect("error source", "error path", "error sink")
        if kind == "error source":
            return self._source(name)
        start = self._flow_end()
        if kind == "error sink":
            self._guard()
            return ErrorSink(name, start)
        cursor.expect("->")
        end = self._flow_end()
        mappings = cursor.qualified_name() if cursor.accept("use mappings") else None
        return ErrorPath(name, start, end, mappings, self._guard())

    def _source(self, name: Name) -> ErrorSource:
        cursor, end = self._cursor, self._flow_end()
        state = types = None
        if cursor.accept("when"):
            if cursor.peek().kind == "word":
                state = cursor.name()
            types = self._types()
            while cursor.peek().kind == "string":
                cursor.take()
        return ErrorSource(name, end, state, types, self._guard())

    def _event(self, name: Name) -> Event:
        cursor = self._cursor
        restores = cursor.expect("error event", "recover event", "repair event") != "error event"
        types = self._types()
        # What sets off a recovery, or in older models the guard of an error event.
        guarded = bool(cursor.accept("when"))
        while guarded and not cursor.at(";"):
            cursor.skip()
        return Event(name, restores, types, guarded or self._guard())

    def _origin(self) -> tuple[Name | None, TypeSet | None]:
        cursor = self._cursor
        origin = None if cursor.accept("all") else cursor.name(), self._types()
        cursor.expect("- [")
        return origin

    def _transition(self) -> Transition:
        cursor = self._cursor
        position, name = cursor.position, cursor.label()
        source, types = self._origin()
        condition = self._condition()
        cursor.expect("] ->")
        if cursor.accept("("):
            branches = cursor.separated(self._weighted_branch)
            cursor.expect(")")
        else:
            branches = [Branch(*self._target())]
        return Transition(name, source, types, condition, tuple(branches), position)

    def _target(self) -> tuple[Name | None, TypeSet | None]:
        return None if self._cursor.accept("same state") else self._cursor.name(), self._types()

    def _weighted_branch(self) -> Branch:
        cursor = self._cursor
        target, types = self._target()
        cursor.expect("with")
        if cursor.accept("others"):
            return Branch(target, types, None)
        if (weight := scalar(cursor)) is None:
            raise cursor.unexpected("a probability or 'others'")
        return Branch(target, types, weight)

    def _out_rule(self) -> OutRule:
        cursor = self._cursor
        position, name = cursor.position, cursor.label()
        state, types = self._origin()
        condition = None if cursor.at("]") else self._condition()
        cursor.expect("] ->")
        return OutRule(name, state, types, condition, self._flow_end(), position)

    def _composite_rule(self) -> CompositeRule:
        cursor = self._cursor
        name = cursor.label()
        cursor.expect("[")
        condition = None if cursor.accept("others") else self._condition()
        cursor.expect("] ->")
        return CompositeRule(name, condition, cursor.name(), self._types())

    def _point_or_path(self) -> None:
        cursor = self._cursor
        name = cursor.label()
        if name and cursor.accept("propagation point"):
            self._found.points.append(name)
            return
        source = cursor.route()
        cursor.expect("->")
        self._found.paths.append(Connection(name, "path", (source, cursor.route())))

    def _condition(self, operator: str = "or") -> Condition:
        operand = self._term if operator == "and" else lambda: self._condition("and")
        first = operand()
        position = self._cursor.position
        if not self._cursor.accept(operator):
            return first
        return Combination(operator, (first, *self._cursor.separated(operand, operator)), position)

    def trigger(self) -> Trigger:
        cursor = self._cursor
        incoming = cursor.peek(1).kind == "word" and bool(cursor.accept("in"))
        return Trigger(cursor.route(), self._types(), incoming)

    def _term(self) -> Condition:
        cursor = self._cursor
        position, operator, count = cursor.position, "", 0
        if cursor.peek().kind == "number":
            count, operator = cursor.integer(), cursor.expect("ormore", "orless")
        elif operator := cursor.accept("all"):
            count = cursor.integer() if cursor.accept("-") else 0
        elif not cursor.at("("):
            return self.trigger()
        cursor.expect("(")
        with cursor.nested():
            operands = cursor.separated(self._condition) if operator else [self._condition()]
        cursor.expect(")")
        return Combination(operator, tuple(operands), position, count) if operator else operands[0]
