"""The one place where the bytes of a model, a table or a network become text."""

from __future__ import annotations

import codecs
import re
import unicodedata

from faultnet.model.diagnostics import InputError, Log, Position

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_XML_ENCODING = re.compile(rb"""(?i)\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]+)["']""")
_UNICODE = re.compile(r"(?i)utf|ucs|unicode")
_NO_CHARACTER_SETS = ("idna", "punycode", "raw-unicode-escape", "undefined")
_STRAY = re.compile("[\udc80-\udcff]")
_SOUND = r"[^\x00-\x7f\udc80-\udcff]"
_STRAY_AMONG_SOUND = f"{_STRAY.pattern}{_SOUND}|{_SOUND}{_STRAY.pattern}"
_SAVE = "if names look wrong, save it as UTF-8"


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = b"" if data.startswith(b"PK\x03\x04") else data[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None


def rough_text(data: bytes) -> str:
    """Good enough to look for ASCII words in, also where the bytes are cut off."""
    return _tidied(data.decode(marked_encoding(data) or "utf-8", errors="replace"))


def decode(data: bytes, file: str, log: Log) -> str:
    """The text, with every line ending in "\\n". A guess at the encoding is logged as a warning."""
    marked = marked_encoding(data)
    try:
        # An editor that saves as UTF-8 leaves an XML declaration as it was, so this comes first.
        return _tidied(data.decode(marked or "utf-8"))
    except UnicodeDecodeError as error:
        place = Position(file, rough_text(data[: error.start]).count("\n") + 1)
        if marked not in (None, "utf-8-sig"):
            raise InputError(f"this is not valid {marked}", place) from error
    data = data.removeprefix(codecs.BOM_UTF8)
    declared = None if marked else _as_declared(data, Position(file, 1))
    return _tidied(declared or _as_guessed(data, place, log))


def composed(text: str) -> str:
    """An accent can be stored with its letter or after it, and either way the name is the same."""
    return unicodedata.normalize("NFC", text)


def _tidied(text: str) -> str:
    # Joined files carry a byte-order mark in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return composed(text.replace("\r\n", "\n").replace("\r", "\n"))


def _as_declared(data: bytes, place: Position) -> str | None:
    """None unless this is XML, and in the legacy encoding that it declares."""
    match = _XML_ENCODING.match(data[:4096])
    if not match or _UNICODE.match(name := match[1].decode("ascii", errors="replace")):
        return None
    try:
        codec = codecs.lookup(name).name
        if codec in _NO_CHARACTER_SETS:
            raise LookupError(name)
        # Windows programs say ISO-8859-1, and mean their own extension of it.
        return data.decode("cp1252" if codec == "iso8859-1" else codec)
    except UnicodeError:
        return None
    except (LookupError, ValueError) as error:
        raise InputError(f"the encoding '{name}' is not known", place) from error


def _as_guessed(data: bytes, place: Position, log: Log) -> str:
    from faultnet.model.code_pages import likeliest_page

    text = data.decode(errors="surrogateescape")
    strays = len(data) - len(text.encode(errors="ignore"))
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    # The bytes of another script can pass for UTF-8 by chance, but then strays lie among them.
    if sound >= strays and not re.search(_STRAY_AMONG_SOUND, text):
        log.warn("the file is UTF-8 but for some bytes, which were read as cp1252", place, _SAVE)
        return _STRAY.sub(lambda m: _in_page(m[0].encode(errors="surrogateescape"), "cp1252"), text)
    page = likeliest_page(data)
    log.warn(f"the file is not UTF-8, so it was read as {page}", place, _SAVE)
    return _in_page(data, page)


def _in_page(data: bytes, page: str) -> str:
    """A byte that the page lacks stays itself, so that names which differ still do."""
    text = data.decode(page, errors="surrogateescape")
    return _STRAY.sub(lambda stray: chr(ord(stray[0]) - 0xDC00), text)
