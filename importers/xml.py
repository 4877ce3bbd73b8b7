"""The one way in which XML input is parsed: no entities, no DTD, no network.

It is built on expat, which knows every element's line and nests to any depth. libxml2 only
estimates lines past 65535.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial
from typing import cast
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError, Log, Position

MAX_NAMESPACES = 200
"""In force at one element. Each element that declares one gets a copy of them all."""
MAX_URI_LENGTH = 1000
"""Of a namespace, which is copied into each of its names."""

_DECLARATION = re.compile(r"(?i)\s*<\?xml\s[^>]*\?>")
_REFERENCE = re.compile(
    r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|&(?!(?:lt|gt|amp|quot|apos);)([^\s#;&<>]+);", re.DOTALL
)
_ENTITY_HINT = "entities are never expanded; write the text in place"


class Node(Element):
    """An ElementTree element that knows its place. A name in a namespace is `{uri}name`."""

    position: Position
    namespaces: dict[str, str]
    """The URI of each prefix in force here; "" is the prefix of the default namespace."""

    @property
    def name(self) -> str:
        """The tag without its namespace."""
        return self.tag.rpartition("}")[2]

    @property
    def children(self) -> list[Node]:
        return cast("list[Node]", list(self))

    def descendants(self) -> list[Node]:
        """The element and all below it, in the order of the file."""
        return cast("list[Node]", list(self.iter()))

    def value(self, attribute: str) -> str:
        """An attribute without the spaces round it; "" if it is absent."""
        return self.get(attribute, "").strip()


def parse_xml(source: Source, log: Log, spelling: Callable[[str], str] = str) -> Node:
    """The root element, without comments. Raises a located InputError.

    `spelling` gives the format's own spelling of a tag or attribute that may be in another case.
    """
    text = _decode(source, log)
    parser = _Parser(source, spelling)
    root = parser.parse(text)
    if parser.has_doctype:
        # Expat takes an unknown entity to be in the DTD that it did not read, and drops it.
        for match in _REFERENCE.finditer(text):
            if match[1]:
                place = source.at(text.count("\n", 0, match.start()) + 1)
                raise InputError(f"the entity &{match[1]}; is not allowed", place, _ENTITY_HINT)
    return root


def _decode(source: Source, log: Log) -> str:
    text = source.text(log)
    # Blanking the declaration forgives empty lines before it, and moves nothing.
    if declaration := _DECLARATION.match(text):
        return re.sub(r"[^\n]", " ", declaration[0]) + text[declaration.end() :]
    return text


def _qualified(spelling: Callable[[str], str], name: str) -> str:
    uri, _, local = name.rpartition("}")
    return f"{{{uri}}}{spelling(local)}" if uri else spelling(local)


class _Parser:
    def __init__(self, source: Source, spelling: Callable[[str], str]) -> None:
        self.has_doctype = False
        self._source = source
        self._qualified = cache(partial(_qualified, spelling))
        self._builder = TreeBuilder(element_factory=Node)
        self._open: list[Node] = []
        self._declared: dict[str, str] = {}
        self._expat = expat.ParserCreate(namespace_separator="}")
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._builder.data
        self._expat.StartNamespaceDeclHandler = self._namespace
        self._expat.StartDoctypeDeclHandler = self._doctype
        self._expat.EntityDeclHandler = self._entity
        self._expat.AttlistDeclHandler = self._attribute_default

    def parse(self, text: str) -> Node:
        try:
            self._expat.Parse(text, True)
        except expat.ExpatError as error:
            place = self._source.at(error.lineno, error.offset + 1)
            problem = expat.ErrorString(error.code)
            message = f"this is not well-formed XML: {problem.removeprefix('not well-formed ')}"
            raise InputError(message, place, self._hint(problem)) from error
        except UnicodeError as error:
            raise InputError("this is not valid text", self._source.at(1)) from error
        return cast("Node", self._builder.close())

    def _hint(self, problem: str) -> str:
        errors = expat.errors
        if problem == errors.XML_ERROR_UNDEFINED_ENTITY:
            return _ENTITY_HINT
        if problem == errors.XML_ERROR_INVALID_TOKEN:
            return "in names and labels, write & as &amp; and < as &lt;"
        if problem == errors.XML_ERROR_UNBOUND_PREFIX:
            return 'declare the prefix with xmlns:PREFIX="..."'
        if self._open:
            return f"<{self._open[-1].name}> from line {self._open[-1].position.line} is still open"
        return ""

    def _here(self) -> Position:
        return Position(self._source.name, self._expat.CurrentLineNumber)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        named = {self._qualified(key): value for key, value in attributes.items()}
        if len(named) < len(attributes):
            raise InputError("an attribute is given twice, in different cases", self._here())
        node = cast("Node", self._builder.start(self._qualified(tag), named))
        node.position = self._here()
        node.namespaces = self._open[-1].namespaces if self._open else {}
        if self._declared:
            node.namespaces, self._declared = node.namespaces | self._declared, {}
            if len(node.namespaces) > MAX_NAMESPACES:
                raise LimitError(f"over {MAX_NAMESPACES} namespaces are in force", node.position)
        self._open.append(node)

    def _end(self, tag: str) -> None:
        self._builder.end(self._open.pop().tag)

    def _namespace(self, prefix: str | None, uri: str | None) -> None:
        self._declared[prefix or ""] = uri or ""
        if len(uri or "") > MAX_URI_LENGTH:
            message = f"a namespace is over the limit of {MAX_URI_LENGTH:,} characters"
            raise LimitError(message, self._here())

    def _doctype(self, *_: object) -> None:
        self.has_doctype = True

    def _entity(self, name: str, *_: object) -> None:
        raise InputError(f"the entity '{name}' is not allowed", self._here(), _ENTITY_HINT)

    def _attribute_default(
        self, tag: str, attribute: str, kind: str, default: str | None, required: int
    ) -> None:
        """A default is copied into every element, so it can swell a file as an entity can."""
        if default is not None:
            message = f"a DOCTYPE may not give <{tag}> a default {attribute}"
            raise InputError(message, self._here(), "write the attribute in each element")
