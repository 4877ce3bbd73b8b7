"""The head of a SysML v2 statement, read as a declaration as far as it is one.

Behaviour is passed over. Structure that is not understood is kept as `unread`, to be refused if it
turns out to bear on failure.
"""

from __future__ import annotations

from faultnet.importers.sysml.v2.syntax import CONNECTORS, Chain, Declaration
from faultnet.importers.sysml.v2.tokens import Cursor, Token


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_MODIFIERS = _words(
    "public private protected standard library abstract variation variant individual snapshot"
    " timeslice derived readonly constant ref end in out inout then return"
)
_STRUCTURE = CONNECTORS | _words("package part item port attribute occurrence metadata")
_KINDS = _STRUCTURE | _words(
    "enum action state calc constraint requirement concern case analysis verification view"
    " viewpoint rendering allocation subject actor stakeholder objective dependency"
)
_BEHAVIOUR = _words(
    "accept after allocate assert assign assume at decide do else entry exhibit exit expose filter"
    " first for fork frame if include join loop merge not perform render require satisfy send"
    " succession terminate transition until verify when while"
)
_SHORTHANDS = {"connect": "connection", "bind": "binding"}
_STATEMENT_STARTS = _STRUCTURE | _words("connect bind import alias def :>>")
_RESERVED = (_STATEMENT_STARTS - {":>>"}) | _words(
    "about by crosses default defined from nonunique of ordered redefines references specializes"
    " subsets to"
)
_ANNOTATIONS = ("doc", "comment", "rep", "language", "locale")


def is_annotation(head: list[Token]) -> bool:
    """Such statements end with their comment, and take no semicolon."""
    words = (token.symbol for token in head if token.symbol not in _MODIFIERS)
    return next(words, "") in _ANNOTATIONS


class _NotUnderstoodError(Exception):
    pass


def declare(head: list[Token], scope: Declaration) -> Declaration:
    """Add what the head declares to `scope`."""
    declaration = Declaration(head[0].position, scope)
    cursor = Cursor(head)
    try:
        _Head(cursor, declaration).read()
    except _NotUnderstoodError:
        cursor.index = min(cursor.index, len(head) - 1)
    if cursor and _may_be_structure(declaration, head[cursor.index :]):
        declaration.unread, declaration.stop = head, cursor.peek()
    if head[0].symbol == "connect" and scope.kind == "connection" and _lacks_ends(scope):
        # MEMO writes the ends inside the body: `connection : T { connect a to b; }`.
        scope.ends, scope.unread, scope.stop = (
            declaration.ends,
            declaration.unread,
            declaration.stop,
        )
        for end in scope.ends:
            end.owner = scope
    else:
        scope.members.append(declaration)
    return declaration


def _lacks_ends(connection: Declaration) -> bool:
    has_end = any("end" in member.modifiers for member in connection.members)
    return not (connection.is_definition or connection.ends or connection.unread or has_end)


def _may_be_structure(declaration: Declaration, rest: list[Token]) -> bool:
    if declaration.kind in _STRUCTURE or declaration.kind in ("", "import", "alias"):
        return True
    # A missing semicolon joins the next statement to this one.
    return any(token.symbol in _STATEMENT_STARTS or token.symbol == "@" for token in rest)


class _Head:
    """Reads one statement, up to its semicolon or its body, into a declaration."""

    def __init__(self, cursor: Cursor, declaration: Declaration) -> None:
        self._cursor = cursor
        self._declaration = declaration

    def read(self) -> None:
        cursor, declaration = self._cursor, self._declaration
        self._prefixes()
        if cursor.accept("import"):
            self._import()
        elif cursor.accept("alias"):
            declaration.kind = "alias"
            self._identification()
            self._expect("for")
            declaration.target = self._chain()
        elif shorthand := cursor.accept(*_SHORTHANDS):
            declaration.kind = _SHORTHANDS[shorthand]
            self._ends()
        elif self._kind():
            self._usage()

    def _prefixes(self) -> None:
        cursor, declaration = self._cursor, self._declaration
        while True:
            if cursor.peek().symbol in _MODIFIERS:
                declaration.modifiers.add(cursor.take().text)
            elif cursor.accept("#"):
                declaration.keywords.append(self._chain())
            elif "end" in declaration.modifiers and cursor.peek().symbol == "[":
                declaration.multiplicity = cursor.bracketed()
            else:
                return

    def _kind(self) -> bool:
        """Read the keyword. False if no declaration follows it."""
        cursor, declaration = self._cursor, self._declaration
        first, second = cursor.peek().symbol, cursor.peek(1).symbol
        if (first, second) in (("succession", "flow"), ("use", "case"), ("event", "occurrence")):
            cursor.take()
        elif first in ("perform", "exhibit") and second in ("action", "state"):
            declaration.modifiers.add(cursor.take().text)
        elif cursor.accept("event", "perform", "exhibit"):
            declaration.kind, declaration.target = "reference", self._chain()
            declaration.name = "" if declaration.target.features else declaration.target.last
            return False
        if cursor.accept("@"):
            declaration.kind = "metadata"
        elif cursor.peek().symbol in _KINDS:
            declaration.kind = cursor.take().text
        elif first in _BEHAVIOUR or "then" in declaration.modifiers:
            declaration.kind = "behaviour"
            return False
        declaration.is_definition = bool(cursor.accept("def"))
        while cursor.accept("#"):
            declaration.keywords.append(self._chain())
        return True

    def _usage(self) -> None:
        cursor, declaration = self._cursor, self._declaration
        connects = declaration.kind in CONNECTORS and not declaration.is_definition
        if connects and self._starts_ends():
            self._ends()
            return
        if declaration.kind == "metadata" and not declaration.is_definition:
            self._metadata()
        else:
            self._identification()
        self._specialisations()
        if connects and cursor.accept("of"):
            while cursor and cursor.peek().symbol != "from":
                cursor.take()
        if cursor.accept("about"):
            declaration.about = self._chains()
        if cursor.peek().symbol in ("=", ":=", "default"):
            self._value()
        if connects and cursor.accept("connect", "from", "bind"):
            self._ends()

    def _starts_ends(self) -> bool:
        """Whether the ends follow the keyword at once, as in `flow a.x to b.y`."""
        symbols = {token.symbol for token in self._cursor.tokens}
        has_ends = "to" in symbols or self._cursor.peek().symbol == "("
        return has_ends and symbols.isdisjoint({"connect", "from", "of"})

    def _metadata(self) -> None:
        """In `@A` and `metadata A`, the name is the type's."""
        symbols = {token.symbol for token in self._cursor.tokens}
        if symbols.isdisjoint({":", "by", ":>>", "redefines", ":>", "subsets"}):
            self._declaration.types.append(self._chain())
        else:
            self._identification()

    def _identification(self) -> None:
        if self._cursor.accept("<"):
            self._declaration.short_name = self._name()
            self._expect(">")
        if self._at_name() and self._cursor.peek(1).symbol != "by":
            self._declaration.name = self._name()

    def _specialisations(self) -> None:
        cursor, declaration = self._cursor, self._declaration
        while True:
            if cursor.accept(":") or (cursor.accept("defined", "typed") and cursor.accept("by")):
                declaration.is_conjugated = bool(cursor.accept("~"))
                declaration.types += self._chains()
            elif cursor.accept(":>", "specializes", "subsets"):
                declaration.subsets += self._chains()
            elif cursor.accept(":>>", "redefines"):
                declaration.redefines += self._chains()
            elif cursor.accept("::>", "references"):
                declaration.target = self._chain()
            elif cursor.accept("=>", "crosses"):
                self._chain()
            elif cursor.peek().symbol == "[":
                declaration.multiplicity = cursor.bracketed()
            elif not cursor.accept("ordered", "nonunique"):
                return

    def _value(self) -> None:
        cursor, declaration = self._cursor, self._declaration
        if cursor.accept("default"):
            declaration.modifiers.add("default")
        cursor.accept("=", ":=")
        while cursor and cursor.peek().symbol not in _STATEMENT_STARTS:
            if cursor.peek().symbol == "@":
                return
            declaration.value.append(cursor.take())
        if not declaration.value:
            raise _NotUnderstoodError

    def _import(self) -> None:
        cursor, declaration = self._cursor, self._declaration
        declaration.kind = "import"
        cursor.accept("all")
        declaration.target = self._chain()
        while cursor.accept("::"):
            declaration.modifiers.add(self._expect("*", "**"))
        while cursor.peek().symbol == "[":
            cursor.bracketed()

    def _ends(self) -> None:
        if self._cursor.accept("("):
            self._end()
            while self._cursor.accept(","):
                self._end()
            self._expect(")")
        else:
            self._end()
            self._expect("=" if self._declaration.kind == "binding" else "to")
            self._end()

    def _end(self) -> None:
        cursor = self._cursor
        end = Declaration(cursor.peek().position, self._declaration, modifiers={"end"})
        if cursor.peek().symbol == "[":
            end.multiplicity = cursor.bracketed()
        if cursor.peek(1).symbol in ("::>", "references"):
            end.name = self._name()
            cursor.take()
        end.target = self._chain()
        if cursor.peek().symbol == "[":
            end.multiplicity = cursor.bracketed()
        self._declaration.ends.append(end)

    def _chains(self) -> list[Chain]:
        chains = [self._chain()]
        while self._cursor.accept(","):
            chains.append(self._chain())
        return chains

    def _chain(self) -> Chain:
        if chain := read_chain(self._cursor):
            return chain
        raise _NotUnderstoodError

    def _at_name(self) -> bool:
        return _is_name(self._cursor.peek())

    def _name(self) -> str:
        if not self._at_name():
            raise _NotUnderstoodError
        return self._cursor.take().text

    def _expect(self, *symbols: str) -> str:
        if symbol := self._cursor.accept(*symbols):
            return symbol
        raise _NotUnderstoodError


def _is_name(token: Token) -> bool:
    return token.kind == "quoted" or (token.kind == "word" and token.text not in _RESERVED)


def read_chain(cursor: Cursor) -> Chain | None:
    """The name that starts here, if one does."""
    if not _is_name(first := cursor.peek()):
        return None
    qualified = [cursor.take().text]
    features: list[str] = []
    while cursor.peek().symbol in ("::", ".") and _is_name(cursor.peek(1)):
        if cursor.take().text == "." or features:
            features.append(cursor.take().text)
        else:
            qualified.append(cursor.take().text)
    return Chain(tuple(qualified), tuple(features), first.position)
