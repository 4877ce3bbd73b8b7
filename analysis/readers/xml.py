"""The XML of a network file, with no entities expanded and no network."""

from __future__ import annotations

from lxml import etree

from faultnet.model.diagnostics import InputError, Position

Element = etree._Element


def parse(text: str, file: str) -> Element:
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        message = f"this is not well-formed XML: {error.msg}"
        raise InputError(message, Position(file, error.lineno or 1)) from error
    for entity in root.iter(etree.Entity):
        raise InputError(f"the entity {entity.text} is not allowed", place_of(entity, file))
    return root


def place_of(element: Element, file: str) -> Position:
    line: int | None = element.sourceline  # type: ignore[assignment]
    return Position(file, line or 0)


def words(element: Element, tag: str) -> tuple[str, ...]:
    return tuple((element.findtext(tag) or "").split())
