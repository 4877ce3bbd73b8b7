"""An input file's bytes."""

from __future__ import annotations

import hashlib
import os
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from faultnet.model.decoding import decode, rough_text
from faultnet.model.diagnostics import InputError, LimitError, Log, Position
from faultnet.model.graph import SourceFile

MAX_FILE_BYTES = 512 * 2**20

_HEAD_BYTES = 2**16
_PIECE_BYTES = 2**20


def _too_large(name: str) -> LimitError:
    return LimitError(f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB", Position(name))


def _bytes_of(stream: BinaryIO, name: str) -> bytes:
    """In pieces, as one read up to the limit would reserve all of it at once."""
    pieces, size = [], 0
    while piece := stream.read(_PIECE_BYTES):
        pieces.append(piece)
        size += len(piece)
        if size > MAX_FILE_BYTES:
            raise _too_large(name)
    return b"".join(pieces)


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
                if sys.stdin is None:
                    raise InputError("standard input is closed")
                return cls("<stdin>", _bytes_of(sys.stdin.buffer, "<stdin>"))
            if Path(name).stat().st_size > MAX_FILE_BYTES:
                raise _too_large(name)
            with Path(name).open("rb") as file:
                return cls(name, _bytes_of(file, name), Path(name))
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", Position(name)) from error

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
    def head(self) -> str:
        """The start of the text, good enough to tell the format by."""
        return rough_text(self.data[:_HEAD_BYTES])

    def text(self, log: Log) -> str:
        """The text in whatever encoding it was saved, with every line ending in "\\n"."""
        return decode(self.data, self.name, log)
