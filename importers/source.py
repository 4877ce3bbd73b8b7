"""An input file's bytes, and the one place where they become text."""

from __future__ import annotations

import codecs
import hashlib
import os
import sys
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from faultnet.model.diagnostics import InputError, LimitError, Log, Position
from faultnet.model.graph import SourceFile

MAX_FILE_BYTES = 512 * 2**20

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def _bytes_of(stream: BinaryIO) -> bytes:
    """Up to just past the limit, in pieces: one read would reserve the whole limit at once."""
    pieces = iter(lambda: stream.read(2**20), b"")
    return b"".join(islice(pieces, MAX_FILE_BYTES // 2**20 + 1))


@dataclass(frozen=True)
class Source:
    name: str
    """As the user wrote it, for messages."""
    data: bytes
    path: Path | None = None
    """None for standard input and for a member of an archive."""

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Source:
        name = os.fspath(path)
        try:
            if name == "-":
                source = cls("<stdin>", _bytes_of(sys.stdin.buffer))
            else:
                with Path(name).open("rb") as file:
                    source = cls(name, _bytes_of(file), Path(name))
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", Position(name)) from error
        if len(source.data) > MAX_FILE_BYTES:
            raise LimitError(f"the file is over {MAX_FILE_BYTES // 2**20} MiB", source.at())
        return source

    def at(self, line: int = 0, column: int = 0) -> Position:
        return Position(self.name, line, column)

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @property
    def record(self) -> SourceFile:
        return SourceFile(self.name, self.sha256, self.path and self.path.absolute())

    @cached_property
    def marked_encoding(self) -> str | None:
        """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        head = b"" if self.data.startswith(b"PK\x03\x04") else self.data[:200]
        for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
            if head[offset::2].count(0) > len(head) / 4:
                return encoding
        return None

    @cached_property
    def head(self) -> str:
        """The start of the text, good enough to tell the format by."""
        return self.data[:65536].decode(self.marked_encoding or "utf-8", errors="replace")

    def text(self, log: Log, declared: str | None = None) -> str:
        """The text, with every line ending in "\\n". `declared` is what the file says it is in."""
        try:
            text = self.data.decode(self.marked_encoding or declared or "utf-8")
        except LookupError as error:
            raise InputError(f"the encoding '{declared}' is not known", self.at(1)) from error
        except UnicodeError as error:
            start = error.start if isinstance(error, UnicodeDecodeError) else 0
            place = self.at(self.data.count(b"\n", 0, start) + 1)
            if self.marked_encoding:
                raise InputError(f"this is not valid {self.marked_encoding}", place) from error
            text = self._legacy_text(place, log)
        # Joined files carry a byte-order mark in the middle, and DOS ends a file with Ctrl-Z.
        text = text.replace("\ufeff", "").rstrip("\x1a")
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def _legacy_text(self, place: Position, log: Log) -> str:
        """A code page is a guess, but one that can change only how names are spelt."""
        from charset_normalizer import from_bytes

        # The commonest comes first. The others are single-byte too, so ASCII keeps its meaning.
        pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "latin_1"]
        plausible = {
            page
            for match in from_bytes(self.data, cp_isolation=pages)
            for page in match.could_be_from_charset
        }
        page = next((page for page in pages if page in plausible), "latin_1")
        log.warn(
            f"the file is not UTF-8, so it was read as {page}",
            place,
            "if names look wrong, save it as UTF-8",
        )
        return self.data.decode(page, errors="replace")
