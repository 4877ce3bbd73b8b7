import pytest

from faultnet.importers.source import Source
from faultnet.importers.xml import parse_xml
from faultnet.model.diagnostics import InputError, Log


def parse(data):
    return parse_xml(Source("a.xml", data if isinstance(data, bytes) else data.encode()), Log())


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("UTF-8", "utf-8-sig"),
        ("ISO-8859-1", "latin-1"),
        ("UTF-16", "utf-16"),
        ("UTF-16", "utf-8"),
        ("UTF-8", "utf-16"),
    ],
)
def test_encodings(declared, actual):
    root = parse(f'\r\n<?xml version="1.0" encoding="{declared}"?>\r\n<a n=" é "/>'.encode(actual))
    assert (root.value("n"), root.position.line) == ("é", 3)


def test_lines_past_65535_are_exact():
    root = parse("<a>" + "\n" * 70_000 + "<b/>\n\n<c>\n\n</c></a>")
    assert [child.position.line for child in root.children] == [70_001, 70_003]


def test_nesting_is_not_limited_by_the_stack():
    assert len(parse("<a>" * 30_000 + "</a>" * 30_000).descendants()) == 30_000


def test_namespaces():
    (child,) = parse('<a xmlns="urn:a"><x:b xmlns:x="urn:x" x:id="1"/></a>').children
    assert (child.name, child.tag, child.get("{urn:x}id")) == ("b", "{urn:x}b", "1")
    assert child.namespaces == {"": "urn:a", "x": "urn:x"}


def test_a_doctype_and_standard_entities_are_harmless():
    root = parse('<!DOCTYPE a SYSTEM "a.dtd"><a n="&lt;&#65;"><!-- &x; --><![CDATA[&y;]]></a>')
    assert (root.value("n"), root.text) == ("<A", "&y;")


BAD = {
    "declared entity": ('<!DOCTYPE a [\n<!ENTITY e "1">]><a>&e;</a>', "entity 'e' is not allowed"),
    "external entity": ('<!DOCTYPE a [\n<!ENTITY e SYSTEM "e.txt">]><a/>', "'e' is not allowed"),
    "entity of a DTD in text": ('<!DOCTYPE a SYSTEM "a.dtd">\n<a>&e;</a>', "&e; is not allowed"),
    "entity of a DTD in a value": ('<!DOCTYPE a SYSTEM "a.dtd">\n<a v="1&e;"/>', "&e; is not"),
    "undefined entity": ("<a>\n&e;</a>", "undefined entity"),
    "default attribute": ('<!DOCTYPE a [\n<!ATTLIST a v CDATA "1">]><a/>', "a default v"),
    "mismatched tag": ("<a><b>\n</a>", "<b> from line 1 is still open"),
    "cut short": ("<a>\n<b/>", "<a> from line 1 is still open"),
    "bare ampersand": ("<a>\nR & D</a>", "write & as &amp;"),
    "two roots": ("<a/>\n<a/>", "junk after"),
}


@pytest.mark.parametrize(("text", "message"), BAD.values(), ids=BAD)
def test_bad_input(text, message):
    with pytest.raises(InputError) as refusal:
        parse(text)
    assert message in str(refusal.value)
    assert refusal.value.diagnostics[0].position.line == 2
