"""A `.hipx` file: a zip archive that holds the model's XML. Nothing is unpacked to disk."""

from __future__ import annotations

import io
import zipfile
import zlib

from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, LimitError, listing

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_TAGS = 2_000_000
"""A small archive can hold tens of millions, and each takes a hundred times its size."""

_HINT = "unpack it, and give the model's file"
_CHUNK = 2**20
# Python unpacks the other methods with no bound on what one read gives.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def unpack(source: Source) -> Source:
    """The model in the archive, or `source` itself if it is not an archive."""
    if not source.data.startswith(b"PK"):
        return source
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            member = _model_member(archive, source)
            return Source(f"{source.name}/{member.filename}", _read(archive, member, source))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"the archive cannot be unpacked: {error}", source.at()) from error


def _model_member(archive: zipfile.ZipFile, source: Source) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(".xml") and not member.filename.startswith("__MACOSX/")
    ]
    if len(members) != 1:
        found = listing(member.filename for member in members) or "none"
        message = f"a HiP-HOPS archive holds one XML file, but this has {found}"
        raise InputError(message, source.at(), _HINT)
    if members[0].flag_bits & 1 or members[0].compress_type not in _BOUNDED_METHODS:
        message = "the archive is encrypted, or packed by a method other than deflate"
        raise InputError(message, source.at(), _HINT)
    return members[0]


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo, source: Source) -> bytes:
    """The size that the archive states is not trusted: the bytes are counted as they come."""
    data, tags = bytearray(), 0
    with archive.open(member) as file:
        while chunk := file.read(_CHUNK):
            data += chunk
            if max(len(data), member.file_size) > MAX_UNPACKED_BYTES:
                message = f"'{member.filename}' unpacks to over {MAX_UNPACKED_BYTES // 2**20} MiB"
                raise LimitError(message, source.at(), _HINT)
            tags += chunk.count(b"<")
            if tags > MAX_TAGS:
                message = f"'{member.filename}' holds over {MAX_TAGS:,} tags"
                raise LimitError(message, source.at(), _HINT)
    return bytes(data)
