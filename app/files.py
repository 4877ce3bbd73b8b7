"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from faultnet.model.diagnostics import InputError, Position
from faultnet.model.graph import SourceFile
from faultnet.model.interrupts import cleaning_up


def write_text(stream: BinaryIO, pieces: Iterable[str]) -> None:
    for piece in pieces:
        data = piece.encode("utf-8", errors="replace")
        while data:  # Under `python -u`, standard output may take only a part and not complain.
            data = data[stream.write(data) :]
    stream.flush()


def write_atomically(path: Path, pieces: Iterable[str], inputs: Iterable[SourceFile] = ()) -> None:
    """Write beside `path` and rename, so that a failure leaves what was there before."""
    place = Position(str(path))
    try:
        if any(_is_same_file(path, source) for source in inputs):
            raise InputError("the output would replace an input", place, "name another with -o")
        if path.exists() and not path.is_file():
            with path.open("wb") as device:  # A pipe or a device cannot be renamed over.
                write_text(device, pieces)
        else:
            with cleaning_up():
                _replace(Path(os.path.realpath(path)), pieces)
    except BrokenPipeError:
        raise
    except OSError as error:
        is_missing = isinstance(error, FileNotFoundError) and not path.parent.exists()
        hint = f"make the folder {path.parent} first" if is_missing else ""
        raise InputError(f"cannot be written: {error.strerror}", place, hint) from error


def _is_same_file(path: Path, source: SourceFile) -> bool:
    try:
        return source.path is not None and path.samefile(source.path)
    except OSError:
        return False


def _replace(path: Path, pieces: Iterable[str]) -> None:
    # tempfile would make the file private, whatever the user's umask says.
    draft = path.with_name(f".faultnet-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            write_text(stream, pieces)
        # Some shared drives have no modes, and Windows could not remove a read-only draft.
        with suppress(OSError):
            draft.chmod(path.stat().st_mode | stat.S_IWUSR)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
